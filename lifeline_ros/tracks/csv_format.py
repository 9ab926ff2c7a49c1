"""CSV: `time,lat,lon` becomes fixes, and `time,x,y` a track as it stands."""

import re
from collections.abc import Callable
from functools import partial
from itertools import chain

from lifeline_ros.errors import InputError
from lifeline_ros.tracks.fix import Fix
from lifeline_ros.tracks.notes import Notes
from lifeline_ros.tracks.numbers import (
    decimal_mark,
    is_missing,
    parse_latitude,
    parse_longitude,
    parse_number,
)
from lifeline_ros.tracks.planar import Row
from lifeline_ros.tracks.table import Table
from lifeline_ros.tracks.times import parse_times

NumberParser = Callable[[str, int], float]

_CLOCK_IN_DIGITS = re.compile(r"[0-2]\d[0-5]\d[0-5]\d(\.\d+)?")


def is_geographic(table: Table) -> bool:
    return "lat" in table.columns and "lon" in table.columns


def csv_fixes(table: Table, notes: Notes) -> list[Fix]:
    if "x" in table.columns and "y" in table.columns:
        notes.add("played latitude and longitude, and ignored x and y")
    number = _number_parser(table)
    fixes = []
    for line, time, latitude, longitude, elevation in zip(
        table.lines,
        _times(table, number, notes),
        _with_hemisphere(table, "lat", "ns"),
        _with_hemisphere(table, "lon", "ew"),
        _elevations(table, number, notes),
        strict=True,
    ):
        if is_missing(latitude) or is_missing(longitude):
            notes.add("dropped a point with no position", line)
        else:
            position = parse_latitude(latitude, line), parse_longitude(longitude, line)
            fixes.append(Fix(*position, elevation, time, 0, line))
    return fixes


def csv_rows(table: Table, notes: Notes) -> list[Row]:
    if "time" not in table.columns and "date" not in table.columns:
        raise InputError("has x and y but no time column; the header should be time,x,y")
    number = _number_parser(table)
    east_unit, north_unit = (table.columns[role].unit or 1.0 for role in "xy")
    rows = []
    for line, time, x, y, elevation in zip(
        table.lines,
        _times(table, number, notes),
        table.cells["x"],
        table.cells["y"],
        _elevations(table, number, notes),
        strict=True,
    ):
        if is_missing(x) and is_missing(y):
            notes.add("dropped a point with no position", line)
        elif time is None or not x or not y:
            raise InputError(f"line {line}: needs a time, an x and a y")
        else:
            east, north = _metres(x, line, number), _metres(y, line, number)
            rows.append(Row(time, east * east_unit, north * north_unit, elevation, line))
    return rows


def _metres(text: str, line: int, number: NumberParser) -> float:
    return number(text[:-1].strip() if text.endswith("m") and text != "m" else text, line)


def _number_parser(table: Table) -> NumberParser:
    mark = decimal_mark(chain.from_iterable(table.cells.values()))
    usual = "," if table.delimiter == ";" else "."
    return partial(parse_number, decimal=mark or "", usual=usual if mark is None else "")


def _times(table: Table, number: NumberParser, notes: Notes) -> list[float | None]:
    texts = table.cells.get("time") or table.cells.get("date") or [""] * len(table.lines)
    if "time" in table.cells and "date" in table.cells:
        # Loggers write 093000 beside a date. As seconds, each minute would last 100.
        if all(_CLOCK_IN_DIGITS.fullmatch(clock) for clock in texts):
            notes.add("times read as hhmmss")
            texts = [f"{clock[:2]}:{clock[2:4]}:{clock[4:]}" for clock in texts]
        texts = [
            f"{day} {clock}".strip() if ":" in clock[:3] else clock
            for day, clock in zip(table.cells["date"], texts, strict=True)
        ]
    unit_s = table.columns["time"].unit if "time" in table.columns else None
    cells = list(zip(texts, table.lines, strict=True))
    return parse_times(cells, notes, unit_s=unit_s, number=number)


def _with_hemisphere(table: Table, role: str, hemisphere: str) -> list[str]:
    if hemisphere not in table.cells:
        return table.cells[role]
    return [
        angle if is_missing(angle) or not side.isalpha() else angle + side
        for angle, side in zip(table.cells[role], table.cells[hemisphere], strict=True)
    ]


def _elevations(table: Table, number: NumberParser, notes: Notes) -> list[float | None]:
    if "ele" not in table.columns:
        return [None] * len(table.lines)
    unit = table.columns["ele"].unit or 1.0
    elevations: list[float | None] = []
    for text, line in zip(table.cells["ele"], table.lines, strict=True):
        try:
            elevations.append(None if is_missing(text) else _metres(text, line, number) * unit)
        except InputError:
            notes.add("ignored an unreadable elevation", line)
            elevations.append(None)
    return elevations
