"""What is asked of the line's rule, on any ground."""

from typing import NamedTuple, Protocol

from lifeline_ros.core.messages.beacon import Order, Role
from lifeline_ros.core.messages.rounds import Look
from lifeline_ros.paper.model import Point, Robot

NO_RELAY, CATCHING_UP = "no relay is ready", "a relay is catching up"
CROWDED = 3
"""Steps from a launch. A relay that is nearer could step into the new one's danger zone."""


class Move(NamedTuple):
    role: Role
    goal: Point
    """Where it heads for, if this step is barred. Its own place if it can wait."""


class LineRule(Protocol):
    def move(self, role: Role, level: float, seen: Look, order: Order, team: Point | None) -> Move:
        """A drone's next commitment."""

    def may_go_round(
        self, role: Role, there: Point, target: Point | None, followers: list[Role], stretch: bool
    ) -> bool:
        """Whether a step round another drone keeps its links. With `stretch`, only just."""

    def base(self, role: Role, seen: Look) -> tuple[Robot | None, bool]:
        """The base's target, and whether a launch is due."""

    def needs_a_relay(self, place: Point) -> bool:
        """Whether the base would launch one for a companion there."""

    def why_leashed(self, companion: Role, roles: list[Role]) -> str:
        """For the operator. `roles` are all in the line, the base's too."""
