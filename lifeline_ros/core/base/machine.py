"""The base: takes the operator's commands, keeps round with the line, and launches relays."""

from collections.abc import Iterable
from math import dist

from lifeline_ros.core.base.dispatch import Dispatch
from lifeline_ros.core.base.search import Search
from lifeline_ros.core.messages.beacon import (
    BASE_STATION,
    LARGEST_COUNT,
    NOBODY,
    ON_MISSION,
    Beacon,
    Claim,
    Mode,
    Order,
    Phase,
    Role,
)
from lifeline_ros.core.messages.neighbourhood import MISSED, Neighbourhood
from lifeline_ros.core.messages.roster import Line, Roster, line_of
from lifeline_ros.core.messages.rounds import jumped, look
from lifeline_ros.core.messages.vehicle import ZERO
from lifeline_ros.core.settings.rules import BEATS, Rules
from lifeline_ros.paper.model import BASE, COMPANION, Robot
from lifeline_ros.paper.robogram import launch_is_due

COMMANDS: dict[str, tuple[Mode, tuple[Mode, ...]]] = {
    "start": (Mode.FOLLOW, (Mode.IDLE,)),
    "hold": (Mode.HOLD, ON_MISSION),
    "resume": (Mode.FOLLOW, ON_MISSION),
    "recall": (Mode.RECALL, ON_MISSION),
    "land": (Mode.LAND, tuple(Mode)),
}
"""For each command, the mode that it sets and the modes in which it is accepted."""

LISTEN = 2 * BEATS
_STATION = Robot(LARGEST_COUNT, BASE)
_CLAIM = Claim.resting(ZERO)


