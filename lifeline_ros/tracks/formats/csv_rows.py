"""CSV, with latitude and longitude, or with x and y in metres from the base."""

import re
from collections.abc import Callable
from functools import partial
from itertools import chain, compress
from math import isnan, nan

import numpy as np

from lifeline_ros.errors import InputError
from lifeline_ros.tracks.fixes import ELE, LAT, LON, TIME, Array
from lifeline_ros.tracks.formats.columns import ARRIVAL, GUESS, Column
from lifeline_ros.tracks.formats.table import Table, find_header, read_table
from lifeline_ros.tracks.log import VOID, Log, Points
from lifeline_ros.tracks.notes import Notes
from lifeline_ros.tracks.numbers import decimal_mark, is_missing, parse_number
from lifeline_ros.tracks.times import parse_times

NumberParser = Callable[[str, int], float]

UTM = "has UTM or another grid's coordinates, which are not read; export latitude and longitude"
_CLOCK_IN_DIGITS = re.compile(r"([0-2]?\d)([0-5]\d)([0-5]\d(?:\.\d+)?)")
_DEGREES_AND_MINUTES = re.compile(r"^(\d{0,3}?)([0-5]?\d\.\d+ ?[NSEW])")
_LATE_RSSI = re.compile(rb'(?<=")\n(-?\d+),')
_VOID = {"no fix", "nofix", "no_fix", "invalid", "void", "v", "estimated", "estimated mode"}
_NO = {"0", "false", "f", "no", "n", "none"}


def read(data: bytes, log: Log) -> None:
    header = find_header(data)
    assert header, "detect has found one"
    if header.cells[-2:] == ["payload", "rx rssi"]:
        # Meshtastic's firmware ends each line before its last value.
        data = _LATE_RSSI.sub(rb",\1\n", data)
    table, notes = read_table(data, header, log.notes), log.notes
    if not table.lines:
        raise InputError("has a header but no points")
    planar = header.pairs[0][0].role == "y"
    if log.paths and planar != log.planar:
        raise InputError("mixes x and y with latitude and longitude")
    log.planar = planar
    if not planar:
        table = _without_void_rows(table, notes)
        if _filled(table, "x") and _filled(table, "y"):
            notes.add("played latitude and longitude, and ignored x and y")
    mark = decimal_mark(
        chain.from_iterable(
            cells
            for column, cells in table.cells.items()
            if column.role in ("time", "date", "lat", "lon", "x", "y", "ele")
        )
    )
    usual = "," if header.delimiter == ";" else "."
    number = partial(parse_number, decimal=mark or "", usual=usual if mark is None else "")
    times = _times(table, number, notes, planar=planar)
    for north, east in header.pairs:
        owner = north.owner
        if planar:
            fixes = _metres(table, north, east, times, number, log)
        else:
            fixes = _degrees(table, north, east, number, log)
        fixes[:, TIME] = times
        fixes[:, ELE] = _elevations(table, owner, number, notes)
        labels = [table.cells[column] for column in _filled(table, "label", owner)]
        if len(header.pairs) > 1:
            whose = labels[0] if labels else [""] * len(times)
            log.add_rows(owner, fixes, [f"{n} ({owner})" if n else owner for n in whose], [])
        else:
            log.add_rows("", fixes, _devices(table), labels)


def _filled(table: Table, role: str, owner: str = "") -> list[Column]:
    return [
        column
        for column, cells in table.cells.items()
        if (column.role, column.owner) == (role, owner) and not all(map(is_missing, cells))
    ]


def _without_void_rows(table: Table, notes: Notes) -> Table:
    void = np.zeros(len(table.lines), bool)
    for column in _filled(table, "status"):
        cells, name = [cell.lower() for cell in table.cells[column]], column.name.lower()
        # A bare "status" of 0 may mean anything. Where 3 is a 3D fix, 1 is none.
        words = _VOID | (_NO if re.search("valid|fix|gps", name) else set())
        words |= {"1"} if re.search("mode|type", name) and "3" in cells else set()
        void |= [cell in words for cell in cells]
        if void.all():
            raise InputError(f"has no points: its column {column.name!r} marks every row as no fix")
    notes.add_each(VOID, np.array(table.lines, float)[void])
    valid = (~void).tolist()
    kept = {column: list(compress(cells, valid)) for column, cells in table.cells.items()}
    return Table(table.header, list(compress(table.lines, valid)), kept)


def _devices(table: Table) -> list[str]:
    """Two phones may share a name, so every column counts, unless it only numbers the rows."""
    columns = [table.cells[column] for column in _filled(table, "device")]
    columns = [cells for cells in columns if len(set(cells)) < len(cells)]
    return [
        f"{first} ({', '.join(others)})" if others else first
        for first, *others in zip(*columns, strict=True)
    ]


def _degrees(table: Table, north: Column, east: Column, number: NumberParser, log: Log) -> Array:
    def angles(column: Column, hemisphere: str) -> list[str]:
        cells = table.cells[column]
        if unit := column.unit:
            cells = [
                cell if is_missing(cell) else repr(number(cell, line) * unit)
                for cell, line in zip(cells, table.lines, strict=True)
            ]
        for sides in _filled(table, hemisphere, column.owner)[:1]:
            cells = [
                angle if is_missing(angle) or not side.isalpha() else angle + side
                for angle, side in zip(cells, table.cells[sides], strict=True)
            ]
        return cells

    axes = [angles(north, "ns"), angles(east, "ew")]
    # As in NMEA, 4519.26N is 45 degrees and 19.26 minutes.
    if all(re.match(r"\d{4}\.", cell) for cell in axes[0] if not is_missing(cell)):
        axes = [[_DEGREES_AND_MINUTES.sub(r"0\1 \2", cell) for cell in axis] for axis in axes]
    points = Points(log)
    for row in zip(*axes, table.lines, strict=True):
        points.add_text(row[0], row[1], "", "", row[2])
    return points.take()


