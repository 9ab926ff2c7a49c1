"""GPX 1.0 and 1.1."""

from lifeline_ros.errors import InputError
from lifeline_ros.tracks.fix import Fix
from lifeline_ros.tracks.limits import check_points
from lifeline_ros.tracks.notes import Notes
from lifeline_ros.tracks.written import WrittenPoint, parse_points
from lifeline_ros.tracks.xml_elements import elements

_POINTS = ("trkpt", "rtept", "wpt")
_SEGMENTS = ("trkseg", "trk", "rte")
_WANTED = frozenset((*_POINTS, *_SEGMENTS, "ele", "time"))


def gpx_fixes(text: str, notes: Notes) -> list[Fix]:
    # Counted before any parsing, so that refusal is quick.
    check_points(sum(text.count(f"<{name}") for name in _POINTS))
    found: dict[str, list[WrittenPoint]] = {name: [] for name in _POINTS}
    children: dict[str, str] = {}
    segment = 0
    for element in elements(text, _WANTED):
        if element.name in _POINTS:
            latitude, longitude = (element.attributes.get(key, "") for key in ("lat", "lon"))
            elevation, time = children.pop("ele", ""), children.pop("time", "")
            found[element.name].append(
                WrittenPoint(latitude, longitude, elevation, time, segment, element.line)
            )
            check_points(len(found[element.name]))
        elif element.name in _SEGMENTS:
            segment += 1
        elif element.parent in _POINTS:
            children[element.name] = element.text
    return parse_points(_the_path(found["trkpt"], found["rtept"], found["wpt"], notes), notes)


def _the_path(
    track: list[WrittenPoint], route: list[WrittenPoint], marks: list[WrittenPoint], notes: Notes
) -> list[WrittenPoint]:
    if track:
        if route:
            notes.add("played the track, and ignored the route")
        return track
    if route:
        notes.add("no track: played the route")
        return route
    if len(marks) > 1:
        notes.add("no track or route: played the waypoints")
        return marks
    raise InputError("has no track or route points")
