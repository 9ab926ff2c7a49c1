"""The monitor: judges the fleet from its telemetry, and never calls stale data fine."""

from collections.abc import Iterable
from math import dist
from typing import NamedTuple

from lifeline_ros.core.beacon import BASE_STATION, Beacon, Mode, Order, Phase, Role, Trouble
from lifeline_ros.core.chain import best_chain, closest_pair
from lifeline_ros.core.commitments import Commitments, unchecked
from lifeline_ros.core.roster import Roster, line_of
from lifeline_ros.core.rules import BEATS, Rules
from lifeline_ros.core.vehicle import ZERO
from lifeline_ros.core.verdict import SAFETY_CHECKS, Check, Level
from lifeline_ros.paper.model import COMPANION, Point

STALE_FIX_TICKS = 3
_TROUBLES = {
    Trouble.OVERRIDDEN: "is flown by its pilot or a failsafe",
    Trouble.NO_ODOMETRY: "has no odometry",
    Trouble.ADRIFT: "is off its waypoint by more than the error budget, so the line waits",
    Trouble.UNHEARD: "hears nobody or goes unheard",
    Trouble.STRATEGY: "holds, because its strategy failed",
    Trouble.FAILED_TAKE_OFF: "failed to take off",
    Trouble.OFF_PAD: "is not on its pad",
    Trouble.NOT_READY: "is not ready to fly",
}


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
    """The airframes whose beacon is stale."""
    links: list[tuple[float, Beacon | None, Beacon]]
    """The best chain, outward: margin, inner end (None for the base) and outer end."""
    team: Fix | None


