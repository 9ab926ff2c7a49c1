"""From CSV text to a header and its rows, whatever surrounds and separates them."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice, product
from typing import NamedTuple

from lifeline_ros.errors import InputError
from lifeline_ros.tracks.formats.columns import GUESS, Column, best, columns_of
from lifeline_ros.tracks.limits import MAX_POINTS, check_count
from lifeline_ros.tracks.log import CUT_SHORT
from lifeline_ros.tracks.notes import Notes

_DELIMITERS = ",;\t| "
_HEADER_WITHIN_LINES = 200
_LONGEST_HEADER = 20_000
# A spreadsheet's #DIV/0! or #N/A is a value, and so is a label such as #12.
_COMMENT = re.compile(r"//|#(?![A-Z/0]+[!?]$|N/A$|#+$|\d+$)")
_DATE_AND_TIME = re.compile(r"\d{1,4}[-/.]\d\d?[-/.]\d{1,4}(T|,? )\d\d?:\d\d")
_SINCE_1970 = re.compile(r"1[2-9]\d{8}(\d{3}|\.\d+)?")


class Header(NamedTuple):
    line: int
    delimiter: str
    cells: list[str]
    columns: tuple[Column, ...]
    pairs: list[tuple[Column, Column]]
    """Latitude and longitude, or y and x. There are several if a row has several positions."""


@dataclass(frozen=True)
class Table:
    header: Header
    lines: list[int]
    cells: dict[Column, list[str]]
    """For each column that means something, the best first, a cell for each of `lines`."""


def find_header(data: bytes) -> Header | None:
    texts = [
        text[:_LONGEST_HEADER].decode(errors="ignore").rstrip("\n")
        for text in islice(io.BytesIO(data), _HEADER_WITHIN_LINES + 1)
    ]
    # A preamble may give a "start latitude", so a plain header is looked for first.
    for owned, (line, text), delimiter in product((False, True), enumerate(texts, 1), _DELIMITERS):
        cells = _split_header(text, delimiter)
        columns = columns_of(tuple(cells))
        pairs = _pairs(columns, owned=owned)
        if pairs and not _is_title(text, cells, delimiter, texts[line:]):
            return Header(line, delimiter, cells, columns, pairs)
    return None


def read_table(data: bytes, header: Header, notes: Notes) -> Table:
    # Counted before any parsing, so that refusal is quick. Empty rows may double the lines.
    breaks = data.count(b"\n")
    empty = data.count(b"\n\n") if MAX_POINTS < breaks <= 2 * MAX_POINTS else 0
    check_count(breaks - empty - _HEADER_WITHIN_LINES, "rows")
    for column in (*header.pairs[0], best(header.columns, "time")):
        if column and [cell.lower() for cell in header.cells].count(column.name.lower()) > 1:
            raise InputError(
                f"line {header.line}: two columns are named {column.name!r}; remove one"
            )
    source = io.TextIOWrapper(io.BytesIO(data), "utf-8")
    above = list(islice(source, header.line))[:-1]
    if any(text.strip(f'{_DELIMITERS}"\n') and not text.startswith("sep=") for text in above):
        notes.add(f"ignored the text above the header on line {header.line}")
    table = Table(header, [], {})
    last: list[list[str]] = []
    for line, row in _rows(source, header, breaks, notes):
        if not any(row) or row == header.cells:
            continue
        if _COMMENT.match(row[0]) or _is_prose(row, header):
            notes.add("ignored a row of text", line)
            continue
        if len(row) > len(header.cells):
            _check_overflow(row, header, line)
        if not last:
            table.cells.update((column, []) for column in _with_a_time(header, row))
        elif line > breaks and _is_cut(row, last, header):
            notes.add(CUT_SHORT)
            break
        last = [row, *last[:2]]
        table.lines.append(line)
        for column, cells in table.cells.items():
            cells.append(row[column.position] if column.position < len(row) else "")
    return table


def _pairs(columns: tuple[Column, ...], *, owned: bool) -> list[tuple[Column, Column]]:
    owners = dict.fromkeys(column.owner for column in columns if bool(column.owner) == owned)
    for north, east in [("lat", "lon")] + [("y", "x")] * (not owned):
        found = [(best(columns, north, owner), best(columns, east, owner)) for owner in owners]
        if pairs := [(first, second) for first, second in found if first and second]:
            return pairs
    return []


def _with_a_time(header: Header, row: list[str]) -> list[Column]:
    """Whatever its name, a column of dates with times is a candidate for the clock."""
    named = {column.position for column in header.columns if not column.owner}
    untimed = not any(column.role in ("time", "date", "hour") for column in header.columns)
    dated = [
        Column(GUESS, position, name, "time", "", None)
        for position, (name, cell) in enumerate(zip(header.cells, row, strict=False))
        if position not in named
        and (_DATE_AND_TIME.match(cell) or (untimed and _SINCE_1970.fullmatch(cell)))
    ]
    return sorted((*header.columns, *dated))


def _check_overflow(row: list[str], header: Header, line: int) -> None:
    """Text in the last column may hold unquoted commas, as ATAK's does. Numbers may not."""
    width = len(header.cells)
    last = max(position for position, name in enumerate(header.cells) if name)
    in_text = re.search(r"[^\W\d]", row[last]) and not any(
        re.fullmatch("-?[0-9]+", row[column.position]) for column in header.pairs[0]
    )
    if any(row[width:]) and not in_text:
        raise InputError(
            f"line {line}: has {len(row)} values but the header has {width}; "
            "with decimal commas, separate the columns by semicolons"
        )


