"""Lengths, times and places, as rescuers write them."""

from math import atan2, degrees, hypot

import utm

from lifeline_ros.geodesy import MapFrame
from lifeline_ros.paper.model import Point


def place(point: Point, frame: MapFrame | None) -> dict[str, str]:
    """From the base, and where the base's own place is known, in degrees and UTM (WGS 84)."""
    bearing = round(degrees(atan2(*point))) % 360
    words = {"bearing": f"{length(hypot(*point))} from the base, {bearing:03d}° true"}
    if frame:
        latitude, longitude = frame.wgs84_from_map(*point)
        words["degrees"] = f"{latitude:.5f}, {longitude:.5f}"
        if -80 <= latitude <= 84:
            east, north, zone, band = utm.from_latlon(latitude, longitude)
            words["utm"] = f"{zone}{band} {east:.0f}E {north:.0f}N"
    return words


def length(metres: float) -> str:
    return f"{metres:.0f} m" if metres < 999.5 else f"{metres / 1000:.2f} km"


def duration(seconds: float) -> str:
    """Rounded down, since most are time that is left."""
    whole = max(int(seconds), 0)
    if whole < 120:
        return f"{whole} s"
    return f"{whole // 60} min" if whole < 7200 else f"{whole // 3600} h {whole // 60 % 60} min"
