"""A whole mission without ROS: the same drones, base and monitor as the nodes, in one loop."""

from collections import defaultdict
from collections.abc import Callable

from lifeline_ros.core.base.machine import Base
from lifeline_ros.core.drone.machine import Drone
from lifeline_ros.core.messages.beacon import BASE_STATION, Beacon
from lifeline_ros.core.monitor.logbook import Event
from lifeline_ros.core.monitor.machine import Fix, Monitor
from lifeline_ros.core.settings.rules import BEATS, Rules
from lifeline_ros.core.vehicle import Setpoint
from lifeline_ros.sim.airfield import Airfield
from lifeline_ros.sim.faults import obey
from lifeline_ros.sim.radio import GROUND_STATION, Inboxes
from lifeline_ros.sim.scenario import Scenario
from lifeline_ros.sim.world import World

FIRST_BEAT = 20 * BEATS
"""Late enough for a clock that runs behind to stay positive."""


class Mission:
    def __init__(
        self, rules: Rules, scenario: Scenario, listener: Callable[[Event], None] | None = None
    ) -> None:
        self.beat = FIRST_BEAT
        self.world = World(rules, scenario, listener)
        self.airfield = Airfield(rules, scenario.seed)
        self.drones = {a: Drone(rules, a, self.beat) for a in range(rules.airframes)}
        self.base: Base | None = Base(rules, self.beat, scenario.route)
        self.monitor: Monitor | None = Monitor(rules)
        self._rules = rules
        self.inboxes: Inboxes = defaultdict(list)
        self._fixes: dict[int, Fix] = {}
        self._used_batteries: set[int] = set()
        """Of drones whose process is down. A real one keeps this on its disk."""
        self.strategy_error: Exception | None = None
        """The first that any drone met."""

    def run(self, each_tick: Callable[[World], None] | None = None) -> World:
        try:
            while not self.world.ended:
                self.step()
                if each_tick and self.beat % BEATS == 0:
                    each_tick(self.world)
        finally:
            self.world.close()
        return self.world

    def step(self) -> None:
        beat, world, inboxes = self.beat, self.world, self.inboxes
        clock = beat * self._rules.beat
        truth = self.airfield.step(clock, world.time, world.mishaps)
        sent = self._step_drones(clock)
        if self.base:
            sent[BASE_STATION] = self.base.step(
                beat, inboxes[BASE_STATION], inboxes[GROUND_STATION], self._fixes.get(BASE_STATION)
            )
        if self.monitor:
            self.monitor.hear(beat, inboxes[GROUND_STATION])
            if beat % BEATS == 1:
                world.verdicts(self.monitor.check(beat).checks)

        self.inboxes = world.exchange(beat, sent, truth)
        if fix := world.team_fix(beat):
            hearers = world.hearers_of_team()
            self._fixes |= dict.fromkeys(hearers, fix)
            if self.monitor and BASE_STATION in hearers:
                self.monitor.team = fix
        if self.base and (command := world.command(beat)):
            world.answered(command, *obey(self.base, command))
        self.beat += 1
        if world.scenario.faults:
            self._stop_and_restart()

    def _step_drones(self, clock: float) -> dict[int, list[Beacon]]:
        rules, inboxes, vehicles = self._rules, self.inboxes, self.airfield.vehicles
        offsets = {a: f.amount for f, victims in self.world.mishaps.of("clock") for a in victims}
        sent = {}
        for airframe, drone in self.drones.items():
            vehicle, offset = vehicles[airframe], offsets.get(airframe, 0.0) if offsets else 0.0
            beat = self.beat + round(offset / rules.beat) if offset else self.beat
            sensed = vehicle.sense(clock + offset)
            fix = self._fixes.get(airframe)
            sent[airframe], setpoint = drone.step(beat, inboxes[airframe], sensed, fix)
            if setpoint:
                self.strategy_error = self.strategy_error or drone.strategy_error
                vehicle.setpoint = _shifted(setpoint, -offset) if offset else setpoint
        return sent

    def _stop_and_restart(self) -> None:
        """A process that restarts is built anew, and remembers only that its battery is used."""
        rules, mishaps, now = self._rules, self.world.mishaps, self.beat * self._rules.beat
        down = mishaps.victims("restart") | self.world.crashed
        for airframe in range(rules.airframes):
            if airframe in down:
                drone = self.drones.pop(airframe, None)
                if drone and drone.health.battery_is_used(now):
                    self._used_batteries.add(airframe)
                self._fixes.pop(airframe, None)
            elif airframe not in self.drones:
                drone = self.drones[airframe] = Drone(rules, airframe, self.beat)
                if airframe in self._used_batteries:
                    self._used_batteries.remove(airframe)
                    drone.health.battery_spent(now)
        if BASE_STATION in down:
            self.base = None
            self._fixes.pop(BASE_STATION, None)
        elif self.base is None:
            self.base = Base(rules, self.beat, self.world.scenario.route)
        blind = any(fault.who == "monitor" for fault, _ in mishaps.of("restart"))
        self.monitor = None if blind else self.monitor or Monitor(rules)


def _shifted(setpoint: Setpoint, seconds: float) -> Setpoint:
    knots = tuple(knot._replace(time=knot.time + seconds) for knot in setpoint.knots)
    return setpoint._replace(knots=knots)