class Monitor:
    def __init__(self, rules: Rules) -> None:
        self.roster = Roster(rules)
        self.team: Fix | None = None
        self._rules = rules
        self._commitments = Commitments(rules)
        self._recorded: dict[int, Role] = {}
        self._had_companion = False

    def hear(self, beat: int, telemetry: Iterable[Beacon]) -> None:
        for beacon in self.roster.hear(beat, telemetry):
            role = beacon.role
            if role and role is not self._recorded.get(beacon.airframe):
                self._recorded[beacon.airframe] = role
                if beacon.airframe != BASE_STATION:
                    self._commitments.record(role)

    def check(self, beat: int) -> Report:
        rules, beacons = self._rules, self.roster.beacons
        base = beacons.get(BASE_STATION)
        drones = [beacon for beacon in beacons.values() if beacon is not base]
        order = max((b.order for b in beacons.values()), key=lambda o: o.beat, default=Order())
        silent = {b.airframe for b in beacons.values() if beat - b.beat > BEATS}
        aloft = [beacon for beacon in drones if beacon.phase is not Phase.PARKED]
        present = [beacon for beacon in aloft if beat - beacon.beat <= rules.give_up]
        line = line_of(present)
        # The innermost silent drone is the likely cause: it cuts off those beyond it.
        unheard = sorted(
            (beacon for beacon in aloft if beacon.airframe in silent),
            key=lambda b: (beat - b.beat > rules.give_up, dist(b.position, ZERO)),
        )
        lately = [beacon for beacon in unheard if beat - beacon.beat <= rules.give_up]

        on_mission = Mode.FOLLOW <= order.mode <= Mode.RECALL
        self._had_companion = on_mission and (self._had_companion or COMPANION in line)
        links = self._links(line)
        if not self._had_companion:
            self._commitments.reset()
            checks = unchecked("no line is up", Level.OK)
            checks.append(Check("chain", Level.OK, "no line is up"))
        else:
            complete = min((role.round for _, role in line.values()), default=-1)
            checks = [*self._commitments.check(complete), self._chain(links)]
        checks.append(self._clearance(present))
        checks = self._distrust(checks, unheard, lately, silent)
        checks += [
            self._contact(beat, base, unheard, lately, links),
            self._clocks(beat),
            self._vehicles(drones, silent),
            self._reach(order, line),
            self._team(beat, order, line),
            self._beacons(),
        ]
        return Report(beat * rules.beat, order.mode, checks, drones, silent, links, self.team)

    def _distrust(
        self, checks: list[Check], unheard: list[Beacon], lately: list[Beacon], silent: set[int]
    ) -> list[Check]:
        if len(silent) == len(self.roster.beacons):
            return [Check(name, Level.STALE, "no telemetry") for name in SAFETY_CHECKS]
        # A drone that was given up no longer counts once a whole chain is seen without it.
        whole = any(c.name == "chain" and c.level is not Level.ERROR for c in checks)
        missing = lately if whole else unheard
        in_line = [beacon for beacon in missing if beacon.phase is Phase.IN_LINE]
        doubted = []
        for check in checks:
            unknown = missing if check.name == "clearance" else in_line
            if unknown and check.level is not Level.ERROR:
                check = Check(check.name, Level.STALE, f"no news of {unknown[0].name}")
            doubted.append(check)
        return doubted

    def _links(
        self, line: dict[int, tuple[Beacon, Role]]
    ) -> list[tuple[float, Beacon | None, Beacon]]:
        if COMPANION not in line:
            return []
        members = [beacon for beacon, _ in line.values()]
        radio_range = self._rules.settings.radio_range
        points = [ZERO, *(beacon.position for beacon in members)]
        chain = best_chain(points, 1 + list(line).index(COMPANION), radio_range)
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

    def _contact(
        self,
        beat: int,
        base: Beacon | None,
        unheard: list[Beacon],
        lately: list[Beacon],
        links: list[tuple[float, Beacon | None, Beacon]],
    ) -> Check:
        if base is None or beat - base.beat > BEATS:
            return Check("contact", Level.STALE, "the base is silent")
        if not unheard:
            return Check("contact", Level.OK, "every flying drone is heard")
        others = f", and {len(unheard) - 1} more" if len(unheard) > 1 else ""
        if lately:
            first = next((b for b in lately if b.phase is Phase.IN_LINE), lately[0])
            level = Level.ERROR if first.phase is Phase.IN_LINE else Level.WARN
            return Check("contact", level, f"{first.name} is silent{others}")
        x, y, _ = unheard[0].position
        message = f"{unheard[0].name} was given up at east {x:.0f} m, north {y:.0f} m{others}"
        return Check("contact", Level.WARN if links else Level.ERROR, message)

    def _clocks(self, beat: int) -> Check:
        roster, seconds = self.roster, self._rules.beat
        for airframe, (when, beats) in roster.ahead.items():
            if beat - when <= BEATS:
                known = roster.beacons.get(airframe)
                name = known.name if known else f"airframe {airframe}"
                lead = (beats + 1) * seconds
                return Check("clocks", Level.ERROR, f"{name} has a clock about {lead:g} s ahead")
        for airframe, (when, beats, count) in roster.behind.items():
            if beat - when <= BEATS and count >= 2 * BEATS:
                name, lag = roster.beacons[airframe].name, (beats - 1) * seconds
                message = f"{name} has a clock or a link about {lag:g} s behind"
                return Check("clocks", Level.ERROR, message)
        if all(beat - beacon.beat > BEATS for beacon in roster.beacons.values()):
            return Check("clocks", Level.STALE, "no telemetry")
        return Check("clocks", Level.OK, "in step")

    def _vehicles(self, drones: list[Beacon], silent: set[int]) -> Check:
        heard = [beacon for beacon in drones if beacon.airframe not in silent]
        if not heard:
            return Check("vehicles", Level.STALE, "no telemetry")
        troubled = [beacon for beacon in heard if beacon.trouble]
        for trouble, words in _TROUBLES.items():
            for beacon in troubled:
                if beacon.trouble & trouble:
                    level = Level.ERROR if beacon.phase is Phase.IN_LINE else Level.WARN
                    return Check("vehicles", level, f"{beacon.name} {words}")
        if troubled and self._rules.settings.battery_swap is None:
            return Check("vehicles", Level.WARN, f"{troubled[0].name} needs a fresh battery")
        return Check("vehicles", Level.OK, "no trouble reported")

    def _reach(self, order: Order, line: dict[int, tuple[Beacon, Role]]) -> Check:
        if COMPANION not in line:
            level = Level.STALE if self._had_companion else Level.OK
            return Check("reach", level, "no companion is heard")
        left = order.distance_left
        if order.radius == 0:
            return Check("reach", Level.WARN, "too few fresh batteries: drawing the line in", 0.0)
        if line[COMPANION][1].leash:
            return Check("reach", Level.WARN, "the companion is leashed: no relay is ready", left)
        if left < self._rules.zones.Dp and order.mode is not Mode.RECALL:
            return Check("reach", Level.WARN, "the line is near its full length", left)
        return Check("reach", Level.OK, "the line can grow", left)

    def _team(self, beat: int, order: Order, line: dict[int, tuple[Beacon, Role]]) -> Check:
        s = self._rules.settings
        if not self._had_companion or order.mode is Mode.RECALL:
            return Check("team", Level.OK, "not being followed")
        if self.team is None or beat * self._rules.beat - self.team.time > STALE_FIX_TICKS * s.tick:
            return Check("team", Level.STALE, "the team's fix has stopped")
        if COMPANION not in line:
            return Check("team", Level.STALE, "no companion is heard")
        margin = s.radio_range - dist(line[COMPANION][0].position, (*self.team.position, 0.0))
        if margin < 0:
            return Check("team", Level.ERROR, "the team is out of the companion's range", margin)
        if margin < s.radio_range / 4:
            return Check("team", Level.WARN, "the team is leaving the companion behind", margin)
        return Check("team", Level.OK, "the companion is with the team", margin)

    def _beacons(self) -> Check:
        dropped = self.roster.dropped + sum(b.dropped for b in self.roster.beacons.values())
        if dropped:
            return Check("beacons", Level.WARN, f"{dropped} dropped as malformed or foreign")
        return Check("beacons", Level.OK, "none dropped")
