"""From a file to a track. The content decides the format, since names are often wrong."""

import os
import re
from pathlib import Path

from lifeline_ros.errors import InputError
from lifeline_ros.geodesy import MapFrame
from lifeline_ros.textfile import decode, read_bytes
from lifeline_ros.tracks.archive import unpack
from lifeline_ros.tracks.csv_format import csv_fixes, csv_rows, is_geographic
from lifeline_ros.tracks.geographic import geographic_track
from lifeline_ros.tracks.gpx import gpx_fixes
from lifeline_ros.tracks.kml import kml_fixes
from lifeline_ros.tracks.limits import MAX_BYTES
from lifeline_ros.tracks.notes import Notes
from lifeline_ros.tracks.planar import planar_track
from lifeline_ros.tracks.table import read_table
from lifeline_ros.tracks.track import Track

_XML = re.compile(r"\s*<")
_ROOT = re.compile(r"<(?:\w{1,20}:)?(gpx|kml|document|placemark)[\s>/]", re.IGNORECASE)


def read_track(
    path: str | os.PathLike[str], *, origin: MapFrame | None = None, team: str = ""
) -> Track:
    """The base is at `origin`, or else at the first point of a geographic track."""
    if team not in ("", "1"):
        raise InputError(f"{path}: is read as one walk, so there is no team {team!r} to choose")
    data = read_bytes(path, max_bytes=MAX_BYTES)
    try:
        return _parse(data, origin)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def demo_track() -> Track:
    """An invented ten-minute loop that reaches about 450 m from the base."""
    return read_track(Path(__file__).with_name("demo.csv"))


def _parse(data: bytes, origin: MapFrame | None) -> Track:
    notes = Notes()
    text, assumed = decode(unpack(data, notes))
    for note in assumed:
        notes.add(note)
    if _XML.match(text):
        root = _ROOT.search(text)
        if root is None:
            raise InputError("is XML or HTML, but neither GPX nor KML")
        read_fixes = gpx_fixes if root[1].lower() == "gpx" else kml_fixes
        return geographic_track(read_fixes(text, notes), origin, notes)
    table = read_table(text, notes)
    if is_geographic(table):
        return geographic_track(csv_fixes(table, notes), origin, notes)
    return planar_track(csv_rows(table, notes), origin, notes)
