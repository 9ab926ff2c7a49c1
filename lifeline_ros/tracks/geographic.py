"""From a receiver's fixes to a track."""

import math

from lifeline_ros.errors import InputError
from lifeline_ros.geodesy import MapFrame
from lifeline_ros.tracks.climb import climb
from lifeline_ros.tracks.fix import Fix
from lifeline_ros.tracks.limits import check_distance, check_duration
from lifeline_ros.tracks.notes import Notes
from lifeline_ros.tracks.order import in_order
from lifeline_ros.tracks.projection import map_from_fixes
from lifeline_ros.tracks.spikes import drop_spikes
from lifeline_ros.tracks.timeline import play_times
from lifeline_ros.tracks.track import Track


def geographic_track(fixes: list[Fix], origin: MapFrame | None, notes: Notes) -> Track:
    if not fixes:
        raise InputError("has no points with a position")
    fixes = drop_spikes(in_order(_with_a_fix(fixes, notes), notes), notes)
    origin = origin or MapFrame(fixes[0].latitude_deg, fixes[0].longitude_deg)
    points = map_from_fixes(fixes, origin)
    times = play_times(fixes, points, notes)
    fixes, points = fixes[: len(times)], points[: len(times)]
    for fix, point, time in zip(fixes, points, times, strict=True):
        check_distance(math.hypot(*point), fix.line)
        check_duration(time, fix.line)
    climb_m = climb(points, [fix.elevation_m for fix in fixes])
    return Track(times, points, origin, climb_m, notes.summary())


def _with_a_fix(fixes: list[Fix], notes: Notes) -> list[Fix]:
    """Receivers write 0, 0 until they have a fix, but an invented track may really start there."""
    real = [fix for fix in fixes if fix[:2] != (0, 0)]
    if not real or any(abs(fix.latitude_deg) < 1 and abs(fix.longitude_deg) < 1 for fix in real):
        return fixes
    for fix in fixes:
        if fix[:2] == (0, 0):
            notes.add("dropped a point at latitude 0, longitude 0, which means no fix", fix.line)
    return real
