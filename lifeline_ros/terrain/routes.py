"""The quickest ways over the flight surface, within the bounds.

A drone climbs far more slowly than it flies, so the quickest way goes round a summit, not over it.
"""

from collections.abc import Callable
from functools import lru_cache
from heapq import heappop, heappush
from math import ceil, dist, gcd, hypot, inf, isnan

import numpy as np

from lifeline_ros.paper.model import BASE, Point
from lifeline_ros.terrain.bounds import ROOMY, Bounds
from lifeline_ros.terrain.grid import Floats, Mask, widened
from lifeline_ros.terrain.surface import Surface

STRIDE = 4
"""Cells between the nodes of the search."""
LENGTH = 0.25
"""What distance adds to a climb. Corners, and dips between the nodes, cost a flight about that."""
CORNER_S = 1.0
"""A straight leg may take this much longer than the corners that it replaces."""
AT_HOME_S = 10.0
"""A flight that begins or ends this near the base takes the base's own way."""


class Routes:
    def __init__(self, surface: Surface, bounds: Bounds, speed: float, climb_rate: float) -> None:
        self._surface, self._bounds = surface, bounds
        self._speed, self._climb_rate = speed, climb_rate
        self._spacing = STRIDE * surface.cell
        free = bounds.room[::STRIDE, ::STRIDE] == ROOMY
        free[:2] = free[-2:] = free[:, :2] = free[:, -2:] = False  # No edge leaves the grid.
        self._width = free.shape[1]
        self._free = np.zeros_like(free)
        if free.any():
            self._free.flat[self._nearest(BASE, free)] = True
        while ((wider := widened(self._free) & free) != self._free).any():
            self._free = wider
        heights = np.where(self._free, surface.heights[::STRIDE, ::STRIDE], np.nan)
        self.heights = (heights / climb_rate).ravel().data
        """In seconds of climb."""
        self.edges = [
            (i * self._width + j, hypot(i, j) * self._spacing / speed)
            for i in range(-2, 3)
            for j in range(-2, 3)
            if gcd(i, j) == 1
        ]
        self._node = lru_cache(maxsize=4096)(self._find_node)
        self._searches = lru_cache(maxsize=8)(lambda root: _Search(self, root))
        self._home = _Search(self, self._nearest(BASE, free)) if free.any() else None

    def reachable(self, place: Point) -> Point:
        """`place`, or the nearest place to it to which there is a way from the base."""
        if self._bounds.is_roomy(place, place):
            return place
        node = self._place(self._node(place))
        return place if self._bounds.least_room(node, place) else node

    def travel(self, place: Point) -> float:
        """Seconds between the base and there."""
        assert self._home
        (x, y), spacing, time = self._surface.corner, self._spacing, self._home.time
        (row, v), (column, u) = (
            divmod((place[1] - y) / spacing, 1),
            divmod((place[0] - x) / spacing, 1),
        )
        i, j, width = int(row), int(column), self._width
        nodes = [i * width + j + k for k in (0, 1, width, width + 1)]
        inside = 0 <= i < len(self._free) - 1 and 0 <= j < width - 1
        if not inside or any(isnan(self.heights[node]) for node in nodes):
            return time(self._node(place))
        a, b, c, d = map(time, nodes)
        return (a + (b - a) * u) * (1 - v) + (c + (d - c) * u) * v

    def route(self, a: Point, b: Point) -> list[Point]:
        """The corners after `a`, ending with `b`."""
        assert self._home
        start, end = self._node(a), self._node(b)
        near, far = sorted((start, end), key=self._home.time)
        # Most flights begin or end at the base, whose search is kept.
        nodes = self._home.path(far)
        if self._home.time(near) < AT_HOME_S:
            nodes.append(near)
        else:
            nodes = _Search(self, far, self._at_least(near)).path(near)[::-1]
        nodes = nodes if far == start else nodes[::-1]
        return self._straightened([a, *map(self._place, nodes), b])

    def short_of(self, place: Point, seconds: float) -> Point:
        """As far along the way from the base to `place` as a flight of that long gets."""
        assert self._home
        nodes = self._home.path(self._node(place))
        return self._place(next(node for node in nodes if self._home.time(node) <= seconds))

    def homeward(self, place: Point) -> Point:
        """A little farther along the quickest way to the base."""
        assert self._home
        ahead = self._home.path(self._node(place))[:4]
        return self._place(ahead[-1]) if len(ahead) == 4 else BASE

    def is_open(self, a: Point, b: Point) -> bool:
        """Whether the straight way keeps as far from the edge of the bounds as its ends allow."""
        bounds = self._bounds
        return bounds.least_room(a, b) >= max(min(2, bounds.room_at(a), bounds.room_at(b)), 1)

    def way(self, a: Point, b: Point) -> Point:
        """Where to head for at a walking pace: straight there, unless the bounds forbid it."""
        bounds = self._bounds
        if self.is_open(a, b):
            return b
        ahead = [*map(self._place, self._searches(self._node(b)).path(self._node(a))), b][:12]
        room = max(min(2, bounds.room_at(a)), 1)
        return next((p for p in ahead[::-1] if bounds.least_room(a, p) >= room), ahead[0])

    def _at_least(self, goal: int) -> Callable[[int], float]:
        """No way to `goal` is quicker than the straight one, nor than the two ways home differ."""
        assert self._home
        time, there = self._home.time, self._place(goal)
        home = time(goal)
        return lambda node: max(time(node) - home, dist(self._place(node), there) / self._speed)

    def _straightened(self, points: list[Point]) -> list[Point]:
        places = np.array(points)
        elapsed = np.r_[0, self._times(places[:-1], places[1:], check=False).cumsum()]
        corners, here = [], 0
        while here < len(points) - 1:
            direct = self._times(places[here : here + 1], places[here + 1 :], check=True)
            along = elapsed[here + 1 :] - elapsed[here] + CORNER_S
            here += 1 + int(np.flatnonzero(direct <= along).max(initial=0))
            corners.append(points[here])
        return corners

    def _times(self, a: Floats, b: Floats, *, check: bool) -> Floats:
        """Of straight flights. With `check`, those that leave the bounds take for ever."""
        lengths = np.hypot(*(b - a).T)
        steps = ceil(lengths.max() / (2 * self._surface.cell)) or 1
        x, y = (a[:, k, None] + (b - a)[:, k, None] * np.arange(steps + 1) / steps for k in (0, 1))
        level = lengths[:, None] / steps / self._speed
        climb = np.abs(np.diff(self._surface.heights_at(x, y))) / self._climb_rate
        times: Floats = np.maximum(level, climb + LENGTH * level).sum(axis=1)
        if check:
            rooms = self._bounds.rooms_at(x, y)
            least = np.minimum(rooms[:, 0], rooms[:, -1]).clip(1, ROOMY - 1)
            times[rooms.min(axis=1) < least] = inf
        return times

    def _place(self, node: int) -> Point:
        (x, y), (row, column) = self._surface.corner, divmod(node, self._width)
        return x + column * self._spacing, y + row * self._spacing

    def _find_node(self, place: Point) -> int:
        (x, y), free = self._surface.corner, self._free
        row, column = round((place[1] - y) / self._spacing), round((place[0] - x) / self._spacing)
        if 0 <= row < len(free) and 0 <= column < self._width and free[row, column]:
            return int(row * self._width + column)
        return self._nearest(place, free)

    def _nearest(self, place: Point, among: Mask) -> int:
        reach = 4
        row, column = ((place[k] - self._surface.corner[k]) / self._spacing for k in (1, 0))
        while True:
            top, left = (max(round(at) - reach, 0) for at in (row, column))
            bottom, right = (max(round(at) + reach + 1, 0) for at in (row, column))
            rows, columns = np.nonzero(among[top:bottom, left:right])
            if len(rows):
                best = np.hypot(rows + top - row, columns + left - column).argmin()
                if dist((rows[best] + top, columns[best] + left), (row, column)) <= reach:
                    return int((rows[best] + top) * self._width + columns[best] + left)
            reach *= 2


class _Search:
    """Dijkstra's, carried only as far as has been asked. With `ahead` it is A*, for one goal."""

    def __init__(
        self, routes: Routes, root: int, ahead: Callable[[int], float] = lambda _: 0.0
    ) -> None:
        self._routes, self._ahead = routes, ahead
        self._times, self._parents = {root: 0.0}, {root: root}
        self._frontier = [(0.0, 0.0, root)]

    def time(self, goal: int) -> float:
        times, frontier, heights = self._times, self._frontier, self._routes.heights
        while frontier and frontier[0][0] < times.get(goal, inf):
            _, time, node = heappop(frontier)
            if time > times[node]:
                continue
            for offset, level in self._routes.edges:
                other = node + offset
                climb = abs(heights[other] - heights[node]) + LENGTH * level
                # A barred node's height is NaN, which fails both comparisons.
                later = time + (level if level > climb else climb)
                if later < times.get(other, inf):
                    times[other], self._parents[other] = later, node
                    heappush(frontier, (later + self._ahead(other), later, other))
        return times[goal]

    def path(self, start: int) -> list[int]:
        self.time(start)
        nodes = [start]
        while (parent := self._parents[nodes[-1]]) != nodes[-1]:
            nodes.append(parent)
        return nodes
