"""Fixes that the rest of the walk makes implausible. Speed alone is no fault: teams drive."""

import math

import numpy as np
from numpy.typing import NDArray

from lifeline_ros.tracks.fixes import LINE, TIME, Array, ecef_from_fixes, extent, known_times, legs
from lifeline_ros.tracks.notes import Notes

IMPOSSIBLE_MPS = 100.0
FAR_M = 1000.0
_LEAP_M, _LEAP_MPS = 30.0, 7.0
_LONG_LEAP_M, _LONG_LEAP_MPS = 200.0, 2.5
"""Noise explains a short leap at a runner's speed, but not a long one."""
_TIMES_PACE = 3.0
_STANDING_MPS = 0.3
_UNTIMED_LEAP_M = 500.0
_TIMES_TYPICAL = 20.0
_SWITCHED_OFF_S = 7200.0
_LONGEST_SPIKE = 5
_WILD_MPS = 45.0
"""Faster than a team drives, so that a leap needs no comparison with the rest of the walk."""


def sound_rows(fixes: Array, notes: Notes, *, joined: bool = False) -> NDArray[np.intp]:
    """The rows that remain. Where segments were `joined`, a pause excuses a distant end."""
    if len(fixes) < 3:
        return np.arange(len(fixes))
    rows = _Path(fixes).without_spikes()
    notes.add_each("dropped a position spike", np.delete(fixes[:, LINE], rows))
    for end in ("end", "start"):
        rows = rows[::-1]
        count, metres = _Path(fixes[rows]).stale_start(joined)
        stale = f"dropped a position spike at the {end}, {metres:,.0f} m from the walk"
        notes.add_each(stale, fixes[rows[:count], LINE])
        rows = rows[count:]
    return rows


class _Path:
    def __init__(self, fixes: Array) -> None:
        self._places = ecef_from_fixes(fixes)
        self._legs = legs(self._places)
        times = known_times(fixes)
        self._times = fixes[:, TIME] + (0 if len(times) and np.ptp(times) else np.nan)
        # Fast loggers stamp several fixes with the same whole second.
        steps = abs(np.diff(self._times))
        self._speeds = self._legs / np.where(steps == 0, 1.0, steps)
        moving = np.sort(self._speeds[self._speeds > _STANDING_MPS])
        self._pace = float(moving[(len(moving) - 1) // 2]) if len(moving) > 2 else 0.0
        self._typical_m = float(np.median(self._legs)) if len(self._legs) else 0.0
        self._candidates: list[int] = np.flatnonzero(self._legs >= _LEAP_M).tolist()
        self._wild = (self._speeds > _WILD_MPS) & (self._legs > _LONG_LEAP_M)

    def without_spikes(self) -> NDArray[np.intp]:
        keep = np.ones(len(self._places), bool)
        # A phone that falls back on a mast's position may stay there for minutes.
        edges = [-1, *np.flatnonzero(self._wild).tolist(), len(keep) - 1]
        for earlier, out, back, later in zip(edges, edges[1:], edges[2:], edges[3:], strict=False):
            brief = _LONGEST_SPIKE < back - out < min(out - earlier, later - back)
            if brief and self._metres(out, back + 1) < min(self._legs[[out, back]]) / 2:
                keep[out + 1 : back + 1] = False
        came_from: dict[int, int] = {}
        for start in self._candidates:
            before = came_from.get(start, start - 1) if start else None
            if keep[start] and (landing := self._spike_after(start, before)):
                keep[start + 1 : landing] = False
                came_from[landing] = start
        return np.flatnonzero(keep)

    def stale_start(self, joined: bool) -> tuple[int, float]:
        """How many of the first fixes are elsewhere, and how far. An end has no way back.

        A receiver that wakes up reports where it was switched off, or a first poor guess.
        """
        count = len(self._places)
        found = 0, 0.0
        moves = np.append(0, (self._legs > 0).cumsum())
        for last in self._candidates:
            stale, metres = last + 1, float(self._legs[last])
            if 2 * stale >= count:
                break
            few = moves[last] < _LONGEST_SPIKE
            wild = self._wild[last] and 10 * stale < count
            # The start of a drive goes somewhere itself.
            still = (few or wild) and extent(self._places[found[0] : stale]) < metres / 4
            if still and self._is_end_leap(last, joined):
                found = stale, metres
        return found

    def _is_end_leap(self, last: int, joined: bool) -> bool:
        first, metres = last + 1, self._legs[last]
        speed = self._speed(last, first)
        if speed is not None and self._is_leap(last, first, first + 1, first):
            # Where the walk has drives, a leap must be faster than they are.
            speeds = np.sort(np.nan_to_num(self._speeds[first:]))
            return bool(speed > min(IMPOSSIBLE_MPS, 2 * speeds[int(0.9 * (len(speeds) - 1))]))
        if joined or metres < max(FAR_M, extent(self._places[first:])):
            return False
        if speed is None:
            others = self._legs[first:]
            return bool(len(others) > _LONGEST_SPIKE and metres > _TIMES_TYPICAL * others.max())
        return bool(metres / speed > _SWITCHED_OFF_S and metres > _TIMES_TYPICAL * self._typical_m)

    def _spike_after(self, start: int, before: int | None) -> int | None:
        """Where the path resumes, if a spike follows `start`."""
        count = len(self._places)
        if start + 2 >= count:
            return None
        # The fix after a tunnel may be late and wrong: then only the way back is a leap.
        leaps = self._is_leap(start, start + 1, before, start)
        if not (leaps or self._wild[start + 1 : start + 1 + _LONGEST_SPIKE].any()):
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
            if self._metres(start, landing) >= min(away, back) / 2:
                continue
            leaps_back = self._is_leap(landing - 1, landing, after, landing) or (
                # The next fix may be another spike, and then says nothing about the pace.
                before is not None and self._is_leap(landing - 1, landing, before, start)
            )
            if (leaps and leaps_back) or self._wild[start] or self._wild[landing - 1]:
                return landing
        return None

    def _is_leap(self, a: int, b: int, beside: int | None, anchor: int) -> bool:
        """Whether the leg from `a` to `b` stands out from the one between `beside` and `anchor`."""
        metres, speed = self._metres(a, b), self._speed(a, b)
        if speed is None:
            return metres > max(_UNTIMED_LEAP_M, _TIMES_TYPICAL * self._typical_m)
        # A receiver that logs every few metres does not fall silent for a kilometre at a run.
        times_pace = 2.0 if metres > max(FAR_M, _TIMES_TYPICAL * self._typical_m) else _TIMES_PACE
        least = _LEAP_MPS
        if metres > _LONG_LEAP_M:
            least = min(least, max(_LONG_LEAP_MPS, times_pace * self._pace))
        pace = 0.0 if beside is None else self._speed(beside, anchor) or 0.0
        return metres >= _LEAP_M and speed > max(least, times_pace * pace)

    def _metres(self, a: int, b: int) -> float:
        return math.dist(self._places[a].tolist(), self._places[b].tolist())

    def _speed(self, a: int, b: int) -> float | None:
        seconds = abs(float(self._times[b] - self._times[a]))
        return None if math.isnan(seconds) else self._metres(a, b) / (seconds or 1.0)
