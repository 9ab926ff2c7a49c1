"""From CSV text to a header and its rows, whatever surrounds and separates them."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass

from lifeline_ros.errors import InputError
from lifeline_ros.tracks.columns import Column, find_columns
from lifeline_ros.tracks.limits import MAX_POINTS, check_points
from lifeline_ros.tracks.notes import Notes

_DELIMITERS = ",;\t| "
_HEADER_WITHIN_LINES = 200
_LONGEST_HEADER = 20_000
# A spreadsheet's #DIV/0! or #N/A is a value, and so is a label such as #12.
_COMMENT = re.compile(r"//|#(?![A-Z/0]+[!?]$|N/A$|#+$|\d+$)")


@dataclass(frozen=True)
class Table:
    delimiter: str
    columns: dict[str, Column]
    lines: list[int]
    cells: dict[str, list[str]]
    """For each role, one cell for each of `lines`."""


def read_table(text: str, notes: Notes) -> Table:
    # Counted before any parsing, so that refusal is quick. Empty rows may double the lines.
    if text.count("\n") > 2 * MAX_POINTS:
        check_points(text.count("\n"), "rows")
    if text.count("\n") > MAX_POINTS:
        check_points(text.count("\n") - text.count("\n\n") - _HEADER_WITHIN_LINES, "rows")
    source = io.StringIO(text)
    header_line, delimiter, header, columns = _find_header(source, notes)
    if "time" in columns and columns["time"].guessed:
        notes.add(f"took the column {columns['time'].name!r} as the time")
    table = Table(delimiter, columns, [], {role: [] for role in columns})
    width = max(position for position, cell in enumerate(header) if cell) + 1
    for line, row in _rows(source, delimiter, header_line):
        if not any(row) or row == header:
            continue
        if _COMMENT.match(row[0]) or _is_prose(row, columns):
            notes.add("ignored a row of text", line)
            continue
        if any(row[len(header) :]) or (len(row) > width and delimiter == " "):
            raise InputError(
                f"line {line}: has {len(row)} values but the header has {len(header)}; "
                "with decimal commas, separate the columns by semicolons"
            )
        table.lines.append(line)
        for role, column in columns.items():
            table.cells[role].append(row[column.position] if column.position < len(row) else "")
    check_points(len(table.lines), "rows")
    return table


def _find_header(
    source: io.StringIO, notes: Notes
) -> tuple[int, str, list[str], dict[str, Column]]:
    first = ""
    for line in range(1, _HEADER_WITHIN_LINES + 1):
        text = source.readline()[:_LONGEST_HEADER].rstrip("\n")
        for delimiter in _DELIMITERS:
            header = _split_header(text, delimiter)
            columns = find_columns(header, line)
            if columns and not _is_title(text, header, columns, source, delimiter):
                if first:
                    notes.add(f"ignored the text above the header on line {line}")
                return line, delimiter, header, columns
        if not first and text.strip(f'{_DELIMITERS}"') and not text.startswith("sep="):
            first = f"line {line} is {text[:60]!r}"
    raise InputError(
        f"is not GPX or KML, and has no CSV header such as time,lat,lon or time,x,y ({first})"
        if first
        else "is empty"
    )


def _split_header(text: str, delimiter: str) -> list[str]:
    text = text.lstrip("#%")
    if delimiter == " ":
        text = text.strip()
    row = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True), [])
    return [cell.strip() for cell in row]


def _is_title(
    text: str, header: list[str], columns: dict[str, Column], source: io.StringIO, delimiter: str
) -> bool:
    """A title may mention x and y. It is one if a header with as many roles is the next row."""
    if delimiter == " " and (len(columns) <= len(header) / 2 or re.search("[,;\t|]", text)):
        return True
    start = source.tell()
    following = next((row for row in source if row.strip(f"{_DELIMITERS}\n")), "")
    source.seek(start)
    following = following[:_LONGEST_HEADER].rstrip("\n")
    return any(
        len(find_columns(_split_header(following, other), 0) or ()) >= len(columns)
        for other in _DELIMITERS
    )


def _rows(source: io.StringIO, delimiter: str, header_line: int) -> Iterator[tuple[int, list[str]]]:
    lines = map(str.strip, source) if delimiter == " " else source
    # Strict, or a quote that is never closed would swallow the rest of the track.
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    line = header_line + 1
    try:
        for row in reader:
            yield line, [cell.strip().lstrip("'") for cell in row]
            line = header_line + reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"line {line}: has a stray quote or an overlong value ({error})") from None


def _is_prose(row: list[str], columns: dict[str, Column]) -> bool:
    """Units under the header, a remark, or a total: rows that never meant to be a position."""
    first = next(cell for cell in row if cell)
    if first[0].isdigit() or first[0] in "+-.":
        return False
    if re.fullmatch(r"(grand )?totals?:?|sum(me)?:?|average:?|mean:?|gesamt:?", first.lower()):
        return True
    pair = ("lat", "lon") if "lat" in columns and "lon" in columns else ("x", "y")
    alone = sum(map(bool, row)) == 1
    cells = [row[columns[role].position] for role in pair if columns[role].position < len(row)]
    return alone or not any(character.isdigit() for cell in cells for character in cell)
