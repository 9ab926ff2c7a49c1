"""The file that `lifeline terrain` writes: a numpy archive, which needs nothing else to read.

| Array | Content |
|---|---|
| `version` | 1 |
| `site` | Latitude, longitude, and altitude of the ground at the origin |
| `layout` | East and north of the first height, and the distance between heights, m |
| `steps` | Rows from the south of whole decimetres, each less the one to its west |
"""

import os
import zipfile
import zlib
from pathlib import Path

import numpy as np

from lifeline_ros.errors import InputError
from lifeline_ros.terrain.grid import HIGHEST, WALL, Site, Terrain

SUFFIX = ".npz"
VERSION = 1
MOST_CELLS = 4001**2
"""A square of 40 km at 10 m."""
_NAMES = "version", "site", "layout", "steps"
_MOST_BYTES = 4 * MOST_CELLS + 1000


def write_cut(terrain: Terrain, path: Path) -> None:
    """The file appears whole or not at all."""
    assert terrain.site is not None
    decimetres = np.rint(np.nan_to_num(terrain.heights, nan=WALL) * 10).astype("<i4")
    partial = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        with partial.open("wb") as file:
            np.savez_compressed(
                file,
                version=VERSION,
                site=terrain.site,
                layout=(*terrain.corner, terrain.cell),
                steps=np.diff(decimetres, axis=1, prepend=0).astype("<i4"),
            )
        partial.replace(path)
    except OSError as error:
        if partial.exists():
            partial.unlink()
        raise InputError(f"cannot write {path}: {error.strerror}") from error


def read_cut(path: Path) -> Terrain:
    damaged = f"{path} is damaged, or is not from `lifeline terrain`: cut or copy it again"
    try:
        with zipfile.ZipFile(path) as archive:
            if any(entry.file_size > _MOST_BYTES for entry in archive.infolist()):
                raise InputError(f"{path} holds more than a square of 40 km: cut a smaller area")
            version = int(np.lib.format.read_array(archive.open("version.npy")))
            if version > VERSION:
                raise InputError(f"{path} has version {version}, from a newer lifeline: upgrade")
            _, site, layout, steps = (
                np.lib.format.read_array(archive.open(f"{name}.npy")) for name in _NAMES
            )
        latitude, longitude, altitude = map(float, site)
        east, north, cell = map(float, layout)
        heights = (np.cumsum(steps, axis=1, dtype=np.int32) / np.float32(10)).astype(np.float32)
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror or error}") from error
    except (zipfile.BadZipFile, zlib.error, EOFError, LookupError, TypeError, ValueError) as error:
        raise InputError(damaged) from error
    except (MemoryError, RuntimeError, ArithmeticError) as error:
        raise InputError(damaged) from error
    on_earth = abs(latitude) <= 90 and abs(longitude) <= 360 and abs(altitude) < HIGHEST
    laid_out = abs(east) < 1e6 and abs(north) < 1e6 and 1 <= cell <= 100
    if not (on_earth and laid_out and steps.dtype.kind == "i" and heights.ndim == 2):
        raise InputError(damaged)
    heights[np.abs(heights) >= HIGHEST] = np.nan
    terrain = Terrain(heights, (east, north), cell, Site(latitude, longitude, altitude))
    if not terrain.knows(0, 0):
        raise InputError(damaged)
    return terrain
