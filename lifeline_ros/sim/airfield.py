"""The built-in vehicles of a whole fleet, and the faults that act on them."""

from collections.abc import Collection
from math import cos, dist, sin

from lifeline_ros.core.messages.beacon import BASE_STATION
from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.core.vehicle import Vec3
from lifeline_ros.sim.crew import Crew
from lifeline_ros.sim.faults import Fault
from lifeline_ros.sim.ground import Ground
from lifeline_ros.sim.mishaps import Mishaps
from lifeline_ros.sim.pack_use import Tally
from lifeline_ros.vehicles.builtin import BuiltinVehicle
from lifeline_ros.vehicles.gauge import LANDS_AT

GUST_RADIUS = 60.0
GUST_RISE_S = 4.0
WIND_CHANGE = 0.05
"""M/s by which the mean wind rises or falls in a second, so 3 m/s in a minute."""


class Truth(dict[int, Vec3]):
    """The true position of each airframe, from vehicles whose true charge is known as well."""

    empty: Collection[int] = ()
    """The airframes that have used up their battery."""
    packs: Tally | None = None
    """None if batteries never run down."""


class Airfield:
    def __init__(self, rules: Rules, seed: int) -> None:
        self.vehicles = [
            BuiltinVehicle(rules.settings, pad, seed, airframe)
            for airframe, pad in enumerate(rules.pads)
        ]
        ground = Ground(rules.settings, seed)
        for vehicle in self.vehicles:
            x, y, _ = vehicle.position
            vehicle.position, vehicle.ground = (x, y, ground.elevation(x, y)), ground.elevation
        self._crew = Crew(rules, self.vehicles) if rules.settings.endurance else None
        self._dt = rules.beat
        self._usual_wind = self._wind = rules.settings.wind
        self._disturbed = False
        self._begun = 0

    def step(self, clock: float, time: float, mishaps: Mishaps) -> Truth:
        """Fly one beat up to `clock`, which is mission time `time`."""
        for fault, victims in mishaps.begun[self._begun :]:
            for airframe in victims - {BASE_STATION}:
                _strike(self.vehicles[airframe], fault)
        self._begun = len(mishaps.begun)
        if mishaps.active or self._disturbed:
            self._disturb(time, mishaps)
        wanted = max((fault.amount for fault, _ in mishaps.of("wind")), default=self._usual_wind)
        most = WIND_CHANGE * self._dt
        self._wind += min(max(wanted - self._wind, -most), most)
        for vehicle in self.vehicles:
            vehicle.wind = self._wind
            vehicle.step(clock, self._dt)
        truth = Truth(enumerate([vehicle.position for vehicle in self.vehicles]))
        truth.empty = [a for a, vehicle in enumerate(self.vehicles) if _is_empty(vehicle)]
        if self._crew:
            truth.packs = self._crew.work(clock, mishaps.victims("crash"))
        return truth

    def _disturb(self, time: float, mishaps: Mishaps) -> None:
        self._disturbed = bool(mishaps.active)
        grounded = any(mishaps.of("no_take_off"))
        gusts = [(f, self.vehicles[min(victims)].position) for f, victims in mishaps.of("gust")]
        for vehicle in self.vehicles:
            vehicle.refuses_to_arm = grounded
            east = north = 0.0
            # A gust is weather: it also moves whatever flies near its victim.
            for fault, centre in gusts:
                rise = min(
                    1.0, (time - fault.start) / GUST_RISE_S, (fault.end - time) / GUST_RISE_S
                )
                share = min(1.0, max(0.0, 2 - 2 * dist(vehicle.position, centre) / GUST_RADIUS))
                # Near the ground the air is still, so a landing stays on its pad.
                height = vehicle.position[2] - vehicle.ground(*vehicle.position[:2])
                push = fault.amount * max(rise, 0.0) * share * min(1.0, height / 15)
                east, north = east + push * cos(fault.start), north + push * sin(fault.start)
            vehicle.push = east, north


def _is_empty(vehicle: BuiltinVehicle) -> bool:
    """Its `endurance` is used up, so that its autopilot puts it down wherever it is."""
    return vehicle.charge < LANDS_AT


def _strike(vehicle: BuiltinVehicle, fault: Fault) -> None:
    """The faults that a vehicle is told of once, and then plays out itself."""
    seconds = fault.end - fault.start
    match fault.kind:
        case "takeover":
            vehicle.take_over(seconds)
        case "drain":
            vehicle.drain(fault.amount)
        case "gnss_jump":
            vehicle.jump_gnss(fault.amount * cos(fault.start), fault.amount * sin(fault.start))
        case "gnss_loss":
            vehicle.lose_gnss(seconds)
        case "stall":
            vehicle.stall_bridge(seconds)
