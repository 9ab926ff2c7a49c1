"""Garmin's Training Center XML: activities and courses."""

from lifeline_ros.tracks.formats.xml_elements import CUT, elements
from lifeline_ros.tracks.limits import check_count
from lifeline_ros.tracks.log import Log, Points

_FIELDS = ("latitudedegrees", "longitudedegrees", "altitudemeters", "time")
_PATHS = ("activity", "course", "run")
_WANTED = {*_FIELDS, *_PATHS, "trackpoint", "coursepoint", "lap", "id", "name"}


def read(data: bytes, log: Log) -> None:
    check_count(data.count(b"<Trackpoint"))
    points, title = Points(log), ""
    fields: dict[str, str] = {}
    for parent, name, _, text, line in elements(data, _WANTED, log.notes):
        if name in _FIELDS:
            if parent in ("trackpoint", "position"):
                fields[name] = text
            continue
        if name == "trackpoint":
            latitude, longitude, elevation, time = (fields.get(key, "") for key in _FIELDS)
            points.add_text(latitude, longitude, elevation, time, line)
        elif name in ("id", "name") and parent in _PATHS:
            title = text
        elif name in (*_PATHS, CUT):
            log.add(title, [points.take()])
            title = ""
        fields.clear()
