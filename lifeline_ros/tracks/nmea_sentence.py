"""One line of NMEA 0183, from a file or from a live receiver."""

import calendar
import math
import re
from typing import Any, NamedTuple

import pynmea2  # type: ignore[import-untyped, unused-ignore]

from lifeline_ros.errors import InputError

# Loggers put their own stamp before a sentence, and Android's put one after it.
_SENTENCE = re.compile(r"\$[A-OQ-Z][A-Z](?P<kind>RMC|GGA|GLL|GNS),[^$*]*(?P<checksum>\*\w\w)?")
_CLOCK = re.compile(r"([01]\d|2[0-3])([0-5]\d)((?:[0-5]\d|60)(?:\.\d*)?)")
_DATE = re.compile(r"(0[1-9]|[12]\d|3[01])(0[1-9]|1[0-2])(\d\d)")
_GGA_QUALITY = "NADPRFEMS"
"""The mode letter that each of GGA's quality digits stands for."""
_QUALITIES = {
    "R": "rtk",
    "F": "rtk float",
    "D": "differential",
    "P": "standalone",
    "A": "standalone",
    "E": "estimated",
    "M": "manual",
    "S": "simulated",
}
_MEASURED = ("rtk", "rtk float", "differential", "standalone")


class NmeaFix(NamedTuple):
    kind: str
    """RMC, GGA, GLL or GNS. A receiver sends several for one instant."""
    position: tuple[float, float] | None
    """Latitude and longitude in degrees. A receiver with no fix may repeat a stored one."""
    quality: str
    """rtk, rtk float, differential, standalone, estimated, manual, simulated or none."""
    time_of_day_s: float | None
    """Since midnight, UTC."""
    midnight_s: float | None
    """That midnight, in seconds since 1970. Only RMC has a date."""
    altitude_m: float | None
    """Above mean sea level. Only GGA and GNS have this and the next two."""
    satellites: int | None
    hdop: float | None

    @property
    def valid(self) -> bool:
        """Whether the receiver measured the position, and vouches for it."""
        return self.position is not None and self.quality in _MEASURED


def read_sentence(line: str, *, require_checksum: bool = True) -> NmeaFix | None:
    """None for a line that is not about a position. Raises `InputError` for a damaged one."""
    found = _SENTENCE.search(line)
    if found is None:
        return None
    try:
        return _fix(found["kind"], pynmea2.parse(found[0].strip(), check=require_checksum))
    except pynmea2.ChecksumError:
        cause = "a wrong checksum" if found["checksum"] else "no checksum"
    except (ValueError, IndexError):
        cause = "missing or unreadable fields"
    raise InputError(f"an NMEA {found['kind']} sentence has {cause}")


def _fix(kind: str, sentence: Any) -> NmeaFix:
    # By position: pynmea2's older releases lack the modes, and its newer ones call RMC void
    # where it only says that the receiver is not certified for navigation.
    fields: list[str] = sentence.data
    clock = _CLOCK.fullmatch(fields[4 if kind == "GLL" else 0])
    date = _DATE.fullmatch(fields[8]) if kind == "RMC" else None
    satellites = hdop = altitude = None
    if kind in ("GGA", "GNS"):
        satellites, hdop, altitude = map(_number, fields[6:9])
        modes = _GGA_QUALITY[int(fields[5] or 0) :][:1] if kind == "GGA" else fields[5]
        # GGA's 9 is not standard: several makers use it for a satellite-corrected fix.
        modes = modes or "D" * (fields[5] == "9")
    else:
        status, mode = (1, 11) if kind == "RMC" else (5, 6)
        modes = "".join(fields[mode : mode + 1]) or "A"
        if fields[status] not in ("A", "D") and modes not in ("E", "M", "S"):
            modes = "N"
    return NmeaFix(
        kind,
        _position(sentence),
        next((name for letter, name in _QUALITIES.items() if letter in modes), "none"),
        clock and int(clock[1]) * 3600 + int(clock[2]) * 60 + float(clock[3]),
        date and _midnight(*map(int, date.groups())),
        altitude,
        None if satellites is None else int(satellites),
        hdop,
    )


def _position(sentence: Any) -> tuple[float, float] | None:
    if not (sentence.lat and sentence.lon and sentence.lat_dir and sentence.lon_dir):
        return None
    latitude, longitude = sentence.latitude, sentence.longitude
    sides = sentence.lat_dir in ("N", "S") and sentence.lon_dir in ("E", "W")
    if not sides or abs(latitude) > 90 or abs(longitude) > 180:
        raise ValueError("not a place on Earth")
    return latitude, longitude


def _midnight(day: int, month: int, year: int) -> float:
    return calendar.timegm((year + (1900 if year >= 80 else 2000), month, day, 0, 0, 0))


def _number(text: str) -> float | None:
    return value if text and math.isfinite(value := float(text)) else None
