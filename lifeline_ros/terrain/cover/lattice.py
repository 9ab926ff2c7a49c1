"""The cheapest chain from the base to each post of a square lattice.

A post costs the flights an hour that it takes to hold it, and a chain the sum of its posts. So this
is one shortest-path search (Burdakov et al., 2010). It is carried only as far as it has been asked.
All the ways into a post cost the same, so the first chain that reaches a post is its cheapest.
"""

from collections.abc import Callable
from functools import lru_cache
from heapq import heappop, heappush
from math import ceil, hypot, inf

import numpy as np

from lifeline_ros.core.ground.chains import Upkeep
from lifeline_ros.paper.model import BASE, Point
from lifeline_ros.terrain.bounds import ROOMY, Indices
from lifeline_ros.terrain.sight import Sight

SPACING = 100.0
"""Metres between posts. It is less for a short radio, and more for a very long one."""
FEWEST_IN_RANGE, MOST_IN_RANGE = 5, 30
SAMPLE = 30.0
"""Metres between the points at which a link is held against the grown ground."""
MOST_AT_ONCE = 2000
"""Posts that one question may add to the search, so that the base is never kept for long."""
AT_THE_BASE = -1


class Lattice:
    """A post is a number. `xs`, `ys` and `zs` give its place."""

    def __init__(
        self,
        sight: Sight,
        distance: Callable[[Point], float],
        upkeep: Callable[[float, float], Upkeep],
        range_margin: float,
        least_sight: float,
    ) -> None:
        self._sight, self._distance, self._upkeep = sight, distance, upkeep
        self._range_margin, self._least_sight = range_margin, least_sight
        self._longest = sight.reach - range_margin
        spacing = min(SPACING, self._longest / FEWEST_IN_RANGE)
        self.spacing = max(spacing, self._longest / MOST_IN_RANGE)
        self._half = ceil(
            max(map(abs, sight.terrain.corner + sight.terrain.far_corner)) / self.spacing
        )
        axis = np.arange(-self._half, self._half + 1) * self.spacing
        self.xs, self.ys = (part.ravel() for part in np.meshgrid(axis, axis))
        self.zs = sight.surface.heights_at(self.xs, self.ys)
        self._is_open = sight.bounds.rooms_at(self.xs, self.ys) == ROOMY
        self.own = np.full((len(self.xs), 2), inf)
        """The flights and the airframes of each post that a chain reaches."""
        self.total = self.own.copy()
        """The same, for the whole of its cheapest chain."""
        self.distances = np.zeros(len(self.xs))
        self._follower = np.full(len(self.xs), AT_THE_BASE)
        self._frontier: list[tuple[float, int]] = [(0.0, AT_THE_BASE)]
        self.targets_of = lru_cache(maxsize=16)(self._find_targets)

    def place(self, post: int) -> Point:
        return float(self.xs[post]), float(self.ys[post])

    def chain(self, post: int) -> list[Point]:
        """From the base outward."""
        places = []
        while post != AT_THE_BASE:
            places.append(self.place(post))
            post = int(self._follower[post])
        return places[::-1]

    def around(self, place: Point, radius: float) -> Indices:
        """The posts within this distance at which a drone may be held."""
        columns, rows = (
            np.arange(
                max(ceil((at - radius) / self.spacing) + self._half, 0),
                min(int((at + radius) // self.spacing) + self._half, 2 * self._half) + 1,
            )
            for at in place
        )
        posts = (rows[:, None] * (2 * self._half + 1) + columns).ravel()
        near = np.hypot(self.xs[posts] - place[0], self.ys[posts] - place[1]) <= radius
        found: Indices = posts[near & self._is_open[posts]]
        return found

    def search_as_far_as(self, place: Point) -> None:
        """Until every chain is known that is cheaper than one to a post near this place."""
        near = self.around(place, 2 * self.spacing)
        near = near if len(near) else self.around(place, self._longest)
        for _ in range(MOST_AT_ONCE if len(near) else 0):
            if not self._frontier or self._frontier[0][0] >= self.total[near, 0].min():
                return
            self._reach_from(heappop(self._frontier)[1])

    def is_comfortable(self, follower: Point | None, target: Point) -> bool:
        margins = self._sight.margins(follower, target)
        in_sight = min(margins.sight, margins.approach) >= self._least_sight
        return in_sight and margins.range >= self._range_margin and margins.fence > 0

    def may_pass(self, follower: Point | None, target: Point) -> bool:
        """Whether the link will do for a moment, while one end is on its way somewhere."""
        margins = self._sight.margins(follower, target)
        return min(margins.range, margins.sight, margins.approach) >= self._range_margin

    def _reach_from(self, follower: int) -> None:
        at_the_base = follower == AT_THE_BASE
        place = BASE if at_the_base else self.place(follower)
        posts = self.around(place, self._longest)
        posts = posts[self.total[posts, 0] == inf]
        if at_the_base:
            linked = [post for post in posts if self.is_comfortable(None, self.place(post))]
        else:
            linked = list(self._linked(place, posts))
        for post in linked:
            if not self._price(post):
                self._is_open[post] = False
                continue
            self.total[post] = self.own[post] + (0 if at_the_base else self.total[follower])
            self._follower[post] = follower
            heappush(self._frontier, (float(self.total[post, 0]), int(post)))

    def _price(self, post: int) -> bool:
        """Returns whether a battery is worth anything there. A look at the map may say no."""
        place, height = self.place(post), float(self.zs[post])
        if self._upkeep(hypot(*place), height).flights < inf:
            self.distances[post] = self._distance(place)
            self.own[post] = self._upkeep(float(self.distances[post]), height)
        return bool(self.own[post, 0] < inf)

    def _find_targets(self, follower: Point) -> Indices:
        return self._linked(follower, self.around(follower, self._longest))

    def _linked(self, follower: Point, posts: Indices) -> Indices:
        """`is_comfortable` for many targets at once, and more coarsely."""
        sight, (u, v) = self._sight, follower
        lengths = np.hypot(self.xs[posts] - u, self.ys[posts] - v)
        lengths = np.hypot(lengths, self.zs[posts] - sight.surface.height(u, v))
        posts = posts[(lengths <= self._longest) & (lengths >= self.spacing / 2)]
        if not len(posts):
            return posts
        count = ceil(self._longest / SAMPLE)
        shares = np.arange(1, count + 1) / count
        x, y, z = (axis[posts, None] for axis in (self.xs, self.ys, self.zs))
        xs, ys = x + (u - x) * shares, y + (v - y) * shares
        approach = sight.approaches(xs, ys, z, shares)
        is_roomy = (sight.bounds.rooms_at(xs, ys) == ROOMY).all(axis=1)
        linked: Indices = posts[(approach >= self._least_sight) & is_roomy]
        return linked
