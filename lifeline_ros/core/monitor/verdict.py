"""What the monitor reports."""

from enum import IntEnum
from typing import NamedTuple

from lifeline_ros.paper.invariants import INVARIANTS

NOT_APPLICABLE = "not checked: it applies to flat ground only"


class Level(IntEnum):
    """The values of `diagnostic_msgs/DiagnosticStatus`."""

    OK = 0
    WARN = 1
    ERROR = 2
    STALE = 3


class Check(NamedTuple):
    name: str
    level: Level
    message: str
    margin: float | None = None
    """Metres left before it fails."""

    @property
    def applies(self) -> bool:
        """One that does not is never OK, but is no cause for alarm either."""
        return self.message != NOT_APPLICABLE


PAPER_CHECKS = tuple(invariant.__name__ for invariant in INVARIANTS)
COMMITMENT_CHECKS = (*PAPER_CHECKS, "base_link")
SAFETY_CHECKS = (*COMMITMENT_CHECKS, "chain", "clearance")
_GRAVITY = (Level.OK, Level.WARN, Level.STALE, Level.ERROR)


def worst(checks: list[Check]) -> Check:
    return max(checks, key=lambda check: _GRAVITY.index(check.level) if check.applies else -1)
