"""Cutting the ground about a base out of elevation files, in any projection."""

from contextlib import suppress
from math import ceil, floor, hypot
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import rasterio
from rasterio._err import CPLE_BaseError
from rasterio.warp import transform, transform_bounds
from rasterio.windows import Window

from lifeline_ros.errors import InputError
from lifeline_ros.geodesy import MapFrame
from lifeline_ros.terrain.elevation.base_ground import clear_airfield, doubts_at_base
from lifeline_ros.terrain.elevation.find import Finder
from lifeline_ros.terrain.elevation.mosaic import Mosaic, Placed
from lifeline_ros.terrain.elevation.sea import cover_the_sea
from lifeline_ros.terrain.elevation.source import SET_UNIT, Raster, Source, opened
from lifeline_ros.terrain.elevation.voids import fill_voids
from lifeline_ros.terrain.grid import CELL, Floats, Given, Grid, Heights, Site, Terrain
from lifeline_ros.terrain.tiles import remedy

COARSEST = 150.0
"""Metres between a file's heights, beyond which whole hills are missing from it."""
FINEST = 0.001
"""Metres. A file with smaller pixels has a damaged header, and covers next to nothing."""
MOST_LAYERS = 12
"""How many times over the files may cover the area."""
STEEP, IMPOSSIBLE = 0.9, 2.5
"""Gradients. Few mountains have half their ground steeper than the first, and none the second."""
_LATTICE = 200.0
"""Metres between the points that are projected exactly. Between them the error is millimetres."""
_GDAL = {"GDAL_CACHEMAX": 64_000_000, "GTIFF_REPORT_COMPD_CS": True}
_GDAL |= {"CPL_VSIL_GZIP_WRITE_PROPERTIES": False}


def cut(path: Path, base: MapFrame, radius: float) -> Terrain:
    """The square that reaches `radius` from the base, as far as the files cover it."""
    try:
        with TemporaryDirectory(prefix="lifeline_") as scratch, rasterio.Env(**_GDAL):
            finder = Finder(Path(scratch))
            return _cut(path, finder.find(path), base, radius, finder.notes)
    except OSError as error:
        raise InputError(f"terrain {path}: cannot be read: {error.strerror}") from error


def _cut(
    path: Path, sources: list[Source], base: MapFrame, radius: float, notes: list[str]
) -> Terrain:
    half = ceil(radius / CELL)
    span = np.linspace(-half * CELL, half * CELL, 2 * half + 1)
    given, placed = [], []
    for source in sources:
        with opened(source) as raster:
            placed.append(each := _place(source, raster, base, radius))
            if each is None or each.resolution <= COARSEST:
                given.append(_extent(source, raster))
    mosaic = Mosaic(span, notes)
    for usable in _usable(path, list(filter(None, placed)), radius, notes):
        with opened(usable.source) as raster:
            mosaic.add(raster, usable)
    heights, box = mosaic.joined()
    at = half - box[0].start, half - box[1].start
    if inside := all(0 <= index < size for index, size in zip(at, heights.shape, strict=True)):
        owner = mosaic.placed[mosaic.owners[half, half]]
        if not np.isnan(heights[at]):
            with opened(owner.source) as raster:
                notes += clear_airfield(heights, at, raster, owner)
        notes += cover_the_sea(heights, float(np.nan_to_num(heights[at])), base)
        notes += _steepness(path, heights)
        filled = fill_voids(heights)
    if not inside or np.isnan(heights[at]) or (filled[at] and mosaic.blank[half, half]):
        raise InputError(_not_here(path, given, base, bool(mosaic.blank[half, half])))
    notes += doubts_at_base(heights, at, bool(filled[at]))
    if not np.nan_to_num(heights).any():
        notes.append(f"{path} has nothing but zeros here: check on a map that all is at sea level")
    altitude = round(float(heights[at]), 1)
    site = Site(base.latitude_deg, base.longitude_deg, altitude)
    corner = float(span[box[1].start]), float(span[box[0].start])
    terrain = Terrain((heights - altitude).round(1), corner, CELL, site)
    terrain.notes, terrain.given = tuple(dict.fromkeys(notes)), tuple(given)
    if mosaic.blank.any():
        terrain.blank = Grid(mosaic.blank[::2, ::2], (span[0], span[0]), 2 * CELL)
    if filled.any():
        terrain.filled = Grid(filled[::2, ::2], corner, 2 * CELL)
    return terrain


def _extent(source: Source, raster: Raster) -> Given:
    part, (a, b, c, d, e, f) = raster.part, raster.transform[:6]
    u = part.col_off + part.width * np.array([0, 0, 1, 1])
    v = part.row_off + part.height * np.array([0, 1, 0, 1])
    x, y = a * u + b * v + c, d * u + e * v + f
    with suppress(CPLE_BaseError, rasterio.errors.CRSError, rasterio.errors.RasterioError):
        box = transform_bounds(raster.crs, "EPSG:4326", x.min(), y.min(), x.max(), y.max())
        return Given(source.shown, *box)
    return Given(source.shown, *[float("nan")] * 4)


