"""The base: takes the operator's commands, keeps round with the line, and launches relays."""

from collections.abc import Iterable
from math import dist, hypot, inf

from lifeline_ros.core.airspace.claims import column, is_free
from lifeline_ros.core.airspace.hand_over import hand_over_columns
from lifeline_ros.core.airspace.lane import Lane, bit
from lifeline_ros.core.airspace.traffic import Traffic, free_place
from lifeline_ros.core.base.dispatch import Dispatch
from lifeline_ros.core.base.search import Search
from lifeline_ros.core.line import line_rule
from lifeline_ros.core.line.rule import CROWDED
from lifeline_ros.core.messages.beacon import (
    BASE_STATION,
    LARGEST_COUNT,
    NOBODY,
    ON_MISSION,
    UNSTEERED,
    Beacon,
    Claim,
    Mode,
    Order,
    Phase,
    Role,
    Trouble,
)
from lifeline_ros.core.messages.fading import Fading
from lifeline_ros.core.messages.neighbourhood import FLYING, Neighbourhood
from lifeline_ros.core.messages.roster import Line, Roster, line_of
from lifeline_ros.core.messages.rounds import jumped, look
from lifeline_ros.core.settings.rules import BEATS, GRACE, MISSED, PROMPT, RECENT, Rules
from lifeline_ros.core.vehicle import ZERO, Cause
from lifeline_ros.paper.model import BASE, COMPANION, Robot, within

COMMANDS: dict[str, tuple[Mode, tuple[Mode, ...]]] = {
    "start": (Mode.FOLLOW, (Mode.IDLE,)),
    "hold": (Mode.HOLD, ON_MISSION),
    "resume": (Mode.FOLLOW, ON_MISSION),
    "recall": (Mode.RECALL, ON_MISSION),
    "land": (Mode.LAND, tuple(Mode)),
}
"""For each command, the mode that it sets and the modes in which it is accepted."""
AIRFRAME_COMMANDS = ("send_home", "give_back")

