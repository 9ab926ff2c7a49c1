"""A square lattice of posts, and which of them have a comfortable link to each other."""

from functools import lru_cache
from math import ceil

import numpy as np
from numpy.typing import ArrayLike

from lifeline_ros.paper.model import BASE, Point
from lifeline_ros.terrain.bounds import ROOMY, Indices
from lifeline_ros.terrain.grid import Floats, Mask
from lifeline_ros.terrain.sight import Sight

SPACING = 100.0
"""Metres between posts. It is less for a short radio, and more for a very long one."""
FEWEST_IN_RANGE, MOST_IN_RANGE = 5, 30
SAMPLE = 30.0
"""Metres between the points at which a link is held against the grown ground."""
AT_THE_BASE = -1
"""The follower that is the base's own antenna."""
NOT_ASKED, LINKED, NOT_LINKED = 0, 1, -1


class Lattice:
    """A post is a number. `xs`, `ys` and `zs` give its place."""

    def __init__(self, sight: Sight, range_margin: float, least_sight: float) -> None:
        self._sight, self._range_margin, self._least_sight = sight, range_margin, least_sight
        self.longest = sight.reach - range_margin
        spacing = min(SPACING, self.longest / FEWEST_IN_RANGE)
        self.spacing = max(spacing, self.longest / MOST_IN_RANGE)
        self._half = ceil(
            max(map(abs, sight.terrain.corner + sight.terrain.far_corner)) / self.spacing
        )
        axis = np.arange(-self._half, self._half + 1) * self.spacing
        self.xs, self.ys = (part.ravel() for part in np.meshgrid(axis, axis))
        self.zs = sight.surface.heights_at(self.xs, self.ys)
        self._is_open = sight.bounds.rooms_at(self.xs, self.ys) == ROOMY
        self._answers = lru_cache(maxsize=512)(lambda _follower: np.zeros(len(self.xs), np.int8))

    def place(self, post: int) -> Point:
        return BASE if post == AT_THE_BASE else (float(self.xs[post]), float(self.ys[post]))

    def post(self, place: Point | None) -> int:
        """The nearest. None is the base's antenna."""
        return int(self.nearest(*place)) if place else AT_THE_BASE

    def nearest(self, xs: ArrayLike, ys: ArrayLike) -> Indices:
        columns, rows = (
            np.rint(np.divide(at, self.spacing)).clip(-self._half, self._half) + self._half
            for at in (xs, ys)
        )
        posts: Indices = (rows * (2 * self._half + 1) + columns).astype(np.intp)
        return posts

    def square(self, centre: Point, radius: float) -> Indices:
        """The rows of posts that lie within this distance to the east, west, north and south."""
        columns, rows = (
            np.arange(
                max(ceil((at - radius) / self.spacing) + self._half, 0),
                min(int((at + radius) // self.spacing) + self._half, 2 * self._half) + 1,
            )
            for at in centre
        )
        return rows[:, None] * (2 * self._half + 1) + columns

    def around(self, place: Point, radius: float) -> Indices:
        """The posts within this distance at which a drone may be held."""
        posts = self.square(place, radius).ravel()
        found: Indices = posts[(self.lengths(place, posts) <= radius) & self._is_open[posts]]
        return found

    def lengths(self, place: Point, posts: Indices) -> Floats:
        """From the place to each post, on the map."""
        return np.hypot(self.xs[posts] - place[0], self.ys[posts] - place[1])

    def ways(self, place: Point, posts: Indices, count: int) -> Indices:
        """A column for each post: so many posts along the straight way to it, ending with it."""
        (x, y), shares = place, np.arange(1, count + 1)[:, None] / count
        return self.nearest(x + (self.xs[posts] - x) * shares, y + (self.ys[posts] - y) * shares)

    def links(self, follower: int, posts: Indices) -> Mask:
        """Whether the follower has a comfortable link to each post. The answers are remembered."""
        answers = self._answers(follower)
        if not (found := answers[posts]).all():
            asked = np.unique(posts[found == NOT_ASKED])
            answers[asked] = NOT_LINKED
            answers[self.linked(follower, asked[self._is_open[asked]])] = LINKED
            found = answers[posts]
        is_linked: Mask = found == LINKED
        return is_linked

    def linked(self, follower: int, posts: Indices) -> Indices:
        """Links between posts are held against the ground more coarsely than the drones do it."""
        if follower == AT_THE_BASE:
            posts = posts[self.lengths(BASE, posts) <= self.longest]
            return np.fromiter(filter(self._base_is_comfortable, posts), np.intp)
        sight, (u, v) = self._sight, self.place(follower)
        lengths = np.hypot(self.lengths((u, v), posts), self.zs[posts] - self.zs[follower])
        posts = posts[(lengths <= self.longest) & (posts != follower)]
        count = ceil(self.longest / SAMPLE)
        shares = np.arange(1, count + 1) / count
        x, y, z = (axis[posts, None] for axis in (self.xs, self.ys, self.zs))
        xs, ys = x + (u - x) * shares, y + (v - y) * shares
        approach = sight.approaches(xs, ys, z, shares)
        is_roomy = (sight.bounds.rooms_at(xs, ys) == ROOMY).all(axis=1)
        linked: Indices = posts[(approach >= self._least_sight) & is_roomy]
        return linked

    def _base_is_comfortable(self, post: int) -> bool:
        margins = self._sight.margins(None, self.place(post))
        in_sight = min(margins.sight, margins.approach) >= self._least_sight
        return in_sight and margins.range >= self._range_margin and margins.fence > 0
