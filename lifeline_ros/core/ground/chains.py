"""What the base asks of the ground in order to cover the team with the cheapest chain."""

from math import inf
from typing import NamedTuple, Protocol

from lifeline_ros.paper.model import Point


class Upkeep(NamedTuple):
    """What it takes to hold one post for good."""

    flights: float
    """In an hour."""
    airframes: float
    """The one at the post, and those that are on their way or having their battery changed."""


class Sought(NamedTuple):
    """What a chain should reach."""

    place: Point
    """The team, or where it is most likely to be."""
    velocity: Point = (0.0, 0.0)
    pace: float = 0.5
    """M/s at which it has lately walked, in whatever direction."""
    ahead: tuple[Point, ...] = ()
    """Places on its route that it may come to next."""
    reach: float = inf
    """The last drone should be no farther than this from `place`, whatever the map says."""


class Chains(Protocol):
    def cheapest(
        self,
        sought: Sought,
        held: list[Point],
        planned: list[Point],
        airframes: float,
        radius: float,
    ) -> list[Point] | None:
        """The posts from the base outward, or None if it knows of none that is near enough yet.

        The drones are at `held`, and heading for `planned`, which it changes only for a real gain.
        It keeps within `airframes` and the effective distance `radius` if it can.
        """

    def airframes_to_reach(self, place: Point) -> float:
        """For the cheapest chain that has a link to a team there."""

    def base_reaches(self, place: Point, radius: float) -> bool:
        """Whether the base's own antenna has a link to all ground within `radius` of the place."""
