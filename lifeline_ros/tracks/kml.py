"""KML: tracks, lines, and placemarks with times."""

import re
from collections.abc import Iterator

from lifeline_ros.errors import InputError
from lifeline_ros.tracks.fix import Fix
from lifeline_ros.tracks.limits import MAX_POINTS, check_points
from lifeline_ros.tracks.notes import Notes
from lifeline_ros.tracks.numbers import unreadable
from lifeline_ros.tracks.written import WrittenPoint, parse_points
from lifeline_ros.tracks.xml_elements import Element, elements

_WANTED = frozenset(("when", "coord", "track", "coordinates", "placemark"))
_TUPLE = re.compile(r"[^\s,]+(?:[ \t]*,[ \t]*[^\s,]+)*")


def kml_fixes(text: str, notes: Notes) -> list[Fix]:
    check_points(text.count("<gx:coord>"))
    tracks: list[WrittenPoint] = []
    lines: list[WrittenPoint] = []
    marks: list[WrittenPoint] = []
    children: dict[str, list[Element]] = {"when": [], "coord": []}
    mark: WrittenPoint | None = None
    mark_time = ""
    for element in elements(text, _WANTED):
        if element.parent == "track" and element.name in children:
            children[element.name].append(element)
        elif element.name == "track":
            tracks += _track(element, children["when"], children["coord"], len(tracks))
            children = {"when": [], "coord": []}
        elif (element.parent, element.name) == ("linestring", "coordinates"):
            check_points(len(lines) + _count_tuples(element.text))
            lines += _tuples(element, len(lines))
        elif (element.parent, element.name) == ("point", "coordinates"):
            mark = next(_tuples(element, 0), None)
        elif (element.parent, element.name) == ("timestamp", "when"):
            mark_time = element.text
        elif element.name == "placemark":
            if mark and mark_time:
                marks.append(mark._replace(time=mark_time))
            mark, mark_time = None, ""
        check_points(max(len(tracks), len(lines), len(marks), len(children["coord"])))
    return parse_points(_the_path(tracks, lines, marks, notes), notes)


def _the_path(
    tracks: list[WrittenPoint], lines: list[WrittenPoint], marks: list[WrittenPoint], notes: Notes
) -> list[WrittenPoint]:
    # Converters write one walk both as a line and as timed placemarks. Fewer are only landmarks.
    timed = tracks or (marks if len(marks) >= max(2, len(lines)) else [])
    if timed and lines:
        notes.add("played the timed points, and ignored the lines")
    if not timed and not lines:
        raise InputError("has no track (gx:Track), line (LineString) or timed placemarks")
    return timed or lines


def _track(
    track: Element, whens: list[Element], coords: list[Element], segment: int
) -> Iterator[WrittenPoint]:
    if whens and len(whens) != len(coords):
        raise InputError(
            f"line {track.line}: the track has {len(whens)} times for {len(coords)} positions"
        )
    for index, coord in enumerate(coords):
        values = coord.text.split()
        if len(values) == 1 or coord.text.count(", ") > 0:
            values = [value.strip() for value in coord.text.split(",")]
        time = whens[index].text if whens else ""
        yield _point(values or ["", ""], time, segment, coord.line)


def _count_tuples(text: str) -> int:
    """Far cheaper than reading them, so that refusal is quick."""
    return _TUPLE.subn("", text, count=MAX_POINTS + 1)[1]


def _tuples(coordinates: Element, segment: int) -> Iterator[WrittenPoint]:
    for line, row in enumerate(coordinates.text.split("\n"), coordinates.line):
        for match in _TUPLE.finditer(row):
            yield _point([value.strip() for value in match[0].split(",")], "", segment, line)


def _point(values: list[str], time: str, segment: int, line: int) -> WrittenPoint:
    if len(values) not in (2, 3):
        raise unreadable(",".join(values), line, "longitude,latitude or longitude,latitude,height")
    longitude, latitude, elevation = [*values, ""][:3]
    return WrittenPoint(latitude, longitude, elevation, time, segment, line)
