"""The flight surface: everywhere about `altitude` from the nearest ground, and the levels under it.

Levels are offset along the surface's normal. Were they one above the other, they would be less than
half as far apart on the wall of a gorge.
"""

from math import hypot, sqrt

import numpy as np

from lifeline_ros.core.settings.rules import PAD_HOVER
from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.core.vehicle import Vec3
from lifeline_ros.errors import InputError
from lifeline_ros.paper.model import Point
from lifeline_ros.terrain.grid import Grid, Heights, Terrain

LEVELS_BELOW = 4
SMOOTHING = 20.0
"""Metres to each side over which the surface is averaged, twice, so that it has no creases."""
SAG = 8.0
"""Metres allowed for smoothing over a summit, and for a leg that cuts across the curve."""
CLOSING, CLOSING_S = 1.5, 0.6
"""Two that pass on neighbouring levels, one climbing and one descending, lag towards each other:
by these metres, and by the climb of these seconds."""
_NOTHING = -50_000.0
_ROWS_AT_ONCE = 64


class Surface(Grid):
    def __init__(self, terrain: Terrain, settings: Settings) -> None:
        s, cell = settings, terrain.cell
        self._terrain, self._cruise = terrain, s.altitude
        self._lowest = s.altitude - LEVELS_BELOW * s.level_height
        heights = grown(terrain.heights, s.altitude, cell)
        ceiling = grown(heights, min(max(headroom(s), 0.0), 2 * SMOOTHING), cell)
        heights[heights < _NOTHING / 2] = 0  # Far from any known ground, where nothing flies.
        for axis in (0, 1, 0, 1):
            heights = _averaged(heights, round(SMOOTHING / cell), axis)
        super().__init__(np.minimum(heights, ceiling), terrain.corner, cell)

    def at(self, place: Point, level: float) -> Vec3:
        """Below the lowest level it leads to the point `PAD_HOVER` over the ground at `place`."""
        x, y = place
        if level == self._cruise:
            return x, y, self.height(x, y)
        if level <= PAD_HOVER:
            return x, y, self._terrain.height(x, y) + level
        if level < self._lowest:
            share = (level - PAD_HOVER) / (self._lowest - PAD_HOVER)
            (u, v, w), z = self.at(place, self._lowest), self._terrain.height(x, y) + PAD_HOVER
            return x + (u - x) * share, y + (v - y) * share, z + (w - z) * share
        height, cell = self.height, self.cell
        east = (height(x + cell, y) - height(x - cell, y)) / (2 * cell)
        north = (height(x, y + cell) - height(x, y - cell)) / (2 * cell)
        up = (level - self._cruise) / sqrt(1 + east * east + north * north)
        return x - east * up, y - north * up, height(x, y) + up

    def chart(self, position: Vec3) -> Vec3:
        """The place and level that `at` takes to this position, by Newton's method."""
        x, y, z = position
        if not self._terrain.knows(x, y):
            return x, y, self._lowest
        ground = self._terrain.height(x, y)
        if z - ground <= PAD_HOVER:
            return x, y, z - ground
        guess = np.array([x, y, self._cruise * (z - ground) / (self.height(x, y) - ground)])
        for _ in range(12):
            points = [self.at((u, v), w) for u, v, w in (guess + _NUDGES).tolist()]
            here, *nudged = np.array(points)
            if hypot(*(position - here)) < 1e-3:
                break
            slopes = (np.array(nudged) - here).T / _NUDGE
            guess += np.linalg.lstsq(slopes, position - here, rcond=None)[0].clip(-15, 15)
        return float(guess[0]), float(guess[1]), float(guess[2])


_NUDGE = 0.1
_NUDGES = np.vstack([np.zeros(3), np.eye(3) * _NUDGE])


def headroom(s: Settings) -> float:
    """How far smoothing may lift the surface."""
    return s.max_height - s.altitude - s.position_error - 2


def check_heights(s: Settings) -> None:
    if s.level_height < (apart := round(s.min_clearance + CLOSING + CLOSING_S * s.max_climb, 1)):
        raise InputError(
            f"on a slope, drones that climb at max_climb={s.max_climb:g} stray from their levels: "
            f"raise level_height to {apart:g} to keep min_clearance={s.min_clearance:g}"
        )
    lowest = s.tree_height + s.ground_clearance
    least = lowest + s.position_error + SAG + LEVELS_BELOW * s.level_height
    most = s.max_height - s.position_error - SAG  # A leg cuts across a hollow as over a summit.
    floor = f"ground_clearance={s.ground_clearance:g}"
    floor += f" over tree_height={s.tree_height:g}" * bool(s.tree_height)
    if least > most:
        raise InputError(
            f"the levels do not fit between {floor} and max_height={s.max_height:g}: they need "
            f"{least - most:g} m more between the two"
        )
    if not least <= s.altitude <= most:
        raise InputError(
            f"with {floor} and max_height={s.max_height:g}, set altitude between {least:g} and "
            f"{most:g}, not {s.altitude:g}"
        )


def grown(heights: Heights, radius: float, cell: float) -> Heights:
    """The top of all the points within `radius` of the known ground."""
    reach = int(radius / cell)
    rows, columns = heights.shape
    padded = np.pad(np.nan_to_num(heights, nan=_NOTHING), reach, constant_values=_NOTHING)
    result = np.full_like(heights, _NOTHING)
    stride = 1 + reach // 16  # A large ball is flat enough for fewer samples.
    span = range(-(reach // stride) * stride, reach + 1, stride)
    ball = [
        (reach + i, reach + j, np.float32(sqrt(radius**2 - (i * i + j * j) * cell**2)))
        for i in span
        for j in span
        if (i * i + j * j) * cell**2 <= radius**2
    ]
    for first in range(0, rows, _ROWS_AT_ONCE):
        part = result[first : first + _ROWS_AT_ONCE]
        for i, j, rise in ball:
            np.maximum(part, padded[first + i :, j:][: len(part), :columns] + rise, out=part)
    return result


def _averaged(heights: Heights, reach: int, axis: int) -> Heights:
    lines = np.pad(np.moveaxis(heights, axis, 0), ((reach, reach), (0, 0)), mode="edge")
    total = lines[: len(lines) - 2 * reach].copy()
    for shift in range(1, 2 * reach + 1):
        total += lines[shift : shift + len(total)]
    total /= 2 * reach + 1
    return np.moveaxis(total, 0, axis)
