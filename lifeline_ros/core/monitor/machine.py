"""The monitor: judges the fleet from its telemetry, and never calls stale data fine."""

from collections.abc import Iterable
from math import dist
from typing import NamedTuple

from lifeline_ros.core.messages.beacon import (
    BASE_STATION,
    NOBODY,
    ON_MISSION,
    Beacon,
    Job,
    Mode,
    Order,
    Phase,
    Role,
)
from lifeline_ros.core.monitor import advisories
from lifeline_ros.core.monitor.chain import best_chain, closest_pair
from lifeline_ros.core.monitor.clocks import Clocks
from lifeline_ros.core.monitor.commitments import Commitments, unchecked
from lifeline_ros.core.monitor.reach import Reach
from lifeline_ros.core.monitor.verdict import SAFETY_CHECKS, Check, Level
from lifeline_ros.core.protocols.grants import Line, line_of
from lifeline_ros.core.protocols.peers import PROMPT, Peers, age_at
from lifeline_ros.core.settings.rules import BEATS, FRESH_TICKS, Rules
from lifeline_ros.core.vehicle import ZERO
from lifeline_ros.paper.model import COMPANION, Point


class Fix(NamedTuple):
    time: float
    position: Point


class Report(NamedTuple):
    """One look at the fleet: all that the diagnostics, the pictures and the terminal show."""

    time: float
    mode: Mode
    checks: list[Check]
    drones: list[Beacon]
    """Each airframe's newest beacon."""
    silent: set[int]
    """The airframes whose beacon is not fresh."""
    links: list[tuple[float, Beacon | None, Beacon]]
    """The best chain, outward: margin, inner end (None for the base) and outer end."""
    team: Fix | None
    order: Order = Order()


