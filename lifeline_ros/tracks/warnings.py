"""What an operator should know about a track before trusting a verdict on it."""

import numpy as np

from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.terrain.load import load_terrain, radius_for
from lifeline_ros.terrain.tiles import uncovered
from lifeline_ros.tracks.dates import DAY_S
from lifeline_ros.tracks.fixes import extent, legs
from lifeline_ros.tracks.spikes import IMPOSSIBLE_MPS
from lifeline_ros.tracks.track import Track
from lifeline_ros.tracks.walks import NOWHERE_M

_STEP_S = 10.0
"""Speeds are taken over this long, so that a receiver's noise is not one."""
_RUNNING_MPS = 5.0
_SPRINT_M = 100.0
_MOST_IN_A_DAY_M = 100_000.0


def doubts(track: Track) -> list[str]:
    """Why a verdict on this track may say nothing about a real search."""
    points = np.array(track.points)
    if (metres := extent(points)) < NOWHERE_M:
        return [f"the walk goes nowhere: it stays within {metres:.0f} m of its start"]
    clock = np.arange(0, track.duration + _STEP_S, _STEP_S)
    steps = legs(np.column_stack([np.interp(clock, track.times, axis) for axis in points.T]))
    # A loop that takes less than a step would not show in them.
    each, times = legs(points), np.array(track.times)
    leaps = np.append(
        0, (each * (each > np.maximum(NOWHERE_M, IMPOSSIBLE_MPS * np.diff(times)))).cumsum()
    )
    steps = np.maximum(steps, np.diff(np.interp(clock, times, leaps)))
    fast = steps[steps > _RUNNING_MPS * _STEP_S]
    if fast.sum() > _SPRINT_M:
        return [
            f"nobody could walk this: {fast.sum():,.0f} m of it is covered at over "
            f"{_RUNNING_MPS:g} m/s, and up to {fast.max() / _STEP_S:,.0f} m/s"
        ]
    covered = np.append(0, steps.cumsum())
    in_a_day = (np.interp(clock + DAY_S, clock, covered) - covered).max()
    if in_a_day > _MOST_IN_A_DAY_M:
        return [f"nobody could walk this: it covers {in_a_day / 1000:,.0f} km within a day"]
    return []


def track_warnings(track: Track, rules: Rules) -> list[str]:
    warnings = [*doubts(track), *track.notes]
    if terrain := load_terrain(rules.settings):
        warnings += uncovered(terrain, track.points, radius_for(rules.settings))
    elif track.climb_m is not None and track.climb_m > rules.lane_level / 2:
        warnings.append(
            f"terrain: the track climbs {track.climb_m:.0f} m above the base, and the lowest "
            f"flight level is {rules.lane_level:g} m. The ground is taken to be flat; a real "
            "fleet could fly into it. Set terrain"
        )
    return warnings
