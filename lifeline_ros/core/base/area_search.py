"""Where a team is likely to be that has walked out of reach, when nobody knows its route.

The base follows many imagined teams from the last fix, which wander, rest or head for the base. One
that a radio of the line should have heard, and has not, becomes less likely. The fleet is sent to
where the likely ones are thickest, among the places that it can reach.
"""

from collections.abc import Callable
from math import atan2, cos, dist, hypot, sin, sqrt, tau
from random import Random
from typing import NamedTuple

from lifeline_ros.core.base.route_search import LOYALTY, OVERLOOKED
from lifeline_ros.core.ground.space import snapped
from lifeline_ros.paper.model import Point

WALKERS = 150
FASTEST_M_S = 1.2
TURNING = 0.03
"""Radians in the square root of a second, by which a walker's heading wanders."""
NEW_PLAN_S = 1200.0
"""After about this long a walker takes a new pace and heading."""
HOMEWARD = 0.4
"""The share of new headings that lead towards the base."""
TOGETHER_M, GRAIN_M = 300.0, 100.0
"""Walkers this near each other are looked for at once, at places on a grid of this size."""
LOOKED_FOR = 6


class _Walker(NamedTuple):
    place: Point
    heading: float
    pace: float


class AreaSearch:
    def __init__(self, place: Point, velocity: Point) -> None:
        self._random = Random(0)
        onward = atan2(velocity[1], velocity[0]) if hypot(*velocity) else None
        self._walkers = [self._set_out(place, onward if i % 2 else None) for i in range(WALKERS)]
        self._chances = [1.0] * WALKERS
        self._chosen = place

    def look(self, elapsed_s: float, is_heard: Callable[[Point], bool]) -> None:
        """No fix has come for this much longer. `is_heard` says where one would have come from."""
        walkers = [self._walked(walker, elapsed_s) for walker in self._walkers]
        chances = [
            chance * (OVERLOOKED if is_heard(walker.place) else 1.0)
            for walker, chance in zip(walkers, self._chances, strict=True)
        ]
        if sum(chances) < WALKERS / 2:
            walkers, chances = self._random.choices(walkers, chances, k=WALKERS), [1.0] * WALKERS
        self._walkers, self._chances = walkers, chances

    def likeliest(self, here: Point, can_reach: Callable[[Point], bool]) -> Point:
        """Where to look next. It has no reason to prefer what is near to `here`."""
        cells = {cell: chance for cell, chance in self._cells().items() if can_reach(cell)}

        def promise(cell: Point) -> float:
            return sum(chance for other, chance in cells.items() if dist(cell, other) < TOGETHER_M)

        best = max(cells, key=promise, default=self._chosen)
        if not can_reach(self._chosen) or promise(best) > LOYALTY * promise(self._chosen):
            self._chosen = best
        return self._chosen

    def ahead(self) -> tuple[Point, ...]:
        """The likeliest places near the one that was chosen."""
        cells = self._cells()
        near = (cell for cell in cells if dist(cell, self._chosen) < 2 * TOGETHER_M)
        return tuple(sorted(near, key=cells.__getitem__, reverse=True)[:LOOKED_FOR])

    def _cells(self) -> dict[Point, float]:
        cells: dict[Point, float] = {}
        for walker, chance in zip(self._walkers, self._chances, strict=True):
            cell = snapped(walker.place, GRAIN_M)
            cells[cell] = cells.get(cell, 0.0) + chance
        return cells

    def _set_out(self, place: Point, heading: float | None = None) -> _Walker:
        draw = self._random.random
        if heading is None:
            heading = atan2(-place[1], -place[0]) if draw() < HOMEWARD else tau * draw()
        return _Walker(place, heading + self._random.gauss(0, 0.5), FASTEST_M_S * draw() ** 2)

    def _walked(self, walker: _Walker, elapsed_s: float) -> _Walker:
        if self._random.random() < elapsed_s / NEW_PLAN_S:
            walker = self._set_out(walker.place)
        (x, y), heading, pace = walker
        heading += self._random.gauss(0, TURNING * sqrt(elapsed_s))
        way = pace * elapsed_s
        return _Walker((x + way * cos(heading), y + way * sin(heading)), heading, pace)
