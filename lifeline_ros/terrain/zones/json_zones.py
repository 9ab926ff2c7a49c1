"""Zones in JSON: GeoJSON, the EU's ED-269 and ED-318, and QGroundControl's plans.

ED-318 is GeoJSON in which a point may have an `extent`, and any geometry a `layer`. In ED-269 a
zone holds its own properties, and its `geometry` is a list of volumes.
"""

import json
from collections.abc import Iterator
from typing import Any

from lifeline_ros.errors import InputError
from lifeline_ros.geodesy import MapFrame
from lifeline_ros.terrain.zones.shape import (
    Part,
    Rule,
    Shape,
    Statement,
    called,
    corners,
    metres,
    plain,
    point,
    radius_among,
)
from lifeline_ros.terrain.zones.statements import statement

_LISTS = ("features", "UASZoneList", "UASZones", "uasZones", "geozones", "zones")
_NAMES = ("name", "title", "label", "identifier", "id")
_DEEPEST = 20


def json_shapes(text: str, base: MapFrame) -> list[Shape]:
    try:
        # As floats, since a whole number may have more digits than Python will convert.
        document = json.loads(text, parse_int=lambda n: int(n) if len(n) < 19 else float(n))
    except json.JSONDecodeError as error:
        if error.msg == "Extra data":
            raise InputError(
                f"line {error.lineno}: a second JSON document begins, as in GeoJSON Lines: save "
                "the zones as one FeatureCollection"
            ) from None
        raise InputError(
            f"line {error.lineno}, column {error.colno}: the JSON is damaged or cut short"
        ) from None
    except RecursionError:
        raise InputError("the JSON nests too deeply to hold zones") from None
    if isinstance(document, dict) and ("geoFence" in document or "fileType" in document):
        return list(_plan(document, base))
    return list(_features(document, 0))


def _features(node: Any, depth: int) -> Iterator[Shape]:
    if depth > _DEEPEST or not isinstance(node, dict | list):
        raise InputError("is JSON, but not GeoJSON, ED-269, ED-318 or a QGroundControl plan")
    if isinstance(node, list):
        for child in node:
            yield from _features(child, depth + 1) if child else ()
    elif key := next((key for key in _LISTS if isinstance(node.get(key), list)), None):
        yield from _features(node[key], depth + 1)
    elif "geometry" in node or "type" in node:
        yield _feature(node)
    else:
        yield from _features(None, depth)


def _feature(node: dict[str, Any]) -> Shape:
    about = {key: value for key, value in node.items() if key != "type"}
    about |= _mapping(node.get("properties"))
    name, geometry = _name(about), node.get("geometry", node)
    geometry = None if geometry is node and node.get("type") == "Feature" else geometry
    volumes = list(_volumes(geometry, name, 0))
    parts = tuple(part for volume in volumes for part in _parts(volume, about, name))
    floors = (v.get("lowerLimit") or _mapping(v.get("layer")).get("lower") for v in volumes)
    periods = about.get("limitedApplicability") or about.get("applicability")
    timed = isinstance(periods, list) and any(
        _mapping(period).get("permanent") != "YES" for period in periods
    )
    return Shape(name, parts, statement(name, about), timed or any(floors))


def _name(about: dict[str, Any]) -> str:
    lowered = {key.lower(): value for key, value in about.items()}
    for key in _NAMES:
        name = lowered.get(key)
        if isinstance(name, list):  # ED-318 has one for each language.
            name = next((text for each in name if (text := _mapping(each).get("text"))), "")
        if name and isinstance(name, str | int):
            return plain(name)
    return ""


def _volumes(geometry: Any, name: str, depth: int) -> Iterator[dict[str, Any]]:
    if geometry is None:
        return
    if depth > _DEEPEST or not isinstance(geometry, dict | list):
        raise InputError(f"{called(name)} has a geometry that is not GeoJSON")
    if isinstance(geometry, list):
        for each in geometry:
            yield from _volumes(each, name, depth + 1)
    elif "horizontalProjection" in geometry:
        for volume in _volumes(geometry["horizontalProjection"], name, depth + 1):
            yield {"lowerLimit": geometry.get("lowerLimit")} | volume
    elif "geometries" in geometry:
        yield from _volumes(geometry["geometries"], name, depth + 1)
    elif geometry:
        yield geometry


def _parts(geometry: dict[str, Any], about: dict[str, Any], name: str) -> Iterator[Part]:
    stated = plain(geometry.get("type"))
    kind = stated.lower().removeprefix("multi")
    if kind not in ("polygon", "linestring", "point", "circle"):
        raise InputError(f"{called(name)} has the type '{stated}', which is no shape of GeoJSON's")
    given = _list(geometry.get("coordinates", geometry.get("center")), name)
    for each in given if stated.lower().startswith("multi") else [given] if given else []:
        if kind == "polygon":
            yield Part(tuple(corners(ring, name) for ring in _list(each, name)))
        elif kind == "linestring":
            yield Part((corners(each, name),), is_line=True)
        elif "extent" in geometry:
            yield point(each, name, metres(_mapping(geometry["extent"]).get("radius"), name))
        else:
            # Readers of ED-269 differ on whether `uomDimensions` covers the radius. Metres are the
            # larger of its two units, and so the safe one.
            radius = radius_among(geometry, name) or radius_among(about, name)
            if kind == "circle" and not radius:
                raise InputError(f"{called(name)} is a circle with no radius")
            yield point(each, name, radius)


def _plan(document: dict[str, Any], base: MapFrame) -> Iterator[Shape]:
    """Its positions have the latitude first, and its zones have no names."""
    fence = _mapping(document.get("geoFence", document))
    if fence.get("polygon"):
        raise InputError("has QGroundControl's old kind of fence: draw it again in a current one")
    if not (fence.get("polygons") or fence.get("circles")):
        raise InputError("is a QGroundControl plan with no fence: draw one under Plan, Fence")
    for kind in ("polygon", "circle"):
        for number, each in enumerate(_list(fence.get(f"{kind}s", []), "the fence"), 1):
            name, zone = f"{kind} {number}", _mapping(each)
            if not isinstance(inclusion := zone.get("inclusion"), bool):
                raise InputError(f"{called(name)} does not say whether it is an inclusion fence")
            if kind == "polygon":
                ring = [_list(corner, name)[1::-1] for corner in _list(zone.get(kind), name)]
                part = Part((corners(ring, name),))
            else:
                circle = _mapping(zone.get(kind))
                home = [base.latitude_deg, base.longitude_deg]
                centre = home if zone.get("homeCentered") else _list(circle.get("center"), name)
                part = point(centre[1::-1], name, metres(circle.get("radius"), name))
            rule = Rule.STAY_INSIDE if inclusion else Rule.KEEP_OUT
            words = f"it is an {'inclusion' if inclusion else 'exclusion'} fence"
            yield Shape(name, (part,), Statement(rule, words))


def _mapping(value: Any) -> dict[str, Any]:
    return value if isinstance(value, dict) else {}


def _list(value: Any, name: str) -> list[Any]:
    if not isinstance(value, list):
        raise InputError(f"{called(name)} has no list of coordinates where one belongs")
    return value
