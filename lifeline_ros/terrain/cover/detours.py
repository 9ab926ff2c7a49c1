"""The companion's way round ground that would hide it from its follower.

On the straight way its follower would have to close in, and that may take a relay which the fleet
does not have. The line would then be stranded.
"""

from functools import lru_cache
from math import ceil, dist

import numpy as np

from lifeline_ros.paper.geometry import towards
from lifeline_ros.paper.model import Point
from lifeline_ros.terrain.bounds import Indices
from lifeline_ros.terrain.cover.lattice import Lattice
from lifeline_ros.terrain.grid import Mask, widened

ASIDE = 6
"""A detour is looked for up to this many posts beyond its two ends."""
OUT_OF_VIEW = 2
"""It may begin this many posts outside the follower's view, since a leash can be taut."""


class Detours:
    def __init__(self, lattice: Lattice) -> None:
        self._lattice = lattice
        self._corners = lru_cache(maxsize=256)(self._find_corners)

    def corners(self, start: Point, goal: Point, follower: Point | None) -> list[Point] | None:
        """Those after `start`, ending with `goal`. None if no way stays in the follower's view."""
        lattice = self._lattice
        posts = self._corners(*map(lattice.post, (start, goal, follower)))
        return None if posts is None else [*map(lattice.place, posts[:-1]), goal]

    def _find_corners(self, start: int, goal: int, follower: int) -> list[int] | None:
        if self._in_view(follower, start, np.array([goal]))[0]:
            return [goal]
        if not (posts := self._posts_between(start, goal, follower)):
            return None
        corners = [start]
        while posts:
            in_view = self._in_view(follower, corners[-1], np.array(posts))
            farthest = int(np.flatnonzero(in_view).max(initial=0))
            corners.append(posts[farthest])
            posts = posts[farthest + 1 :]
        return corners[1:]

    def _in_view(self, follower: int, start: int, ends: Indices) -> Mask:
        """Whether all of the straight way to each end is."""
        lattice, place = self._lattice, self._lattice.place(start)
        ways = lattice.ways(
            place, ends, ceil(lattice.lengths(place, ends).max() / lattice.spacing) + 1
        )
        is_good = lattice.links(follower, ways) | (ways == start) | (ways == follower)
        in_view: Mask = is_good.all(axis=0)
        return in_view

    def _posts_between(self, start: int, goal: int, follower: int) -> list[int]:
        """A wave spreads from the goal through the follower's view, and is then followed back."""
        lattice = self._lattice
        if goal != follower and not lattice.links(follower, np.array([goal]))[0]:
            return []
        here, there = lattice.place(start), lattice.place(goal)
        half = dist(here, there) / 2
        posts = lattice.square(towards(here, there, half), half + ASIDE * lattice.spacing)
        in_view, lengths = lattice.links(follower, posts), lattice.lengths(here, posts)
        is_near = lengths <= OUT_OF_VIEW * lattice.spacing
        waves = [posts == goal]
        while (waves[-1] & (lengths <= lattice.spacing)).sum() == 0:
            if ((wave := waves[-1] | widened(waves[-1]) & in_view) == waves[-1]).all():
                break
            waves.append(wave)
        if not (entries := waves[-1] & is_near).any():
            return []
        way = [int(posts[entries][lengths[entries].argmin()])]
        for wave in waves[-2::-1]:
            if len(steps := posts[wave & widened(posts == way[-1])]) and way[-1] not in steps:
                way.append(int(steps[lattice.lengths(there, steps).argmin()]))
        return [post for post in way if post != start]
