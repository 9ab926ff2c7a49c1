"""The monitor's checks as alarms: ranked, and sounding until somebody acknowledges them."""

import re
from dataclasses import dataclass, field
from itertools import count
from math import inf

from lifeline_ros.core.monitor.logbook import SAME_WARNING_S
from lifeline_ros.core.monitor.verdict import COMMITMENT_CHECKS, SAFETY_CHECKS, Check, Level

RANKS = {Level.WARN: 1, Level.STALE: 2, Level.ERROR: 3}
WORDS = {Level.WARN: "warning", Level.STALE: "no data", Level.ERROR: "alarm"}
FLICKER_S = 30.0
"""An acknowledged alarm that is back within this time is the same event, and stays quiet."""
LINK_LOST = Check("link", Level.ERROR, "the team has no link")
_ECHOES = "team", "chain", "path", "base_link", "reach"
"""While the team has no link, these checks only say so again in other words."""
ECHO_S = 10.0
"""They take this long to follow when the link comes back."""
_FIGURE = re.compile(r"(?<!airframe )(?<![\d.])-?\d[\d.,]*(?![\d.,]* more)")
"""Any number but an airframe's, or a count of further airframes."""


@dataclass
class Alarm:
    number: int
    """New with each cause, so that nobody acknowledges one that they have not seen."""
    check: Check
    since: float
    over: bool = False
    acknowledged: bool = False

    @property
    def cause(self) -> tuple[str, Level, str]:
        return _cause(self.check)

    @property
    def text(self) -> str:
        """The messages of some checks make sense only after their names."""
        name, _, message, _ = self.check
        return f"{name}: {message}" if name in (*SAFETY_CHECKS, "clocks", "beacons") else message


@dataclass
class Alarms:
    """Times are the fleet's. A warning goes with its cause; anything graver waits to be seen."""

    _standing: dict[tuple[str, Level, str], Alarm] = field(default_factory=dict)
    _known_until: dict[tuple[str, Level, str], float] = field(default_factory=dict)
    _numbers: "count[int]" = field(default_factory=count)
    _link_lost_at: float = -inf

    def hear(self, checks: list[Check], now: float) -> None:
        if LINK_LOST in checks:
            self._link_lost_at = now
        if now - self._link_lost_at <= ECHO_S:
            checks = [c for c in checks if c.name not in _ECHOES or c.level is Level.WARN]
        present = {_cause(check): check for check in _worth_raising(checks)}
        for cause, check in present.items():
            if cause not in self._standing:
                known = now <= self._known_until.get(cause, -inf)
                self._standing[cause] = Alarm(next(self._numbers), check, now, acknowledged=known)
            self._standing[cause].check = check
        # Of one check's causes that are over and unseen, the first of each level tells the story.
        told = set()
        for cause, alarm in list(self._standing.items()):
            alarm.over = cause not in present
            if alarm.acknowledged:
                is_warning = alarm.check.level is Level.WARN
                self._known_until[cause] = now + (SAME_WARNING_S if is_warning else FLICKER_S)
            if alarm.over:
                if alarm.acknowledged or alarm.check.level is Level.WARN or cause[:2] in told:
                    del self._standing[cause]
                else:
                    told.add(cause[:2])
        self._known_until = {c: until for c, until in self._known_until.items() if until >= now}

    def acknowledge(self, numbers: list[int]) -> list[Alarm]:
        found = [a for a in self._standing.values() if a.number in numbers and not a.acknowledged]
        for alarm in found:
            alarm.acknowledged = True
        return found

    def ranked(self) -> list[Alarm]:
        shown = (a for a in self._standing.values() if not (a.over and a.acknowledged))
        return sorted(shown, key=_urgency)


def _urgency(alarm: Alarm) -> tuple[bool, int, bool, float]:
    """Of equals the newest comes first, but those that are over read as a story."""
    age = alarm.since if alarm.over else -alarm.since
    return alarm.over, -RANKS[alarm.check.level], alarm.acknowledged, age


def _cause(check: Check) -> tuple[str, Level, str]:
    # Whatever stops the line, the operator's part is to tell the team.
    message = check.message.partition(":")[0] if check.name == "reach" else check.message
    return check.name, check.level, _FIGURE.sub("", message)


def _worth_raising(checks: list[Check]) -> list[Check]:
    """One silence makes a dozen checks stale. `contact` names it, and the rest would bury that."""
    raised = [check for check in checks if check.level is not Level.OK and check.applies]
    # A breach that a fault has excused asks nothing of the operator. The log has it.
    raised = [c for c in raised if c.level is not Level.WARN or c.name not in COMMITMENT_CHECKS]
    if any(check.name == "contact" for check in raised):
        return [c for c in raised if c.level is not Level.STALE or c.name in ("contact", "team")]
    unknown = [c for c in raised if c.level is Level.STALE and c.name in SAFETY_CHECKS]
    return [check for check in raised if check not in unknown[1:]]
