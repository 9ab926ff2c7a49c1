"""Which places in the air have a link to a team that stands on a given spot of ground."""

from functools import lru_cache
from math import tau

import numpy as np

from lifeline_ros.core.ground.space import TEAM_ANTENNA
from lifeline_ros.paper.model import Point
from lifeline_ros.terrain.forest import range_share
from lifeline_ros.terrain.grid import CELL, Floats, Heights, Mask, Terrain
from lifeline_ros.terrain.sight import fresnel

SPOKES = 96
WIDENING = 0.05
"""Rings are a cell apart near the spot, and farther out this share of their radius."""
SINK, TILT = 8.0, 0.02
"""A drone must be over the horizon by these metres, and by this gradient for errors in the map."""
_DEPTHS = np.r_[0.0, np.geomspace(1, 2000, 60)]
_RANGE_SHARES = [range_share(depth) for depth in _DEPTHS]


class Horizons:
    def __init__(self, terrain: Terrain | None, reach: float, tree_height: float) -> None:
        """Without a terrain the ground is level, and hides nothing."""
        self._terrain, self._reach, self._trees = terrain, reach, max(tree_height - TEAM_ANTENNA, 0)
        self.hide_anything = terrain is not None
        rings = [CELL]
        while rings[-1] < reach:
            rings.append(rings[-1] + max(CELL, WIDENING * rings[-1]))
        self._rings = np.array(rings)
        self._zone = np.array([2 * fresnel(ring) for ring in rings])
        """The most that the Fresnel zone can need at each ring, however long the link is."""
        turns = np.arange(SPOKES)[:, None] * (tau / SPOKES)
        self._east, self._north = np.cos(turns) * self._rings, np.sin(turns) * self._rings
        self._horizon = lru_cache(maxsize=512)(self._find_horizon)

    def sees(self, spots: list[Point], xs: Floats, ys: Floats, zs: Floats) -> Mask:
        """A row for each spot, and a column for each place in the air."""
        x, y = np.array(spots).T[:, :, None]
        east, north = xs - x, ys - y
        across = np.maximum(np.hypot(east, north), 1.0)
        rise = zs - TEAM_ANTENNA - (self._terrain.heights_at(x, y) if self._terrain else 0.0)
        length = np.hypot(across, rise)
        if self._terrain is None:
            return np.asarray(length <= self._reach)
        spoke = np.floor(np.arctan2(north, east) * (SPOKES / tau)).astype(np.intp) % SPOKES
        ring = np.searchsorted(self._rings, across).clip(max=len(self._rings) - 1)
        horizon = np.array([self._horizon(spot)[spoke[i], ring[i]] for i, spot in enumerate(spots)])
        over = (rise - SINK) / across - horizon
        reach: Floats | float = self._reach
        if self._trees:
            # The canopy is taken to rise as the horizon does, which no ground beneath it exceeds.
            depth = self._trees / np.maximum(over, 1e-3) * length / across
            reach = self._reach * np.interp(depth, _DEPTHS, _RANGE_SHARES)
        seen: Mask = (over >= TILT) & (length <= reach)
        return seen

    def _find_horizon(self, spot: Point) -> Heights:
        """The steepest gradient to the ground out to each ring, between each spoke and the next."""
        assert self._terrain
        ground = self._terrain.heights_at(spot[0] + self._east, spot[1] + self._north)
        gradients = (ground + self._zone - self._terrain.height(*spot) - TEAM_ANTENNA) / self._rings
        steepest = np.maximum.accumulate(gradients, axis=1).astype(np.float32)
        between: Heights = np.maximum(steepest, np.roll(steepest, -1, axis=0))
        return between
