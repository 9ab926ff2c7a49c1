"""The user's own offline map: raster tiles in an MBTiles file, or in a folder as Z/X/Y.png."""

import sqlite3
from contextlib import closing
from pathlib import Path

from lifeline_ros.errors import InputError

_SUFFIXES = (".png", ".jpg", ".jpeg", ".webp")
_MAGIC = (b"\x89PNG", b"\xff\xd8", b"RIFF")
_DEEPEST = 24


class Tiles:
    """Raises InputError unless `name` holds at least one tile that is a picture."""

    def __init__(self, name: str) -> None:
        self._path = Path(name).expanduser().resolve()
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

    def read(self, zoom: int, column: int, row: int) -> bytes | None:
        """Rows count from the north. A tile that cannot be read is a hole in the map."""
        try:
            if self._path.is_dir():
                names = (self._path / f"{zoom}/{column}/{row}{suffix}" for suffix in _SUFFIXES)
                return next((name.read_bytes() for name in names if name.exists()), None)
            where = "zoom_level = ? AND tile_column = ? AND tile_row = ?"
            return self._bytes(f"WHERE {where}", zoom, column, 2**zoom - 1 - row)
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
