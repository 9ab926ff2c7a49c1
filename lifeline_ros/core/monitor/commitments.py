"""Puts each round's configuration together from beacons, and checks the invariants on it."""

from math import hypot, inf

from lifeline_ros.core.ground.hills import Hills
from lifeline_ros.core.line.terrain import TerrainLine
from lifeline_ros.core.messages.beacon import Role
from lifeline_ros.core.monitor.verdict import COMMITMENT_CHECKS, Check, Level
from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.paper.invariants import INVARIANTS, Views, views
from lifeline_ros.paper.model import COMPANION, Robot, within

KEPT_ROUNDS = 2000


class Commitments:
    def __init__(self, rules: Rules) -> None:
        self._rules = rules
        self._rounds: dict[int, dict[int, Role]] = {}
        self._spans: dict[int, tuple[int, int]] = {}
        """The first and last round in which each identifier was heard."""
        self._checked = -1
        self._live_before: set[int] = set()
        self._excused_before: set[int] = set()
        self._disturbed = True
        """The invariants are inductive together: after a fault, or a start in the middle of a
        mission, they bind once all hold."""
        self._checks = unchecked("no round has been heard yet")

    def record(self, role: Role) -> None:
        identifier, number = role.robot.identifier, role.round
        if number > self._checked:
            self._rounds.setdefault(number, {})[identifier] = role
        elif number == self._checked and role.robot.alive:
            self._live_before.add(identifier)  # Launched into a round that seemed complete.
        # One that is first heard after its launch may have flown in any earlier round.
        first, last = self._spans.get(identifier, (-1 if role.before.launched else number, number))
        self._spans[identifier] = min(first, number), max(last, number)

    def reset(self) -> None:
        self._rounds.clear()
        self._spans.clear()
        self._checked, self._live_before, self._disturbed = -1, set(), False

    def skip(self, reason: str) -> None:
        """The rounds heard so far lack someone, so they are never judged."""
        self._checked = max(self._rounds, default=self._checked)
        self._rounds.clear()
        self._disturbed, self._checks = True, unchecked(reason)

    def check(self, complete_up_to: int) -> list[Check]:
        """Of all the rounds that became complete since the last call, the worst of each check."""
        newest = max(self._rounds, default=0)
        limit = max(complete_up_to, newest - KEPT_ROUNDS)
        for rank, number in enumerate(sorted(n for n in self._rounds if n <= limit)):
            checks = self._check_round(number, self._rounds.pop(number))
            if rank:
                pairs = zip(self._checks, checks, strict=True)
                checks = [old if old.level is Level.ERROR else new for old, new in pairs]
            self._checks, self._checked = checks, number
        return self._checks

    def _check_round(self, number: int, roles: dict[int, Role]) -> list[Check]:
        self._spans = {i: span for i, span in self._spans.items() if span[1] >= number}
        expected = self._live_before | {i for i, span in self._spans.items() if span[0] <= number}
        robots = [role.robot for role in roles.values() if role.robot.alive]
        self._live_before = {robot.identifier for robot in robots}
        excused_now = {i for i, role in roles.items() if role.excused}
        excused, self._excused_before = excused_now | self._excused_before, excused_now
        if absent := expected - roles.keys():
            self._disturbed = True
            return unchecked(f"round {number} lacks identifier {min(absent)}")

        if hills := self._rules.hills:
            return self._over_terrain(number, roles, hills, excused=bool(excused))
        zones = self._rules.zones
        seen = views(robots, zones)
        margins = self._margins(seen)
        checks = []
        for invariant in INVARIANTS:
            name = invariant.__name__
            level, message = Level.OK, "holds"
            for culprits in invariant(seen, zones):
                who = f"in round {number} at identifier {' and '.join(map(str, culprits))}"
                if not self._disturbed and excused.isdisjoint(culprits):
                    level, message = Level.ERROR, f"broken {who}"
                    break
                level, message = Level.WARN, f"set aside {who}, for a fault or the leash"
            checks.append(Check(name, level, message, margins.get(name)))
        checks.append(self._base_link(number, robots, excused=bool(excused) or self._disturbed))
        # The base's link binds only from within its leash, where a launch still comes in time.
        overdrawn = not any(within(hypot(*r.position), self._rules.base_leash) for r in robots)
        self._disturbed &= overdrawn
        self._disturbed |= any(check.level in (Level.WARN, Level.STALE) for check in checks)
        return checks

    def _over_terrain(
        self, number: int, roles: dict[int, Role], hills: Hills, *, excused: bool
    ) -> list[Check]:
        """What that rule keeps is a link from each relay to its target, and from the base."""
        spare = TerrainLine(self._rules, hills).spare
        places = {i: role.robot.position for i, role in roles.items() if role.robot.alive}
        targets = {i: places.get(roles[i].target) for i in places if i != COMPANION}
        links = [(spare(places[i], at), i) for i, at in targets.items() if at]
        to_base = []
        for identifier in sorted(places, reverse=True):
            to_base.append((spare(None, places[identifier]), identifier))
            if to_base[-1][0] >= 0:
                break
        worst = {"path": min(links, default=None), "base_link": max(to_base, default=None)}
        checks = []
        for name in COMMITMENT_CHECKS:
            if (link := worst.get(name)) is None:
                checks.append(
                    Check(name, Level.OK, "holds" if name in worst else "for flat ground")
                )
            elif link[0] >= -self._rules.settings.position_error:
                checks.append(Check(name, Level.OK, "holds", link[0]))
            else:
                level = Level.WARN if excused or self._disturbed else Level.ERROR
                message = f"strained in round {number} at identifier {link[1]}"
                checks.append(Check(name, level, message, link[0]))
        self._disturbed = any(check.level is Level.WARN for check in checks)
        return checks

    def _margins(self, seen: Views) -> dict[str, float]:
        nearest = [min(view)[0] if view else inf for view in seen.values()]
        if not nearest or max(nearest) == inf:
            return {}
        return {"path": self._rules.zones.Dmax - max(nearest), "no_collision": min(nearest)}

    def _base_link(self, number: int, robots: list[Robot], *, excused: bool) -> Check:
        if not robots:
            return Check("base_link", Level.STALE, f"nobody is in the line in round {number}")
        distance = min(hypot(*robot.position) for robot in robots)
        margin = self._rules.zones.Dmax - distance
        if within(0, margin):
            return Check("base_link", Level.OK, "holds", margin)
        message = f"in round {number} the nearest drone is {distance:.0f} m from the base"
        return Check("base_link", Level.WARN if excused else Level.ERROR, message, margin)


def unchecked(reason: str, level: Level = Level.STALE) -> list[Check]:
    return [Check(name, level, reason) for name in COMMITMENT_CHECKS]
