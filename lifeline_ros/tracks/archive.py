"""KMZ, and tracks that were zipped or gzipped. Nothing is written to disk."""

import gzip
import io
import zipfile
import zlib
from pathlib import PurePosixPath

from lifeline_ros.errors import InputError
from lifeline_ros.tracks.limits import MAX_BYTES

_MAX_MEMBERS = 10_000
_TOO_LARGE = f"unpacks to more than the limit of {MAX_BYTES:,} bytes"
_SUFFIXES = (".kml", ".gpx", ".fit", ".tcx", ".geojson", ".json", ".nmea", ".csv")
"""The first wins where a logger has saved one walk in several formats."""


def unpack(data: bytes) -> list[tuple[str, bytes]]:
    """The names and contents of the tracks in an archive, or the data itself if it is none."""
    try:
        if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            return _unzip(data)
        if data.startswith(b"\x1f\x8b"):
            with gzip.open(io.BytesIO(data)) as file:
                data = file.read(MAX_BYTES + 1)
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError) as error:
        raise InputError(f"is a damaged or encrypted archive ({error})") from None
    if len(data) > MAX_BYTES:
        raise InputError(_TOO_LARGE)
    return [("", data)]


def _unzip(data: bytes) -> list[tuple[str, bytes]]:
    if data.count(b"PK\x01\x02") > _MAX_MEMBERS:
        raise InputError(f"holds more than the limit of {_MAX_MEMBERS:,} files")
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        names = [name for name in archive.namelist() if not name.startswith("__MACOSX/")]
        by_stem: dict[str, str] = {}
        for suffix in _SUFFIXES:
            for name in names:
                if name.lower().endswith(suffix):
                    by_stem.setdefault(name[: -len(suffix)].lower(), name)
        if not by_stem:
            raise InputError(_what_else(names))
        chosen = [by_stem["doc"]] if "doc" in by_stem else sorted(by_stem.values())
        members = [archive.getinfo(name) for name in chosen]
        # Only deflate can be unpacked a bounded amount at a time, and the stated size may lie.
        if any(m.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for m in members):
            raise InputError("is not compressed with deflate, as a KMZ must be; unpack it first")
        if sum(member.file_size for member in members) > MAX_BYTES:
            raise InputError(_TOO_LARGE)
        files = []
        for member in members:
            with archive.open(member) as file:
                files.append((PurePosixPath(member.filename).name, file.read(member.file_size + 1)))
        return files


def _what_else(names: list[str]) -> str:
    if any(name.startswith("xl/") or name == "content.xml" for name in names):
        return "is a spreadsheet (Excel or OpenDocument); save it as CSV"
    if any(name.lower().endswith(".shp") for name in names):
        return "is a shapefile; export it as GPX or GeoJSON"
    return f"is an archive with no track in it: no name ends in {', '.join(_SUFFIXES)}"