def _metres(
    table: Table, north: Column, east: Column, times: Array, number: NumberParser, log: Log
) -> Array:
    points, untimed = Points(log), []
    for y, x, time, line in zip(
        table.cells[north], table.cells[east], times.tolist(), table.lines, strict=True
    ):
        if is_missing(x) and is_missing(y):
            points.add(nan, nan, nan, time, line)
        elif not x or not y:
            raise InputError(f"line {line}: needs a time, an x and a y")
        else:
            points.add(_length(y, line, number), _length(x, line, number), nan, time, line)
            untimed += [line] * isnan(time)
    fixes = points.take()
    fixes[:, [LAT, LON]] *= north.unit or 1.0, east.unit or 1.0
    # Every UTM easting is over 100 km, and all but the equator's northings are over 1,000 km.
    zoned = _filled(table, "zone") or "easting" in east.name.lower()
    if 1e5 < fixes[0, LON] < 9e5 and (zoned or fixes[0, LAT] > 1e6):
        raise InputError(UTM)
    if not any(column.role in ("time", "date") for column in table.cells):
        raise InputError("has x and y but no time column; the header should be time,x,y")
    if untimed:
        raise InputError(f"line {untimed[0]}: needs a time, an x and a y")
    return fixes


def _length(text: str, line: int, number: NumberParser) -> float:
    return number(text[:-1].strip() if text.endswith("m") and text != "m" else text, line)


def _times(table: Table, number: NumberParser, notes: Notes, *, planar: bool) -> Array:
    clocks, dates = _filled(table, "time"), _filled(table, "date")
    lines = np.array(table.lines, float)
    if not planar and (texts := _in_parts(table, clocks, dates)):
        return parse_times(texts, lines, notes)
    # A full date and time under "date" is better than a guess.
    if dates and (not clocks or (clocks[0].rank >= GUESS and ":" in table.cells[dates[0]][0])):
        clocks, dates = dates, []
    if not clocks:
        return np.full(len(lines), nan)
    clock, texts = clocks[0], table.cells[clocks[0]]
    if clock.rank == ARRIVAL:
        notes.add(f"the only time is {clock.name!r}, which may be later than the fix")
    elif clock.rank == GUESS or len(clocks) > 1:
        notes.add(f"took the column {clock.name!r} as the time")
    parse = partial(parse_times, lines=lines, notes=notes, unit_s=clock.unit, number=number)
    # Loggers write 093000. As seconds, each minute would last 100. A count of seconds has no
    # leading zero, and soon passes a number that ends in 60 to 99.
    if not (clock.unit or (planar and not dates)) and all(map(_CLOCK_IN_DIGITS.fullmatch, texts)):
        hundreds = {text.partition(".")[0][:-2] for text in texts}
        if dates or texts[0][0] == "0" or 1 < len(hundreds) < len(texts) / 2:
            notes.add("times read as hhmmss")
            texts = [_CLOCK_IN_DIGITS.sub(r"\1:\2:\3", text) for text in texts]
    if not dates:
        return parse(texts)
    days = _with_centuries(table.cells[dates[0]])
    return parse(
        [f"{d} {t}".strip() if ":" in t[:3] else t for d, t in zip(days, texts, strict=True)]
    )


def _in_parts(table: Table, clocks: list[Column], dates: list[Column]) -> list[str]:
    """Times that have a column each for the hour, the minute and so on."""
    seconds = _filled(table, "second") or [c for c in clocks if c.name.lower().startswith("sec")]
    clock = [*_filled(table, "hour")[:1], *_filled(table, "minute")[:1], *seconds[:1]]
    if len(clock) < 2 + bool(seconds) or set(clocks) - set(seconds):
        return []
    day = [column for role in ("year", "month", "day") for column in _filled(table, role)[:1]]
    day = day if len(day) == 3 else dates[:1]
    texts = []
    for row in zip(*(table.cells[column] for column in (*clock, *day)), strict=True):
        parts = (re.sub(r"^\d\b", r"0\g<0>", part) for part in row[: len(clock)])
        texts.append(f"{'-'.join(row[len(clock) :])} {':'.join(parts)}".strip() * all(row))
    return texts


def _with_centuries(days: list[str]) -> list[str]:
    """Six digits are yymmdd or ddmmyy. The day is the end that changes."""
    if not all(len(day) == 6 and day.isdecimal() for day in days):
        return days
    first, last = ({day[part] for day in days} for part in (slice(2), slice(4, 6)))
    if len(first) > len(last) or not "01" <= min(last) <= max(last) <= "31":
        return [f"20{day[4:]}-{day[2:4]}-{day[:2]}" for day in days]
    return [f"20{day[:2]}-{day[2:4]}-{day[4:]}" for day in days]


def _elevations(table: Table, owner: str, number: NumberParser, notes: Notes) -> Array:
    elevations = np.full(len(table.lines), nan)
    for column in _filled(table, "ele", owner)[:1]:
        for row, (text, line) in enumerate(zip(table.cells[column], table.lines, strict=True)):
            try:
                if not is_missing(text):
                    elevations[row] = _length(text, line, number) * (column.unit or 1.0)
            except InputError:
                notes.add("ignored an unreadable elevation", line)
    return elevations
