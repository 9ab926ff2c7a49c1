"""A flight from a trace."""

from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, pairwise
from math import dist
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from lifeline_ros.core.messages.beacon import FARTHEST, LARGEST_COUNT
from lifeline_ros.core.settings.rules import BEATS
from lifeline_ros.core.settings.schema import SPECS, Settings
from lifeline_ros.errors import InputError
from lifeline_ros.sim.ground import Ground
from lifeline_ros.sim.mission_file import MissionFile
from lifeline_ros.sim.trace import COLUMNS, Row
from lifeline_ros.terrain.load import radius_for, reaching
from lifeline_ros.textfile import read_text
from lifeline_ros.views.report.flight import MID_AIR, NEAR_THE_GROUND, Flight, OnProgress, Sample
from lifeline_ros.views.report.trace_table import Table, read_table

MOST_BYTES = 1_000_000_000
LONGEST_BEAT_S = SPECS["tick"].high / BEATS
FASTEST = 200.0
"""m/s. A faster move is a slip in the file, such as a lost decimal point."""
TIME, AIRFRAME, IDENTIFIER, X, Y, Z, LIGHT, ALIVE, LAUNCHED, LINE = range(len(COLUMNS) + 1)


class Trace:
    """A trace's rows, checked and in order."""

    def __init__(self, path: Path, progress: OnProgress) -> None:
        text, self.notes = read_text(path, max_bytes=MOST_BYTES)
        try:
            table, self.cut_off = read_table(text, self.notes, progress)
            _check_values(table)
            self.table = _in_order(table, self.notes)
        except InputError as error:
            raise InputError(f"{path}: {error}") from None

    def belongs_to(self, mission: MissionFile) -> bool:
        """Another program may have written another flight under the same name."""
        table = self.table
        times = np.ascontiguousarray(table[:, TIME])
        for time, airframe, place in mission.landmarks:
            start, end = np.searchsorted(times, (time - 0.01, time + 0.01))
            rows = table[start:end]
            rows = rows[rows[:, AIRFRAME] == airframe]
            if len(rows) and dist(rows[0, X : Y + 1], place) > 1:
                return False
        return not mission.ended or bool(times[-1] < mission.last_aloft + 1)


def flight_from_trace(trace: Trace, settings: Settings, mission: MissionFile | None) -> Flight:
    # More relays would widen the airfield, and the ground that it was flown over is enough.
    if mission is None or radius_for(settings) < radius_for(mission.settings):
        settings = reaching(settings, float(np.hypot(trace.table[:, X], trace.table[:, Y]).max()))
    ground, notes = Ground(settings, mission.seed if mission else None), trace.notes
    ended = mission is not None and mission.ended is not None
    is_whole = bool(mission and ended and len(trace.table) == mission.rows)
    table = trace.table if is_whole else _without_half_sample(trace.table, notes, ground)
    flight = Flight(
        source="trace",
        settings=settings,
        samples=(),
        count=len(np.unique(table[:, TIME])),
        notes=notes,
        unchecked=["what the radios delivered, and the alarms"],
        own_settings=mission is not None,
        mission=mission and replace(mission, zero=0.0),
        is_whole=is_whole,
        cut_short=not is_whole and (trace.cut_off or len(table) < len(trace.table)),
    )
    if mission and not is_whole:
        flight.cut_short = True
        whole = f"the simulator wrote {mission.rows:,}" if ended else "the simulator did not finish"
        notes.append(f"the trace has {len(trace.table):,} rows, and {whole}")
    if mission and ended:
        # Both files round their times.
        switches = [time - 0.001 for time in mission.switches]
        flight.broken = set(mission.broken)
    else:
        live = (table[:, ALIVE] == 1) & (table[:, LAUNCHED] == 1)
        companion = table[live & (table[:, IDENTIFIER] == 0)]
        switches = [companion[0, TIME], companion[-1, TIME] + 1e-4] if len(companion) else []
        if len(companion) and _vanishes(companion[-1], table, ground):
            flight.broken = {"companion_lost"}

    samples = _samples(table)
    end = mission.end if mission and is_whole else None
    samples = _with_rests(samples, ground, settings.tick / BEATS, end, spare=len(table) + 3600)
    flight.samples = (
        s._replace(on_mission=bisect_right(switches, s.time) % 2 == 1) for s in samples
    )
    return flight


def _samples(table: Table) -> Iterator[Sample]:
    edges = [0, *(np.flatnonzero(np.diff(table[:, TIME])) + 1).tolist(), len(table)]
    for start, end in pairwise(edges):
        time = float(table[start, TIME])
        rows = [
            Row(int(airframe), int(identifier), (x, y, z), light > 0, alive > 0, launched > 0)
            for _, airframe, identifier, x, y, z, light, alive, launched, _ in table[
                start:end
            ].tolist()
        ]
        yield Sample(time, rows, on_mission=False)


