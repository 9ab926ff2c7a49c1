"""Numbers and angles as people write them."""

import math
import re
from collections.abc import Iterable

from lifeline_ros.errors import InputError
from lifeline_ros.tracks.notes import Notes

_MISSING = frozenset(
    ("", "-", "--", "\u2013", "\u2014", "?", "na", "n/a", "#n/a", "nan", "null", "none", "\\n")
)
_TYPOGRAPHIC = str.maketrans("\u2212\u2013\uff0d\uff0e\uff0c", "---.,")
_PLAIN = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?")
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_GROUPED = re.compile(
    r"(?P<whole>[+-]?[1-9]\d{0,2}(?P<mark>[.,\s'\u2019])\d{3}((?P=mark)\d{3})*)"
    r"((?!(?P=mark))(?P<point>[.,])(?P<fraction>\d+))?"
)
_PART = r"(\d+(?:\.\d+)?)"
_ANGLE = re.compile(
    rf"([+-]?){_PART}(?:[°º:\s]+{_PART}(?:['\u2032\u2019:\s]+{_PART})?)?"
    r"""[°º'"\u2032\u2033\u2019\u201d\s]*"""
)


def is_missing(text: str) -> bool:
    return text.lower() in _MISSING


def unreadable(text: str, line: int, expected: str) -> InputError:
    shown = text if len(text) <= 40 else f"{text[:40]}..."
    return InputError(f"line {line}: {shown!r} is not {expected}")


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The mark that a file's unambiguous numbers use: '' if they disagree, None if it has none."""
    marks = set()
    for cell in cells:
        last = max(cell.rfind("."), cell.rfind(","))
        if last < 0 or cell[last] in marks or _EITHER.fullmatch(cell):
            continue
        if cell.count(cell[last]) == 1 and cell[last + 1 :].isdigit() and ":" not in cell:
            marks.add(cell[last])
    if not marks:
        return None
    return marks.pop() if len(marks) == 1 else ""


def parse_number(text: str, line: int, *, decimal: str = ".", usual: str = "") -> float:
    """`decimal` is the file's mark. If unknown, 1.234 is read only if its mark is `usual`."""
    written = text.translate(_TYPOGRAPHIC)
    either = _EITHER.fullmatch(written)
    if either and not decimal and either[1] != usual:
        raise InputError(
            f"line {line}: in {text!r}, {either[1]!r} may mark decimals or thousands; "
            "write the numbers without thousands marks, and with more or fewer than 3 decimals"
        )
    grouped = _GROUPED.fullmatch(written)
    if grouped and not (either and either[1] == (decimal or usual)):
        written = f"{grouped['whole'].replace(grouped['mark'], '')}.{grouped['fraction'] or 0}"
    written = written.replace(",", ".")
    if not _PLAIN.fullmatch(written) or not math.isfinite(value := float(written)):
        raise unreadable(text, line, "a number")
    return value


def parse_latitude(text: str, line: int) -> float:
    degrees = _parse_degrees(text, line, "N", "S", "a latitude")
    if not -90 <= degrees <= 90:
        raise unreadable(text, line, "a latitude (-90 to 90 degrees)")
    return degrees


def parse_longitude(text: str, line: int) -> float:
    degrees = _parse_degrees(text, line, "E", "W", "a longitude")
    if not -180 <= degrees <= 360:
        raise unreadable(text, line, "a longitude (-180 to 360 degrees)")
    return degrees - 360 if degrees > 180 else degrees


def _parse_degrees(text: str, line: int, plus: str, minus: str, expected: str) -> float:
    # No angle reaches a thousand, so a comma is always a decimal mark.
    written = text.translate(_TYPOGRAPHIC).replace(",", ".").strip()
    if _PLAIN.fullmatch(written):
        return float(written)
    written = written.upper()
    angle = _ANGLE.fullmatch(written.strip(f"{plus}{minus} "))
    if angle is None or (plus in written and (minus in written or angle[1] == "-")):
        raise unreadable(text, line, expected)
    degrees, minutes, seconds = (float(part or 0) for part in angle.groups()[1:])
    if minutes >= 60 or seconds > 60 or (angle[3] and "." in angle[2]):
        raise unreadable(text, line, expected)
    sign = -1 if minus in written or angle[1] == "-" else 1
    return sign * (degrees + minutes / 60 + seconds / 3600)


def parse_elevation(text: str, line: int, notes: Notes) -> float:
    """Elevation only feeds a warning, so a bad one is no reason to refuse a track."""
    written = text.translate(_TYPOGRAPHIC).replace(",", ".").strip().removesuffix("m").strip()
    if _PLAIN.fullmatch(written):
        return float(written)
    if not is_missing(text.strip()):
        notes.add("ignored an unreadable elevation", line)
    return math.nan
