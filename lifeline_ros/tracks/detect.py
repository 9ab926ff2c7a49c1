"""What kind of file this is. The content decides, since names are often wrong."""

import re
from collections.abc import Callable

from lifeline_ros.errors import InputError
from lifeline_ros.textfile import as_utf8
from lifeline_ros.tracks.formats import csv_rows, fit, geojson, gpx, kml, nmea, tcx
from lifeline_ros.tracks.formats.table import find_header
from lifeline_ros.tracks.log import Log
from lifeline_ros.tracks.notes import Notes

READERS: dict[str, Callable[[bytes, Log], None]] = {
    "GPX": gpx.read,
    "KML": kml.read,
    "GeoJSON": geojson.read,
    "TCX": tcx.read,
    "FIT": fit.read,
    "NMEA": nmea.read,
    "CSV": csv_rows.read,
}
_HEAD = 100_000
_ROOTS = {
    "GPX": rb"<(\w{1,20}:)?gpx[\s>/]",
    "TCX": rb"<(\w{1,20}:)?TrainingCenterDatabase[\s>]",
    "KML": rb"<(\w{1,20}:)?(kml|document|placemark)[\s>/]",
}
_GEOJSON = re.compile(rb'"type"\s*:\s*"(Feature|(Multi)?LineString|Point|GeometryCollection)')
_NMEA = re.compile(rb"\$[A-Z]{2}(RMC|GGA|GLL|GNS),")
_OTHERS = {
    rb"%PDF": "a PDF",
    rb"\x89PNG|\xff\xd8\xff|GIF8": "a picture",
    rb"II\*\x00|MM\x00\*": "a TIFF, such as a map or a terrain model",
    rb"\xd0\xcf\x11\xe0": "an Excel or other Office file",
    rb"MsRc": "a Garmin GDB file",
    rb"SQLite format": "an SQLite database, such as a GeoPackage",
    rb"\x00\x00\x27\x0a": "a shapefile",
    rb"ULog": "a PX4 flight log",
    rb"\x89MCAP": "an MCAP recording, which `lifeline report` reads",
    rb"7z\xbc\xaf|Rar!|\xfd7zXZ|BZh\d|PK\x03\x04|\x1f\x8b": "a 7z, RAR, xz, bz2 or nested archive",
    rb"\xb5\x62": "a u-blox binary log",
    rb"A\w{3}.{0,200}\nHFDTE": "an IGC flight log",
    rb"\$G[A-Z]{4},": "NMEA with no RMC, GGA, GLL or GNS sentence, and so with no fix",
    rb"OziExplorer": "an OziExplorer file",
    rb"\s*<(!doctype html|html)": "a web page, perhaps a sign-in page in place of the download",
    rb"\s*<.{0,300}<osm\s": "OpenStreetMap data",
    rb"\s*(<.{0,300})?<event\s": "a Cursor on Target message",
    rb"\s*<": "XML, but not GPX, KML or TCX",
    rb'\s*[\[{].*"(latitudeE7|semanticSegments|timelinePath|timelineObjects)"': "a Google Timeline",
    rb'\s*\{.*"(Shape|Marker)"\s*:\s*\[': "an old CalTopo backup",
    rb'\s*(\{\s*["}]|\[\s*[\[{\]])': "JSON, but not GeoJSON",
}


def detect(data: bytes, notes: Notes) -> tuple[str, bytes]:
    """A key of `READERS`, and the data as that reader takes it: text is in UTF-8."""
    if data[8:12] == b".FIT":
        return "FIT", data
    if data.startswith(b"INDEX,TAG,"):
        # Columbus loggers pad their cells with zero bytes.
        data = data.replace(b"\x00", b"")
    try:
        data, assumed = as_utf8(data)
    except InputError:
        # A receiver may mix its own binary messages with its sentences.
        if _NMEA.search(data, 0, _HEAD):
            return "NMEA", data
        _refuse_by_name(data[:_HEAD])
        raise
    for note in assumed:
        notes.add(note)
    return _text_format(data), data


def _text_format(data: bytes) -> str:
    head = data[:_HEAD].lstrip()
    if head.startswith(b"<"):
        for name, root in _ROOTS.items():
            if re.search(root, head, re.IGNORECASE):
                return name
    elif head.startswith((b"{", b"[")) and _GEOJSON.search(data):
        return "GeoJSON"
    elif not head.startswith(b"{") and find_header(data):
        return "CSV"
    if _NMEA.search(head):
        return "NMEA"
    _refuse_by_name(head)
    first = next((row for row in head.split(b"\n") if row.strip(b',;\t| "')), b"")
    if not first:
        raise InputError("is empty")
    if re.search(rb"(?i)utm|mgrs|usng|bng", first):
        raise InputError(csv_rows.UTM)
    line = data.count(b"\n", 0, data.find(first)) + 1
    raise InputError(
        f"is not {', '.join(list(READERS)[:-2])} or NMEA, and has no CSV header such as "
        f"time,lat,lon or time,x,y (line {line} is {first.decode(errors='ignore')[:60]!r})"
    )


def _refuse_by_name(head: bytes) -> None:
    for start, name in _OTHERS.items():
        if re.match(start, head, re.DOTALL | re.IGNORECASE):
            raise InputError(f"is {name}; a track is one of {', '.join(READERS)}") from None
