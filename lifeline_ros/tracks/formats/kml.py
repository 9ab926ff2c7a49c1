"""KML: tracks, placemarks with times, and lines."""

import re
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from lifeline_ros.errors import InputError
from lifeline_ros.tracks.fixes import LINE, TIME, Array
from lifeline_ros.tracks.formats.xml_elements import CUT, elements
from lifeline_ros.tracks.limits import MAX_POINTS, check_count
from lifeline_ros.tracks.log import VOID, Log, Points
from lifeline_ros.tracks.numbers import unreadable
from lifeline_ros.tracks.times import parse_times

_WANTED = {
    *("folder", "placemark", "name", "track", "when", "coord", "coordinates"),
    *("begin", "end", "polygon", "data", "href"),
}
_TUPLE = re.compile(r"[^\s,]+(?:[ \t]*,[ \t]*[^\s,]+)*")
_Written = tuple[str, str, str, str, int]


def read(data: bytes, log: Log) -> None:
    check_count(data.count(b"<gx:coord>"))
    points, before = Points(log), len(log.paths)
    tracks: list[Array] = []
    lines: list[Array] = []
    drawn: list[tuple[str, list[Array]]] = []
    marks: dict[tuple[int, str], list[tuple[_Written, str]]] = defaultdict(list)
    whens: list[str] = []
    fields: dict[tuple[str, str], str] = {}
    folder, linked = (0, ""), False
    for parent, name, attributes, text, line in elements(data, _WANTED, log.notes):
        if name == CUT and parent == "coordinates":
            # The last number may have lost digits.
            lines.append(_line("".join(text.rsplit(None, 1)[:-1]), line, points))
        if (parent, name) == ("track", "when"):
            whens.append(text.strip())
            check_count(len(whens))
        elif (parent, name) == ("track", "coord"):
            values = text.split(",") if len(text.split()) == 1 or ", " in text else text.split()
            points.add_text(*_point(values or ["", ""], "", line))
        elif name in ("track", CUT):
            tracks.append(_timed(points.take(), whens, line, log, whole=name != CUT))
            whens = []
        elif (parent, name) == ("linestring", "coordinates"):
            lines.append(_line(text, line, points))
        elif name == "folder" or (parent, name) == ("folder", "name"):
            folder = line, text * (name == "name")
        elif name == "polygon":
            log.notes.add("ignored an area", line)
        elif name == "data":
            fields[name, attributes.get("name", "")] = text.strip()
        else:
            fields[parent, name] = text
            linked |= parent in ("link", "url")
        if name in ("placemark", CUT):
            title = fields.get(("placemark", "name"), "").strip()
            begin = fields.get(("timestamp", "when")) or fields.get(("timespan", "begin"), "")
            end = fields.get(("timespan", "end"), "")
            place = _TUPLE.search(fields.get(("point", "coordinates"), ""))
            if fields.get(("data", "Valid GPS Fix")) == "False":
                log.notes.add(VOID, line)
            elif place and (begin or end) and not tracks and not lines:
                marks[folder].append((_point(place[0].split(","), begin or end, line), title))
            if len(lines) == 1 and len(lines[0]) > 1 and begin and end:
                lines[0][[0, -1], TIME] = parse_times([begin, end], np.full(2, line), log.notes)
            log.add(title, tracks)
            if lines:
                drawn.append((title, lines))
            tracks, lines, fields = [], [], {}

    # Converters write one walk both as a line and as timed placemarks. Fewer are only landmarks.
    drawn += [("", lines)] * bool(lines)
    log.add("", tracks)
    least = max(2, sum(len(fixes) for _, segments in drawn for fixes in segments))
    if len(log.paths) == before and sum(map(len, marks.values())) >= least:
        for (_, title), found in marks.items():
            for point, _ in found:
                points.add_text(*point)
            log.add_rows(title, points.take(), [], [[label for _, label in found]])
    for title, segments in drawn:
        log.add(title, segments, planned=True, spare=True)
    if len(log.paths) == before:
        link = "; it links to another file, which is not fetched: open that one" * linked
        raise InputError(f"has no track (gx:Track), line (LineString) or timed placemarks{link}")


def _timed(fixes: Array, whens: list[str], line: int, log: Log, *, whole: bool) -> Array:
    if whens and len(whens) != len(fixes):
        if whole:
            raise InputError(
                f"line {line}: the track has {len(whens)} times for {len(fixes)} positions"
            )
        fixes, whens = fixes[: len(whens)], whens[: len(fixes)]
    if whens:
        fixes[:, TIME] = parse_times(whens, fixes[:, LINE], log.notes)
    return fixes


def _line(text: str, first_line: int, points: Points) -> Array:
    # Counting is far cheaper than reading, so that refusal is quick.
    check_count(_TUPLE.subn("", text, count=MAX_POINTS + 1)[1])
    for values, line in _tuples(text, first_line):
        points.add_text(*_point(values, "", line))
    return points.take()


def _tuples(text: str, first_line: int) -> Iterator[tuple[list[str], int]]:
    for line, row in enumerate(text.split("\n"), first_line):
        for match in _TUPLE.finditer(row):
            yield match[0].split(","), line


def _point(values: list[str], time: str, line: int) -> _Written:
    if len(values) not in (2, 3):
        raise unreadable(",".join(values), line, "longitude,latitude or longitude,latitude,height")
    return values[1], values[0], "".join(values[2:]), time, line
