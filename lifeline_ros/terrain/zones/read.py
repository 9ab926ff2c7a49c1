"""Telling a zone file's format by its content, and naming the formats that are not read."""

import re
from typing import NamedTuple

from lifeline_ros.errors import InputError
from lifeline_ros.geodesy import MapFrame
from lifeline_ros.terrain.zones.json_zones import json_shapes
from lifeline_ros.terrain.zones.kml_zones import kml_shapes
from lifeline_ros.terrain.zones.shape import Shape
from lifeline_ros.textfile import decode
from lifeline_ros.tracks.archive import unpack

MOST_BYTES = 100_000_000
MOST_PARTS = 200_000
HEAD = 8192
"""Bytes by which a format is told."""
_READ = "GeoJSON, KML, KMZ, ED-269, ED-318 or a QGroundControl .plan"
_NUMBER = rb"-?\d{1,3}\.\d{1,20}"
_OTHERS = {
    "a shapefile": rb"\A\x00\x00\x27\x0a|\APK(?s:.*)\.(shp|dbf|shx)",
    "a GeoPackage or another SQLite database": rb"\ASQLite format 3",
    "a PDF document": rb"\A%PDF",
    "a picture": rb"\A(\x89PNG|\xff\xd8\xff|II\*\x00|MM\x00\*)",
    "TopoJSON": rb'"type"\s{0,9}:\s{0,9}"Topology"',
    "Esri JSON": rb'"esriGeometry|"rings"\s{0,9}:',
    "AIXM": rb"<(\w{1,20}:)?AIXM|<aixm:|<OFMX",
    "OpenAIP's XML": rb"<OPENAIP",
    "GPX, which holds tracks and no areas": rb"<gpx\b",
    "OpenStreetMap's XML": rb"<osm\b",
    "GML": rb"<gml:|<wfs:",
    "a Cursor on Target event": rb"<event\b",
    "a web page, perhaps that of a failed download": rb"\A\s*<(!doctype )?html",
    "an OpenAir airspace file": rb"^AC {1,9}\w{1,9}\s",
    "a waypoint or fence list of Mission Planner's": rb"\A\W{0,3}QGC WPL",
    "a list of corners, such as Mission Planner's .poly or .fen": (
        rb"^%s[ \t]{1,9}%s[ \t\r]{0,9}$" % (_NUMBER, _NUMBER)
    ),
    "well-known text (WKT)": rb"POLYGON ?Z? ?\(\(",
    "a table (CSV)": rb'^[^<{\[\n]{0,200}%s"?[,;] ?"?%s' % (_NUMBER, _NUMBER),
}


class Contents(NamedTuple):
    shapes: list[Shape]
    notes: list[str]
    links: int
    """To other files, whose zones are missing."""


def read_zones(data: bytes, base: MapFrame) -> Contents:
    try:
        members = unpack(data)
    except InputError as error:
        refuse_other_format(data)
        if "no track" in str(error):
            raise InputError("is an archive with no KML or JSON in it: unpack it") from None
        raise
    if sum(len(content) for _, content in members) > MOST_BYTES:
        raise InputError(f"unpacks to more than the limit of {MOST_BYTES:,} bytes")
    each = [_contents(content, base) for _, content in members]
    shapes = [shape for contents in each for shape in contents.shapes]
    if sum(len(shape.parts) for shape in shapes) > MOST_PARTS:
        raise InputError(f"has more than the limit of {MOST_PARTS:,} zones: export a smaller area")
    notes = [note for contents in each for note in contents.notes]
    return Contents(shapes, notes, sum(contents.links for contents in each))


def refuse_other_format(data: bytes) -> None:
    for name, pattern in _OTHERS.items():
        if re.search(pattern, data[:HEAD], re.IGNORECASE | re.MULTILINE):
            raise InputError(f"is {name}, which is not read: convert it to {_READ}")


def _contents(data: bytes, base: MapFrame) -> Contents:
    try:
        text, notes = decode(data)
    except InputError:
        refuse_other_format(data)
        raise
    head = text[:HEAD].lstrip()
    if not head:
        raise InputError("is empty")
    if head[0] == "<" and re.search(r"<(\w+:)?(kml|Placemark|Document|Folder)\b", head, re.I):
        shapes, links = kml_shapes(text)
        return Contents(shapes, notes, links)
    if head[0] in "{[":
        try:
            return Contents(json_shapes(text, base), notes, 0)
        except InputError:
            if re.search('"(Topology|rings|esriGeometry\\w*)"', head):
                refuse_other_format(head.encode())
            raise
    refuse_other_format(head.encode())
    raise InputError(f"is none of {_READ}")
