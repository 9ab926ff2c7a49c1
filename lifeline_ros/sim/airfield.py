"""The built-in vehicles of a whole fleet, and the faults that act on them."""

from math import cos, dist, sin

from lifeline_ros.core.messages.beacon import BASE_STATION
from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.core.vehicle import Vec3
from lifeline_ros.sim.faults import Fault
from lifeline_ros.sim.mishaps import Mishaps
from lifeline_ros.vehicles.builtin import BuiltinVehicle

GUST_RADIUS = 60.0
GUST_RISE_S = 4.0


class Airfield:
    def __init__(self, rules: Rules, seed: int) -> None:
        self.vehicles = [
            BuiltinVehicle(rules.settings, pad, seed, airframe)
            for airframe, pad in enumerate(rules.pads)
        ]
        space = rules.space
        for vehicle in self.vehicles:
            vehicle.position = space.ground(vehicle.position[:2])
            vehicle.ground = lambda x, y: space.ground((x, y))[2]
        self._dt = rules.beat
        self._disturbed = False
        self._begun = 0

    def step(self, clock: float, time: float, mishaps: Mishaps) -> dict[int, Vec3]:
        """Fly one beat up to `clock`, which is mission time `time`. Returns the true positions."""
        for fault, victims in mishaps.begun[self._begun :]:
            for airframe in victims - {BASE_STATION}:
                _strike(self.vehicles[airframe], fault)
        self._begun = len(mishaps.begun)
        if mishaps.active or self._disturbed:
            self._disturb(time, mishaps)
        for vehicle in self.vehicles:
            vehicle.step(clock, self._dt)
        return {airframe: vehicle.position for airframe, vehicle in enumerate(self.vehicles)}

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
