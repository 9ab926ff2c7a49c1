"""The part of the map in view, the team's trail, and what lies on the ground."""

from collections.abc import Iterator
from itertools import chain, pairwise, product
from math import atan2, ceil, copysign, cos, dist, floor, hypot, isfinite, sin
from typing import NamedTuple

from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.core.vehicle import ZERO, Vec3
from lifeline_ros.paper.geometry import towards
from lifeline_ros.paper.model import Point
from lifeline_ros.terrain import Terrain, hillshade
from lifeline_ros.terrain.fence import Zone
from lifeline_ros.views.scene_shapes import (
    DIM,
    FAINT,
    GREY,
    ORANGE,
    WHITE,
    Colour,
    Shape,
    on_ground,
    path,
    ring,
)

SMALLEST_SPAN = 320.0
MOST_TRAIL_POINTS = 400
MESH_SIDE, OUTLINE = 48, 100


class Extent(NamedTuple):
    """A square of the map. Symbols grow with it, so they look the same at 100 m and at 5 km."""

    centre: Point = (0.0, 0.0)
    span: float = SMALLEST_SPAN

    @property
    def unit(self) -> float:
        return self.span / 100

    @property
    def cell(self) -> float:
        """Of the grid."""
        sizes = (n * 10.0**power for power in range(1, 7) for n in (1, 2, 5))
        return next(size for size in sizes if size >= self.span / 10)

    def fitted(self, points: list[Point]) -> "Extent":
        """Itself while it still suits, since a picture that is always resizing is hard to read."""
        xs, ys = zip(*points, strict=True)
        span = max(1.3 * (max(xs) - min(xs)), 1.3 * (max(ys) - min(ys)), SMALLEST_SPAN)
        off_centre = max(max(abs(x - self.centre[0]), abs(y - self.centre[1])) for x, y in points)
        if off_centre <= 0.47 * self.span and span > 0.7 * self.span:
            return self
        return Extent(((min(xs) + max(xs)) / 2, (min(ys) + max(ys)) / 2), span)


class Trail:
    """The whole walk in bounded memory: when it is full, it keeps every other point."""

    def __init__(self) -> None:
        self.points: list[Point] = []
        self._spacing = 2.0

    def extend(self, point: Point) -> None:
        if not self.points or dist(point, self.points[-1]) >= self._spacing:
            self.points.append(point)
        if len(self.points) > MOST_TRAIL_POINTS:
            self.points = self.points[::2]
            self._spacing = max(2 * self._spacing, dist(*self.points[-2:]) / 2)


def ground(rules: Rules, zones: tuple[Zone, ...], extent: Extent) -> Iterator[Shape]:
    unit = extent.unit
    if rules.settings.terrain is None:
        yield Shape("lines", "grid", "grid", FAINT, 0.15, _grid(extent))
    edges = (path(map(on_ground, _outline(each))) for zone in zones for each in zone.rings)
    yield Shape("lines", "geofence", "polygons", ORANGE, 0.2, tuple(chain.from_iterable(edges)))
    half = rules.settings.pad_spacing / 4
    corners = (-half, -half), (half, -half), (half, half), (-half, half), (-half, -half)
    squares = (path((x + i, y + j, 0.0) for i, j in corners) for x, y in rules.pads)
    yield Shape("lines", "pads", "pads", DIM, 0.15, tuple(p for s in squares for p in s))
    yield Shape("lines", "base", "base", WHITE, 0.3, ring(ZERO, 1.5 * unit, 4))
    behind = -copysign(min(rules.pad_radius, 20 * unit) + 6 * unit, extent.centre[0]), 0.0, 0.0
    yield Shape("label", "base", "label", GREY, 3.0, (behind,), "base")
    yield Shape("lines", "zones", "launch", DIM, 0.1, ring(ZERO, rules.zones.launch, 64))
    if radius := rules.settings.geofence_radius:
        yield Shape("lines", "geofence", "fence", ORANGE, 0.2, ring(ZERO, radius, 120))
        # On the side that is in view, and clear of a line that has reached the fence.
        x, y = extent.centre if hypot(*extent.centre) > unit else (0.0, 1.0)
        angle = atan2(y, x) - 20 * unit / radius
        at = radius * cos(angle), radius * sin(angle), 0.0
        yield Shape("label", "geofence", "label", ORANGE, 2.6, (at,), "geofence")


def mesh(terrain: Terrain, extent: Extent) -> list[tuple[Vec3, Colour]]:
    """The corners of triangles that cover the known ground in view, anticlockwise from above."""
    (x, y), reach = extent.centre, 0.8 * extent.span
    shaded = hillshade(terrain, (x - reach, y - reach), (x + reach, y + reach), MESH_SIDE)
    # Darkened, since all else is drawn for a dark background.
    heights, colours = shaded.heights.tolist(), (shaded.colours // 2).tolist()
    corners = []
    for row, column in product(range(len(heights) - 1), range(len(heights[0]) - 1)):
        cells = [(row + i, column + j) for i, j in ((0, 0), (0, 1), (1, 1), (0, 0), (1, 1), (1, 0))]
        if all(isfinite(heights[i][j]) for i, j in cells):
            for i, j in cells:
                at = x - reach + j * shaded.spacing, y - reach + i * shaded.spacing, heights[i][j]
                corners.append((at, tuple(colours[i][j])))
    return corners


def _outline(ring: tuple[Point, ...]) -> list[Point]:
    """About `OUTLINE` points, so that long edges follow the ground and fine ones cost little."""
    parts, corners = (
        max(OUTLINE // len(ring), 1),
        [*ring[: -1 : len(ring) // OUTLINE + 1], ring[-1]],
    )
    along = (
        towards(a, b, dist(a, b) * k / parts) for a, b in pairwise(corners) for k in range(parts)
    )
    return [*along, ring[-1]]


def _grid(extent: Extent) -> tuple[Vec3, ...]:
    cell, reach = extent.cell, 1.2 * extent.span
    xs, ys = (
        [n * cell for n in range(floor((c - reach) / cell), ceil((c + reach) / cell) + 1)]
        for c in extent.centre
    )
    # Just under the ground, or it would show through the trail and the pads.
    z = -0.3 * extent.unit
    northward = [(x, y, z) for x in xs for y in (ys[0], ys[-1])]
    eastward = [(x, y, z) for y in ys for x in (xs[0], xs[-1])]
    return (*northward, *eastward)
