"""The settings `geofence` and `no_fly`: their files, and what the user is told of them."""

import os
from functools import lru_cache
from itertools import islice
from math import hypot
from pathlib import Path
from typing import NamedTuple

from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.errors import InputError
from lifeline_ros.geodesy import MapFrame, map_frame
from lifeline_ros.terrain.load import radius_for
from lifeline_ros.terrain.zones.outline import REACH
from lifeline_ros.terrain.zones.read import HEAD, MOST_BYTES, read_zones, refuse_other_format
from lifeline_ros.terrain.zones.shape import called, plain
from lifeline_ros.terrain.zones.survey import Remark, Survey
from lifeline_ros.terrain.zones.survey import Zone as Zone
from lifeline_ros.textfile import read_bytes, user_path

NEARBY = 5000.0
"""Metres within which a zone is shown to the user, however short the fleet's reach."""
MOST_FILES = 100
_SUFFIXES = (".kml", ".kmz", ".json", ".geojson", ".plan", ".zip", ".gz")


class Fence(NamedTuple):
    zones: tuple[Zone, ...] = ()
    """All that any fleet could reach from this base."""
    remarks: tuple[Remark, ...] = ()


def load_fence(settings: Settings) -> Fence:
    fences = []
    for setting, names in (("geofence", settings.geofence), ("no_fly", settings.no_fly)):
        if names is None:
            continue
        if (base := map_frame(settings)) is None:
            raise InputError(
                f"{setting} needs the base's place: give a track with latitudes and longitudes, or "
                "set base_latitude and base_longitude"
            )
        paths, others = _no_fly_files(names) if setting == "no_fly" else ([user_path(names)], [])
        if others:
            fences.append(Fence((), (Remark(f"no_fly: not read: {', '.join(others)}"),)))
        for path in paths:
            try:
                data = read_bytes(path, max_bytes=MOST_BYTES)
            except InputError as error:
                raise InputError(f"{setting} {error}") from None
            try:
                fences.append(_fence(data, base, setting, plain(path.name)))
            except InputError as error:
                raise InputError(f"{setting} {path}: {error}") from None
    zones = tuple(zone for fence in fences for zone in fence.zones)
    return Fence(zones, tuple(remark for fence in fences for remark in fence.remarks))


def nearby_zones(settings: Settings, farthest: float = 0.0) -> tuple[Zone, ...]:
    """The zones to show to the user, each with its `name`, how it was `taken`, and its `rings`.

    They are those within the fleet's reach, or near a walk that goes `farthest` from the base.
    """
    radius, zones = _nearby(settings, farthest), load_fence(settings).zones
    near = (zone for zone in zones if not zone.keep_out or hypot(*zone.edge) <= radius)
    return tuple(sorted(near, key=lambda zone: (zone.keep_out, hypot(*zone.edge))))


def zone_notes(settings: Settings, farthest: float = 0.0) -> list[str]:
    """Each nearby zone by name, and how it was taken."""
    radius, zones = _nearby(settings, farthest), nearby_zones(settings, farthest)
    notes = [each.text for each in load_fence(settings).remarks if each.distance <= radius]
    for setting in ("geofence", "no_fly"):
        own = [zone for zone in zones if zone.setting == setting]
        for zone in own:
            verb = "keep out of" if zone.keep_out else "stay inside"
            notes.append(f"{setting}: {verb} {called(zone.name)} ({zone.why}); {zone.where}")
        if getattr(settings, setting):
            out = sum(zone.keep_out for zone in own)
            notes.append(
                f"{setting}: within {radius / 1000:.1f} km of the base, {len(own) - out} to stay "
                f"inside, and {out} to keep out of"
            )
    return notes


def _nearby(settings: Settings, farthest: float) -> float:
    return min(max(NEARBY, radius_for(settings), farthest + 1000), REACH)


def _no_fly_files(names: str) -> tuple[list[Path], list[str]]:
    """The zone files among files and folders that commas part, and the names of other files."""
    whole = os.path.exists(user_path(names))
    paths: list[Path] = []
    others = []
    for path in (user_path(name.strip()) for name in ([names] if whole else names.split(","))):
        if not os.path.isdir(path):
            paths.append(path)
            continue
        entries = sorted(islice(path.rglob("*"), 10 * MOST_FILES + 1))
        seen = (e for e in entries if not any(p.startswith(".") for p in e.relative_to(path).parts))
        files = [entry for entry in seen if not os.path.isdir(entry)]
        if len(files) > MOST_FILES or len(entries) > 10 * MOST_FILES:
            raise InputError(f"no_fly {path}: has over {MOST_FILES} files: name the zones' folder")
        for file in (file for file in files if file.suffix.lower() not in _SUFFIXES):
            _check_holds_no_zones(file)
            others.append(plain(file.name))
        if not (found := [file for file in files if file.suffix.lower() in _SUFFIXES]):
            raise InputError(f"no_fly {path}: no file's name ends in {', '.join(_SUFFIXES)}")
        paths += found
    return paths, others


def _check_holds_no_zones(file: Path) -> None:
    try:
        if file.is_file() and file.suffix.lower() not in (".pdf", ".png", ".jpg", ".html"):
            with file.open("rb") as opened:
                refuse_other_format(opened.read(HEAD))
    except OSError as error:
        raise InputError(f"no_fly {file}: cannot be read: {error.strerror}") from None
    except InputError as error:
        raise InputError(f"no_fly {file}: {error}") from None


@lru_cache(maxsize=MOST_FILES + 1)
def _fence(data: bytes, base: MapFrame, setting: str, file: str) -> Fence:
    shapes, notes, links = read_zones(data, base)
    if links:
        notes.append("links to other files, whose zones are not read: save those, and name them")
        if setting == "no_fly" or not shapes:
            raise InputError(notes[-1])
    survey = Survey(base, setting, shapes)
    zones = tuple(survey.zones())
    remarks = [*map(Remark, notes), *survey.remarks]
    return Fence(zones, tuple(Remark(f"{setting} {file}: {text}", at) for text, at in remarks))