class Base:
    def __init__(self, rules: Rules, beat: int) -> None:
        self.order = Order()
        self.roster = Roster(rules)
        self._rules = rules
        self.hood = Neighbourhood(rules, BASE_STATION, beat)
        self._dispatch = Dispatch(rules)
        self._search = Search(rules)
        self._role = Role(0, _STATION, _STATION)
        self._tick = beat // BEATS
        self._first_heard: int | None = None
        self._listening = self._amended = True
        self._launched_at = beat

    def command(self, name: str) -> tuple[bool, str]:
        """Whether it was accepted, and a sentence for the operator."""
        mode, allowed = COMMANDS[name]
        if self._listening:
            return False, f"{name} refused: the base has yet to hear the fleet for two ticks"
        if self.order.mode not in allowed:
            return False, f"{name} refused: the fleet is in mode {self.order.mode.name.lower()}"
        self.order, self._amended = self.order._replace(mode=mode), True
        return True, f"{name} accepted"

    def step(self, beat: int, heard: Iterable[Beacon], telemetry: Iterable[Beacon]) -> list[Beacon]:
        """`heard` is within radio range; `telemetry` is whatever the mesh forwards."""
        self.hood.hear(beat, heard)
        self.roster.hear(beat, (b for b in telemetry if b.airframe != BASE_STATION))
        if self._listening and not self._has_caught_up(beat):
            return []
        if (tick := beat // BEATS) != self._tick:
            self._tick, self._amended = tick, True
            self._on_tick(beat)
        if self._amended:
            self.order, self._amended = self.order._replace(beat=beat), False
        beacon = Beacon(
            BASE_STATION,
            beat,
            ZERO,
            Phase.STATION,
            _CLAIM,
            self._role,
            self.order,
            dropped=self.hood.dropped,
            fleet_id=self._rules.settings.fleet_id,
        )
        return [beacon, *self.hood.hearsay(beat, ZERO)]

    def _has_caught_up(self, beat: int) -> bool:
        """This may be a restart, so first learn the last order from the fleet's echo of it."""
        fleet = self.roster.beacons.values()
        if not fleet:
            return False
        if self._first_heard is None:
            self._first_heard = beat
        if beat - self._first_heard < LISTEN:
            return False
        echo = max((beacon.order for beacon in fleet), key=lambda order: order.beat)
        self.order = echo._replace(launch=NOBODY, relief=NOBODY)
        self._listening = False
        return True

    def _on_tick(self, beat: int) -> None:
        self.hood.forget_absent(beat, ZERO)
        fleet = self.roster.recent(beat)
        line = line_of(fleet)
        unused = max((beacon.order.next_identifier for beacon in fleet), default=1)
        if unused > self.order.next_identifier:
            self.order = self.order._replace(next_identifier=unused)
        self._end_mission(fleet, line)
        if self.order.mode not in ON_MISSION:
            self.order = Order(mode=self.order.mode, next_identifier=self.order.next_identifier)
            self._search.forget()
            return
        self._settle_launch(beat)
        self.order, gap = self._search.update(self.order, beat, self.roster, line)
        if gap:
            known = self.roster.beacons.values()
            self.hood.hear(beat, [beacon for beacon in known if self.hood.is_sought(beacon, beat)])
        self.order = self._dispatch.plan(self.order, beat, self.roster, line, gap=gap)
        if self.order.launch == NOBODY:
            self._advance(beat)

    def _end_mission(self, fleet: list[Beacon], line: Line) -> None:
        mode = self.order.mode
        if mode is Mode.RECALL:
            home = COMPANION in line and self._is_home(line[COMPANION][1])
            if home or self.order.companion_term < 0:
                self.order = self.order._replace(mode=Mode.DISMISS)
        elif mode is Mode.DISMISS or mode is Mode.LAND:
            # After "land" an airframe that is out of contact may still need to hear it.
            asked = fleet if mode is Mode.DISMISS else self.roster.beacons.values()
            if fleet and all(beacon.phase is Phase.PARKED for beacon in asked):
                self.order = self.order._replace(mode=Mode.IDLE)

    def _is_home(self, companion: Role) -> bool:
        """A lost drone over the base keeps it a few steps away."""
        steps = 3 if companion.excused else 0.5
        return dist(companion.robot.position, BASE) < steps * self._rules.zones.D

    def _settle_launch(self, beat: int) -> None:
        """A launch stands until it is taken up. If it never is, its identifier stays unused."""
        order = self.order
        standby = self.hood.beacons.get(order.standby)
        if order.launch != NOBODY and (
            standby is None
            or standby.phase is not Phase.OUTBOUND
            or beat - self._launched_at > self._rules.give_up
        ):
            self.order = order._replace(launch=NOBODY)

    def _advance(self, beat: int) -> None:
        rules, order = self._rules, self.order
        seen = look(self._role, ZERO, self.hood, beat, rules)
        if seen.jump_to is not None:
            self._role = jumped(self._role, seen.jump_to)
            return
        if not seen.complete:
            return
        robots, ready = seen.robots, self._standby_is_ready(beat)
        if ready and launch_is_due(robots, rules.zones):
            first = order.companion_term < 0
            identifier = COMPANION if first else order.next_identifier
            self.order = order._replace(
                launch=identifier,
                launch_round=self._role.round + 1,
                next_identifier=order.next_identifier + (not first),
                companion_term=beat if first else order.companion_term,
            )
            self._launched_at = beat
            robots = [Robot(identifier, BASE)]
        nearest = min(robots, key=lambda robot: dist(robot.position, BASE), default=None)
        self._role = Role(
            self._role.round + 1,
            _STATION,
            _STATION,
            target=nearest.identifier if nearest else NOBODY,
            leash=0.0 if ready else rules.base_leash,
        )

    def _standby_is_ready(self, beat: int) -> bool:
        standby = self.hood.beacons.get(self.order.standby)
        return (
            standby is not None
            and beat - standby.beat < MISSED
            and standby.phase is Phase.OUTBOUND
            and not standby.trouble
            and standby.claim == Claim.resting(standby.claim.at)
            and standby.claim.at[:2] == BASE
        )
