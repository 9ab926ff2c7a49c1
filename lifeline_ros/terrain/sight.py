"""How much a link between two places on the flight surface has to spare, in metres.

Rays are held against the ground grown by a ball, whose radius covers a step, the error budget and
the Fresnel zone. A ray that clears it stays a link wherever either end goes in one step, on any
slope. Such a ray counts as having a step to spare.
"""

from functools import lru_cache
from math import atan2, ceil, hypot, sqrt, tau

import numpy as np

from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.paper.model import Point
from lifeline_ros.terrain.grid import Floats, Grid, Terrain
from lifeline_ros.terrain.surface import Surface, grown

WAVELENGTH = 0.125
"""Metres, at 2.4 GHz."""


def fresnel(length: float) -> float:
    """60% of the first Fresnel zone, at the middle of a link."""
    return 0.3 * sqrt(WAVELENGTH * length)


class Sight:
    def __init__(self, terrain: Terrain, surface: Surface, settings: Settings) -> None:
        s = settings
        self.terrain, self.surface = terrain, surface
        self._step, self._mast = s.step, s.mast
        slack = s.position_error + s.level_height / 2
        self.reach = s.radio_range - s.position_error - slack
        heights = grown(terrain.heights, s.step + slack + fresnel(s.radio_range), terrain.cell)
        heights[np.isnan(terrain.heights)] = np.nan
        self.obstacles = Grid(heights, terrain.corner, terrain.cell)
        self.grade = lru_cache(maxsize=1024)(self._grade)
        self.from_base = lru_cache(maxsize=256)(self._from_base)

    def _grade(self, follower: Point, target: Point) -> tuple[float, float, float]:
        """In range; in sight; and in sight from wherever the follower passes on its way there."""
        (x, y), (u, v) = target, follower
        shares = _shares(ceil(hypot(u - x, v - y) / self.terrain.cell))
        xs, ys = x + (u - x) * shares, y + (v - y) * shares
        z = self.surface.height(x, y)
        rises = (self.surface.heights_at(xs, ys) - z) / shares
        below = z - self.obstacles.heights_at(xs, ys)
        lowest = np.minimum.accumulate(rises[::-1])[::-1]
        rise = float(rises[-1])
        return (
            self.reach - hypot(u - x, v - y, rise),
            self._step + float((below + rise * shares).min()),
            self._step + float((below + lowest * shares).min()),
        )

    def _from_base(self, place: Point) -> tuple[float, float]:
        """In range, and in sight. The antenna stands still, so the margin tapers towards it."""
        x, y = place
        shares = _shares(ceil(hypot(x, y) / self.terrain.cell))
        xs, ys, rise = x * shares, y * shares, self.surface.height(x, y) - self._mast
        ground = self.terrain.heights_at(xs, ys)
        needed = (ground - self._mast) / shares + self.obstacles.heights_at(xs, ys) - ground
        return self.reach - hypot(x, y, rise), self._step + rise - float(needed.max())

    def view(self, target: Point, reach: float, spare: float) -> tuple[Floats, Floats]:
        """East and north of places in `reach` from which all the way to `target` has `spare`."""
        x, y = target
        shares = _shares(min(ceil(reach / 10), 50))
        turns = atan2(-y, -x) + np.arange(48)[:, None] * (tau / 48)
        xs, ys = x + np.cos(turns) * shares * reach, y + np.sin(turns) * shares * reach
        z = self.surface.height(x, y)
        rises = self.surface.heights_at(xs, ys) - z
        needed = (self.obstacles.heights_at(xs, ys) + (spare - self._step - z)) / shares
        seen = rises / shares >= np.maximum.accumulate(needed, axis=1)
        seen = np.logical_and.accumulate(seen, axis=1) & (np.hypot(shares * reach, rises) <= reach)
        return xs[seen], ys[seen]


@lru_cache(maxsize=2048)
def _shares(count: int) -> Floats:
    """Even shares of a ray, from after its start to its end."""
    return np.linspace(0, 1, max(count, 1) + 1)[1:]
