"""Zones in KML."""

import re

from lifeline_ros.errors import InputError
from lifeline_ros.terrain.grid import Floats
from lifeline_ros.terrain.zones.shape import Part, Shape, called, corners, plain, radius_among
from lifeline_ros.terrain.zones.statements import statement
from lifeline_ros.tracks.formats.xml_elements import CUT, elements
from lifeline_ros.tracks.notes import Notes

_WANTED = frozenset(
    [
        "placemark",
        "folder",
        "name",
        "coordinates",
        "polygon",
        "outerboundaryis",
        "innerboundaryis",
        "data",
        "simpledata",
        "networklink",
    ]
)


def kml_shapes(text: str) -> tuple[list[Shape], int]:
    """And the number of links to other files, which are never followed."""
    shapes: list[Shape] = []
    links, name, folders = 0, "", [""]
    about: dict[str, str] = {}
    parts: list[Part] = []
    # Elements come as they close, so a ring learns only afterwards what it is a ring of.
    rings: list[Floats] = []
    outlines: list[Floats] = []
    holes: list[Floats] = []
    for parent, tag, attributes, content, _ in elements(
        text.encode(), _WANTED, Notes(), fields={"value"}
    ):
        if tag == CUT:
            raise InputError("is cut short, so a zone may be missing: export it again")
        if tag == "name" and parent == "placemark":
            name = plain(content)
        elif tag == "name" and parent == "folder":
            folders.append(plain(content))
        elif tag == "folder":
            folders = folders[:-1] or [""]
        elif tag in ("data", "simpledata"):
            about[attributes.get("name", "")] = attributes.get("value", content).strip()
        elif tag == "coordinates" and parent == "linearring":
            rings.append(_corners(content, name))
        elif tag == "coordinates" and parent in ("point", "linestring"):
            line = parent == "linestring"
            parts.append(Part((_corners(content, name),), is_line=line, is_point=not line))
        elif tag in ("outerboundaryis", "innerboundaryis"):
            (outlines if tag == "outerboundaryis" else holes).extend(rings)
            rings = []
        elif tag == "polygon":
            if holes and len(outlines) != 1:
                raise InputError(f"{called(name)} has holes, but not exactly one outline")
            parts += [Part((outline, *holes)) for outline in outlines]
            outlines, holes = [], []
        elif tag == "placemark":
            parts += [Part((ring,)) for ring in rings]
            parts = [
                p._replace(radius=radius_among(about, name)) if p.is_point else p for p in parts
            ]
            name = name or plain(about.get("name") or about.get("NAME") or about.get("Name") or "")
            shapes.append(Shape(name, tuple(parts), statement(name, about, folders[-1])))
            name, about, parts, rings = "", {}, [], []
        links += tag == "networklink"
    return shapes, links


def _corners(content: str, name: str) -> Floats:
    positions = [
        corner.split(",") for corner in re.sub(" ?, ?", ",", " ".join(content.split())).split()
    ]
    # More than three numbers are decimal commas, or corners that have run together.
    if any(len(position) > 3 and position[3] for position in positions):
        raise InputError(f"{called(name)} has a corner of more than three numbers")
    return corners(positions, name)
