"""One elevation file: its format, opening it, and reading its heights in metres."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import rasterio
from rasterio._err import CPLE_BaseError
from rasterio.windows import Window

from lifeline_ros.errors import InputError
from lifeline_ros.terrain.grid import Floats, Heights
from lifeline_ros.textfile import read_text

MOST_PIXELS = 500_000_000
LOWEST, TALLEST = -500.0, 9000.0
"""Metres above the sea. Files mark voids with lower numbers, often without saying so."""
DRIVERS = {
    ".tif": "GTiff",
    ".tiff": "GTiff",
    ".gtif": "GTiff",
    ".hgt": "SRTMHGT",
    ".asc": "AAIGrid",
}
DRIVERS |= {".dt0": "DTED", ".dt1": "DTED", ".dt2": "DTED", ".xyz": "XYZ", ".dem": "USGSDEM"}
DRIVERS |= {".bil": "EHdr", ".flt": "EHdr"}
"""GDAL's names for the formats that cannot refer to any other file."""
_VOID_MARKS = -99_999, -32_768, -32_767, -9999, -999, 32_767, 65_535, 99_999
_MOST_AT_ONCE = 64_000_000
_UNITS = {"m": 1.0, "met": 1.0, "cm": 0.01, "cent": 0.01, "dm": 0.1, "deci": 0.1}
_UNITS |= {"mm": 0.001, "milli": 0.001}
_UNIT_TAGS = "units", "unit", "unittype", "zunits", "z_units", "vertical_units"
SET_UNIT = "say so in the file, as with `gdal_edit -units cm` or `-units ft`"


class Source(NamedTuple):
    name: str
    """As GDAL opens it."""
    shown: str
    """As the user knows it."""
    driver: str
    # The rest is what a VRT says of the file, which counts before what the file says.
    is_described: bool = False
    band: int = 1
    crs: Any = None
    transform: Any = None
    part: Any = None
    """The window of pixels that is used."""
    nodata: tuple[float, ...] = ()
    scaling: tuple[float, float] | None = None
    unit: str = ""


def driver_for(name: str) -> str | None:
    return DRIVERS.get(Path(name.lower().removesuffix(".gz")).suffix)


def driver_by_content(file: Path) -> str | None:
    """ASCII grids come under many suffixes."""
    if file.suffix.lower() in (".asc", ".txt", ".grd", ".agr", ".dem", ".dat"):
        head = _head(file).lstrip().lower()
        if head.startswith((b"ncols", b"nrows")):
            return "AAIGrid"
        if head.startswith(b"north:"):
            return "GRASSASCIIGrid"
    return driver_for(file.name)


def _head(file: Path) -> bytes:
    try:
        with file.open("rb") as opened:
            return opened.read(64)
    except OSError:
        return b""  # Opening it as elevation then says what is wrong.


def check_sidecar(file: Path) -> None:
    """GDAL opens a mask or an overview in any format, and some formats name files or servers."""
    if not _head(file).startswith((b"II*\0", b"MM\0*", b"II+\0", b"MM\0+", b"EHFA_HEADER_TAG\0")):
        raise InputError(f"{file.name} is not a TIFF, and may refer to other files: delete it")


