"""Trees that the elevation file leaves out: where they stand, and what they cost a radio.

They all have `tree_height`, and stand on all ground but the airfield, which is a clearing.
"""

from math import ceil, dist, exp, hypot, sqrt

import numpy as np

from lifeline_ros.core.ground.space import TEAM_ANTENNA
from lifeline_ros.core.settings.pads import lay_out_pads
from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.core.vehicle import Vec3
from lifeline_ros.terrain.grid import Terrain
from lifeline_ros.terrain.surface import LEVELS_BELOW

AIRFIELD = 100.0
"""Metres: the least radius of the airfield."""
LOSS_DB_M, MOST_LOSS_DB = 0.34, 34.0
"""The loss in the first metre of trees, and in any depth of them (ITU-R P.833, at 2.1 GHz)."""


def airfield_radius(s: Settings) -> float:
    """Metres from the base within which drones may be low. It takes in every pad."""
    pads = max(hypot(*pad) for pad in lay_out_pads(s))
    return max(AIRFIELD, pads + LEVELS_BELOW * s.level_height + s.position_error)


def range_share(depth: float) -> float:
    """What is left of a radio's range when its ray runs this many metres through trees."""
    loss_db = MOST_LOSS_DB * (1 - exp(-LOSS_DB_M * depth / MOST_LOSS_DB))
    return float(10 ** (-loss_db / 20))


def reach_under_trees(s: Settings) -> float | None:
    """How far from straight overhead a drone at `altitude` still reaches a team on level ground.

    None if it does not reach the team even from there.
    """
    rise = s.altitude - TEAM_ANTENNA
    in_trees = max(s.tree_height - TEAM_ANTENNA, 0) / rise
    near, far = rise, s.radio_range
    if near > s.radio_range * range_share(in_trees * near):
        return None
    while far - near > 0.1:
        middle = (near + far) / 2
        reaches = middle <= s.radio_range * range_share(in_trees * middle)
        near, far = (middle, far) if reaches else (near, middle)
    return sqrt(near**2 - rise**2)


class Forest:
    def __init__(self, terrain: Terrain, tree_height: float, clearing: float) -> None:
        """`clearing` is the radius within which no tree stands."""
        self.clearing = clearing
        # Heights are interpolated, so the first trees stand a cell's diagonal farther out.
        wooded = terrain.distances_from_base() > clearing + sqrt(2) * terrain.cell
        tops = terrain.heights + np.float32(tree_height) * wooded
        self.canopy = Terrain(tops, terrain.corner, terrain.cell)
        """The tops of the trees, and the ground in the clearing."""

    def holds(self, position: Vec3) -> bool:
        """Whether it is among the trees."""
        x, y, z = position
        return z < self.canopy.height(x, y) and hypot(x, y) > self.clearing

    def depth(self, a: Vec3, b: Vec3) -> float:
        """The metres for which the straight line between the two runs through trees."""
        (x, y, z), (u, v, w) = sorted((a, b))
        pieces = ceil(hypot(u - x, v - y) / self.canopy.cell) or 1
        shares = np.arange(pieces + 1) / pieces
        under = self.canopy.heights_at(x + (u - x) * shares, y + (v - y) * shares)
        under -= z + (w - z) * shares
        # A piece with one end on each side of the canopy counts in part.
        deep, apart = np.maximum(under, 0), np.abs(under)
        inside = (deep[:-1] + deep[1:]) / (apart[:-1] + apart[1:] + 1e-9)
        return dist(a, b) * float(inside.sum()) / pieces
