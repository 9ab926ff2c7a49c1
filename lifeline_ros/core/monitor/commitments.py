"""Puts each round's configuration together from beacons, and checks the invariants on it.

The invariants are proved for drones that fly by the line's rule. When a fault or a leash has made a
drone deviate from it, a breach that this drone is part of is *excused*: it is a warning, and not an
error. Each invariant is proved from all the others, so after one excused breach every breach is
excused, until a round in which they all hold again.
"""

from lifeline_ros.core.line import line_rule
from lifeline_ros.core.line.rule import Finding
from lifeline_ros.core.messages.beacon import Role
from lifeline_ros.core.monitor.verdict import COMMITMENT_CHECKS, NOT_APPLICABLE, Check, Level
from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.paper.model import COMPANION

KEPT_ROUNDS = 2000


class Commitments:
    def __init__(self, rules: Rules) -> None:
        self._line_rule = line_rule(rules)
        self._rounds: dict[int, dict[int, Role]] = {}
        self._spans: dict[int, tuple[int, int]] = {}
        """The first and last round in which each identifier was heard."""
        self._checked = -1
        self._live_before: set[int] = set()
        self._deviated_before: set[int] = set()
        self._disturbed = True
        """Breaches are excused. It starts so, since the monitor may start in mid-mission."""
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
        self._live_before = {i for i, role in roles.items() if role.robot.alive}
        deviated = {i for i, role in roles.items() if role.deviated}
        excused, self._deviated_before = deviated | self._deviated_before, deviated
        if absent := expected - roles.keys():
            self._disturbed = True
            return unchecked(f"round {number} lacks identifier {min(absent)}")

        if not self._live_before:
            self._disturbed = True
            return unchecked(f"nobody is in the line in round {number}")

        # A companion whose lease has run out has left the line by a fault, like one that crashed.
        self._disturbed |= COMPANION in roles and COMPANION not in self._live_before
        findings = self._line_rule.check(roles)
        checks = [
            self._judge(name, findings[name], number, excused)
            if name in findings
            else Check(name, Level.STALE, NOT_APPLICABLE)
            for name in COMMITMENT_CHECKS
        ]
        recovering = self._disturbed and not self._line_rule.has_recovered(roles)
        self._disturbed = recovering or any(check.level is Level.WARN for check in checks)
        return checks

    def _judge(self, name: str, finding: Finding, number: int, excused: set[int]) -> Check:
        level, message = Level.OK, "holds"
        for where, culprits in finding.breaches:
            if not self._disturbed and excused.isdisjoint(culprits):
                return Check(name, Level.ERROR, f"broken in round {number} {where}", finding.margin)
            level, message = (
                Level.WARN,
                f"excused in round {number} {where}",
            )
        return Check(name, level, message, finding.margin)


def unchecked(reason: str, level: Level = Level.STALE) -> list[Check]:
    return [Check(name, level, reason) for name in COMMITMENT_CHECKS]
