"""From a trace's text to numbers, also after a spreadsheet has had it."""

import csv
import io
import re
from array import array
from collections.abc import Iterator
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from lifeline_ros.errors import InputError
from lifeline_ros.sim.trace import COLUMNS
from lifeline_ros.tracks.numbers import decimal_mark, parse_number
from lifeline_ros.views.report.flight import OnProgress

Table = NDArray[np.float64]
"""A row for each of the trace's: the values of COLUMNS, and then the number of its line."""
_HEADER_WITHIN_LINES = 200
_UNIT = re.compile(r"[(\[][sm][)\]]$")
_FLAGS = {"true": 1.0, "false": 0.0, "wahr": 1.0, "falsch": 0.0, "vrai": 1.0, "faux": 0.0}


def read_table(text: str, notes: list[str], progress: OnProgress) -> tuple[Table, bool]:
    """With whether the text is cut off within a row."""
    source = io.StringIO(text)
    header_line, delimiter, header = _find_header(source)
    places = [header.index(name) for name in COLUMNS]
    start, lines = source.tell(), text.count("\n") + 1
    unfinished = 0 if text.endswith("\n") else lines
    head = islice(_rows(source, delimiter, header_line, unfinished), 5000)
    mark = decimal_mark(row[p].strip() for _, row in head for p in places if p < len(row))
    decimal = mark or ("." if delimiter == "," else "")
    source.seek(start)

    values, remarks, cut_off = array("d"), [], False
    for line, row in _rows(source, delimiter, header_line, unfinished):
        if line % 4096 == 0:
            progress(line / lines)
        if decimal == "." and len(row) == len(header):
            try:
                values.extend([*(float(row[place]) for place in places), line])
                continue
            except ValueError:
                pass
        row = [cell.strip().lstrip("'") for cell in row]
        if not any(row) or _names(row) == header:
            continue
        if _is_remark(row):
            remarks.append(line)
            continue
        try:
            values.extend([*_numbers(row, len(header), places, line, decimal), line])
        except InputError:
            if line != unfinished or (len(row) > max(places) and row[max(places)]):
                raise
            notes.append(f"the trace is cut off in line {line}")
            cut_off = True
    if remarks:
        notes.append(f"ignored rows of text: {len(remarks)}, the first on line {remarks[0]}")
    if not values:
        raise InputError("has a header but no rows")
    return np.frombuffer(values).reshape(-1, len(COLUMNS) + 1), cut_off


def _find_header(source: io.StringIO) -> tuple[int, str, list[str]]:
    nearest: tuple[int, int, list[str]] | None = None
    for line, text in enumerate(islice(iter(source.readline, ""), _HEADER_WITHIN_LINES), 1):
        for delimiter in ",;\t| ":
            cells = csv.reader([text[:20_000]], delimiter=delimiter, skipinitialspace=True)
            header = _names(next(cells, []))
            missing = [name for name in COLUMNS if name not in header]
            if not missing:
                if twice := [name for name in COLUMNS if header.count(name) > 1]:
                    raise InputError(f"line {line}: has the column {twice[0]} twice")
                return line, delimiter, header
            nearest = min(nearest or (len(missing), line, missing), (len(missing), line, missing))
    if nearest and nearest[0] < len(COLUMNS) - 1:
        raise InputError(f"line {nearest[1]}: the header lacks the trace's {', '.join(nearest[2])}")
    raise InputError(f"is neither a recording nor a trace with the header {','.join(COLUMNS)}")


def _names(row: list[str]) -> list[str]:
    """Without case, or a unit in brackets that is the trace's own."""
    return [_UNIT.sub("", cell.strip().lstrip("#'").lower()).strip() for cell in row]


def _rows(
    source: io.StringIO, delimiter: str, header_line: int, unfinished: int
) -> Iterator[tuple[int, list[str]]]:
    # Strict, or a quote that is never closed would swallow the rest of the flight.
    reader = csv.reader(source, delimiter=delimiter, skipinitialspace=True, strict=True)
    line = header_line + 1
    try:
        for row in reader:
            yield line, row
            line = header_line + reader.line_num + 1
    except csv.Error as error:
        if line != unfinished:
            raise InputError(f"line {line}: has a stray quote or an overlong value") from error
        yield line, ["0"]


def _is_remark(row: list[str]) -> bool:
    """A comment, a total or the units. Other text may have replaced a row, so it is refused."""
    cells = [cell.lower() for cell in row if cell]
    units = all(cell.strip("()[]") in ("s", "m", "-") for cell in cells)
    return units or cells[0].startswith(("# ", "//", "total", "grand total", "sum"))


def _numbers(row: list[str], width: int, places: list[int], line: int, decimal: str) -> list[float]:
    if len(row) <= max(places) or any(row[width:]):
        raise InputError(f"line {line}: has {len(row)} values, but the header has {width}")
    numbers = []
    for name, place in zip(COLUMNS, places, strict=True):
        cell = row[place]
        if name in COLUMNS[-3:] and cell.lower() in _FLAGS:
            numbers.append(_FLAGS[cell.lower()])
        elif not cell:
            raise InputError(f"line {line}: has no {name}")
        else:
            numbers.append(parse_number(cell, line, decimal=decimal))
    return numbers
