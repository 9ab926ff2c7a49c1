"""The one place where a user's file becomes text."""

import codecs
import os
import re
from collections import deque
from contextlib import suppress
from pathlib import Path

from lifeline_ros.errors import InputError

# UTF-32 comes first because its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*?encoding\s*=\s*["']([\w.-]+)""")
_CONTROL = re.compile(b"[\x01-\x08\x0e-\x19\x1c-\x1f]")
_SNIFF = 4096
_PIECE = 1 << 20


def user_path(name: str | os.PathLike[str]) -> Path:
    """With `~` expanded. That of an unknown user stays, and so names a file that is not there."""
    if "\0" in os.fspath(name):
        raise InputError(f"{os.fspath(name)!r} cannot be the name of a file")
    return Path(os.path.expanduser(name))


def read_text(path: str | os.PathLike[str], *, max_bytes: int) -> tuple[str, list[str]]:
    """The file's text with `\\n` line ends, and notes on what was assumed to get it."""
    data = read_bytes(path, max_bytes=max_bytes)
    try:
        return decode(data)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def read_bytes(path: str | os.PathLike[str], *, max_bytes: int) -> bytes:
    try:
        with open(path, "rb") as file:
            # A pipe reports no size, so the read is bounded as well.
            if os.fstat(file.fileno()).st_size <= max_bytes:
                data = file.read(max_bytes + 1)
                if len(data) <= max_bytes:
                    return data
    except FileNotFoundError:
        raise InputError(f"{path}: no such file") from None
    except IsADirectoryError:
        raise InputError(f"{path}: is a directory, not a file") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    raise InputError(f"{path}: is larger than the limit of {max_bytes:,} bytes")


def decode(data: bytes) -> tuple[str, list[str]]:
    """As `read_text`, for bytes that came from elsewhere, such as an archive."""
    text, notes = as_utf8(data)
    return text.decode(), notes


def as_utf8(data: bytes) -> tuple[bytes, list[str]]:
    """As `decode`, but in UTF-8, so that a large file that already is needs no copy."""
    text, notes = _in_utf8(data)
    # Files that were joined carry a mark at each seam; DOS ends a file with Ctrl-Z.
    text = text.replace(codecs.BOM_UTF8, b"").rstrip(b"\x1a\x00")
    if _CONTROL.search(text, 0, _SNIFF) or data.count(0) == len(data) > 0:
        raise InputError("is a binary file, not text")
    # Text mode on Windows turns an existing CR LF into CR CR LF.
    text = text.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if (zero := text.find(0)) >= 0:
        line = text.count(b"\n", 0, zero) + 1
        raise InputError(f"line {line}: has a zero byte, so the file is binary or damaged")
    return text, notes


def _in_utf8(data: bytes) -> tuple[bytes, list[str]]:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return _decode_as(data, encoding), []
    if unmarked := _unmarked_utf16(data[:_SNIFF]):
        return _decode_as(data, unmarked), [f"no byte-order mark: read as {unmarked.upper()}"]
    # UTF-8 goes before the declaration: editors convert a file and leave that line as it was.
    with suppress(UnicodeError):
        pieces = (data[start : start + _PIECE] for start in range(0, len(data), _PIECE))
        deque(codecs.iterdecode(pieces, "utf-8"), maxlen=0)
        return data, []
    if declared := _DECLARED.match(data[:_SNIFF]):
        with suppress(UnicodeError, LookupError):
            if b"<?xml".decode(encoding := declared[1].decode("ascii")) == "<?xml":
                return data.decode(encoding).encode(), []
    # Code pages cannot be told apart, but they agree on ASCII, and so on every number and key.
    return data.decode("cp1252", errors="replace").encode(), [
        "not UTF-8: read as Windows-1252, so letters outside ASCII may be wrong"
    ]


def _unmarked_utf16(head: bytes) -> str | None:
    """ASCII in UTF-16 has a zero in every other byte, which no other text has."""
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) <= len(head) / 8 or min(even, odd) > max(even, odd) / 4:
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _decode_as(data: bytes, encoding: str) -> bytes:
    try:
        return data.decode(encoding).encode()
    except UnicodeDecodeError as error:
        raise InputError(
            f"starts as {encoding.upper()} text but is damaged at byte {error.start}"
        ) from None
