"""When each fix is played: at its own time wherever that makes sense, else at walking pace."""

import numpy as np
from numpy.typing import NDArray

from lifeline_ros.tracks.dates import DAY_S
from lifeline_ros.tracks.fixes import LINE, TIME, Array
from lifeline_ros.tracks.notes import Notes
from lifeline_ros.tracks.spikes import FAR_M, IMPOSSIBLE_MPS

WALK_MPS = 1.4
_LONG_PAUSE_S = 3600.0
_BETWEEN_OUTINGS_S = 60.0
_SHORTEST_LEG_S = 1e-3
_RUN = 5
_AT_A_WALK = f"walked at {WALK_MPS} m/s"


def play_times(fixes: Array, metres: Array, seams: list[int], notes: Notes) -> Array:
    """Seconds from 0. `metres` are the legs, and `seams` the rows at which a segment begins."""
    times, lines = fixes[:, TIME], fixes[:, LINE]
    timed = np.flatnonzero(~np.isnan(times))
    if len(timed):
        untimed = f"a point has no time: placed between others, or {_AT_A_WALK}"
        notes.add_each(untimed, np.delete(lines, timed))
    else:
        notes.add(f"no times: {_AT_A_WALK}")
    repeats = timed[1:][np.diff(times[timed]) == 0]
    notes.add_each("a time repeats: the point was placed by its distance", lines[repeats])

    # A stretch runs from one fix with a time of its own to the next, and never across a seam.
    is_edge = ~np.isnan(times)
    is_edge[repeats] = False
    is_edge[[0, -1, *seams, *(seam - 1 for seam in seams)]] = True
    edges = np.flatnonzero(is_edge)
    lengths, counts = np.diff(np.append(0, metres.cumsum())[edges]), np.diff(edges)
    is_gap = np.isin(edges[1:], seams)
    seconds = _seconds(np.diff(times[edges]), lengths, is_gap, lines[edges[1:]], notes)
    length = np.repeat(lengths, counts)
    shares = np.divide(metres, length, out=np.repeat(1 / counts, counts), where=length > 0)
    steps = np.maximum(np.repeat(seconds, counts) * shares, _SHORTEST_LEG_S)
    return np.append(0.0, steps.cumsum()).round(6)


def _seconds(
    elapsed: Array, metres: Array, is_gap: NDArray[np.bool_], lines: Array, notes: Notes
) -> Array:
    walk, far = metres / WALK_MPS, metres > FAR_M
    seconds = np.where(elapsed > 0, elapsed, walk)
    undecided = np.abs(elapsed) > 0
    too_fast = (elapsed > 0) & (metres > IMPOSSIBLE_MPS * elapsed)
    # The first that applies to a stretch decides it.
    for applies, played, note in (
        (elapsed < 0, walk, f"the time goes back: that leg is {_AT_A_WALK}"),
        (
            elapsed > np.maximum(DAY_S, 2 * walk),
            np.maximum(walk, _BETWEEN_OUTINGS_S),
            f"a gap of more than a day was cut short, and is {_AT_A_WALK}",
        ),
        (
            is_gap & far & (elapsed > np.maximum(_LONG_PAUSE_S, walk)),
            walk,
            f"segments are kilometres apart: the gap is {_AT_A_WALK}",
        ),
        (
            is_gap & far,
            elapsed,
            "segments are kilometres apart: the gap is crossed in its recorded time",
        ),
        (elapsed > _LONG_PAUSE_S, elapsed, "more than an hour between two points: played in full"),
        (
            # Planners export drawn lines as tracks too, with the times at which they were drawn.
            _in_a_run(too_fast),
            walk,
            f"nobody could keep these times, at over {IMPOSSIBLE_MPS:g} m/s: {_AT_A_WALK}",
        ),
        (
            too_fast,
            elapsed,
            f"a jump at more than {IMPOSSIBLE_MPS:g} m/s is played as recorded",
        ),
        (far, elapsed, "over a kilometre between two points: played as a straight line"),
    ):
        chosen = applies & undecided
        notes.add_each(note, lines[chosen])
        seconds[chosen] = played[chosen]
        undecided &= ~chosen
    return seconds


def _in_a_run(marked: NDArray[np.bool_]) -> NDArray[np.bool_]:
    run = (~marked).cumsum()
    return np.asarray(marked & (np.bincount(run, marked)[run] >= _RUN))