def _is_cut(row: list[str], before: list[list[str]], header: Header) -> bool:
    """Whether a logger's last row, which has no line end, stops before the others do."""
    end = len(row) - 1
    used = [c.position for c in header.columns if c.role in ("time", "date", "ns", "ew")]
    used += [column.position for pair in header.pairs for column in pair]
    if header.pairs[0][0].role == "y" or end > max(used) or min(map(len, before)) <= end:
        return False
    shorter = len(before) > 2 and all(len(row[end]) < len(other[end]) - 1 for other in before)
    return end < max(used) or shorter or len(row) < min(map(len, before))


def _split_header(text: str, delimiter: str) -> list[str]:
    text = text.lstrip("#%")
    if delimiter == " ":
        text = text.strip()
    row = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True), [])
    return [cell.strip() for cell in row]


def _is_title(text: str, cells: list[str], delimiter: str, below: list[str]) -> bool:
    """A title may mention x and y. It is one if a header with as many roles is the next row."""
    roles = len({column.role for column in columns_of(tuple(cells))})
    if delimiter == " " and (roles <= len(cells) / 2 or re.search("[,;\t|]", text)):
        return True
    following = next((row for row in below if row.strip(_DELIMITERS)), "")
    candidates = (columns_of(tuple(_split_header(following, other))) for other in _DELIMITERS)
    return any(
        _pairs(columns, owned=False) and len({column.role for column in columns}) >= roles
        for columns in candidates
    )


def _rows(
    source: Iterable[str], header: Header, breaks: int, notes: Notes
) -> Iterator[tuple[int, list[str]]]:
    delimiter = header.delimiter
    lines = map(str.strip, source) if delimiter == " " else source
    # Strict, or a quote that is never closed would swallow the rest of the track.
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    line = header.line + 1
    try:
        for row in reader:
            yield line, [cell.strip().lstrip("'") for cell in row]
            line = header.line + reader.line_num + 1
    except csv.Error as error:
        if line > breaks and "end of data" in str(error):
            notes.add(CUT_SHORT)
            return
        raise InputError(f"line {line}: has a stray quote or an overlong value ({error})") from None


def _is_prose(row: list[str], header: Header) -> bool:
    """Units under the header, a remark, or a total: rows that never meant to be a position."""
    first = next((cell for cell in row if cell.strip("-")), "?")
    if first[0].isdigit() or first[0] in "+-.":
        return False
    if re.fullmatch(r"(grand )?totals?:?|sum(me)?:?|average:?|mean:?|gesamt:?", first.lower()):
        return True
    alone = sum(map(bool, row)) == 1
    cells = [row[c.position] for pair in header.pairs for c in pair if c.position < len(row)]
    return alone or not any(character.isdigit() for cell in cells for character in cell)