class Raster:
    """An open source."""

    def __init__(self, source: Source, file: Any) -> None:
        self._source, self._file, name = source, file, source.shown
        if "OVERVIEW_FILE" in map(str.upper, file.tags(ns="OVERVIEWS")):
            raise InputError(f"{name} refers to another file for its overviews: export it again")
        self.transform = source.transform or file.transform
        if self.transform.is_identity or self.transform.is_degenerate:
            raise InputError(f"{name} does not say where it lies: export it as GeoTIFF")
        self.crs = source.crs or file.crs or _projection_beside(source)
        if not 1 <= source.band <= file.count:
            raise InputError(f"{name} has no band {source.band}")
        if file.count > 2 or not re.match("u?int(16|32|64)|float", file.dtypes[source.band - 1]):
            raise InputError(f"{name} is a picture: give only the elevation model itself")
        part = source.part or Window(0, 0, file.width, file.height)
        left, top = max(part.col_off, 0), max(part.row_off, 0)
        right = min(part.col_off + part.width, file.width)
        bottom = min(part.row_off + part.height, file.height)
        self.part = Window(left, top, max(right - left, 0), max(bottom - top, 0))

    def metres_per_unit(self, notes: list[str]) -> float:
        source, file, wkt = self._source, self._file, self.crs.to_wkt()
        if re.search(r'AXIS\["[^"]*",DOWN\]', wkt):
            raise InputError(f"{source.shown} holds depths, not heights: use a model of the land")
        vertical = re.search(r'VERT_CS\[.*?UNIT\["([^"]*)"', wkt)
        tags = file.tags() | file.tags(source.band)
        tagged = next((value for key, value in tags.items() if key.lower() in _UNIT_TAGS), "")
        unit = source.unit or file.units[source.band - 1] or (vertical[1] if vertical else "")
        in_feet = self.crs.is_projected and self.crs.linear_units_factor[1] < 0.5
        if not (unit := unit.strip().lower()) and _factor(tagged.strip().lower()):
            unit = tagged.strip().lower()
        if not unit:
            if in_feet:
                notes.append(
                    f"{source.shown} is laid out in feet, so its heights are taken as feet"
                )
            elif hint := re.search(
                r"[\W_](cm|dm|mm|ft|feet)[\W_]", Path(source.shown).name.lower()
            ):
                notes.append(
                    f"{source.shown} states no unit, so its heights are taken as metres. If they "
                    f"are {hint[1]}, as its name suggests, {SET_UNIT}"
                )
            return 0.3048 if in_feet else 1.0
        if (factor := _factor(unit)) is None:
            raise InputError(
                f"{source.shown} gives its heights in {unit!r:.40}: expected metres or feet"
            )
        if factor != 1 and not in_feet:
            notes.append(f"{source.shown} says that its heights are in {unit!r:.40}, not metres")
        return factor

    def read_metres(self, window: Any, pool: int, unit: float) -> Heights:
        """A height for each `pool` by `pool` pixels in the window, with NaN for voids."""
        rows, columns = self._file.block_shapes[0]
        if window.width * window.height > MOST_PIXELS or rows * columns > 2 * _MOST_AT_ONCE:
            raise InputError(
                f"{self._source.shown} is too large, with {window.width:,} by {window.height:,} "
                "pixels in the area: give `lifeline terrain` a smaller --radius, or use a coarser, "
                "tiled file"
            )
        strips, strip = [], pool * max(1, _MOST_AT_ONCE // 16 // (window.width * pool))
        for top in range(0, window.height, strip):
            height = min(strip, window.height - top)
            values = self._metres(
                Window(window.col_off, window.row_off + top, window.width, height), unit
            )
            strips.append(_pooled(values, pool) if pool > 1 else values.astype(np.float32)[None])
        heights: Heights = np.concatenate([strip[0] for strip in strips])
        if pool > 1:
            # Widened, so that interpolating between squares cannot shorten a mast.
            jut = np.pad(np.concatenate([strip[1] for strip in strips]), 1)
            jut = np.maximum(np.maximum(jut[2:], jut[:-2]), jut[1:-1])
            heights += np.maximum(np.maximum(jut[:, 2:], jut[:, :-2]), jut[:, 1:-1])
        return heights

    def _metres(self, window: Any, unit: float) -> Floats:
        source, file, band = self._source, self._file, self._source.band
        raw = file.read(band, window=window, masked=True).astype(np.float64).filled(np.nan)
        scale, offset = source.scaling or (file.scales[band - 1], file.offsets[band - 1])
        raw[np.isin(raw, _VOID_MARKS + source.nodata) | (np.abs(raw) > 1e8)] = np.nan
        values: Floats = (raw * scale + offset) * unit
        values[values < LOWEST] = np.nan
        if (values > TALLEST).any():
            raise InputError(
                f"{source.shown} has ground {np.nanmax(values):,.0f} m high. If that is feet or "
                f"centimetres, {SET_UNIT}. If it marks a void, use `gdal_edit -a_nodata`"
            )
        return values


@contextmanager
def opened(source: Source) -> Iterator[Raster]:
    """Only by the driver of its own format: other formats can refer to further files."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
            file = rasterio.open(source.name, driver=source.driver)
        with file:
            yield Raster(source, file)
    except (
        rasterio.errors.RasterioError,
        rasterio.errors.CRSError,
        CPLE_BaseError,
        UnicodeError,
    ) as error:
        advice = {
            "SRTMHGT": ", and keep its name, such as N47E010.hgt",
            "EHdr": ", with the .hdr file that belongs beside it",
        }.get(source.driver, "")
        raise InputError(
            f"{source.shown} is damaged, cut short or not elevation: download it again{advice}"
        ) from error


def projection(text: str) -> Any:
    """From WKT, an EPSG code or PROJ's parameters. None for all else, which may name a file."""
    crs, text = rasterio.crs.CRS, text.strip()
    try:
        if code := re.fullmatch(r"(?:EPSG:\s*)?(\d{4,6}(?:\+\d{4,6})?)", text, re.IGNORECASE):
            return crs.from_string(f"EPSG:{code[1]}")
        if re.search(r"(grids|init|file)\s*=\s*\S*[/\\]|PARAMETERFILE", text, re.IGNORECASE):
            return None
        return crs.from_proj4(text) if text.startswith("+proj=") else crs.from_wkt(text)
    except (rasterio.errors.CRSError, CPLE_BaseError, ValueError):
        return None


def _projection_beside(source: Source) -> Any:
    file = Path(source.name.removeprefix("/vsigzip/").removesuffix(".gz"))
    names = (f"{stem}.{suffix}" for stem in (file.stem, file.name) for suffix in ("prj", "PRJ"))
    if beside := next((path for path in map(file.with_name, names) if path.is_file()), None):
        if crs := projection(read_text(beside, max_bytes=100_000)[0]):
            return crs
        raise InputError(
            f"{beside.name}, beside {source.shown}, is no projection: expected WKT, or a code such "
            "as EPSG:25832"
        )
    raise InputError(
        f"{source.shown} has coordinates, but its projection is missing: put it beside the file as "
        f"{file.stem}.prj, in WKT or as a code such as EPSG:25832"
    )


def _factor(unit: str) -> float | None:
    if re.search(r"\bft|foot|feet", unit):
        return 0.3048
    matches = (word for word in _UNITS if unit == word or (len(word) > 2 and unit.startswith(word)))
    return _UNITS.get(next(matches, ""))


def _pooled(values: Floats, pool: int) -> Heights:
    """Each square's mean, and how far anything juts out of it, which on a slope is nothing."""

    def over_squares(operation: np.ufunc, values: Floats) -> Floats:
        for axis in (0, 1):
            values = operation.reduceat(values, np.arange(0, values.shape[axis], pool), axis)
        return values

    count = over_squares(np.add, 1.0 - np.isnan(values))
    mean = over_squares(np.add, np.nan_to_num(values)) / np.where(count, count, np.nan)
    top, bottom = over_squares(np.fmax, values), over_squares(np.fmin, values)
    jut = np.minimum(4 * (top + bottom - 2 * mean), top - bottom)
    return np.array([mean, np.fmax(jut, 0)], np.float32)
