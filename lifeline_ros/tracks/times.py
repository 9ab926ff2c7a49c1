"""A whole column of times. What one value leaves open, its neighbours usually settle."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import datetime, timezone
from itertools import compress, pairwise
from math import nan
from statistics import median

import numpy as np

from lifeline_ros.errors import InputError
from lifeline_ros.tracks.dates import DAY_S, Stamp, StampReader
from lifeline_ros.tracks.fixes import Array
from lifeline_ros.tracks.notes import Notes
from lifeline_ros.tracks.numbers import is_missing, parse_number, unreadable

Cell = tuple[str, int]
"""Text, and the line that it is on."""

_ISO = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:")
_DAY_ZERO = re.compile(r"\d{4}-\d\d-00")
_NUMERIC = re.compile(r"[+\u2212-]?[\d.,\s'\u2019]+([eE][+-]?\d+)?( ?s)?")
_DATE_IN_DIGITS = re.compile(r"20\d\d[01]\d[0-3]\d ?[0-2]\d[0-5]\d[0-5]\d")
_ROUNDED_EPOCH = re.compile(r"\d[.,]\d{1,5}[eE]\+?(09|1\d)")
_YEAR_LAST = re.compile(r"(?<![\d/-])\d\d?[/ -]\d\d?[/ -]\d\d")
_ZONE_NAME = re.compile(r" (?!GMT|OCT|SAT|SEPT)[A-Z]{2,4}T\b(?=( \d{4})?$)")
_EPOCH_UNITS = ((1e17, 1e9, "nano"), (1e14, 1e6, "micro"), (1e11, 1e3, "milli"))
_EXPECTED = "a time (seconds, or a date and time such as 2024-05-01T09:30:00Z)"


def parse_times(
    texts: Sequence[str],
    lines: Array,
    notes: Notes,
    *,
    unit_s: float | None = None,
    number: Callable[[str, int], float] = parse_number,
) -> Array:
    """Seconds on some clock, and NaN where a cell has no time."""
    with suppress(ValueError, TypeError):
        return _iso(texts)
    # Meshtastic writes question marks until its clock is set.
    known = [not is_missing(text) and "??" not in text for text in texts]
    given = list(compress(zip(texts, map(int, lines), strict=True), known))
    seconds = np.full(len(texts), nan)
    if not given:
        return seconds
    if _NUMERIC.fullmatch(given[0][0]) and not _DATE_IN_DIGITS.fullmatch(given[0][0]):
        seconds[known] = _counted(given, notes, unit_s, number)
    else:
        seconds[known] = _stamped(given, notes)
    return seconds


def _iso(texts: Sequence[str]) -> Array:
    """What nearly every long log holds, read ten times faster. Raises on anything else."""
    first = next(filter(None, texts), "")
    if not _ISO.match(first):
        raise ValueError(first)
    read = datetime.fromisoformat
    epoch = datetime(1970, 1, 1, tzinfo=read(first.replace("Z", "+00:00")).tzinfo and timezone.utc)
    seconds = (
        (read(text.replace("Z", "+00:00")) - epoch).total_seconds() if text else nan
        for text in texts
    )
    return np.fromiter(seconds, float, len(texts))


def _counted(
    cells: list[Cell], notes: Notes, unit_s: float | None, number: Callable[[str, int], float]
) -> list[float]:
    for (before, _), (text, line) in pairwise(cells):
        if text == before and _ROUNDED_EPOCH.fullmatch(text):
            raise InputError(
                f"line {line}: the time {text!r} has lost its last digits; "
                "format the column as a whole number and save it again"
            )
    values = [number(text.removesuffix("s").strip(), line) for text, line in cells]
    if unit_s is not None:
        return [value * unit_s for value in values]
    typical = sorted(values)[(len(values) - 1) // 2]
    for above, per_second, prefix in _EPOCH_UNITS:
        if typical > above:
            notes.add(f"times read as {prefix}seconds since 1970")
            return [value / per_second for value in values]
    # Days since 1900. As seconds, these would be over a hundred fixes a second.
    steps = [abs(b - a) for a, b in pairwise(values) if a != b]
    if 30_000 < min(values) < max(values) < 60_000 and median(steps) < 0.009:
        notes.add("times read as a spreadsheet's day numbers")
        return [round(value * DAY_S, 3) for value in values]
    return values


def _stamped(cells: list[Cell], notes: Notes) -> list[float]:
    # A zone's name may stand for several offsets, but one that never changes does not matter.
    if zone := _ZONE_NAME.search(cells[0][0]):
        for text, line in cells:
            if zone[0] not in text:
                raise InputError(
                    f"line {line}: {text!r} is not in the zone{zone[0]}, as the first time is; "
                    "write zones as offsets, such as +02:00"
                )
        cells = [(text.replace(zone[0], ""), line) for text, line in cells]
    stamps = _in_the_right_order(cells)
    for stamp, (text, line) in zip(stamps, cells, strict=True):
        if stamp.has_date != stamps[0].has_date:
            raise InputError(f"line {line}: {text!r}: give a date with every time, or with none")
        if _DAY_ZERO.match(text):
            notes.add("a date has day 00: only the time between points was used", line)
    if len({stamp.has_zone for stamp in stamps}) > 1:
        notes.add("only some times have a zone: the others were taken as UTC")
    if stamps[0].has_date:
        return [stamp.seconds for stamp in stamps]
    if not any(stamp.has_seconds for stamp in stamps):
        if stamps[0].seconds < 3600 and not any("m" in text.lower() for text, _ in cells):
            text, line = cells[-1]
            raise InputError(
                f"line {line}: {text!r} may be hours:minutes or minutes:seconds; write h:mm:ss"
            )
        notes.add("times read as hours:minutes")
    seconds = [stamps[0].seconds]
    days = 0
    for (before, stamp), (_, line) in zip(pairwise(stamps), cells[1:], strict=True):
        if before.seconds - stamp.seconds > DAY_S / 2:
            notes.add("times have no date: taken to pass midnight", line)
            days += 1
        seconds.append(stamp.seconds + days * DAY_S)
    return seconds


def _in_the_right_order(cells: list[Cell]) -> list[Stamp]:
    """Day or month first only matters if it changes the time between rows."""
    orders = (True, False) if any(_YEAR_LAST.search(text) for text, _ in cells) else (True,)
    attempts = [_read_until_unreadable(cells, day_first) for day_first in orders]
    whole = [stamps for stamps in attempts if len(stamps) == len(cells)]
    if not whole:
        raise unreadable(*cells[max(map(len, attempts))], _EXPECTED)
    one, other = whole[0], whole[-1]
    for a, b, (text, line) in zip(one, other, cells, strict=True):
        if abs((a.seconds - one[0].seconds) - (b.seconds - other[0].seconds)) > 1:
            raise InputError(
                f"line {line}: {text!r} may have the day or the month first; "
                "write dates as 2024-05-01"
            )
    return one


def _read_until_unreadable(cells: list[Cell], day_first: bool) -> list[Stamp]:
    reader = StampReader(day_first=day_first)
    stamps = []
    for text, _ in cells:
        if (stamp := reader.read(text)) is None:
            break
        stamps.append(stamp)
    return stamps
