"""Cutting the ground about a base out of elevation files, in any projection."""

from math import ceil, floor, hypot
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import rasterio
from rasterio._err import CPLE_BaseError
from rasterio.warp import transform, transform_bounds
from rasterio.windows import Window

from lifeline_ros.errors import InputError
from lifeline_ros.geodesy import MapFrame
from lifeline_ros.terrain.grid import CELL, Floats, Grid, Heights, Site, Terrain
from lifeline_ros.terrain.sources import find, metres_per_unit, opened, read_metres, shown
from lifeline_ros.terrain.tiles import tile_name
from lifeline_ros.terrain.voids import fill_voids

COARSEST = 150.0
"""Metres between a file's heights, beyond which whole hills are missing from it."""
_LATTICE = 200.0
"""Metres between the points that are projected exactly. Between them the error is millimetres."""
_WHOLE = 0.999
_ROWS_AT_ONCE = 128


class _Placed(NamedTuple):
    resolution: float
    name: str
    columns: Floats
    rows: Floats
    """Where each point of the lattice lies in the file."""


def cut(path: Path, base: MapFrame, radius: float) -> Terrain:
    """The square that reaches `radius` from the base, as far as the files cover it."""
    half = ceil(radius / CELL)
    span = np.linspace(-half * CELL, half * CELL, 2 * half + 1)
    knots = ceil(radius / _LATTICE) + 1
    lattice = np.linspace(-knots * _LATTICE, knots * _LATTICE, 2 * knots + 1)
    frame = f"+proj=aeqd +lat_0={base.latitude_deg} +lon_0={base.longitude_deg} +datum=WGS84"
    total, weight = (np.zeros((len(span), len(span)), np.float32) for _ in range(2))
    notes: list[str] = []
    with rasterio.Env(GDAL_CACHEMAX=64_000_000, GTIFF_REPORT_COMPD_CS=True):
        names = find(path)
        placed = (_place(name, frame, lattice) for name in names)
        for source in sorted(filter(None, placed), key=lambda source: source[:2]):
            with opened(source.name) as file:
                _add(file, source, lattice[0], span, total, weight, notes)
        total /= np.where(weight >= _WHOLE, weight, np.float32("nan"))
        del weight
        if filled := fill_voids(total):
            notes.append(f"{filled * CELL**2 / 1e6:.2f} km² of voids were filled, on the high side")
        if np.isnan(altitude := round(float(total[half, half]), 1)):
            raise InputError(_not_here(path, names, base))
    rows, columns = (np.flatnonzero(~np.isnan(total).all(axis=axis)) for axis in (1, 0))
    heights = (total[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1] - altitude).round(1)
    site = Site(base.latitude_deg, base.longitude_deg, altitude)
    terrain = Terrain(heights, (float(span[columns[0]]), float(span[rows[0]])), CELL, site)
    terrain.notes = tuple(notes)
    return terrain


def _place(name: str, frame: str, lattice: Floats) -> _Placed | None:
    """None if the file lies elsewhere."""
    with opened(name) as file:

        def pixels(span: Floats) -> Floats:
            x, y = (axis.ravel() for axis in np.meshgrid(span, span))
            east, north = map(np.array, transform(frame, file.crs, x, y))
            if file.crs.is_geographic:
                middle = (file.bounds.left + file.bounds.right) / 2
                east = (east - middle + 180) % 360 - 180 + middle
            a, b, c, d, e, f = (~file.transform)[:6]
            both = np.array([a * east + b * north + c, d * east + e * north + f])
            return both.reshape(2, len(span), len(span))

        try:
            columns, rows = pixels(np.linspace(lattice[0], lattice[-1], 5))
            if not (_overlaps(columns, file.width) and _overlaps(rows, file.height)):
                return None
            columns, rows = pixels(lattice)
        except CPLE_BaseError:  # The base is outside the region that its projection is for.
            return None
    per_step = min(
        hypot(each[0, 1] - each[0, 0], each[1, 0] - each[0, 0]) for each in (columns, rows)
    )
    if (resolution := _LATTICE / per_step) > COARSEST:
        raise InputError(
            f"{shown(name)} has a height only every {resolution:.0f} m, too few to fly by: use a "
            "model of 90 m or finer"
        )
    return _Placed(resolution, name, columns, rows)


def _overlaps(pixels: Floats, size: int) -> bool:
    return bool(np.isfinite(pixels).all() and pixels.max() > 0 and pixels.min() < size)


def _add(
    file: Any,
    source: _Placed,
    corner: float,
    span: Floats,
    total: Heights,
    weight: Heights,
    notes: list[str],
) -> None:
    """Bilinear, with the weights kept, so that tiles which only touch share the cells between."""
    left, top = (max(floor(each.min()) - 1, 0) for each in (source.columns, source.rows))
    width = min(ceil(source.columns.max()) + 1, file.width) - left
    height = min(ceil(source.rows.max()) + 1, file.height) - top
    pool = max(1, int(CELL / source.resolution + 0.01))
    values = read_metres(file, Window(left, top, width, height), pool, metres_per_unit(file, notes))
    values = np.pad(values, 2, constant_values=np.nan)
    known, heights = Grid(~np.isnan(values), (-2, -2), 1), Grid(np.nan_to_num(values), (-2, -2), 1)
    del values
    columns, rows = (
        Grid((pixels - first) / pool - 0.5, (corner, corner), _LATTICE)
        for pixels, first in ((source.columns, left), (source.rows, top))
    )
    for first in range(0, len(span), _ROWS_AT_ONCE):
        some = slice(first, first + _ROWS_AT_ONCE)
        u = columns.heights_at(span, span[some, None]).clip(-1.5, known.far_corner[0] - 0.5)
        v = rows.heights_at(span, span[some, None]).clip(-1.5, known.far_corner[1] - 0.5)
        share = known.heights_at(u, v)
        lacking = weight[some] < _WHOLE
        kept = ~(lacking & (share >= _WHOLE))
        total[some] = total[some] * kept + heights.heights_at(u, v) * lacking
        weight[some] = weight[some] * kept + share * lacking


def _not_here(path: Path, names: list[str], base: MapFrame) -> str:
    message = (
        f"terrain {path} has no ground at the base, {base.latitude_deg:.5f}, "
        f"{base.longitude_deg:.5f}: add the tile {tile_name(base.latitude_deg, base.longitude_deg)}"
    )
    with opened(names[0]) as file:
        try:
            west, south, east, north = transform_bounds(file.crs, "EPSG:4326", *file.bounds)
        except (CPLE_BaseError, rasterio.errors.CRSError):
            return f"{message}. {Path(names[0]).name} has a projection that is not on the Earth"
    return (
        f"{message}. {Path(names[0]).name} covers latitudes {south:.2f} to {north:.2f} and "
        f"longitudes {west:.2f} to {east:.2f}"
    )
