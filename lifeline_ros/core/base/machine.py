"""The base: it takes the operator's commands, and decides what goes into the order.

Each beat it listens, and sends its beacon. Once a tick it goes through these steps:

1. It ends the assignments that have been obeyed, and changes the fleet's mode if a phase is over.
2. It notes which airframes are silent (`lost.py`) and which posts are empty (`gaps.py`).
3. It says where it would like the line to be (`postings.py`).
4. It calls reliefs and standbys (`dispatch.py`), as far as the batteries allow (`spares.py`).
5. It takes its part in the line's round (`line_end.py`), and launches the standby if that is due.
"""

from collections.abc import Iterable, Sequence
from math import hypot

from lifeline_ros.core.airspace.lane import Lane
from lifeline_ros.core.base import lost
from lifeline_ros.core.base.commands import (
    AIRFRAME_COMMANDS,
    CANCEL_SEND_HOME,
    COMMANDS,
    answer,
    mode_after,
    why_not_cancelled,
)
from lifeline_ros.core.base.dispatch import Dispatch, Urgency
from lifeline_ros.core.base.gaps import Gaps, has_lost_its_target, joined_to
from lifeline_ros.core.base.line_end import LineEnd, Round
from lifeline_ros.core.base.postings import Postings
from lifeline_ros.core.base.weather import fleet_wind
from lifeline_ros.core.line import line_rule
from lifeline_ros.core.messages.beacon import (
    BASE_STATION,
    NOBODY,
    ON_MISSION,
    UNSTEERED,
    Assignment,
    Beacon,
    Grant,
    Job,
    Mode,
    Order,
    Packs,
    Phase,
    Role,
    Trouble,
    bit,
)
from lifeline_ros.core.protocols.assignments import JOBS, Assignments
from lifeline_ros.core.protocols.grants import STATES, Line, Register, holds, line_of
from lifeline_ros.core.protocols.neighbourhood import Neighbourhood
from lifeline_ros.core.protocols.peers import PROMPT, Peer, Peers, age_at
from lifeline_ros.core.settings.air import CALM
from lifeline_ros.core.settings.rules import BEATS, LONGEST_HOVER_S, Rules
from lifeline_ros.core.vehicle import ZERO
from lifeline_ros.paper.model import COMPANION, Point

LISTEN = 2 * BEATS
"""Beats for which a base that has just started listens to the fleet before it speaks."""
WORTH_A_RUSH = 8
"""Steps. A shorter gap is closed just as soon by ordinary rounds."""
HOME, HOME_AFTER_A_DETOUR = 0.5, 3
"""Steps from the launch point within which the companion counts as home."""
FARTHEST_TEAM = 100_000.0
WATCHING_S = 120.0
"""A new companion stays up for this long at least, to see whether the team is setting out."""
_LAUNCH_JOBS = Job.LAUNCH, Job.RUSH
_MISSION_JOBS = *_LAUNCH_JOBS, Job.STAND_BY, Job.BACK_UP, Job.RELIEVE, Job.GUIDE, Job.TAKE