def _with_rests(
    samples: Iterator[Sample], ground: Ground, beat: float, end: float | None, *, spare: int
) -> Iterator[Sample]:
    """A trace has no rows while nobody flies, so this puts the empty samples back.

    `end` is given if the trace is known to be whole. Otherwise a time without rows is a rest only
    if all were about to touch down. After `spare` samples in all, a rest gets only its two ends.
    """
    for sample, following in pairwise(chain(samples, [None])):
        assert sample is not None
        yield sample
        if end is not None:
            until = following.time if following else end + beat
        elif all(abs(ground.height_of(row.position)) < NEAR_THE_GROUND for row in sample.rows):
            until = following.time if following else sample.time + 2 * beat
            # The beat is only assumed, and a slower trace must not seem to land between samples.
            if following and until - sample.time <= LONGEST_BEAT_S:
                continue
        else:
            continue
        count = round((until - sample.time) / beat) - 1
        filled = min(max(spare, 1), count - 1)
        spare -= max(filled, 0)
        for n in [*range(1, filled + 1), count] if count > 0 else ():
            yield Sample(sample.time + n * beat, [], on_mission=False, after_rest=True)


def _vanishes(last: Table, table: Table, ground: Ground) -> bool:
    """Whether the mission ended with the companion's loss, which no later sample would count."""
    later = table[table[:, TIME] > last[TIME]]
    return bool(len(later) and _is_high(last, ground) and last[AIRFRAME] not in later[:, AIRFRAME])


def _is_high(row: Table, ground: Ground) -> bool:
    return ground.height_of((row[X], row[Y], row[Z])) > MID_AIR


def _check_values(table: Table) -> None:
    def require(column: int, good: NDArray[np.bool_], expected: str) -> None:
        if not good.all():
            row = table[np.argmin(good)]
            found = f"{COLUMNS[column]} is {row[column]:g}"
            raise InputError(f"line {row[LINE]:.0f}: {found}, which is not {expected}")

    require(TIME, abs(table[:, TIME]) < 1e11, "a time in seconds")
    for column, least in ((AIRFRAME, 0), (IDENTIFIER, -1)):
        values = table[:, column]
        whole = (values == values.round()) & (least <= values) & (values <= LARGEST_COUNT)
        require(column, whole, f"a whole number from {least} up")
    for column, limit in ((X, FARTHEST), (Y, FARTHEST), (Z, 1e4)):
        require(column, abs(table[:, column]) < limit, "a drone's place in metres")
    for column in (LIGHT, ALIVE, LAUNCHED):
        require(column, np.isin(table[:, column], (0, 1)), "0 or 1")


def _in_order(table: Table, notes: list[str]) -> Table:
    """By time and then airframe, with each row once."""
    if (np.diff(table[:, TIME]) < 0).any():
        notes.append("the rows were not in order of time, and were sorted")
    table = table[np.lexsort((table[:, TIME], table[:, AIRFRAME]))]
    step = np.diff(table, axis=0)
    repeated = ~step[:, :LINE].any(axis=1)
    twice = (step[:, TIME] == 0) & ~repeated
    jump = np.linalg.norm(step[:, X : Z + 1], axis=1) > FASTEST * step[:, TIME] + 1
    if (wrong := (step[:, AIRFRAME] == 0) & (twice | jump)).any():
        at = int(np.argmax(wrong))
        before, row = table[at : at + 2]
        what = "has another row for the same time" if twice[at] else "cannot have flown here from"
        where = f"{'on ' * bool(twice[at])}line {before[LINE]:.0f}"
        raise InputError(f"line {row[LINE]:.0f}: airframe {row[AIRFRAME]:.0f} {what} {where}")
    if repeated.any():
        notes.append(f"ignored rows that repeat another: {repeated.sum()}")
        table = table[np.append(True, ~repeated)]
    return table[np.argsort(table[:, TIME], kind="stable")]


def _without_half_sample(table: Table, notes: list[str], ground: Ground) -> Table:
    """A cut between two rows of the last sample would look like the loss of the other drones."""
    is_last = table[:, TIME] == table[-1, TIME]
    earlier: Table = table[~is_last]
    last = table[is_last]
    if len(earlier):
        before = earlier[earlier[:, TIME] == earlier[-1, TIME]]
        if any(row[AIRFRAME] > last[-1, AIRFRAME] and _is_high(row, ground) for row in before):
            notes.append(f"left out the last sample, at {last[0, TIME]:g} s, which is not whole")
            return earlier
    return table
