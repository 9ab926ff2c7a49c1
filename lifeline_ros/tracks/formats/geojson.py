"""GeoJSON: lines, with or without times, and points with times."""

import json
import re
from collections.abc import Iterator
from typing import Any

from lifeline_ros.errors import InputError
from lifeline_ros.tracks.fixes import Array
from lifeline_ros.tracks.formats.columns import best, columns_of
from lifeline_ros.tracks.limits import MAX_POINTS, check_count
from lifeline_ros.tracks.log import CUT_SHORT, Log, Points

_TOKEN = re.compile(r'"[^"\\]*(?:\\.[^"\\]*)*"?|[][{}]')
_EPOCH = re.compile(r"\d{9,}(\.\d*)?|[\d.]+e\+\d+")
_Object = dict[str, Any]


def read(data: bytes, log: Log) -> None:
    # The parser builds the whole document, so its size is bounded first.
    check_count(data.count(b"[") + data.count(b"{"), "JSON lists and objects", 5 * MAX_POINTS)
    check_count(data.count(b","), "JSON values", 20 * MAX_POINTS)
    log.notes.unit = "point"
    try:
        _read(_document(data.decode(), log), log)
    except InputError as error:
        raise type(error)(re.sub(r"^line(?= \d+: ')", "point", str(error))) from None
    except (TypeError, AttributeError, LookupError, RecursionError):
        raise InputError("is GeoJSON whose features are not laid out as RFC 7946 says") from None


def _read(document: Any, log: Log) -> None:
    system = str(document.get("crs") or "CRS84") if isinstance(document, dict) else "CRS84"
    if not re.search("CRS84|4326|4979|4269|4258", system):
        raise InputError("is GeoJSON in a projected system, such as UTM; export it in WGS 84")
    points = Points(log)
    lines: list[tuple[str, list[Array]]] = []
    marks: list[tuple[list[Any], str, str, str]] = []
    for geometry, properties in _geometries(document, {}):
        coordinates = geometry.get("coordinates") or []
        kind = geometry.get("type")
        name = str(properties.get("title") or properties.get("name") or "")
        if kind in ("LineString", "MultiLineString"):
            times = _times(properties)
            if kind == "LineString":
                coordinates, times = [coordinates], [times]
            segments = []
            for index, positions in enumerate(coordinates):
                own = times[index] if index < len(times) and isinstance(times[index], list) else []
                if own and len(own) != len(positions):
                    raise InputError(f"{name!r} has {len(own)} times for {len(positions)} points")
                for position, time in zip(positions, own or [""] * len(positions), strict=True):
                    _add(position, time, points, log)
                segments.append(points.take())
            lines.append((name, segments))
        elif kind == "Point":
            columns = columns_of(tuple(properties))
            time, device = (best(columns, role) for role in ("time", "device"))
            if time and properties[time.name]:
                whose = str(properties[device.name]) if device else ""
                marks.append((coordinates, properties[time.name], whose, name))
        elif kind in ("Polygon", "MultiPolygon"):
            log.notes.add("ignored the areas")
    # As in KML, timed points that are fewer than a line's are only landmarks.
    least = max(2, sum(len(fixes) for _, segments in lines for fixes in segments))
    if walked := len(marks) >= least:
        for position, time, _, _ in marks:
            _add(position, time, points, log)
        log.add_rows("", points.take(), [m[2] for m in marks], [[m[3] for m in marks]])
    elif not lines:
        raise InputError("is GeoJSON with no line (LineString), and fewer than two timed points")
    for name, segments in lines:
        log.add(name, segments, spare=walked)


def _geometries(item: Any, properties: _Object) -> Iterator[tuple[_Object, _Object]]:
    children = item if isinstance(item, list) else item.get("features") or item.get("geometries")
    if children:
        for child in children:
            yield from _geometries(child, properties)
    elif item.get("geometry"):
        yield from _geometries(item["geometry"], item.get("properties") or {})
    else:
        yield item, properties


def _times(properties: _Object) -> list[Any]:
    nested = properties.get("coordinateProperties") or {}
    found = (nested.get("times"), *map(properties.get, ("coordTimes", "times", "timestamps")))
    return next((times for times in found if isinstance(times, list)), [])


def _add(position: list[Any], time: object, points: Points, log: Log) -> None:
    longitude, latitude, more = position[0], position[1], position[2:]
    # CalTopo's time is the fourth number, and 0 where it has none. Others leave out the height.
    stamps = [value for value in more if _EPOCH.fullmatch(str(value))]
    height = more[0] if more and more[0] not in stamps else ""
    time = stamps[0] if stamps and time in ("", None) else time
    points.add_text(str(latitude), str(longitude), str(height), str(time), log.points + 1)


def _document(text: str, log: Log) -> Any:
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        damage = InputError(f"line {error.lineno}: the JSON is damaged ({error.msg})")
        cut = error.msg.startswith("Unterminated") or not re.search(r"[]}]", text[error.pos :])
    except ValueError as error:
        raise InputError(f"the JSON is damaged ({error})") from None
    # Keeps all up to the last list or object that is whole, and closes what is open there.
    closers, whole = "", (0, "")
    for token in _TOKEN.finditer(text if cut else ""):
        if token[0] in ("[", "{"):
            closers = ("]" if token[0] == "[" else "}") + closers[:100]
        elif token[0] in ("]", "}"):
            closers = closers[1:]
            whole = token.end(), closers
    try:
        document = json.loads(text[: whole[0]] + whole[1])
    except ValueError:
        raise damage from None
    log.notes.add(CUT_SHORT)
    return document
