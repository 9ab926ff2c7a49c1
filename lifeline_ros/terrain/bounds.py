"""Where drones may fly: over known ground and within the geofence, with room for their errors."""

from math import ceil, dist, hypot
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.paper.model import Point
from lifeline_ros.terrain.fence import Zone
from lifeline_ros.terrain.grid import Floats, Mask, Terrain, widened

Indices = NDArray[np.intp]
ROOMY = 4
"""Cells of room that are told apart. Routes keep that far from the edge of the bounds."""


class Bounds:
    def __init__(
        self, terrain: Terrain, zones: tuple[Zone, ...], settings: Settings, sway: float
    ) -> None:
        """`sway` is how far to the side of its place on the chart a level may put a drone."""
        self._corner, self._cell = terrain.corner, terrain.cell
        _, columns = self._shape = terrain.heights.shape
        x, y = terrain.axes()
        barred = np.isnan(terrain.heights)
        barred[[0, -1]] = barred[:, [0, -1]] = True
        # Ground that is not known may be a cliff.
        for _ in range(ceil(settings.ground_clearance / terrain.cell)):
            barred = widened(barred)
        if settings.geofence_radius:
            barred |= x**2 > settings.geofence_radius**2 - y[:, None] ** 2
        if zones:
            self._bar(zones, barred)
        cells = ceil((settings.position_error + sway) / terrain.cell) + 1
        self.margin = cells * terrain.cell
        for _ in range(cells):
            barred = widened(barred)
        self.room = np.zeros(barred.shape, np.uint8)
        """Cells to the nearest barred one, up to `ROOMY`."""
        for _ in range(ROOMY):
            self.room += ~barred
            barred = widened(barred)
        self._items: Any = self.room.data
        tight = np.flatnonzero(self.room < ROOMY)
        self._roomy_radius = np.hypot(x[tight % columns], y[tight // columns]).min() - terrain.cell

    def is_roomy(self, a: Point, b: Point) -> bool:
        """Whether both lie nearer to the base than any edge does."""
        return bool(max(hypot(*a), hypot(*b)) < self._roomy_radius)

    def room_at(self, place: Point) -> int:
        row = round((place[1] - self._corner[1]) / self._cell)
        column = round((place[0] - self._corner[0]) / self._cell)
        rows, columns = self._shape
        return int(self._items[row, column]) if 0 <= row < rows and 0 <= column < columns else 0

    def rooms_at(self, x: ArrayLike, y: ArrayLike) -> NDArray[np.uint8]:
        row = np.rint(np.subtract(y, self._corner[1]) / self._cell).astype(np.intp)
        column = np.rint(np.subtract(x, self._corner[0]) / self._cell).astype(np.intp)
        return self.room.take(np.ravel_multi_index((row, column), self.room.shape, mode="clip"))

    def least_room(self, a: Point, b: Point) -> int:
        """On the straight way from `a`, which itself does not count, to `b`."""
        if self.is_roomy(a, b):
            return ROOMY
        steps = ceil(dist(a, b) / self._cell)
        if steps <= 1 or (steps < ROOMY and self.room_at(a) == ROOMY):
            return self.room_at(b)
        shares = np.arange(1, steps + 1) / steps
        return int(
            self.rooms_at(a[0] + (b[0] - a[0]) * shares, a[1] + (b[1] - a[1]) * shares).min()
        )

    def _bar(self, zones: tuple[Zone, ...], barred: Mask) -> None:
        """The time grows with the length of the zones' outlines, and not with their areas."""
        rows, columns = barred.shape
        # Along each row: +1 where a zone begins to bar it, and -1 where it ends.
        changes = np.zeros((rows, columns + 1), np.int32)
        for zone in zones:
            rings = [(np.array(ring) - self._corner) / self._cell for ring in zone.rings]
            start = np.concatenate([ring[:-1] for ring in rings])
            end = np.concatenate([ring[1:] for ring in rings])
            row, column = _crossings(start, end, barred.shape)
            sign = 1 if zone.keep_out else -1
            np.add.at(changes, (row, column), np.resize([sign, -sign], len(row)))
            changes[:, 0] += not zone.keep_out
            _draw_sides(start, end, barred)
        barred |= np.cumsum(changes, axis=1, out=changes)[:, :-1] > 0


def _crossings(start: Floats, end: Floats, shape: tuple[int, ...]) -> tuple[Indices, Indices]:
    """Where sides cross the rows of cells, in order, so that they enter and leave by turns."""
    first, last = np.sort(np.ceil([start[:, 1], end[:, 1]]).clip(0, shape[0]), axis=0).astype(int)
    side, count = _counted(last - first)
    (x0, y0), (x1, y1), row = start[side].T, end[side].T, first[side] + count
    column = np.ceil(x0 + (row - y0) * (x1 - x0) / (y1 - y0)).clip(0, shape[1]).astype(int)
    order = np.lexsort((column, row))
    return row[order], column[order]


def _draw_sides(start: Floats, end: Floats, barred: Mask) -> None:
    """A zone round a cable may be too thin to hold any cell's centre."""
    size = barred.shape[::-1]
    near = ((np.maximum(start, end) > -1) & (np.minimum(start, end) < size)).all(axis=1)
    start, way = start[near], (end - start)[near]
    steps = np.ceil(2 * np.hypot(*way.T)).clip(1).astype(int)
    side, count = _counted(steps + 1)
    cells = np.rint(start[side] + way[side] * (count / steps[side])[:, None]).astype(int)
    columns, rows = cells[((cells >= 0) & (cells < size)).all(axis=1)].T
    barred[rows, columns] = True


def _counted(counts: Indices) -> tuple[Indices, Indices]:
    """For [2, 3]: whose each item is, [0, 0, 1, 1, 1], and its number there, [0, 1, 0, 1, 2]."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) - (counts.cumsum() - counts)[owner]
