"""Finding and opening elevation files, and reading their heights in metres."""

import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
from rasterio.windows import Window

from lifeline_ros.errors import InputError
from lifeline_ros.terrain.grid import Floats, Heights

MOST_FILES = 20_000
MOST_PIXELS = 500_000_000
LOWEST, TALLEST = -500.0, 9000.0
"""Metres above the sea. Files mark voids with lower numbers, often without saying so."""
_MOST_AT_ONCE = 64_000_000
_DRIVERS = {".tif": "GTiff", ".tiff": "GTiff", ".hgt": "SRTMHGT"}
# The quality layers that come in one download with ASTER, ALOS and Copernicus heights.
_NOT_HEIGHTS = re.compile(
    r"(_(num|msk|stk|edm|flm|hem|wbm|ql|ql_abs|ql_rel)\.tiff?$)|(^|/)\.", re.I
)
_UNITS = {"m": 1.0, "met": 1.0, "cm": 0.01, "cent": 0.01, "dm": 0.1, "deci": 0.1}


def find(path: Path) -> list[str]:
    """GDAL's names for the elevation files at `path`, inside archives too."""
    if not path.is_dir():
        found = _inside(path)
    else:
        files = sorted(islice(path.rglob("*"), MOST_FILES + 1))
        if len(files) > MOST_FILES:
            raise InputError(f"{path} holds over {MOST_FILES:,} files: name the tiles' own folder")
        wanted = (f for f in files if not _NOT_HEIGHTS.search(f.relative_to(path).as_posix()))
        found = [name for file in wanted for name in _inside(file)]
    if not found:
        raise InputError(
            f"terrain {path}: expected GeoTIFF (.tif) or SRTM (.hgt) files, zipped or not, or the "
            ".npz from `lifeline terrain`"
        )
    return found


def _inside(file: Path) -> list[str]:
    suffix, name = file.suffix.lower(), str(file.absolute())
    if not file.is_file():
        return []
    if suffix == ".gz" and _driver(file.stem):
        return [f"/vsigzip/{name}"]
    if suffix != ".zip":
        return [name] if _driver(name) else []
    try:
        with zipfile.ZipFile(file) as archive:
            members = sorted(archive.namelist())
    except (OSError, zipfile.BadZipFile) as error:
        raise InputError(f"{file} is damaged or cut short: download it again") from error
    return [f"/vsizip/{name}/{m}" for m in members if _driver(m) and not _NOT_HEIGHTS.search(m)]


def _driver(name: str) -> str | None:
    return _DRIVERS.get(Path(name.lower().removesuffix(".gz")).suffix)


def shown(name: str) -> str:
    return re.sub("^/vsig?zip/", "", name)


@contextmanager
def opened(name: str) -> Iterator[Any]:
    """Only by the driver that its suffix names: other formats can refer to further files."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
            file = rasterio.open(name, driver=_driver(name))
        with file:
            if not file.crs or file.transform.is_identity or file.transform.is_degenerate:
                raise InputError(f"{shown(name)} does not say where it lies: export it as GeoTIFF")
            if file.count > 2 or file.dtypes[0] == "uint8":
                raise InputError(f"{shown(name)} is a picture: download the elevation model itself")
            yield file
    except rasterio.errors.RasterioError as error:
        srtm = ", and keep its name, such as N47E010.hgt" if _driver(name) == "SRTMHGT" else ""
        raise InputError(
            f"{shown(name)} is damaged, cut short or not elevation: download it again{srtm}"
        ) from error


def metres_per_unit(file: Any, notes: list[str]) -> float:
    vertical = re.search(r'VERT_CS\[.*?UNIT\["([^"]*)"', file.crs.to_wkt())
    unit = (file.units[0] or (vertical[1] if vertical else "")).strip().lower()
    if not unit:
        if not file.crs.is_projected or file.crs.linear_units_factor[1] > 0.5:
            return 1.0
        notes.append(f"{shown(file.name)} is laid out in feet, so its heights are taken as feet")
        unit = "ft"
    if re.search("ft|foot|feet", unit):
        return 0.3048
    for word, factor in _UNITS.items():
        if unit == word or (len(word) > 2 and unit.startswith(word)):
            return factor
    raise InputError(f"{shown(file.name)} gives its heights in '{unit}': expected metres or feet")


def read_metres(file: Any, window: Any, pool: int, unit: float) -> Heights:
    """A height for each `pool` by `pool` pixels in the window, with NaN for voids."""
    rows, columns = file.block_shapes[0]
    if window.width * window.height > MOST_PIXELS or rows * columns > 2 * _MOST_AT_ONCE:
        raise InputError(
            f"{shown(file.name)} is too large, with {window.width:,} by {window.height:,} pixels "
            "in the area: give `lifeline terrain` a smaller --radius, or use a coarser, tiled file"
        )
    strips, strip = [], pool * max(1, _MOST_AT_ONCE // 16 // (window.width * pool))
    for top in range(0, window.height, strip):
        height = min(strip, window.height - top)
        part = Window(window.col_off, window.row_off + top, window.width, height)
        values = file.read(1, window=part, masked=True).astype(np.float64).filled(np.nan)
        values = (values * file.scales[0] + file.offsets[0]) * unit
        values[(values < LOWEST) | (values >= 32_767 * unit)] = np.nan
        if (values > TALLEST).any():
            raise InputError(
                f"{shown(file.name)} has ground {np.nanmax(values):,.0f} m high. If that is feet, "
                "say so in the file: `gdal_edit -units ft`"
            )
        strips.append(_pooled(values, pool) if pool > 1 else values.astype(np.float32)[None])
    heights: Heights = np.concatenate([strip[0] for strip in strips])
    if pool > 1:
        # Widened, so that interpolating between squares cannot shorten a mast.
        jut = np.pad(np.concatenate([strip[1] for strip in strips]), 1)
        jut = np.maximum(np.maximum(jut[2:], jut[:-2]), jut[1:-1])
        heights += np.maximum(np.maximum(jut[:, 2:], jut[:, :-2]), jut[:, 1:-1])
    return heights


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
