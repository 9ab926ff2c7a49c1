"""The ground as a grid of heights in the `map` frame, and what can be seen over it."""

import hashlib
from functools import cached_property
from math import atan2, ceil, hypot, pi
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lifeline_ros.core.vehicle import Vec3
from lifeline_ros.paper.model import Point

Floats = NDArray[np.float64]
Heights = NDArray[np.float32]
Mask = NDArray[np.bool_]

CELL = 10.0
"""Metres between the heights of a grid that is cut or generated here."""
LARGEST_RADIUS = 20_000.0
"""Metres from the base to the edge of the largest grid."""
WALL = 100_000.0
"""The height of ground that is not known. Nothing flies or sees over it."""
HIGHEST = 10_000.0
"""No known ground is this far above a base."""
_RAYS_AT_ONCE = 2000
_COMPASS = "north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west"


class Site(NamedTuple):
    """Where on the Earth the origin is."""

    latitude: float
    longitude: float
    altitude: float
    """Of the ground there, in the elevation file's own datum: usually above the sea."""


class Given(NamedTuple):
    """An elevation file, and the degrees between which it lies."""

    name: str
    west: float
    south: float
    east: float
    north: float

    def holds(self, latitude: float, longitude: float) -> bool:
        within = (longitude - self.west) % 360 < ((self.east - self.west) % 360 or 360)
        return within and self.south < latitude < self.north


class Grid:
    """Heights `cell` apart, with `heights[0, 0]` at `corner`. Rows run north and columns east.

    Between them the height is bilinear. NaN, and all beyond the edge, reads as a wall.
    """

    def __init__(self, heights: ArrayLike, corner: Point, cell: float = CELL) -> None:
        self.heights: Heights = np.asarray(heights, np.float32)
        self.corner, self.cell = corner, cell
        rows, columns = self.heights.shape
        self.far_corner = corner[0] + (columns - 1) * cell, corner[1] + (rows - 1) * cell
        walled = np.pad(self.heights, (1, 2), constant_values=WALL)
        self._flat = np.nan_to_num(walled, copy=False, nan=WALL).ravel()
        self._items: Any = self._flat.data  # Indexed several times faster than the array.
        self._width, self._last_row, self._last_column = columns + 3, rows + 1, columns + 1
        self._corners: list[NDArray[Any]] = [
            self._flat[k:] for k in (0, 1, self._width, self._width + 1)
        ]
        self._x0, self._y0 = corner[0] - cell, corner[1] - cell

    def height(self, x: float, y: float) -> float:
        u, v = (x - self._x0) / self.cell, (y - self._y0) / self.cell
        if not (0 <= u < self._last_column and 0 <= v < self._last_row):
            return WALL
        column, row, items = int(u), int(v), self._items
        u, v, south = u - column, v - row, row * self._width + column
        north = south + self._width
        low, high = items[south], items[north]
        low += (items[south + 1] - low) * u
        height: float = low + (high + (items[north + 1] - high) * u - low) * v
        return height

    def heights_at(self, x: ArrayLike, y: ArrayLike) -> Floats:
        return self._mixed(*self._cells(x, y))

    def heights_with(self, other: "Grid", x: ArrayLike, y: ArrayLike) -> tuple[Floats, Floats]:
        """And those of another grid with the same layout, in less time than two calls."""
        cells = self._cells(x, y)
        return self._mixed(*cells), other._mixed(*cells)

    def _cells(self, x: ArrayLike, y: ArrayLike) -> tuple[NDArray[np.intp], Floats, Floats]:
        u = np.minimum(np.maximum(np.subtract(x, self._x0) / self.cell, 0), self._last_column)
        v = np.minimum(np.maximum(np.subtract(y, self._y0) / self.cell, 0), self._last_row)
        column, row = np.floor(u), np.floor(v)
        return (row * self._width + column).astype(np.intp), u - column, v - row

    def _mixed(self, index: NDArray[np.intp], u: Floats, v: Floats) -> Floats:
        a, b, c, d = (corner.take(index) for corner in self._corners)
        low = a + (b - a) * u
        heights: Floats = low + (c + (d - c) * u - low) * v
        return heights

    def axes(self) -> tuple[Floats, Floats]:
        """East of each column, and north of each row."""
        rows, columns = self.heights.shape
        x, y = self.corner
        return x + self.cell * np.arange(columns), y + self.cell * np.arange(rows)

    def distances_from_base(self) -> Heights:
        """Of each height's place."""
        x, y = (axis.astype(np.float32) for axis in self.axes())
        distances: Heights = np.hypot(x, y[:, None])
        return distances

    @cached_property
    def steepest(self) -> float:
        """No known ground has a greater gradient."""
        rises = (np.abs(np.diff(self.heights, axis=axis)) for axis in (0, 1))
        return hypot(*(np.fmax.reduce(rise, axis=None, initial=0) for rise in rises)) / self.cell

    def knows(self, x: float, y: float) -> bool:
        return self.height(x, y) < HIGHEST

    def slope(self, x: float, y: float) -> float:
        """Rise over run, measured across two cells."""
        height, cell = self.height, self.cell
        east = height(x + cell, y) - height(x - cell, y)
        return hypot(east, height(x, y + cell) - height(x, y - cell)) / (2 * cell)


