"""A flight from a trace."""

from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from lifeline_ros.core.messages.beacon import FARTHEST, LARGEST_COUNT
from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.errors import InputError
from lifeline_ros.sim.trace import COLUMNS, Row
from lifeline_ros.terrain.load import reaching
from lifeline_ros.textfile import read_text
from lifeline_ros.views.report.doings import MID_AIR
from lifeline_ros.views.report.flight import Flight, Gauge, OnProgress, Sample, height_gauge
from lifeline_ros.views.report.trace_table import Table, read_table

MOST_BYTES = 1_000_000_000
FASTEST = 200.0
"""m/s. A faster move is a slip in the file, such as a lost decimal point."""
TIME, AIRFRAME, IDENTIFIER, X, Y, Z, LIGHT, ALIVE, LAUNCHED, LINE = range(len(COLUMNS) + 1)


def flight_from_trace(path: Path, settings: Settings, progress: OnProgress) -> Flight:
    text, notes = read_text(path, max_bytes=MOST_BYTES)
    try:
        table = read_table(text, notes, progress)
        _check_values(table)
        table = _in_order(table, notes)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    settings = reaching(settings, float(np.hypot(table[:, X], table[:, Y]).max()))
    height = height_gauge(settings)
    table = _without_half_sample(table, notes, height)
    notes.append(
        f"a trace holds no settings: assumed radio_range={settings.radio_range:g} m and "
        f"min_clearance={settings.min_clearance:g} m (--config and --set change them)"
    )
    edges = [0, *(np.flatnonzero(np.diff(table[:, TIME])) + 1).tolist(), len(table)]
    live = (table[:, ALIVE] == 1) & (table[:, LAUNCHED] == 1)
    companion = table[live & (table[:, IDENTIFIER] == 0)]
    mission = (companion[0, TIME], companion[-1, TIME]) if len(companion) else (1.0, 0.0)
    return Flight(
        source="trace",
        settings=settings,
        samples=_samples(table, edges, mission),
        count=len(edges) - 1,
        notes=notes,
        broken={"companion_lost"}
        if len(companion) and _vanishes(companion[-1], table, height)
        else set(),
        unchecked=[
            "the paper's invariants, which are stated on commitments and not on positions",
            "what the radios delivered, the alarms, and the team's distance from the companion",
        ],
    )


def _samples(table: Table, edges: list[int], mission: tuple[float, float]) -> Iterator[Sample]:
    for start, end in pairwise(edges):
        time = float(table[start, TIME])
        rows = [
            Row(int(airframe), int(identifier), (x, y, z), light > 0, alive > 0, launched > 0)
            for _, airframe, identifier, x, y, z, light, alive, launched, _ in table[
                start:end
            ].tolist()
        ]
        yield Sample(time, rows, bool(mission[0] <= time <= mission[1]))


def _vanishes(last: Table, table: Table, height: Gauge) -> bool:
    """Whether the mission ended with the companion's loss, which no later sample would count."""
    later = table[table[:, TIME] > last[TIME]]
    return bool(len(later) and _is_high(last, height) and last[AIRFRAME] not in later[:, AIRFRAME])


def _is_high(row: Table, height: Gauge) -> bool:
    return height((row[X], row[Y], row[Z])) > MID_AIR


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


def _without_half_sample(table: Table, notes: list[str], height: Gauge) -> Table:
    """A cut between two rows of the last sample would look like the loss of the other drones."""
    is_last = table[:, TIME] == table[-1, TIME]
    earlier: Table = table[~is_last]
    last = table[is_last]
    if len(earlier):
        before = earlier[earlier[:, TIME] == earlier[-1, TIME]]
        if any(row[AIRFRAME] > last[-1, AIRFRAME] and _is_high(row, height) for row in before):
            notes.append(f"left out the last sample, at {last[0, TIME]:g} s, which is not whole")
            return earlier
    return table