class Monitor:
    def __init__(self, rules: Rules) -> None:
        self.peers = Peers(rules)
        self._clocks = Clocks(rules)
        self.team: Fix | None = None
        self._rules = rules
        self._commitments = Commitments(rules)
        self._reach_left = Reach(rules)
        self._recorded: dict[int, Role] = {}
        self._ever_held: set[int] = set()
        self._had_companion = False

    def hear(self, beat: int, telemetry: Iterable[Beacon]) -> None:
        self.peers.beat = beat
        for beacon in telemetry:
            is_news, role = self.peers.take(beacon), beacon.role
            if not 0 <= (age := age_at(beat, beacon)) <= PROMPT:
                self._clocks.note(beat, beacon, age, is_news=is_news)
            if (
                is_news
                and role
                and role != self._recorded.get(beacon.airframe)
                and not role.is_base
            ):
                self._recorded[beacon.airframe] = role
                self._commitments.record(role)
                self._ever_held.add(role.robot.identifier)

    def check(self, beat: int) -> Report:
        rules, beacons, self.peers.beat = self._rules, self.peers.beacons, beat
        peers, base = self.peers.drones(), self.peers.get(BASE_STATION)
        drones = [peer.beacon for peer in peers]
        order = max((b.order for b in beacons.values()), key=lambda o: o.beat, default=Order())
        silent = {peer.beacon.airframe for peer in (*peers, base) if peer and not peer.is_fresh}
        lost = {peer.beacon.airframe for peer in peers if peer.is_lost}
        aloft = [beacon for beacon in drones if beacon.phase is not Phase.PARKED]
        present = [beacon for beacon in aloft if beacon.airframe not in lost]
        line = line_of(present)
        # The innermost silent drone is the likely cause: it cuts off those beyond it.
        unheard = sorted(
            (beacon for beacon in aloft if beacon.airframe in silent),
            key=lambda b: (b.airframe in lost, dist(b.position, ZERO)),
        )
        lately = [beacon for beacon in unheard if beacon.airframe not in lost]

        on_mission = order.mode in ON_MISSION
        self._had_companion = on_mission and (self._had_companion or COMPANION in line)
        links, stranger = self._links(line), self._stranger(order, silent)
        if not on_mission:
            self._commitments.reset()
        if not self._had_companion:
            checks = unchecked("no line is up", Level.OK)
            checks.append(Check("chain", Level.OK, "no line is up"))
        else:
            if stranger:
                self._commitments.skip(f"no news of {stranger}")
            complete = min((role.round for _, role in line.values()), default=-1)
            checks = [*self._commitments.check(complete), self._chain(links)]
        checks.append(self._clearance(present))
        checks = self._distrust(checks, unheard, lately, silent, stranger)
        if stranger:
            # One that was heard to leave the line is no fault of the radio's.
            stranger = self._stranger(order, silent, self._ever_held)
        checks += [
            advisories.contact(self.peers, unheard, lately, stranger, linked=bool(links)),
            self._clocks.check(self.peers, all_silent=len(silent) == len(beacons)),
            advisories.vehicles([b for b in drones if b.airframe not in silent], rules),
            self._reach(order, line),
            self._team(beat, order, line),
            advisories.beacons(self.peers),
        ]
        time = beat * rules.beat
        return Report(time, order.mode, checks, drones, silent, links, self.team, order)

    def _stranger(self, order: Order, silent: set[int], former: Iterable[int] = ()) -> str:
        """A member that must exist, yet was never heard: the monitor may have started late."""
        beacons = self.peers.beacons
        if order.mode not in ON_MISSION:
            return ""
        if BASE_STATION not in beacons:
            return "the base"
        granted = (a.identifier for a in order.assignments if a.job == Job.LAUNCH)
        known = {NOBODY, *granted, *former}
        followed = set()
        for beacon in beacons.values():
            if role := beacon.role:
                known.add(role.robot.identifier)
                if not role.deviated and beacon.airframe not in silent:
                    followed.add(role.target)
        unknown = followed - known
        return f"identifier {max(unknown)}" if unknown else ""

    def _distrust(
        self,
        checks: list[Check],
        unheard: list[Beacon],
        lately: list[Beacon],
        silent: set[int],
        stranger: str,
    ) -> list[Check]:
        """A check that depends on a drone which is not heard is stale, and never OK."""
        if len(silent) == len(self.peers.beacons):
            return [Check(name, Level.STALE, "no telemetry") for name in SAFETY_CHECKS]
        # A drone that was given up no longer counts once a whole chain is seen without it.
        whole = any(c.name == "chain" and c.level is not Level.ERROR for c in checks)
        missing = lately if whole else unheard
        in_line = [beacon for beacon in missing if beacon.phase is Phase.IN_LINE]
        doubted = []
        for check in checks:
            unknown = missing if check.name == "clearance" else in_line
            name = unknown[0].name if unknown else stranger
            if name and check.applies and check.level is not Level.ERROR:
                check = Check(check.name, Level.STALE, f"no news of {name}")
            doubted.append(check)
        return doubted

    def _links(self, line: Line) -> list[tuple[float, Beacon | None, Beacon]]:
        if COMPANION not in line:
            return []
        members = [beacon for beacon, _ in line.values()]
        rules, radio_range = self._rules, self._rules.settings.radio_range
        points = [rules.space.antenna, *(beacon.position for beacon in members)]
        chain = best_chain(points, 1 + list(line).index(COMPANION), radio_range, rules.space.link)
        return [
            (radio_range - length, members[inner - 1] if inner else None, members[outer - 1])
            for length, inner, outer in chain.links
        ]

    def _chain(self, links: list[tuple[float, Beacon | None, Beacon]]) -> Check:
        if not links:
            return Check("chain", Level.ERROR, "no chain reaches the companion")
        margin, inner, outer = min(links, key=lambda link: link[0])
        where = f"between {inner.name if inner else 'the base'} and {outer.name}"
        if margin < 0:
            return Check("chain", Level.ERROR, f"broken {where}", margin)
        thin = margin < self._rules.settings.position_error
        return Check("chain", Level.WARN if thin else Level.OK, f"weakest {where}", margin)

    def _clearance(self, aloft: list[Beacon]) -> Check:
        if len(aloft) < 2:
            return Check("clearance", Level.OK, "fewer than two drones are flying")
        distance, i, j = closest_pair([beacon.position for beacon in aloft])
        margin = distance - self._rules.settings.min_clearance
        level = Level.ERROR if margin < 0 else Level.WARN if margin < 0.5 else Level.OK
        return Check("clearance", level, f"closest are {aloft[i].name} and {aloft[j].name}", margin)

    def _reach(self, order: Order, line: Line) -> Check:
        if order.mode is Mode.GROUNDED:
            limit = f"more than the {self._rules.wind_limit:.0f} m/s in which the fleet can fly"
            return Check("reach", Level.ERROR, f"the wind is {limit}, so it has given up")
        heard = [peer.beacon for peer in self.peers.drones() if not peer.is_silent]
        if COMPANION not in line or line[COMPANION][0] not in heard:
            level = Level.STALE if self._had_companion else Level.OK
            return Check("reach", level, "no companion is heard")
        members = [beacon for beacon, _ in line.values()] + [self.peers.beacons.get(BASE_STATION)]
        roles = [beacon.role for beacon in members if beacon and beacon.role]
        tick = self.peers.beat // BEATS
        return self._reach_left.check(tick, order, line[COMPANION][1], roles, heard)

    def _team(self, beat: int, order: Order, line: Line) -> Check:
        rules = self._rules
        is_direct = order.mode is Mode.DIRECT
        if not (self._had_companion or is_direct) or order.mode is Mode.RECALL:
            return Check("team", Level.OK, "not being followed")
        oldest = (beat - FRESH_TICKS * BEATS) * rules.beat
        if self.team is None or self.team.time < oldest:
            return Check("team", Level.STALE, "the team's fix has stopped")
        if is_direct:
            return Check("team", Level.OK, "the base reaches the team by itself")
        if COMPANION not in line:
            return Check("team", Level.STALE, "no companion is heard")
        return advisories.team(line[COMPANION][0], self.team.position, rules)
