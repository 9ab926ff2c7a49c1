"""What each post of the lattice costs to hold, and the cheapest chain from the base to it.

A post costs the flights an hour that it takes to hold it, and a chain the sum of its posts. So this
is one shortest-path search (Burdakov et al., 2010). It is carried only as far as it has been asked.
All the ways into a post cost the same, so the first chain that reaches a post is its cheapest.
"""

from collections.abc import Callable
from heapq import heappop, heappush
from math import hypot, inf

import numpy as np

from lifeline_ros.core.ground.chains import Upkeep
from lifeline_ros.paper.model import Point
from lifeline_ros.terrain.bounds import Indices
from lifeline_ros.terrain.cover.lattice import AT_THE_BASE, Lattice

MOST_AT_ONCE = 2000
"""Posts that one question may add to the search, so that the base is never kept for long."""
FLIGHTS, AIRFRAMES = 0, 1
"""The columns of an array of upkeeps."""


class Upkeeps:
    def __init__(
        self,
        lattice: Lattice,
        distance: Callable[[Point], float],
        upkeep: Callable[[float, float], Upkeep],
    ) -> None:
        self._lattice, self._distance, self._upkeep = lattice, distance, upkeep
        count = len(lattice.xs)
        self.own = np.full((count, 2), inf)
        """The upkeep of each post that has been `priced`."""
        self.distances = np.zeros(count)
        """Its effective distance."""
        self.total = self.own.copy()
        """The upkeep of the whole of its cheapest chain, once the search has reached it."""
        self._is_priced = np.zeros(count, bool)
        self._follower = np.full(count, AT_THE_BASE)
        self._frontier: list[tuple[float, int]] = [(0.0, AT_THE_BASE)]

    def priced(self, posts: Indices) -> Indices:
        """Those at which a battery is worth anything."""
        for post in posts[~self._is_priced[posts]]:
            place, height = self._lattice.place(post), float(self._lattice.zs[post])
            # Finding the real way is dear, and even the straight one may be too long.
            if self._upkeep(hypot(*place), height).flights < inf:
                self.distances[post] = self._distance(place)
                self.own[post] = self._upkeep(float(self.distances[post]), height)
        self._is_priced[posts] = True
        worth_it: Indices = posts[self.own[posts, FLIGHTS] < inf]
        return worth_it

    def relays(self, post: int) -> tuple[int, ...]:
        """Those of its cheapest chain, from the base outward."""
        posts = []
        while (post := int(self._follower[post])) != AT_THE_BASE:
            posts.append(post)
        return tuple(posts[::-1])

    def reached(self, place: Point, radius: float) -> Indices:
        """The posts within `radius` to which a chain is known.

        The search goes on until it knows every chain that is cheaper than one to the place itself.
        """
        lattice, frontier = self._lattice, self._frontier
        near = lattice.around(place, 2 * lattice.spacing)
        near = near if len(near) else lattice.around(place, lattice.longest)
        for _ in range(MOST_AT_ONCE if len(near) else 0):
            if not frontier or frontier[0][0] >= self.total[near, FLIGHTS].min():
                break
            self._reach_from(heappop(frontier)[1])
        posts = lattice.around(place, radius)
        reached: Indices = posts[self.total[posts, FLIGHTS] < inf]
        return reached

    def _reach_from(self, follower: int) -> None:
        lattice, before = self._lattice, 0 if follower == AT_THE_BASE else self.total[follower]
        posts = lattice.around(lattice.place(follower), lattice.longest)
        is_too_dear = self._is_priced[posts] & (self.own[posts, FLIGHTS] == inf)
        posts = posts[(self.total[posts, FLIGHTS] == inf) & ~is_too_dear]
        for post in self.priced(lattice.linked(follower, posts)):
            self.total[post] = self.own[post] + before
            self._follower[post] = follower
            heappush(self._frontier, (float(self.total[post, FLIGHTS]), int(post)))