class Base:
    def __init__(self, rules: Rules, beat: int, route: Sequence[Point] = ()) -> None:
        self.order = Order()
        self.fleet = Peers(rules, beat)
        """Every airframe, as far as the mesh brings its beacons here."""
        self.neighbourhood = Neighbourhood(rules, BASE_STATION, beat)
        self._rules, self._line_rule, self._lane = rules, line_rule(rules), Lane(rules)
        self._register = Register()
        self._assignments = Assignments()
        self._dispatch = Dispatch(rules, self._line_rule, self._assignments)
        self._postings = Postings(rules, self._line_rule, route, beat * rules.beat)
        self._gaps = Gaps(rules)
        self._line_end = LineEnd(rules, self.neighbourhood)
        self._lease = rules.lease(rules.airframes)
        self._tick = beat // BEATS
        self._first_heard: int | None = None
        self._listening = self._has_news = True
        self._mode_after_wait, self._launched_at = Mode.FOLLOW, 0.0
        self._unsure_until = beat
        """After a restart in a mission, an airframe that it has not heard may be anywhere."""

    def command(self, name: str, airframe: int = NOBODY) -> tuple[bool, str]:
        """Whether the command is accepted, and a sentence for the operator."""
        accepted, words = self._obey(name, airframe)
        self._has_news |= accepted
        return accepted, f"{name} {'accepted' if accepted else 'refused'}{words and ': '}{words}"

    def team_at(self, place: Point) -> tuple[bool, str]:
        """The operator says where the team is. It is answered like any other command."""
        if not hypot(*place) < FARTHEST_TEAM:
            far = f"{FARTHEST_TEAM / 1000:.0f} km from the base: check the coordinates"
            return False, f"team_at refused: that place is over {far}"
        if self._postings.team.has_fix(self._now):
            return False, "team_at refused: the team's own fixes are arriving, and they count"
        self._postings.team.tell(self._now, place)
        return True, f"team_at accepted: {hypot(*place):.0f} m from the base, until a fix arrives"

    @property
    def _now(self) -> float:
        return self.fleet.beat * self._rules.beat

    def _obey(self, name: str, airframe: int) -> tuple[bool, str]:
        if self._listening:
            return False, "the base has yet to hear the fleet for two ticks"
        if name in COMMANDS:
            mode, allowed = COMMANDS[name]
            if self.order.mode not in allowed:
                return False, f"the fleet is in mode {self.order.mode.name.lower()}"
            if self.order.mode not in ON_MISSION and mode is Mode.FOLLOW:
                # The wind may have dropped since. The first drone to go up measures it anew.
                self.order, self._mode_after_wait = self.order._replace(wind=CALM), mode
            self.order = self.order._replace(mode=mode_after(mode, self.order.mode))
            return True, ""
        if (peer := self.fleet.get(airframe)) is None:
            return False, f"airframe {airframe} is not heard"
        if name == CANCEL_SEND_HOME:
            return self._cancel_send_home(peer.beacon)
        accepted, words = answer(AIRFRAME_COMMANDS[name], peer)
        if accepted:
            self._assignments.assign(Assignment(airframe, AIRFRAME_COMMANDS[name], self.fleet.beat))
        return accepted, words

    def _cancel_send_home(self, beacon: Beacon) -> tuple[bool, str]:
        sent = self._assignments.has(Job.GO_HOME, beacon.airframe)
        fleet = [peer.beacon for peer in self.fleet.drones() if not peer.is_lost]
        if not (why := why_not_cancelled(beacon, fleet, is_sent_home=sent)):
            self._assignments.cancel(Job.GO_HOME, beacon.airframe)
        return not why, why

    def step(
        self,
        beat: int,
        heard: Iterable[Beacon],
        telemetry: Iterable[Beacon],
        team: tuple[float, Point] | None = None,
    ) -> list[Beacon]:
        """Once a beat. `heard` came directly, and `telemetry` is all that the mesh forwards.

        `team` is the newest fix.
        """
        self.neighbourhood.hear(beat, heard)
        self.fleet.beat = beat
        self._postings.team.hear(self._now, team)
        news = [b for b in telemetry if b.airframe != BASE_STATION and self.fleet.take(b)]
        if any(age_at(beat, beacon) <= PROMPT for beacon in news):
            self.neighbourhood.radio_works()
        if self._listening and not self._has_caught_up(beat):
            return []
        # The line stands still while a post has only a caretaker, so that cannot wait for the tick.
        self._reinstate([b for b in news if STATES[b.tenure.state].is_caretaker], beat)
        if (tick := beat // BEATS) != self._tick:
            self._tick, self._has_news = tick, True
            self._on_tick(beat)
        if self._has_news:
            self._issue_order(beat)
        beacon = Beacon(
            BASE_STATION,
            beat,
            self._rules.space.antenna,
            Phase.BASE,
            role=self._line_end.role,
            order=self.order,
            dropped=self.neighbourhood.peers.dropped,
            fleet_id=self._rules.settings.fleet_id,
        )
        return [beacon, *self.neighbourhood.hearsay(ZERO)]

    def _has_caught_up(self, beat: int) -> bool:
        """This may be a restart, so it first learns its last order from the fleet's beacons."""
        rules, beacons = self._rules, self.fleet.beacons.values()
        if beacons and self._first_heard is None:
            self._first_heard = beat
        if self._first_heard is None or beat - self._first_heard < LISTEN:
            return False
        self.order = echo = max((beacon.order for beacon in beacons), key=lambda order: order.beat)
        self._register = Register.after_restart(echo, beat, rules.airframes, self._lease)
        self._assignments.take_up(echo.assignments)
        self._dispatch.spares.packs.take_up(echo.packs, self._now)
        if echo.mode is not Mode.IDLE:
            self._unsure_until = beat + rules.longest_hover
        self._listening = False
        return True

    def _issue_order(self, beat: int) -> None:
        companion = self._register.grants.get(COMPANION) if self.order.companion else None
        self.order = self.neighbourhood.order = self.order._replace(
            beat=beat,
            assignments=self._assignments.for_order(beat),
            companion=companion,
            next_identifier=self._register.next_identifier,
            round=self._line_end.role.round,
        )
        self._register.note_calls(self.order)
        self._has_news = False

    def _on_tick(self, beat: int) -> None:
        self.neighbourhood.review(ZERO, Phase.BASE)
        peers = self.fleet.drones()
        line = line_of(peer.beacon for peer in peers if not peer.is_silent)
        self._lease = self._rules.lease(len(line))
        self._register.hear(self.fleet.beacons, self._lease)
        self._settle_assignments(beat, peers)
        self.order = self.order._replace(wind=fleet_wind(self.order.wind, peers))
        self._update_mode(peers, line)
        self._warn_of_the_lost(beat, peers)
        packs = self._dispatch.spares.count_packs(self._now, peers)
        if self.order.mode not in ON_MISSION:
            self._postings.update(self._now, self.order, {})
            self._end_line(packs)
            return
        joined = joined_to(self._line_end.role.target, line, self._rules)
        postings = self._postings.update(self._now, self.order, joined)
        is_wanted = self.order.mode is Mode.FOLLOW and not self.order.drawing_in
        self.order = self.order._replace(postings=postings * is_wanted, packs=packs)
        self._mind_the_gaps(beat, peers, joined)
        # A drone that does not steer will leave a gap after `give_up`, unless it is given back.
        unsteered = any(beacon.trouble & UNSTEERED for beacon, _ in line.values())
        need = Urgency.LIKELY if unsteered or self._line_end.link_fades else Urgency.NONE
        need = Urgency.GAP if self._gaps.missing else need
        self.order = self._dispatch.plan(self.order, beat, peers, line, need)
        if not self._assignments.first(Job.LAUNCH):
            self._fly_round(beat, joined)

    def _settle_assignments(self, beat: int, peers: list[Peer]) -> None:
        assignments = self._assignments
        assignments.settle(peers, [job for job in JOBS if job not in _LAUNCH_JOBS])
        # The base's next round needs the new relay's own beacon, so telemetry does not settle this.
        assignments.settle(self.neighbourhood.neighbours(), [Job.LAUNCH])
        launch = assignments.first(Job.LAUNCH)
        if launch and beat - launch.issued > self._rules.give_up:
            assignments.cancel(Job.LAUNCH)
        if not assignments.first(Job.LAUNCH):
            assignments.settle(peers, [Job.RUSH])

    # The fleet's mode.

    def _update_mode(self, peers: list[Peer], line: Line) -> None:
        mode = self.order.mode
        heard = [peer.beacon for peer in peers if not peer.is_silent]
        is_home = COMPANION in line and self._is_home(line[COMPANION][1])
        if mode in ON_MISSION and hypot(*self.order.wind) > self._rules.wind_limit:
            mode = Mode.GROUNDED
        elif mode is Mode.RECALL:
            if is_home or self.order.companion is None:
                mode = Mode.DISMISS
        elif mode in (Mode.DISMISS, Mode.LAND):
            # After `land`, an airframe that is out of contact may still need to hear the order.
            asked = heard if mode is Mode.DISMISS else [peer.beacon for peer in peers]
            is_down = heard and all(not b.phase or b.trouble & Trouble.OVERRIDDEN for b in asked)
            # A base that restarts takes an idle fleet to have no companion, so that must be true.
            if is_down and self._register.is_free(COMPANION, self.fleet.beacons, self.fleet.beat):
                mode = Mode.IDLE
        elif mode is Mode.WAIT:
            if not line and any(map(self._dispatch.spares.is_ready, heard)):
                mode = self._mode_after_wait
        elif mode is Mode.DIRECT:
            if not self._postings.base_suffices(self._now, is_down=True):
                mode, self._mode_after_wait = Mode.WAIT, Mode.FOLLOW
        elif mode is Mode.FOLLOW and self._base_can_take_over(line, heard):
            mode = Mode.DIRECT
        elif is_home and self.order.drawing_in and self._must_land(line[COMPANION][0], heard):
            mode, self._mode_after_wait = Mode.WAIT, mode
        self.order = self.order._replace(mode=mode)

    def _is_home(self, companion: Role) -> bool:
        """A lost drone over the base keeps the companion as far away as the launch point is."""
        steps = HOME_AFTER_A_DETOUR if companion.deviated else HOME
        near = steps * self._rules.zones.D + hypot(*self.order.launch_point)
        return hypot(*companion.robot.position) < near

    def _must_land(self, companion: Beacon, heard: list[Beacon]) -> bool:
        """Its battery is down to the reserve, and no relief is coming."""
        home = self._dispatch.spares.prices.time_home(0)
        spent = companion.flight_left < home + self._rules.settings.reserve
        relieved = any(beacon.relieves == COMPANION for beacon in heard)
        return spent and not relieved and not self._assignments.first(Job.RELIEVE)

    def _base_can_take_over(self, line: Line, heard: list[Beacon]) -> bool:
        """A battery that lands counts as spent, so it stays up if it will soon be needed."""
        if line.keys() != {COMPANION} or any(beacon.relieves != NOBODY for beacon in heard):
            return False
        companion, role = line[COMPANION]
        prices = self._dispatch.spares.prices
        stay = prices.stay(prices.distance(role.robot.position), companion.flight_left)
        has_watched = self._now - self._launched_at > WATCHING_S
        is_idle = self._postings.leaves_the_base_in() > min(stay, LONGEST_HOVER_S)
        is_tired = stay < 2 * self._rules.settings.tick
        return (
            has_watched
            and (is_idle or is_tired)
            and self._postings.base_suffices(self._now, is_down=False)
        )

    def _end_line(self, packs: Packs | None) -> None:
        order = self.order
        self.order = Order(
            order.beat,
            order.mode,
            missing=order.missing,
            hazard=order.hazard,
            wind=order.wind,
            packs=packs,
        )
        self._gaps = Gaps(self._rules)
        for job in _MISSION_JOBS:
            self._assignments.cancel(job)

    # Silent airframes and empty posts.

    def _warn_of_the_lost(self, beat: int, peers: list[Peer]) -> None:
        rules = self._rules
        missing = lost.missing_mask(peers, self._lane, rules)
        if beat < self._unsure_until:
            for airframe in set(range(rules.airframes)) - self.fleet.beacons.keys():
                missing |= bit(airframe)
        self.order = self.order._replace(missing=missing, hazard=lost.hazard(peers, beat, rules))
        if self.order.hazard != NOBODY:
            self._spread_hearsay([self.fleet.beacons[self.order.hazard]])

    def _mind_the_gaps(self, beat: int, peers: list[Peer], line: Line) -> None:
        order, gaps, register = self.order, self._gaps, self._register
        if COMPANION in line and holds(line[COMPANION][0].tenure, COMPANION):
            order = order._replace(companion=register.grants[COMPANION])
        launch = self._assignments.first(Job.LAUNCH)
        expected = order.companion and not (launch and launch.identifier == COMPANION)
        gaps.update(self.fleet, line, order.search if expected else None)
        self.order = order._replace(search=gaps.search or order.search)
        vacant = gaps.companion_is_written_off and not self._is_granting_companion(beat)
        if vacant and line and register.is_free(COMPANION, self.fleet.beacons, beat):
            self._grant_again(COMPANION, line[min(line)][0].airframe, beat)
        if gaps.missing:
            self.neighbourhood.order = self.order
            self._spread_hearsay([p.beacon for p in peers if self.neighbourhood.is_sought(p)])

    def _spread_hearsay(self, beacons: list[Beacon]) -> None:
        """The base enters them among its neighbours, and so repeats them with its own beacon."""
        self.neighbourhood.order = self.order
        self.neighbourhood.hear(self.fleet.beat, map(self._gaps.as_hearsay, beacons))

    # Grants.

    def _reinstate(self, caretakers: list[Beacon], beat: int) -> None:
        if not caretakers or self.order.mode not in ON_MISSION:
            return
        self._register.hear(self.fleet.beacons, self._lease)
        for beacon in caretakers:
            grant = beacon.tenure.grant
            if grant and self._register.is_free(grant.identifier, self.fleet.beacons, beat):
                self._grant_again(grant.identifier, beacon.airframe, beat)

    def _grant_again(self, identifier: int, airframe: int, beat: int) -> None:
        for older in self._assignments.of(Job.TAKE):
            if older.identifier == identifier:
                self._assignments.cancel(Job.TAKE, older.airframe)
        self._announce(
            Job.TAKE, self._register.grant_again(identifier, airframe, beat, self._lease)
        )

    def _is_granting_companion(self, beat: int) -> bool:
        """A grant of the companion's identifier is on its way, and may yet be accepted."""
        grants = self._assignments.of(Job.TAKE)
        return any(
            each.identifier == COMPANION and beat - each.issued <= self._rules.give_up
            for each in grants
        )

    def _announce(self, job: Job, grant: Grant) -> None:
        self._assignments.assign(Assignment(grant.holder, job, grant.term, grant.identifier))
        if grant.identifier == COMPANION:
            self.order = self.order._replace(companion=grant)
        self._has_news = True

    # The base's own round.

    def _fly_round(self, beat: int, line: Line) -> None:
        line_end, launched = self._line_end, NOBODY
        point = line_end.launch_point(self.order.launch_point)
        self.order = self.order._replace(launch_point=point)
        if (seen := line_end.look(point)) is None:
            return
        standby = self._assignments.airframe(Job.STAND_BY)
        ready, due = line_end.is_ready(standby, point), seen.launch_is_due
        if ready and self._is_worth_a_rush(beat, line, seen):
            # Only the relays on this side of the gap move up. The next one may be the first.
            head = min(line) if line and seen.target else self._register.next_identifier
            self._assignments.assign(Assignment(NOBODY, Job.RUSH, beat, head))
            # A relay that is still near the launch point rushes in place of a new one.
            due |= not seen.crowded
        if ready and due:
            launched = self._launch(standby, beat)
        line_end.advance(seen, self.order, ready=ready, launched=launched)

    def _launch(self, standby: int, beat: int) -> int:
        """Returns the identifier, or NOBODY while a former companion may still hold its own."""
        register = self._register
        if self.order.companion:
            grant = register.launch(standby, beat)
        elif register.is_free(COMPANION, self.fleet.beacons, beat):
            grant = register.grant_again(COMPANION, standby, beat, self._lease)
            self._launched_at = self._now
        else:
            return NOBODY
        self._announce(Job.LAUNCH, grant)
        return grant.identifier

    def _is_worth_a_rush(self, beat: int, line: Line, seen: Round) -> bool:
        """The line ends at a member that has lost its target, and has far to go to find it."""
        if not self.order.companion or self._is_granting_companion(beat):
            return False
        if any(role.rushing for _, role in line.values()):
            return False
        head, alone = self._line_end.role, seen.target is None
        if line and not alone:
            head = line[min(line)][1]
            alone = has_lost_its_target(head)
        far = self._gaps.way_to_go(head.robot.position) > WORTH_A_RUSH * self._rules.zones.D
        return alone and far
