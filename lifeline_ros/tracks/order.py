"""Puts one segment in the order in which it was walked, and its clock in order with it."""

import numpy as np
from numpy.typing import NDArray

from lifeline_ros.tracks.fixes import LAT, LINE, LON, TIME, Array, ecef_from_fixes, legs
from lifeline_ros.tracks.notes import Notes

JITTER_S = 60.0
"""How far a sound clock may step back."""
_ON_FOOT_MPS = (0.1, 7.0)


def in_order(fixes: Array, notes: Notes, *, planned: bool) -> Array:
    timed = ~np.isnan(fixes[:, TIME])
    if planned and timed.sum() > 1 and not _is_a_schedule(fixes, timed):
        notes.add("ignored the times of a drawn route: they say when it was drawn, not walked")
        fixes = fixes.copy()
        fixes[:, TIME] = np.nan
    steps = np.diff(fixes[timed, TIME])
    if (steps < 0).any():
        fixes = _sorted(fixes, steps, notes)
    return without_repeats(fixes, notes)


def without_repeats(fixes: Array, notes: Notes) -> Array:
    repeated = np.append(False, (np.diff(fixes[:, [LAT, LON, TIME]], axis=0) == 0).all(axis=1))
    notes.add_each("dropped a repeated point", fixes[repeated, LINE])
    return fixes[~repeated] if repeated.any() else fixes


def _is_a_schedule(fixes: Array, timed: NDArray[np.bool_]) -> bool:
    """Whether most of a route's times could be kept on foot, in either direction."""
    metres = np.diff(np.append(0, legs(ecef_from_fixes(fixes)).cumsum())[timed])
    steps = np.diff(fixes[timed, TIME])
    steps *= np.sign(steps.sum())
    slowest, fastest = _ON_FOOT_MPS
    too_fast = metres[metres > fastest * steps].sum()
    return bool(too_fast <= metres.sum() / 4 and metres.sum() >= slowest * steps.sum())


def _sorted(fixes: Array, steps: Array, notes: Notes) -> Array:
    """Either the rows or the times are out of order. The shorter path says which."""
    if (steps < 0).sum() > max(1, 3 * (steps > 0).sum()):
        notes.add("the newest point is first: played from the last")
        fixes = fixes[::-1]
    if not np.isnan(fixes[:, TIME]).any():
        by_time = fixes[np.argsort(fixes[:, TIME], kind="stable")]
        if legs(ecef_from_fixes(by_time)).sum() < 0.98 * legs(ecef_from_fixes(fixes)).sum():
            notes.add("the points are out of order: played in order of time")
            return by_time
    jitter = np.clip(3 * np.median(abs(steps)), JITTER_S, 10 * JITTER_S)

    rows = np.flatnonzero(~np.isnan(fixes[:, TIME]))
    before, now, after = (fixes[rows[i : len(rows) - 2 + i], TIME] for i in range(3))
    stray = rows[1:-1][(before < after) & ((now < before - jitter) | (now > after + jitter))]
    notes.add_each("dropped a point whose time is out of order", fixes[stray, LINE])
    fixes = np.delete(fixes, stray, axis=0)

    rows = np.flatnonzero(~np.isnan(fixes[:, TIME]))
    times = fixes[rows, TIME]
    # A greater step back is a clock that was set, and the times on each side of it stay apart.
    run = np.append(0, (np.diff(times) < -jitter).cumsum())
    fixes[rows, TIME] = times[np.lexsort((times, run))]
    moved = rows[fixes[rows, TIME] != times]
    notes.add_each("times jitter: kept the points' order, and sorted the times", fixes[moved, LINE])
    return fixes
