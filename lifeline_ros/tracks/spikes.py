"""Fixes that leap away from the path and straight back. Speed alone is no fault: teams drive."""

import math
from itertools import pairwise
from statistics import median

from lifeline_ros.tracks.fix import Fix
from lifeline_ros.tracks.notes import Notes
from lifeline_ros.tracks.projection import ecef_from_fixes

IMPOSSIBLE_MPS = 100.0
_LEAP_M = 30.0
_LEAP_MPS = 7.0
_TIMES_NEIGHBOURS = 3.0
_UNTIMED_LEAP_M = 500.0
_UNTIMED_TIMES_TYPICAL = 20.0
_STALE_M = 1000.0
_LONGEST_SPIKE = 5


def drop_spikes(fixes: list[Fix], notes: Notes) -> list[Fix]:
    if len(fixes) < 3:
        return fixes
    path = _Path(fixes)
    last = len(fixes) - 1
    kept: list[int] = []
    index = 0
    if path.is_stale_end(0, 1, 2):
        notes.add("dropped a position spike", fixes[0].line)
        index = 1
    while index <= last:
        kept.append(index)
        landing = path.spike_after(index, kept[-2] if len(kept) > 1 else None) or index + 1
        for spike in range(index + 1, landing):
            notes.add("dropped a position spike", fixes[spike].line)
        index = landing
    if len(kept) > 2 and path.is_stale_end(kept[-1], kept[-2], kept[-3]):
        notes.add("dropped a position spike", fixes[kept.pop()].line)
    return [fixes[index] for index in kept]


class _Path:
    def __init__(self, fixes: list[Fix]) -> None:
        self._fixes = fixes
        self._places = ecef_from_fixes(fixes).tolist()
        self._clock_runs = len({fix.time_s for fix in fixes} - {None}) > 1
        typical = median(math.dist(a, b) for a, b in pairwise(self._places))
        self._untimed_leap_m = max(_UNTIMED_LEAP_M, _UNTIMED_TIMES_TYPICAL * typical)

    def spike_after(self, start: int, before: int | None) -> int | None:
        """Where the path resumes, if a spike follows `start`."""
        count = len(self._fixes)
        if start + 2 >= count or not self._is_leap(start, start + 1, before, start):
            return None
        for landing in range(start + 2, min(start + 2 + _LONGEST_SPIKE, count)):
            after = landing + 1 if landing + 1 < count else None
            distances = [self._metres(start, spike) for spike in range(start + 1, landing)]
            away = min(distances)
            # A quick drive there and back passes the places in between. A spike does not.
            if (
                away < 0.6 * max(distances)
                and (self._speed(start, start + 1) or 0) < IMPOSSIBLE_MPS
            ):
                return None
            back = self._metres(landing - 1, landing)
            if self._metres(start, landing) < min(away, back) / 2 and (
                self._is_leap(landing - 1, landing, after, landing)
                # The next fix may be another spike, and then says nothing about the pace.
                or (before is not None and self._is_leap(landing - 1, landing, before, start))
            ):
                return landing
        return None

    def is_stale_end(self, end: int, inner: int, next_inner: int) -> bool:
        """A receiver that wakes up reports where it was switched off. An end has no way back."""
        speed = self._speed(end, inner)
        return (
            self._fixes[end].segment == self._fixes[inner].segment
            and self._metres(end, inner) > _STALE_M
            and speed is not None
            and speed > IMPOSSIBLE_MPS
            and self._is_leap(end, inner, next_inner, inner)
        )

    def _is_leap(self, a: int, b: int, beside: int | None, anchor: int) -> bool:
        """Whether the leg from `a` to `b` stands out from the one between `beside` and `anchor`."""
        metres = self._metres(a, b)
        if metres < _LEAP_M:
            return False
        speed = self._speed(a, b)
        if speed is None:
            same_segment = self._fixes[a].segment == self._fixes[b].segment
            return same_segment and metres > self._untimed_leap_m
        pace = 0.0 if beside is None else self._speed(beside, anchor) or 0.0
        return speed > max(_LEAP_MPS, _TIMES_NEIGHBOURS * pace)

    def _metres(self, a: int, b: int) -> float:
        return math.dist(self._places[a], self._places[b])

    def _speed(self, a: int, b: int) -> float | None:
        start, end = self._fixes[a].time_s, self._fixes[b].time_s
        if start is None or end is None or not self._clock_runs:
            return None
        # Fast loggers stamp several fixes with the same whole second.
        return self._metres(a, b) / (abs(end - start) or 1.0)
