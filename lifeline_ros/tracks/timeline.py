"""When each fix is played: at its own time wherever that makes sense, else at walking pace."""

import math
from collections.abc import Iterator
from itertools import accumulate, pairwise

from lifeline_ros.tracks.fix import Fix
from lifeline_ros.tracks.notes import Notes
from lifeline_ros.tracks.spikes import IMPOSSIBLE_MPS

WALK_MPS = 1.4
_LONGEST_REST_S = 24 * 3600.0
_LONG_PAUSE_S = 3600.0
_BETWEEN_OUTINGS_S = 60.0
_APART_M = 1000.0
_OTHER_AREA_M = 50_000.0
_SHORTEST_LEG_S = 1e-3
_AT_A_WALK = f"walked at {WALK_MPS} m/s"


def play_times(fixes: list[Fix], points: list[tuple[float, float]], notes: Notes) -> list[float]:
    """Seconds from 0. There are fewer than fixes if the file goes on in another area."""
    metres = [math.dist(a, b) for a, b in pairwise(points)]
    count = _in_this_area(fixes, metres, notes)
    if all(fix.time_s is None for fix in fixes):
        notes.add(f"no times: {_AT_A_WALK}")
    else:
        for fix in fixes[:count]:
            if fix.time_s is None:
                notes.add(f"a point has no time: placed between others, or {_AT_A_WALK}", fix.line)
    legs: list[float] = []
    for start, end in _stretches(fixes[:count]):
        lengths = metres[start:end]
        length = sum(lengths)
        seconds = _seconds(fixes[start], fixes[end], length, notes)
        for fix in fixes[start + 1 : end + 1]:
            if fix.time_s is not None and fix.time_s == fixes[start].time_s:
                notes.add("a time repeats: the point was placed by its distance", fix.line)
        shares = [leg / length if length else 1 / len(lengths) for leg in lengths]
        legs += (max(seconds * share, _SHORTEST_LEG_S) for share in shares)
    return [round(time, 6) for time in accumulate(legs, initial=0.0)]


def _in_this_area(fixes: list[Fix], metres: list[float], notes: Notes) -> int:
    """A receiver's whole memory may hold walks in other regions, days away on foot."""
    for count, ((a, b), length) in enumerate(zip(pairwise(fixes), metres, strict=True), 1):
        days_later = (_elapsed(a, b) or 0) > _LONGEST_REST_S
        if length > _OTHER_AREA_M and count > 1 and (a.segment != b.segment or days_later):
            notes.add(
                f"dropped the last {len(fixes) - count:,} points: "
                f"they are another outing, {length / 1000:,.0f} km away",
                b.line,
            )
            return count
    return len(fixes)


def _stretches(fixes: list[Fix]) -> Iterator[tuple[int, int]]:
    """Runs from one fix with a time of its own to the next. None spans a segment's end."""
    start = 0
    for index in range(1, len(fixes)):
        fix = fixes[index]
        if (
            (fix.time_s is not None and fix.time_s != fixes[start].time_s)
            or index == len(fixes) - 1
            or fixes[index - 1].segment != fixes[index + 1].segment
        ):
            yield start, index
            start = index


def _elapsed(a: Fix, b: Fix) -> float | None:
    return None if a.time_s is None or b.time_s is None else b.time_s - a.time_s


def _seconds(a: Fix, b: Fix, metres: float, notes: Notes) -> float:
    elapsed, walk = _elapsed(a, b), metres / WALK_MPS
    apart = a.segment != b.segment and metres > _APART_M
    if elapsed is None or elapsed == 0:
        if apart:
            notes.add(f"segments are kilometres apart: the gap is {_AT_A_WALK}", b.line)
        return walk
    if elapsed < 0:
        notes.add(f"the time goes back: that leg is {_AT_A_WALK}", b.line)
        return walk
    if elapsed > max(_LONGEST_REST_S, 2 * walk):
        notes.add(f"a gap of more than a day was cut short, and is {_AT_A_WALK}", b.line)
        return max(walk, _BETWEEN_OUTINGS_S)
    if apart and (elapsed > max(_LONG_PAUSE_S, walk) or metres > IMPOSSIBLE_MPS * elapsed):
        notes.add(f"segments are kilometres apart: the gap is {_AT_A_WALK}", b.line)
        return walk
    if apart:
        notes.add("segments are kilometres apart: the gap is crossed in its recorded time", b.line)
    elif elapsed > _LONG_PAUSE_S:
        notes.add("more than an hour between two points: played in full", b.line)
    elif metres > IMPOSSIBLE_MPS * elapsed:
        notes.add(f"a jump at more than {IMPOSSIBLE_MPS:g} m/s is played as recorded", b.line)
    return elapsed
