"""Where drones may fly: over known ground and within the geofence, with room for their errors."""

from itertools import pairwise
from math import ceil, dist, hypot
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.paper.model import Point
from lifeline_ros.terrain.fence import Zone
from lifeline_ros.terrain.grid import Mask, Terrain, widened

ROOMY = 4
"""Cells of room that are told apart. Routes keep that far from the edge of the bounds."""


class Bounds:
    def __init__(
        self, terrain: Terrain, zones: tuple[Zone, ...], settings: Settings, sway: float
    ) -> None:
        """`sway` is how far to the side of its place on the chart a level may put a drone."""
        self._corner, self._cell = terrain.corner, terrain.cell
        rows, columns = self._shape = terrain.heights.shape
        x = terrain.corner[0] + terrain.cell * np.arange(columns)
        y = terrain.corner[1] + terrain.cell * np.arange(rows)
        barred = np.isnan(terrain.heights)
        barred[[0, -1]] = barred[:, [0, -1]] = True
        # Ground that is not known may be a cliff.
        for _ in range(ceil(settings.ground_clearance / terrain.cell)):
            barred = widened(barred)
        if settings.geofence_radius:
            barred |= x**2 > settings.geofence_radius**2 - y[:, None] ** 2
        for zone in zones:
            barred |= self._inside(zone, barred.shape) == zone.keep_out
            self._draw_edges(zone, barred)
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

    def _cells(self, zone: Zone) -> list[tuple[NDArray[np.float64], NDArray[np.float64]]]:
        rings = ((np.array(ring) - self._corner) / self._cell for ring in zone.rings)
        return [edge for ring in rings for edge in pairwise(ring)]

    def _inside(self, zone: Zone, shape: tuple[int, ...]) -> Mask:
        """A cell is inside if an odd number of edges cross its row to the west of it."""
        crossings = np.zeros((shape[0], shape[1] + 1), bool)
        for (x0, y0), (x1, y1) in self._cells(zone):
            rows = np.arange(max(ceil(min(y0, y1)), 0), min(ceil(max(y0, y1)), shape[0]))
            if len(rows):
                columns = np.ceil(x0 + (rows - y0) * (x1 - x0) / (y1 - y0)).clip(0, shape[1])
                crossings[rows, columns.astype(int)] ^= True
        return np.logical_xor.accumulate(crossings, axis=1)[:, :-1]

    def _draw_edges(self, zone: Zone, barred: Mask) -> None:
        """A zone round a cable may be too thin to hold any cell's centre."""
        for a, b in self._cells(zone):
            columns, rows = np.rint(np.linspace(a, b, ceil(2 * dist(a, b)) + 1)).astype(int).T
            on = (
                (rows >= 0)
                & (rows < barred.shape[0])
                & (columns >= 0)
                & (columns < barred.shape[1])
            )
            barred[rows[on], columns[on]] = True
