"""The user's own offline map: raster tiles in an MBTiles file, or in a folder as Z/X/Y.png.

Rows count from the north in most folders, and from the south in those of gdal2tiles (TMS). MBTiles
count from the south, though some programs write them the other way. A row in one order lies in the
other hemisphere in the other, so whichever has a tile at the place is the right one.
"""

import os
import sqlite3
from contextlib import closing, suppress
from math import asinh, floor, pi, radians, tan
from pathlib import Path

from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.errors import InputError
from lifeline_ros.geodesy import MapFrame, map_frame
from lifeline_ros.textfile import user_path

_SUFFIXES = (".png", ".jpg", ".jpeg", ".webp")
_MAGIC = (b"\x89PNG", b"\xff\xd8", b"RIFF")
_DEEPEST = 24


class Tiles:
    """Raises InputError unless `name` holds at least one tile that is a picture."""

    def __init__(self, name: str) -> None:
        self._path = Path(os.path.realpath(user_path(name)))
        self.credit = ""
        try:
            self.zooms, sample = self._survey_folder() if self._path.is_dir() else self._survey()
        except (OSError, sqlite3.Error) as error:
            cause = f"it is no MBTiles file ({error})" if self._path.exists() else "no such file"
            raise InputError(f"tiles {name}: {cause}") from error
        if not self.zooms:
            raise InputError(f"tiles {name}: no tiles; a folder must hold them as Z/X/Y.png")
        if not sample.startswith(_MAGIC):
            raise InputError(f"tiles {name}: not PNG, JPEG or WebP; vector tiles are not read")

        self._from_south = not self._path.is_dir() or (self._path / "tilemapresource.xml").exists()

    def orient(self, base: MapFrame) -> bool:
        """Settles the order of the rows, and returns whether any tile is at or beside the base."""
        x, y = mercator(base.latitude_deg, base.longitude_deg, base)
        # The finest zoom first, since a coarse map of the world has tiles in both hemispheres.
        for zoom in self.zooms[::-1]:
            column, row = floor(x * 2**zoom), floor(y * 2**zoom)
            about = [((column + i) % 2**zoom, row + j) for i in (0, -1, 1) for j in (0, -1, 1)]
            for _ in range(2):
                if any(self.read(zoom, *tile) for tile in about):
                    return True
                self._from_south = not self._from_south
        return False

    def read(self, zoom: int, column: int, row: int) -> bytes | None:
        """`row` counts from the north. A tile that cannot be read is a hole in the map."""
        row = 2**zoom - 1 - row if self._from_south else row
        try:
            if self._path.is_dir():
                names = (self._path / f"{zoom}/{column}/{row}{suffix}" for suffix in _SUFFIXES)
                return next((name.read_bytes() for name in names if name.exists()), None)
            where = "zoom_level = ? AND tile_column = ? AND tile_row = ?"
            return self._bytes(f"WHERE {where}", zoom, column, row)
        except (OSError, sqlite3.Error):
            return None

    def _survey_folder(self) -> tuple[list[int], bytes]:
        firsts = {
            zoom: next((p for p in self._path.glob(f"{zoom}/*/*") if p.suffix in _SUFFIXES), None)
            for zoom in range(_DEEPEST + 1)
        }
        zooms = [zoom for zoom, first in firsts.items() if first]
        return zooms, next((first.read_bytes() for first in firsts.values() if first), b"")

    def _survey(self) -> tuple[list[int], bytes]:
        zooms = [z for z in range(_DEEPEST + 1) if self._bytes("WHERE zoom_level = ?", z)]
        self.credit = str(self._one("SELECT value FROM metadata WHERE name = 'attribution'") or "")
        return zooms, self._bytes("") or b""

    def _bytes(self, where: str, *values: int) -> bytes | None:
        data = self._one(f"SELECT tile_data FROM tiles {where} LIMIT 1", *values)
        return data if isinstance(data, bytes) else None

    def _one(self, query: str, *values: int) -> object:
        with closing(sqlite3.connect(f"{self._path.as_uri()}?mode=ro", uri=True)) as file:
            row = file.execute(query, values).fetchone()
        return row and row[0]


def mercator(latitude: float, longitude: float, frame: MapFrame) -> tuple[float, float]:
    """Shares of the world's width, from its north-west corner. No seam lies near the base."""
    longitude = frame.longitude_deg + (longitude - frame.longitude_deg + 180) % 360 - 180
    return longitude / 360 + 0.5, 0.5 - asinh(tan(radians(max(min(latitude, 85), -85)))) / (2 * pi)


def tile_notes(settings: Settings) -> list[str]:
    """Says so if the map would be blank. A bad file is refused only where a console starts."""
    with suppress(InputError):
        base = map_frame(settings)
        if settings.tiles and base and not Tiles(settings.tiles).orient(base):
            return [f"tiles {settings.tiles}: no tile covers the base, in either order of rows"]
    return []
