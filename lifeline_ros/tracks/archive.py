"""KMZ, and tracks that were zipped or gzipped. Nothing is written to disk."""

import gzip
import io
import zipfile
import zlib

from lifeline_ros.errors import InputError
from lifeline_ros.tracks.limits import MAX_BYTES
from lifeline_ros.tracks.notes import Notes

_MAX_MEMBERS = 10_000
_TOO_LARGE = f"unpacks to more than the limit of {MAX_BYTES:,} bytes"


def unpack(data: bytes, notes: Notes) -> bytes:
    """The track inside an archive, or the data itself if it is no archive."""
    try:
        if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            data = _unzip(data, notes)
        elif data.startswith(b"\x1f\x8b"):
            with gzip.open(io.BytesIO(data)) as file:
                data = file.read(MAX_BYTES + 1)
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError) as error:
        raise InputError(f"is a damaged or encrypted archive ({error})") from None
    if len(data) > MAX_BYTES:
        raise InputError(_TOO_LARGE)
    return data


def _unzip(data: bytes, notes: Notes) -> bytes:
    if data.count(b"PK\x01\x02") > _MAX_MEMBERS:
        raise InputError(f"holds more than the limit of {_MAX_MEMBERS:,} files")
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = [
            member
            for member in archive.infolist()
            if member.filename.lower().endswith((".kml", ".gpx", ".csv"))
            and not member.filename.startswith("__MACOSX/")
        ]
        if not members:
            raise InputError(
                "is an archive with no KML, GPX or CSV in it; save a spreadsheet as CSV"
            )
        member = min(members, key=_preference)
        if len(members) > 1:
            notes.add(f"played {member.filename!r} of the {len(members)} files in the archive")
        # Only deflate can be unpacked a bounded amount at a time, and the stated size may lie.
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError("is not compressed with deflate, as a KMZ must be; unpack it first")
        if member.file_size > MAX_BYTES:
            raise InputError(_TOO_LARGE)
        with archive.open(member) as file:
            return file.read(MAX_BYTES + 1)


def _preference(member: zipfile.ZipInfo) -> tuple[bool, bool, int]:
    name = member.filename.lower()
    return name != "doc.kml", not name.endswith(".kml"), name.count("/")
