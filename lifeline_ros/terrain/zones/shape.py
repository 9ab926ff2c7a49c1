"""A zone as its file gives it: in degrees, and with whatever the file states of it."""

import re
from collections.abc import Mapping
from enum import Enum
from typing import Any, NamedTuple

import numpy as np

from lifeline_ros.errors import InputError
from lifeline_ros.terrain.grid import Floats

LARGEST_CIRCLE = 500_000.0
_METRES = {"m": 1.0, "met": 1.0, "km": 1e3, "kil": 1e3, "nm": 1852.0, "nau": 1852.0}
_METRES |= {"ft": 0.3048, "fee": 0.3048, "foo": 0.3048, "mi": 1609.344, "mil": 1609.344}


class Rule(Enum):
    KEEP_OUT = "keep out"
    STAY_INSIDE = "stay inside"
    FREE = "no restriction"


class Statement(NamedTuple):
    rule: Rule
    words: str
    """Where the file says so, such as "its type is PROHIBITED"."""


class Part(NamedTuple):
    """A polygon, a line or a point. Each corner is a longitude and a latitude."""

    rings: tuple[Floats, ...]
    """A polygon's outline and then its holes, or the corners of a line, or one point."""
    is_line: bool = False
    radius: float = 0.0
    """Of a circle about a point, m."""
    is_point: bool = False


class Shape(NamedTuple):
    name: str
    parts: tuple[Part, ...]
    statement: Statement | None = None
    is_limited: bool = False
    """Whether the file limits it to certain times, or to heights above the ground."""


def called(name: str) -> str:
    return f"'{name}'" if name else "a zone with no name"


def plain(text: object) -> str:
    """One short line that is safe to print."""
    line = "".join(filter(str.isprintable, " ".join(str(text)[:400].split())))
    return line if len(line) <= 80 else f"{line[:77]}..."


def corners(positions: Any, name: str) -> Floats:
    """From a list of positions, each with the longitude first and perhaps a height last."""
    try:
        if set(map(type, positions)) - {list}:
            raise TypeError
        numbers = [number for position in positions for number in position[:2]]
        degrees = np.array(numbers, float).reshape(-1, 2)
    except (TypeError, ValueError, OverflowError):
        degrees = None
    if degrees is None or len(degrees) != len(positions):
        raise InputError(f"{called(name)} has a corner that is not a longitude and a latitude")
    # Exporters round the edge of the world a little outward.
    if not (np.abs(degrees) <= (180.001, 90.001)).all():
        raise InputError(f"{called(name)} is not in degrees: export it in WGS 84, longitude first")
    return degrees


def point(position: Any, name: str, radius: float = 0.0) -> Part:
    return Part((corners([position], name),), radius=radius, is_point=True)


def metres(radius: object, name: str, unit: object = "") -> float:
    """A circle's radius, from a number or from text such as "1.5 km"."""
    found = re.fullmatch(r"(\d+(?:\.\d*)?(?:e[+-]?\d+)?) ?([a-z ]*)", plain(radius).lower())
    factor = _METRES.get((found[2] or str(unit or "m")).lower()[:3]) if found else None
    if not (found and factor and 0 < float(found[1]) * factor <= LARGEST_CIRCLE):
        raise InputError(
            f"{called(name)} is a circle with the radius '{plain(radius)}': expected metres, "
            f"above 0 and at most {LARGEST_CIRCLE:,.0f}"
        )
    return float(found[1]) * factor


def radius_among(properties: Mapping[str, Any], name: str) -> float:
    """Neither GeoJSON nor KML has circles, so drawing programs give a point a radius. Else 0."""
    keyed = {re.sub("[^a-z]", "", key.lower()): value for key, value in properties.items()}
    unit = next(
        (keyed[k] for k in ("radiusunit", "radiusunits", "unit", "units") if k in keyed), ""
    )
    for key, value in keyed.items():
        found = re.fullmatch("(?:circle)?radius(?:in)?(m|met[er]+s|km|nm|ft|feet)?", key)
        if found and value not in (None, "", 0, "0"):
            return metres(value, name, found[1] or unit)
    return 0.0
