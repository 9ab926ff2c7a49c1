"""The setting `geofence`: polygons from GeoJSON or KML.

Drones stay inside each polygon that holds the base. They keep out of the others, and of holes.
"""

import json
import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise
from math import hypot
from pathlib import Path
from typing import Any, NamedTuple

from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.errors import InputError
from lifeline_ros.geodesy import MapFrame, map_frame
from lifeline_ros.paper.model import Point
from lifeline_ros.textfile import decode, read_bytes
from lifeline_ros.tracks.archive import unpack
from lifeline_ros.tracks.formats.xml_elements import CUT, elements
from lifeline_ros.tracks.notes import Notes

MOST_BYTES = 20_000_000
MOST_CORNERS = 100_000
_KEEP_OUT = re.compile(r"keep.?out|no.?fly|exclu|restrict|prohibit|forbid|\bnfz\b", re.I)
_KML = frozenset({"placemark", "name", "coordinates", "outerboundaryis", "innerboundaryis"})
Ring = tuple[Point, ...]


class Zone(NamedTuple):
    name: str
    rings: tuple[Ring, ...]
    """In the `map` frame, each closed: the outline, and then its holes."""
    keep_out: bool

    @property
    def taken(self) -> str:
        """How it was taken, in words for the user."""
        return "keep out" if self.keep_out else "stay inside"


class Fence(NamedTuple):
    zones: tuple[Zone, ...] = ()
    notes: tuple[str, ...] = ()


def nearby_zones(settings: Settings) -> tuple[Zone, ...]:
    """The zones to show to the user, each with its `name`, how it was `taken`, and its `rings`."""
    return load_fence(settings).zones


def load_fence(settings: Settings) -> Fence:
    if settings.geofence is None:
        return Fence()
    if (frame := map_frame(settings)) is None:
        raise InputError(
            "geofence needs the base's place: give a track with latitudes and longitudes, or set "
            "base_latitude and base_longitude"
        )
    path = Path(settings.geofence).expanduser()
    data = read_bytes(path, max_bytes=MOST_BYTES)
    try:
        return _parse(data, frame)
    except InputError as error:
        raise InputError(f"geofence {path}: {error}") from None


@lru_cache(maxsize=2)
def _parse(data: bytes, frame: MapFrame) -> Fence:
    (_, content), *others = unpack(data)
    if others:
        raise InputError("is an archive of several files: unpack it, and name one")
    text, notes = decode(content)
    try:
        shapes = list(_kml(text) if text.lstrip().startswith("<") else _geojson(json.loads(text)))
        if sum(len(ring) for _, rings in shapes for ring in rings) > MOST_CORNERS:
            raise InputError(f"has more than the limit of {MOST_CORNERS:,} corners")
        zones = [_zone(name, rings, frame) for name, rings in shapes if rings]
    except InputError:
        raise
    except (ValueError, TypeError, LookupError, AttributeError, RecursionError) as error:
        raise InputError(f"is neither GeoJSON nor KML with polygons ({error})") from None
    if not zones:
        raise InputError("has no polygon: draw areas, not points or open lines")
    if skipped := len(shapes) - len(zones):
        notes.append(f"{skipped} points or open lines are no part of it")
    out = sum(zone.keep_out for zone in zones)
    notes.append(f"{len(zones) - out} to stay inside, and {out} to keep out of")
    return Fence(tuple(zones), tuple(f"geofence: {note}" for note in notes))


def _geojson(node: Any, name: str = "") -> Iterator[tuple[str, list[Any]]]:
    about = node.get("properties") or {}
    name = str(about.get("name") or about.get("title") or name)
    for child in node.get("features") or node.get("geometries") or [node.get("geometry")]:
        if child:
            yield from _geojson(child, name)
    if (corners := node.get("coordinates")) is not None:
        kind = node["type"]
        for shape in corners if kind.startswith("Multi") else [corners]:
            closed = kind.endswith("LineString") and shape[0] == shape[-1]
            yield name, shape if kind.endswith("Polygon") else [shape] if closed else []


def _kml(text: str) -> Iterator[tuple[str, list[Any]]]:
    name, ring = "", []
    shapes: list[list[Any]] = []
    for parent, tag, _, content, _ in elements(text.encode(), _KML, Notes()):
        if tag == CUT:
            raise InputError("is cut short, so a zone may be missing: export it again")
        if tag == "name" and parent == "placemark":
            name = content.strip()
        elif tag == "coordinates":
            ring = [corner.split(",") for corner in re.sub(r"\s*,\s*", ",", content).split()]
            closed = parent == "linearring" or (len(ring) > 3 and ring[0] == ring[-1])
            shapes.append([ring] if closed else [])
        elif tag == "innerboundaryis" and len(shapes) > 1:
            hole = shapes.pop()
            shapes[-1] += hole
        elif tag == "placemark":
            yield from ((name, rings) for rings in shapes)
            name, shapes = "", []


def _zone(name: str, rings: list[Any], frame: MapFrame) -> Zone:
    called = f"the polygon {name!r}" if name else "a polygon"
    mapped = []
    for ring in rings:
        degrees = [(float(corner[1]), float(corner[0])) for corner in ring]
        if not all(abs(latitude) <= 90 and abs(east) <= 180 for latitude, east in degrees):
            raise InputError(f"{called} is not in degrees: export it in WGS 84, longitude first")
        if len(set(degrees)) < 3:
            raise InputError(f"{called} has fewer than three corners")
        mapped.append(tuple(frame.map_from_wgs84(*corner) for corner in [*degrees, degrees[0]]))
    has_base = sum(map(_holds_base, mapped)) % 2 == 1
    if has_base and _KEEP_OUT.search(name):
        raise InputError(f"the base is inside {called}")
    if not has_base and (nearest := min(hypot(*corner) for corner in mapped[0])) > 200_000:
        raise InputError(
            f"{called} is {nearest / 1000:.0f} km from the base: longitude must come first"
        )
    return Zone(name, tuple(mapped), keep_out=not has_base)


def _holds_base(ring: Ring) -> bool:
    crossings = (
        x0 - y0 * (x1 - x0) / (y1 - y0) > 0
        for (x0, y0), (x1, y1) in pairwise(ring)
        if (y0 > 0) != (y1 > 0)
    )
    return sum(crossings) % 2 == 1
