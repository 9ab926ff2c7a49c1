"""What the line's rule asks of real ground, beyond the geometry of any space."""

from typing import NamedTuple, Protocol

from lifeline_ros.paper.model import Point


class Grade(NamedTuple):
    """The metres that a link between two places in the line has to spare, after the error budget.

    With a step to spare in `reach` and in `sight`, it outlasts any one step of either end.
    """

    reach: float
    sight: float
    approach: float
    """The least `sight` on the follower's straight way to its target, so that it can close in."""
    room: float
    """How far that way keeps from where drones may not fly."""


class Hills(Protocol):
    def grade(self, follower: Point | None, target: Point) -> Grade:
        """None stands for the base's antenna, and for the relay that it would launch."""

    def station(
        self, here: Point, target: Point, reach: float, sight: float, radius: float
    ) -> Point:
        """Where a relay does most good: near the base, and linked with that much to spare.

        `radius` is how far out the batteries allow, as `Rules.far` counts.
        """

    def lookout(self, here: Point, team: Point, radius: float) -> Point:
        """Over the team; or, if that is over `radius` from the base, where it can be seen from."""

    def homeward(self, place: Point) -> Point:
        """A little farther along the way to the base that takes least from a battery."""

    def way(self, here: Point, goal: Point) -> Point:
        """Where to head for in the line: `goal`, unless the geofence is in between."""
