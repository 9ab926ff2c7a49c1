"""A `time,x,y` track is somebody's deliberate test, so it plays as written or not at all."""

import numpy as np

from lifeline_ros.errors import InputError
from lifeline_ros.tracks.fixes import LAT, LINE, LON, TIME, Array, extent
from lifeline_ros.tracks.notes import Notes
from lifeline_ros.tracks.order import without_repeats

_JUMP_S = 1e-3


def as_written(fixes: Array, notes: Notes) -> tuple[Array, Array]:
    """The rows that play, and their seconds from 0."""
    # Two rows that go back are as likely a slip as an order.
    if len(fixes) > 2 and (np.diff(fixes[:, TIME]) < 0).all():
        notes.add("the newest point is first: played from the last")
        fixes = fixes[::-1]
    start = fixes[0, TIME]
    if 0 < abs(start) < 1e6:
        notes.add(f"the first time, {start:g} s, is played as 0")
    fixes = without_repeats(fixes, notes)
    steps = np.diff(fixes[:, TIME])
    for row in np.flatnonzero(steps < 0)[:1]:
        raise InputError(
            f"line {fixes[row + 1, LINE]:.0f}: the time goes back by {-steps[row]:g} s; "
            "correct it, or sort the rows by time"
        )
    times = (fixes[:, TIME] - start).round(6)
    for row in range(1, len(times)) if (np.diff(times) == 0).any() else ():
        if times[row] <= times[row - 1]:
            notes.add("two positions have one time: played as a jump of 1 ms", fixes[row, LINE])
            times[row] = times[row - 1] + _JUMP_S
    east, north = fixes[0, LON], fixes[0, LAT]
    if (east or north) and abs(east) <= 180 and abs(north) <= 90 and 0 < extent(fixes[:, :2]) < 1:
        notes.add("x and y were read as metres; if they are degrees, name the columns lon and lat")
    return fixes, times