LISTEN = 2 * BEATS
"""Beats for which a base that starts listens to the fleet before it speaks."""
WORTH_A_RUSH = 8
"""Steps. A shorter gap is closed as soon by rounds."""
HOME, HOME_DETOURED = 0.5, 3
"""Steps from the gate at which a recall ends; and if the companion has had to go round someone."""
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
        self._lane = Lane(rules)
        self._fading = Fading(rules.zones)
        self._role = Role(0, _STATION, _STATION)
        self._tick = beat // BEATS
        self._first_heard: int | None = None
        self._listening = self._amended = True
        self._beat = self._launched_at = self._given_back_at = beat
        self._unsure_until = beat
        """After a restart in a mission, an airframe that it has not heard may be anywhere."""

    def command(self, name: str, airframe: int = NOBODY) -> tuple[bool, str]:
        """Whether it was accepted, and a sentence for the operator."""
        if self._listening:
            return False, f"{name} refused: the base has yet to hear the fleet for two ticks"
        if name in AIRFRAME_COMMANDS:
            return self._command_airframe(name, airframe)
        mode, allowed = COMMANDS[name]
        if self.order.mode not in allowed:
            return False, f"{name} refused: the fleet is in mode {self.order.mode.name.lower()}"
        self.order, self._amended = self.order._replace(mode=mode), True
        return True, f"{name} accepted"

    def _command_airframe(self, name: str, airframe: int) -> tuple[bool, str]:
        beacon = self.roster.beacons.get(airframe)
        if beacon is None or self._beat - beacon.beat > RECENT:
            return False, f"{name} refused: airframe {airframe} is not heard"
        if name == "give_back":
            if beacon.cause is not Cause.AWAITS_GIVE_BACK:
                why = beacon.cause.words or "no failsafe has taken it"
                return False, f"{name} refused: {beacon.name}: {why}"
            self.order, self._given_back_at = self.order._replace(give_back=airframe), self._beat
            return True, f"{name} accepted"
        if not Phase.TAKING_OFF <= beacon.phase <= Phase.IN_LINE:
            return False, f"{name} refused: {beacon.name} is on its way down, or on the ground"
        self._dispatch.sent_home.add(airframe)
        needed = beacon.phase is Phase.IN_LINE or beacon.errand != NOBODY
        wait = ": it leaves when a relief has taken over" * needed
        return True, f"{name} accepted{wait}"

    def step(self, beat: int, heard: Iterable[Beacon], telemetry: Iterable[Beacon]) -> list[Beacon]:
        """`heard` is within radio range; `telemetry` is whatever the mesh forwards."""
        self._beat = beat
        self.hood.hear(beat, heard)
        news = self.roster.hear(beat, [b for b in telemetry if b.airframe != BASE_STATION])
        if any(beat - beacon.beat <= PROMPT for beacon in news):
            self.hood.last_contact = beat  # Its radio works, so it may tell who is silent.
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
            self._rules.space.antenna,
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
        self.order = echo._replace(launch=NOBODY, relief=NOBODY, rush=False, give_back=NOBODY)
        self._listening = False
        if echo.mode is not Mode.IDLE:
            self._unsure_until = beat + self._rules.longest_hover
        return True

    def _on_tick(self, beat: int) -> None:
        self.hood.forget_absent(beat, ZERO, Phase.STATION)
        fleet = self.roster.recent(beat)
        line = line_of(fleet)
        unused = max((beacon.order.next_identifier for beacon in fleet), default=1)
        if unused > self.order.next_identifier:
            self.order = self.order._replace(next_identifier=unused)
        self._end_mission(fleet, line)
        # Leave that stood for ever would also undo the next failsafe.
        give_back = self.order.give_back if beat - self._given_back_at <= GRACE else NOBODY
        order = self.order._replace(give_back=give_back, missing=self._missing(beat))
        order = order._replace(lost=self._in_the_way(beat, fleet))
        if order.lost != NOBODY:
            self.hood.order = self.hood.order._replace(lost=order.lost)
            self.hood.hear(beat, [self._search.word_of(self.roster.beacons[order.lost])])
        if order.mode not in ON_MISSION:
            kept = ("mode", "next_identifier", "missing", "give_back", "lost")
            self.order = Order()._replace(**{name: getattr(order, name) for name in kept})
            self._search.forget()
            return
        order, gap = self._search.update(self._settle_launch(order, beat), beat, self.roster, line)
        self.order = order
        if gap:
            sought = (b for b in self.roster.beacons.values() if self.hood.is_sought(b, beat))
            self.hood.hear(beat, [self._search.word_of(beacon) for beacon in sought])
        # One that does not steer will leave a gap after `give_up`, unless it is given back.
        gap = gap or self._fades() or any(holder.trouble & UNSTEERED for holder, _ in line.values())
        self.order = self._dispatch.plan(order, beat, self.roster, line, gap=gap)
        if self.order.launch == NOBODY:
            self._choose_gate(beat)
            self._advance(beat, line)

    def _in_the_way(self, beat: int, fleet: list[Beacon]) -> int:
        """In turn, each lost airframe that a flying one has come near, and may never have heard."""
        rules = self._rules
        lost = [
            beacon.airframe
            for beacon in self.roster.beacons.values()
            if rules.give_up < beat - beacon.beat <= rules.longest_hover
            and beacon.phase in FLYING
            and any(b.phase and dist(b.claim.at, beacon.claim.at) < rules.audible for b in fleet)
        ]
        return lost[beat // BEATS % len(lost)] if lost else NOBODY

    def _missing(self, beat: int) -> int:
        """The airframes that may be in the blind lane by now."""
        rules, mask = self._rules, 0
        if beat < self._unsure_until:
            for airframe in range(rules.airframes):
                mask |= bit(airframe) * (airframe not in self.roster.beacons)
        for beacon in self.roster.beacons.values():
            age = beat - beacon.beat
            if RECENT < age < rules.abandon + rules.longest_hover and beacon.phase:
                home = rules.time_home(rules.far(beacon.claim.at[:2]))
                if self._lane.may_leave(age, beacon.flight_left - age * rules.beat - home):
                    mask |= bit(beacon.airframe)
        return mask

    def _choose_gate(self, beat: int) -> None:
        """Over the base, or else the nearest free place on the side of the line."""
        rules, order = self._rules, self.order
        traffic = Traffic(self.hood.traffic(), beat, rules)
        taken = traffic.standing + hand_over_columns(traffic, rules)
        levels = rules.outbound_level, rules.cruise_level
        gate = free_place(BASE, levels, taken, rules, [self._role.target_position])
        if gate != order.gate and (
            gate == BASE or not is_free(column(order.gate, *levels), taken, rules)
        ):
            self.order = order._replace(gate=gate)

    def _end_mission(self, fleet: list[Beacon], line: Line) -> None:
        mode = self.order.mode
        if mode is Mode.RECALL:
            home = COMPANION in line and self._is_home(line[COMPANION][1])
            if home or self.order.companion_term < 0:
                self.order = self.order._replace(mode=Mode.DISMISS)
        elif mode is Mode.DISMISS or mode is Mode.LAND:
            # After "land" an airframe that is out of contact may still need to hear it.
            asked = fleet if mode is Mode.DISMISS else self.roster.beacons.values()
            if fleet and all(not b.phase or b.trouble & Trouble.OVERRIDDEN for b in asked):
                self.order = self.order._replace(mode=Mode.IDLE)

    def _is_home(self, companion: Role) -> bool:
        """A lost drone over the base keeps it as far away as the gate."""
        steps = HOME_DETOURED if companion.excused else HOME
        return hypot(*companion.robot.position) < steps * self._rules.zones.D + hypot(
            *self.order.gate
        )

    def _settle_launch(self, order: Order, beat: int) -> Order:
        """A launch stands until it is taken up. If it never is, its identifier stays unused."""
        standby = self.hood.beacons.get(order.standby)
        if (
            order.launch == NOBODY
            or standby is None
            or standby.phase is not Phase.OUTBOUND
            or beat - self._launched_at > self._rules.give_up
        ):
            return order._replace(launch=NOBODY, rush=False)
        return order

    def _advance(self, beat: int, line: Line) -> None:
        rules, order = self._rules, self.order
        seen = look(self._role, ZERO, self.hood, beat, rules)
        if seen.jump_to is not None:
            self._role = jumped(self._role, seen.jump_to)
            return
        if not seen.complete:
            return
        rule = line_rule(rules, self._fading.reach(self._role, self.hood))
        nearest, due = rule.base(self._role, seen)
        target, ahead = (nearest[:2]) if nearest else (NOBODY, order.search)
        ready, fades = self._standby_is_ready(beat), self._fades()
        # A way round may have taken its target so far that one more step would lose a new relay.
        overdrawn = nearest is not None and not within(hypot(*ahead), rules.base_leash)
        if ready and self._is_broken(line, base_is_alone=nearest is None):
            self.order = order._replace(rush=True, launch_round=self._role.round + 1)
            # A relay that is still over the gate rushes in place of a new one.
            due |= all(dist(r.position, order.gate) > CROWDED * rules.zones.D for r in seen.robots)
        if ready and (fades or due):
            self._launch(beat)
            if not (nearest and (rules.hills or overdrawn)):  # Or it holds on for a round.
                target = self.order.launch
        lets_go = ready and (rules.hills or not overdrawn)
        self._role = Role(
            self._role.round + 1,
            _STATION,
            _STATION,
            target=target,
            target_position=ahead,
            leash=0.0 if lets_go else min(hypot(*ahead) if fades else inf, rules.base_leash),
        )

    def _launch(self, beat: int) -> None:
        order, first = self.order, self.order.companion_term < 0
        self.order = order._replace(
            launch=COMPANION if first else order.next_identifier,
            launch_round=self._role.round + 1,
            next_identifier=order.next_identifier + (not first),
            companion_term=beat if first else order.companion_term,
        )
        self._launched_at = beat

    def _fades(self) -> bool:
        """Its own link loses too much, and is long enough to be halved by a launch."""
        role = self._role
        long = hypot(*role.target_position) > self._rules.zones.Dp / 2
        return long and self.hood.fades(role.target)

    def _is_broken(self, line: Line, *, base_is_alone: bool) -> bool:
        """The line ends at a relay that has given its target up, and has far to go to find it."""
        order, roles = self.order, [role for _, role in line.values()]
        if COMPANION in line or order.companion_term < 0 or any(r.rushing for r in roles):
            return False
        head = line[min(line)][1] if line else self._role
        alone = head.target == NOBODY and head.before.launched if line else base_is_alone
        way = self._search.way_to_go(head.robot.position, order.search)
        return alone and way > WORTH_A_RUSH * self._rules.zones.D

    def _standby_is_ready(self, beat: int) -> bool:
        standby = self.hood.beacons.get(self.order.standby)
        return (
            standby is not None
            and beat - standby.beat < MISSED
            and standby.phase is Phase.OUTBOUND
            and not standby.trouble
            and standby.claim == Claim.resting((*self.order.gate, self._rules.outbound_level))
        )