class Terrain(Grid):
    """The ground about a base, whose own ground is at height 0."""

    def __init__(
        self, heights: ArrayLike, corner: Point, cell: float = CELL, site: Site | None = None
    ) -> None:
        super().__init__(heights, corner, cell)
        self.site = site
        """None for generated ground, which lies wherever the base is."""
        self.notes: tuple[str, ...] = ()
        """What was assumed in reading it."""
        self.given: tuple[Given, ...] = ()
        """The files that it was cut from, if that was just now."""
        self.blank: Grid | None = None
        """1 where one of them had a filler in place of heights."""
        self.filled: Grid | None = None
        """1 where a void was filled in."""

    @cached_property
    def digest(self) -> str:
        """Equal on two computers only if they have the same ground in the same place."""
        layout = np.array([*self.heights.shape, *self.corner, self.cell]).round(2) + 0.0
        decimetres = np.rint(self._flat * 10).astype("<i4")
        return hashlib.sha256(layout.astype("<f8").tobytes() + decimetres.tobytes()).hexdigest()[
            :16
        ]

    def clearances(self, a: ArrayLike, b: ArrayLike) -> Floats:
        """For rays from `a` to `b`, each of shape (n, 3) or (3,): their least height over it."""
        start, end = np.broadcast_arrays(np.atleast_2d(a), np.atleast_2d(b))
        least = np.empty(len(start))
        for first in range(0, len(start), _RAYS_AT_ONCE):
            some = slice(first, first + _RAYS_AT_ONCE)
            ray = end[some] - start[some]
            steps = ceil(np.hypot(ray[:, 0], ray[:, 1]).max() / self.cell) or 1
            shares = np.arange(steps + 1) / steps
            x, y, z = (start[some, k, None] + ray[:, k, None] * shares for k in range(3))
            least[some] = (z - self.heights_at(x, y)).min(axis=1)
        return least

    def clearance(self, a: Vec3, b: Vec3) -> float:
        """The least height of a straight line over the ground, the same from either end."""
        (x, y, z), (x1, y1, z1) = (a, b) if a <= b else (b, a)
        steps = ceil(hypot(x1 - x, y1 - y) / self.cell) or 1
        shares = np.arange(steps + 1) / steps
        ground = self.heights_at(x + (x1 - x) * shares, y + (y1 - y) * shares)
        return float((z + (z1 - z) * shares - ground).min())

    def sees(self, a: Vec3, b: Vec3) -> bool:
        return self.clearance(a, b) >= 0

    def distance(self, point: Vec3) -> float:
        """To the nearest known ground in any direction, which is how `max_height` is measured."""
        x, y, z = point
        below = abs(z - self.height(x, y))
        cells = ceil(min(below, 1000.0) / self.cell)
        span = np.arange(-cells, cells + 1) * self.cell
        rise = z - self.heights_at(x + span, y + span[:, None])
        return float(np.sqrt((span**2 + span[:, None] ** 2 + rise**2).min()))


def direction(place: Point) -> str:
    """From the base, such as "330 m east"."""
    metres = hypot(*place)
    distance = f"{metres:,.0f} m" if metres < 10_000 else f"{metres / 1000:.1f} km"
    return f"{distance} {_COMPASS[round(atan2(*place) / (pi / 4)) % 8]}"


def widened(mask: Mask, *, diagonally: bool = True) -> Mask:
    """With the cells next to it."""
    wider = mask.copy()
    wider[1:] |= mask[:-1]
    wider[:-1] |= mask[1:]
    source = wider.copy() if diagonally else mask
    wider[:, 1:] |= source[:, :-1]
    wider[:, :-1] |= source[:, 1:]
    return wider
