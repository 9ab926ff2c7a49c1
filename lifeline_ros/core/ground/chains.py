"""What the base asks of the ground in order to cover the team with the cheapest chain."""

from collections.abc import Sequence
from itertools import combinations
from math import dist, inf
from typing import NamedTuple, Protocol

from lifeline_ros.paper.model import Point

MOST_DROPPED = 2
"""Of the relays among those that get a post, no more than this many are passed over."""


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
    heading: Point = (0.0, 0.0)
    """The mean of the directions in which it has lately walked. A straight walk makes it 1 long."""


class Means(NamedTuple):
    """What the fleet can afford."""

    airframes: float
    radius: float
    """The effective distance to which the batteries let the companion go now."""
    radius_lately: float
    """The most that it has been in the last few reliefs."""


class Chains(Protocol):
    def cheapest(
        self, sought: Sought, held: list[Point], planned: list[Point], means: Means
    ) -> list[Point] | None:
        """The posts from the base outward, or None if it knows of none that is near enough yet.

        The drones are at `held`, and heading for `planned`, which it changes only for a real gain.
        It keeps within `means` if it can.
        """

    def airframes_to_reach(self, place: Point) -> float:
        """For the cheapest chain that has a link to a team there."""

    def base_reaches(self, place: Point, radius: float) -> bool:
        """Whether the base's own antenna has a link to all ground within `radius` of the place."""


def kept_for(chain: Sequence[Point], held: Sequence[Point]) -> tuple[int, ...]:
    """The indices of the drones at `held` that take the posts of a chain, the outermost first.

    The companion takes the last post, and the relays keep their order. Of too many relays, those
    that would have farthest to fly get none. Posts that are left over need a launch.
    """
    if not (held and chain):
        return ()
    posts = chain[-2::-1]
    relays = range(len(held) - 2, -1, -1)[: len(posts) + MOST_DROPPED]

    def flight(chosen: tuple[int, ...]) -> float:
        return sum(dist(held[i], post) for i, post in zip(chosen, posts, strict=False))

    return len(held) - 1, *min(combinations(relays, min(len(relays), len(posts))), key=flight)


def moves_to(chain: Sequence[Point], held: Sequence[Point]) -> list[tuple[Point | None, Point]]:
    """From where each post is taken, the outermost first. None stands for a launch."""
    starts = [held[i] for i in kept_for(chain, held)]
    return list(zip([*starts, *[None] * (len(chain) - len(starts))], chain[::-1], strict=True))