def _place(source: Source, raster: Raster, base: MapFrame, radius: float) -> Placed | None:
    """None if the file lies elsewhere."""
    frame = f"+proj=aeqd +lat_0={base.latitude_deg} +lon_0={base.longitude_deg} +datum=WGS84"
    knots, whole = ceil(radius / _LATTICE) + 1, raster.part
    a, b, c, d, e, f = (~raster.transform)[:6]

    def pixels(span: Floats) -> Floats:
        x, y = (axis.ravel() for axis in np.meshgrid(span, span))
        east, north = map(np.array, transform(frame, raster.crs, x, y))
        if raster.crs.is_geographic:
            middle = raster.transform.c + raster.transform.a * (whole.col_off + whole.width / 2)
            east = (east - middle + 180) % 360 - 180 + middle
        both = np.array([a * east + b * north + c, d * east + e * north + f])
        return both.reshape(2, len(span), len(span))

    def overlap(columns: Floats, rows: Floats) -> Window | None:
        if not np.isfinite([columns, rows]).all():
            return None
        left = max(floor(columns.min()) - 1, whole.col_off)
        top = max(floor(rows.min()) - 1, whole.row_off)
        width = min(ceil(columns.max()) + 1, whole.col_off + whole.width) - left
        height = min(ceil(rows.max()) + 1, whole.row_off + whole.height) - top
        return Window(left, top, width, height) if min(width, height) > 0 else None

    try:
        if not overlap(*pixels(np.linspace(-knots * _LATTICE, knots * _LATTICE, 5))):
            return None
        columns, rows = pixels(np.linspace(-knots * _LATTICE, knots * _LATTICE, 2 * knots + 1))
    except (CPLE_BaseError, rasterio.errors.CRSError):
        return None  # The base is outside the region that its projection is for.
    per_step = min(hypot(p[0, 1] - p[0, 0], p[1, 0] - p[0, 0]) for p in (columns, rows))
    if not (0 < per_step < _LATTICE / FINEST and (part := overlap(columns, rows))):
        return None
    corner = (-knots * _LATTICE,) * 2
    return Placed(
        _LATTICE / per_step,
        source,
        Grid(columns - (part.col_off + part.width / 2), corner, _LATTICE),
        Grid(rows - (part.row_off + part.height / 2), corner, _LATTICE),
        part,
    )


def _usable(path: Path, placed: list[Placed], radius: float, notes: list[str]) -> list[Placed]:
    """Finest first."""
    placed.sort(key=lambda each: (round(each.resolution, 2), each.source.shown))
    fine = [each for each in placed if each.resolution <= COARSEST]
    if coarse := placed[len(fine) :]:
        text = (
            f"{coarse[0].source.shown} has a height only every {coarse[0].resolution:.0f} m, too "
            "few to fly by"
        )
        if not fine:
            raise InputError(f"{text}: use a model of 90 m or finer")
        notes.append(f"{text}, and is not used")
    area = sum(each.part.width * each.part.height * each.resolution**2 for each in fine)
    if area > MOST_LAYERS * (2 * radius + 6 * _LATTICE) ** 2:
        raise InputError(
            f"terrain {path} covers the same ground over {MOST_LAYERS} times: give only one model"
        )
    return fine


def _steepness(path: Path, heights: Heights) -> list[str]:
    """Heights in too small a unit show as slopes that no land has."""
    stride = max(heights.shape) // 300 + 1
    some = heights[::stride, ::stride]
    slopes = np.hypot(np.diff(some, axis=0)[:, 1:], np.diff(some, axis=1)[1:]) / (stride * CELL)
    slopes = slopes[slopes > 0]
    if len(slopes) < some.size / 10 or (slope := float(np.median(slopes))) < STEEP:
        return []
    text = (
        f"half the sloping ground in {path} is steeper than {np.degrees(np.arctan(slope)):.0f} "
        f"degrees. If its heights are not in metres, {SET_UNIT}"
    )
    if slope > IMPOSSIBLE:
        raise InputError(text)
    return [text]


def _not_here(path: Path, given: list[Given], base: MapFrame, is_blank: bool) -> str:
    latitude, longitude = base.latitude_deg, base.longitude_deg
    message = (
        f"terrain {path} has no ground at the base, {latitude:.5f}, {longitude:.5f}: "
        f"{remedy(given, [(latitude, longitude)], is_blank=is_blank)}"
    )
    if any(each.holds(latitude, longitude) for each in given):
        return message
    name, west, south, east, north = given[0]
    if not np.isfinite([west, south, east, north]).all():
        return f"{message}. {name} has a projection that is not on the Earth"
    return (
        f"{message}. {name} covers latitudes {south:.2f} to {north:.2f} and longitudes "
        f"{west:.2f} to {east:.2f}"
    )
