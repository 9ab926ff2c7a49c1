"""Points as GPX and KML spell them, before they are numbers."""

from typing import NamedTuple

from lifeline_ros.tracks.fix import Fix
from lifeline_ros.tracks.notes import Notes
from lifeline_ros.tracks.numbers import is_missing, parse_elevation, parse_latitude, parse_longitude
from lifeline_ros.tracks.times import parse_times


class WrittenPoint(NamedTuple):
    latitude: str
    longitude: str
    elevation: str
    time: str
    segment: int
    line: int


def parse_points(points: list[WrittenPoint], notes: Notes) -> list[Fix]:
    times = parse_times([(point.time.strip(), point.line) for point in points], notes)
    fixes = []
    for point, time in zip(points, times, strict=True):
        if is_missing(point.latitude) or is_missing(point.longitude):
            notes.add("dropped a point with no position", point.line)
            continue
        elevation = parse_elevation(point.elevation)
        if elevation is None and not is_missing(point.elevation.strip()):
            notes.add("ignored an unreadable elevation", point.line)
        latitude = parse_latitude(point.latitude, point.line)
        longitude = parse_longitude(point.longitude, point.line)
        fixes.append(Fix(latitude, longitude, elevation, time, point.segment, point.line))
    return fixes
