"""What the cells of a CSV header, or the keys of a GeoJSON point, mean."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

# For each role, the best name comes first: it wins where a file has several.
_NAMES = {
    "time": "fixtime gpstime gpstimestamp positiontime locationtime locationtimestamp devicetime "
    "time timestamp datetime dateandtime isotime unixtime epochtime unix epoch t seconds "
    "secs sec elapsed elapsedtime timeelapsed stamp ts tst when utc recordedat zeit uhrzeit "
    "zeitstempel temps heure horodatage tiempo hora tempo tijd millis",
    "date": "date datum fecha utcd lcldate",
    "year": "year yyyy",
    "month": "month",
    "day": "day",
    "hour": "hour hh",
    "minute": "minute min",
    "second": "second ss",
    "lat": "lat latitude breite breitengrad latitud latitudine",
    "lon": "lon longitude lng long lange laenge langengrad laengengrad longitud longitudine",
    "ns": "ns",
    "ew": "ew",
    "x": "x east easting",
    "y": "y north northing",
    "ele": "ele elevation elev altitude alt height hohe hoehe altitud altmsl haealtitude hae",
    "status": "valid isvalid validfix fix fixvalid fixstatus fixquality fixtype fixmode quality "
    "status",
    "device": "callsign team teamname teamid devicename device user username tracker walker "
    "nodename deviceid trackerid userid nodeid uid imei",
    "label": "name label id source from sender node unit person member track trackname trackid",
    "zone": "zone utmzone gridzone",
}
_ROLES = {
    name: (role, rank) for role, names in _NAMES.items() for rank, name in enumerate(names.split())
}
GUESS = len(_ROLES)
"""The rank of a name that only sounds like a time."""
ARRIVAL = GUESS + 1
"""The rank of the time at which a fix reached a server. A phone out of coverage sends it late."""
_ARRIVAL_WORDS = {"server", "received", "receive", "rx", "upload", "uploaded", "created", "updated"}
_SECONDS = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1.0),
    **dict.fromkeys(("ms", "msec", "millis", "millisecond", "milliseconds"), 1e-3),
    **dict.fromkeys(("us", "\u03bcs", "usec", "micros", "microsecond", "microseconds"), 1e-6),
    **dict.fromkeys(("ns", "nsec", "nanos", "nanosecond", "nanoseconds"), 1e-9),
    **dict.fromkeys(("min", "mins", "minute", "minutes"), 60.0),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 3600.0),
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
# Meshtastic's `latitude_i` is an integer.
_DEGREES = {"e7": 1e-7, "i": 1e-7, "semicircles": 180 / 2**31}
_UNITS = {"time": _SECONDS, "lat": _DEGREES, "lon": _DEGREES} | dict.fromkeys(
    ("x", "y", "ele"), _METRES
)
_QUALIFIERS = frozenset(
    {"gps", "position", "pos", "location", "local", "utc", "gmt", "wgs", "in", "of", "base"}
    | {"deg", "degrees", "dd", "decimal", "east", "north", "unix", "epoch", "iso", "elapsed"}
    | _DEGREES.keys()
)


class Column(NamedTuple):
    rank: int
    position: int
    name: str
    role: str
    owner: str
    """Whose it is, where a row has several positions: 'rx' for `rx lat`."""
    unit: float | None
    """In seconds, metres or degrees, if the name gives one."""


@lru_cache(maxsize=64)
def columns_of(cells: tuple[str, ...]) -> tuple[Column, ...]:
    """Those that mean something, the best first."""
    return tuple(sorted(filter(None, map(_column, range(len(cells)), cells))))


def best(columns: Iterable[Column], role: str, owner: str = "") -> Column | None:
    return next((c for c in columns if (c.role, c.owner) == (role, owner)), None)


def _column(position: int, cell: str) -> Column | None:
    plain = "".join(
        c for c in unicodedata.normalize("NFKD", cell[:80]) if not unicodedata.combining(c)
    )
    plain = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=GPS|UTC)(?=[A-Z][a-z])", " ", plain).lower()
    # What is in brackets describes the column; it does not name it. Nor does a hemisphere.
    named = _words(re.split(r"[(\[]|(?<=\w) (?:n/s|e/w)", plain)[0])
    unqualified = [word for word in named if word not in _QUALIFIERS]
    unitless = [word for word in unqualified if word not in _SECONDS and word not in _METRES]
    spellings = (named, unqualified, unitless, [w for w in named if w not in _SECONDS | _METRES])
    role, rank = next((_ROLES[n] for n in map("".join, spellings) if n in _ROLES), ("", 0))
    owner = ""
    if not role and 0 < len(named) <= 3 and "zone" not in named:
        if _ARRIVAL_WORDS & set(named) and {"time", "timestamp", "at"} & set(named):
            role, rank = "time", ARRIVAL
        elif {"time", "timestamp"} & set(named):
            # Without this, "Lap time" would be ignored and the track played at an assumed pace.
            role, rank = "time", GUESS
        elif len(unitless) > 1 and unitless[-1] in _ROLES:
            (role, rank), owner = _ROLES[unitless[-1]], " ".join(unitless[:-1])
    units = _UNITS.get(role, {})
    unit = next((units[word] for word in _words(plain) if word in units), None)
    return Column(rank, position, cell, role, owner, unit) if role else None


def _words(text: str) -> list[str]:
    # A digit stays on a short name, so that x1 and x2 are not both x.
    return re.findall(r"[^\W_]+", re.sub(r"wgs ?84|iso ?8601", " ", text))
