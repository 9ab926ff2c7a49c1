"""What the line's rule asks of real ground, beyond the geometry of any space."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

from lifeline_ros.core.ground.chains import Chains, Upkeep
from lifeline_ros.paper.model import Point


class Margins(NamedTuple):
    """The metres that a link between two posts has to spare, after allowing for position errors.

    With a step to spare in both `range` and `sight`, it outlasts any one step of either end.
    """

    range: float
    sight: float
    """How far the line of sight clears the ground."""
    approach: float
    """The least `sight` on the follower's straight way to its target, as it closes in."""
    fence: float
    """How far that way keeps from places where drones may not fly."""


class Hills(Protocol):
    def margins(self, follower: Point | None, target: Point) -> Margins:
        """A `follower` of None is the base's antenna, and also the relay that it would launch."""

    def best_post(
        self, here: Point, target: Point, range_margin: float, sight: float, radius: float
    ) -> Point:
        """The place nearest to the base whose link to `target` has these margins.

        `radius` is the effective distance that the batteries allow.
        """

    def lookout(self, here: Point, team: Point, radius: float) -> Point:
        """Over the team if it is within `radius`, or else a place within it that sees the team."""

    def chains(
        self, upkeep: Callable[[float, float], Upkeep], range_margin: float, sight: float
    ) -> Chains:
        """A new planner of chains whose links have these margins.

        `upkeep` prices a post from its effective distance and its height.
        """

    def detour(
        self, here: Point, goal: Point, follower: Point | None, range_margin: float, sight: float
    ) -> Point | None:
        """Where to head for, on a way to `goal` on which the follower's link has these margins.

        None if there is no such way.
        """

    def homeward(self, place: Point, metres: float = 0.0) -> Point:
        """A place farther along the way to the base that takes least from a battery.

        It is nearer by this effective distance, or else by a little.
        """

    def way_within(self, here: Point, goal: Point, radius: float) -> Point:
        """`goal`, or a place to go round by if the straight way leads out of `radius`."""

    def way(self, here: Point, goal: Point) -> Point:
        """Where a drone in the line heads for: `goal`, unless the geofence is in between."""
