"""GPX 1.0 and 1.1: tracks, or else routes, or else waypoints."""

from lifeline_ros.errors import InputError
from lifeline_ros.tracks.fixes import Array
from lifeline_ros.tracks.formats.xml_elements import CUT, elements
from lifeline_ros.tracks.limits import MAX_SEGMENTS, check_count
from lifeline_ros.tracks.log import VOID, Log, Points

_POINTS = {"trkpt", "rtept", "wpt"}
_WANTED = {*_POINTS, "rpt", "trkseg", "trk", "rte", "name"}
_FIELDS = {"ele", "time", "fix"}
_Written = tuple[str, str, str, str, int]


def read(data: bytes, log: Log) -> None:
    check_count(data.count(b"<trkpt"))
    points, before = Points(log), len(log.paths)
    segments: list[Array] = []
    marks: list[_Written] = []
    shape: list[_Written] = []
    title, is_route = "", False
    for parent, name, fields, text, line in elements(data, _WANTED, log.notes, _FIELDS):
        if name == "trkpt":
            if "fix" in fields and fields["fix"].strip() == "none":
                log.notes.add(VOID, line)
            else:
                points.add_text(*_written(fields, line))
        elif name == "rtept":
            for point in (_written(fields, line), *shape):
                points.add_text(*point)
            shape, is_route = [], True
        elif name in ("rpt", "wpt"):
            # Garmin keeps the way from one route point to the next inside the first, as `rpt`.
            (shape if name == "rpt" else marks).append(_written(fields, line))
            check_count(len(shape) + len(marks))
        elif name == "name" and parent in ("trk", "rte"):
            title = text
        elif name == "trkseg":
            segments.append(points.take())
            check_count(len(segments), "segments", MAX_SEGMENTS)
        elif name in ("trk", "rte", CUT):
            log.add(title, [*segments, points.take()], planned=is_route, spare=is_route)
            segments, title, is_route = [], "", False
    if len(log.paths) == before:
        if len(marks) < 2:
            raise InputError("; ".join(["has no track or route points", *log.notes.summary()]))
        log.notes.add("no track or route: played the waypoints")
        for mark in marks:
            points.add_text(*mark)
        log.add("", [points.take()], planned=True)


def _written(fields: dict[str, str], line: int) -> _Written:
    if "lat" not in fields or "lon" not in fields:
        fields = {"lat": "", "lon": ""} | {key.lower(): value for key, value in fields.items()}
    return fields["lat"], fields["lon"], fields.get("ele", ""), fields.get("time", ""), line
