"""A `time,x,y` track is somebody's deliberate test, so it plays as written or not at all."""

import math
from itertools import pairwise
from typing import NamedTuple

from lifeline_ros.errors import InputError
from lifeline_ros.geodesy import MapFrame
from lifeline_ros.tracks.climb import climb
from lifeline_ros.tracks.limits import check_distance, check_duration
from lifeline_ros.tracks.notes import Notes
from lifeline_ros.tracks.track import Track

_JUMP_S = 1e-3


class Row(NamedTuple):
    time_s: float
    east_m: float
    north_m: float
    elevation_m: float | None
    line: int


def planar_track(rows: list[Row], origin: MapFrame | None, notes: Notes) -> Track:
    if not rows:
        raise InputError("has a header but no points")
    # Two rows that go back are as likely a slip as an order.
    if len(rows) > 2 and all(a.time_s > b.time_s for a, b in pairwise(rows)):
        notes.add("the newest point is first: played from the last")
        rows = rows[::-1]
    start = rows[0].time_s
    if 0 < abs(start) < 1e6:
        notes.add(f"the first time, {start:g} s, is played as 0")
    times: list[float] = []
    kept: list[Row] = []
    for row in rows:
        time = round(row.time_s - start, 6)
        check_duration(time, row.line)
        check_distance(math.hypot(row.east_m, row.north_m), row.line)
        if kept and row.time_s < kept[-1].time_s:
            raise InputError(
                f"line {row.line}: the time goes back by {kept[-1].time_s - row.time_s:g} s; "
                "correct it, or sort the rows by time"
            )
        if kept and row[:3] == kept[-1][:3]:
            notes.add("dropped a repeated point", row.line)
            continue
        if kept and time <= times[-1]:
            notes.add("two positions have one time: played as a jump of 1 ms", row.line)
            time = times[-1] + _JUMP_S
        times.append(time)
        kept.append(row)
    points = [(row.east_m, row.north_m) for row in kept]
    if _looks_like_degrees(points):
        notes.add("x and y were read as metres; if they are degrees, name the columns lon and lat")
    climb_m = climb(points, [row.elevation_m for row in kept])
    return Track(times, points, origin, climb_m, notes.summary())


def _looks_like_degrees(points: list[tuple[float, float]]) -> bool:
    east, north = points[0]
    if abs(east) > 180 or abs(north) > 90 or (east, north) == (0, 0):
        return False
    return 0 < max(math.dist(points[0], point) for point in points) < 1
