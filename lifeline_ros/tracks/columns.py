"""What a CSV header's cells mean."""

import re
import unicodedata
from typing import NamedTuple

from lifeline_ros.errors import InputError

# For each role, the best name comes first: it wins where a file has several.
_NAMES = {
    "time": "time timestamp datetime dateandtime isotime unixtime epochtime unix epoch t seconds "
    "secs sec elapsed elapsedtime timeelapsed stamp ts when utc recordedat zeit uhrzeit "
    "zeitstempel temps heure horodatage tiempo hora tempo tijd",
    "date": "date datum fecha",
    "lat": "lat latitude breite breitengrad latitud latitudine",
    "lon": "lon longitude lng long lange laenge langengrad laengengrad longitud longitudine",
    "ns": "ns",
    "ew": "ew",
    "x": "x east easting",
    "y": "y north northing",
    "ele": "ele elevation elev altitude alt height hohe hoehe altitud",
}
_ROLES = {
    name: (role, rank) for role, names in _NAMES.items() for rank, name in enumerate(names.split())
}
_GUESS = len(_ROLES)
_SECONDS = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1.0),
    **dict.fromkeys(("ms", "msec", "millis", "milliseconds"), 1e-3),
    **dict.fromkeys(("us", "\u03bcs", "usec", "microseconds"), 1e-6),
    **dict.fromkeys(("ns", "nsec", "nanoseconds"), 1e-9),
    **dict.fromkeys(("min", "mins", "minutes"), 60.0),
    **dict.fromkeys(("h", "hr", "hrs", "hours"), 3600.0),
}
_METRES = {
    **dict.fromkeys(("m", "metre", "meter", "metres", "meters"), 1.0),
    **dict.fromkeys(("ft", "feet"), 0.3048),
    **dict.fromkeys(("mi", "miles"), 1609.344),
    **dict.fromkeys(("yd", "yards"), 0.9144),
    "km": 1000.0,
    "cm": 0.01,
    "mm": 0.001,
}
_UNITS = {"time": _SECONDS, "x": _METRES, "y": _METRES, "ele": _METRES}
_QUALIFIERS = frozenset(
    {"gps", "position", "pos", "location", "local", "utc", "gmt", "wgs", "in", "of", "base"}
    | {"deg", "degrees", "dd", "decimal", "east", "north", "unix", "epoch", "iso", "elapsed"}
)


class Column(NamedTuple):
    position: int
    name: str
    unit: float | None
    """In seconds or metres, if the name gives one."""
    guessed: bool


def find_columns(cells: list[str], line: int) -> dict[str, Column] | None:
    """The columns by role, or None if this row is not a header."""
    found: dict[str, list[tuple[int, Column]]] = {}
    for position, cell in enumerate(cells):
        if meaning := _meaning(cell):
            role, rank, unit = meaning
            found.setdefault(role, []).append((rank, Column(position, cell, unit, rank == _GUESS)))
    if not ({"lat", "lon"} <= found.keys() or {"x", "y"} <= found.keys()):
        return None
    columns = {role: min(candidates)[1] for role, candidates in found.items()}
    for role in found.keys() & {"time", "lat", "lon", "x", "y"}:
        name = columns[role].name
        if sum(column.name.lower() == name.lower() for _, column in found[role]) > 1:
            raise InputError(f"line {line}: two columns are named {name!r}; remove one")
    return columns


def _meaning(cell: str) -> tuple[str, int, float | None] | None:
    plain = "".join(
        c for c in unicodedata.normalize("NFKD", cell[:80]) if not unicodedata.combining(c)
    )
    plain = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", plain).lower()
    words = _words(plain)
    # What is in brackets describes the column; it does not name it.
    named = _words(re.split(r"[(\[]", plain)[0])
    unqualified = [word for word in named if word not in _QUALIFIERS]
    unitless = [word for word in unqualified if word not in _SECONDS and word not in _METRES]
    spellings = (named, unqualified, unitless, [w for w in named if w not in _SECONDS | _METRES])
    for name in map("".join, spellings):
        if name in _ROLES:
            role, rank = _ROLES[name]
            break
    else:
        # Without this, "Fix time" would be ignored and the track played at an assumed pace.
        if "zone" in named or not {"time", "timestamp"} & set(named) or len(named) > 3:
            return None
        role, rank = "time", _GUESS
    units = _UNITS.get(role, {})
    return role, rank, next((units[word] for word in words if word in units), None)


def _words(text: str) -> list[str]:
    # A digit stays on a short name, so that x1 and x2 are not both x.
    return re.findall(r"[^\W_]+", re.sub(r"wgs ?84|iso ?8601", " ", text))
