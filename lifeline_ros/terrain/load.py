"""From the setting `terrain` to the ground about the base."""

from dataclasses import replace
from functools import lru_cache
from math import ceil, hypot, inf
from pathlib import Path

import numpy as np

from lifeline_ros.core.settings.prices import SHORTEST_STAY_S
from lifeline_ros.core.settings.schema import MOST_RELAYS, Settings
from lifeline_ros.errors import InputError, require
from lifeline_ros.geodesy import MapFrame, map_frame
from lifeline_ros.terrain.cut_file import SUFFIX, read_cut
from lifeline_ros.terrain.generated import PREFIX, generate_named
from lifeline_ros.terrain.grid import CELL, LARGEST_RADIUS, Site, Terrain
from lifeline_ros.textfile import user_path

MARGIN = 500.0
"""Metres of ground kept beyond where drones go: the flight surface depends on what is near."""
DATUMS = 30.0
"""Metres by which a good file and a good `base_altitude` may differ."""
HIGH_BASE = 2500.0
"""Metres. A base this high is rare enough to make the user look at the file's unit."""
FARTHEST_MOVE = 1000.0
"""Metres that a base may be from the origin of a cut file. Farther, north has turned too much."""


def load_terrain(settings: Settings) -> Terrain | None:
    """None if `terrain` is unset. The same settings give the same ground on every computer."""
    s = settings
    if s.terrain is None:
        return None
    if s.terrain.startswith(PREFIX):
        return _generated(s.terrain)
    path = user_path(s.terrain)
    try:
        changed = path.stat().st_mtime_ns
    except OSError as error:
        raise InputError(f"terrain {path}: {error.strerror}") from error
    return _from_files(path, changed, map_frame(s), radius_for(s))


def needs_a_grid(s: Settings) -> bool:
    """Whether the fleet flies by the rule for terrain, and not on the paper's open plane."""
    return bool(s.terrain or s.tree_height or s.geofence or s.no_fly or s.follow == "cover")


def level_ground(settings: Settings) -> Terrain:
    """What zones, trees and cover stand on when `terrain` is unset."""
    return _level(ceil(radius_for(settings) / CELL))


def radius_for(settings: Settings) -> float:
    """How much ground a fleet can use, with a margin."""
    s = settings
    reach = min((s.relays + 1) * s.radio_range, s.geofence_radius or 1e9)
    if s.follow == "cover":
        # The last drone is no farther out than a battery takes it, and the team a link beyond that.
        flight_s = (s.endurance or inf) - s.reserve - SHORTEST_STAY_S
        reach = min(reach, max(flight_s, 0) / 2 * s.transit_speed) + s.radio_range
    return min(reach + MARGIN, LARGEST_RADIUS)


def reaching(settings: Settings, distance: float) -> Settings:
    """With a fleet large enough for the ground to be read that far out."""
    s = settings
    relays = min(ceil(min(distance, LARGEST_RADIUS) / s.radio_range), MOST_RELAYS)
    short = needs_a_grid(s) and relays > s.relays
    return replace(s, relays=relays, pads=()) if short else s


def altitude_notes(settings: Settings, terrain: Terrain) -> list[str]:
    """Raises InputError where `base_altitude` shows that the file's unit is wrong."""
    if terrain.site is None:
        return []
    by_file, stated = terrain.site.altitude, settings.base_altitude
    if stated is None:
        doubt = (
            f"the elevation file puts the base at {by_file:,.0f} m. If that is too high, the file "
            "is not in metres. Set base_altitude to have it checked"
        )
        return [doubt] if by_file > HIGH_BASE else []
    if (apart := abs(by_file - stated)) <= DATUMS:
        return []
    text = (
        f"the elevation file puts the base at {by_file:,.0f} m and base_altitude at "
        f"{stated:,.0f} m, which differ by {apart:,.0f} m"
    )
    low, high = sorted((abs(by_file), abs(stated)))
    for unit, ratio in (("feet", 1 / 0.3048), ("decimetres", 10), ("centimetres", 100)):
        if apart > 4 * DATUMS and abs(high - ratio * low) < 0.05 * high:
            raise InputError(
                f"{text}, as {unit} do from metres: correct base_altitude, or state the file's "
                "true unit with `gdal_edit -units`"
            )
    return [f"{text}: check the base's place, and the file's unit and datum"]


_generated = lru_cache(maxsize=2)(generate_named)


@lru_cache(maxsize=1)
def _level(cells: int) -> Terrain:
    return Terrain(np.zeros((2 * cells + 1,) * 2, np.float32), (-cells * CELL, -cells * CELL))


@lru_cache(maxsize=2)
def _from_files(path: Path, changed: int, base: MapFrame | None, radius: float) -> Terrain:
    if path.suffix.lower() == SUFFIX:
        return _moved(read_cut(path), base, path)
    if base is None:
        raise InputError(
            f"terrain {path} needs the base's place: give a track with latitudes and longitudes, "
            "or set base_latitude and base_longitude"
        )
    return cut_elevation(path, base, radius)


def cut_elevation(path: Path, base: MapFrame, radius: float) -> Terrain:
    require(f"reading {path}", "rasterio")
    from lifeline_ros.terrain.elevation.cut import cut

    return cut(path, base, radius)


def _moved(terrain: Terrain, base: MapFrame | None, path: Path) -> Terrain:
    """The base seldom stands exactly where it was planned."""
    site = terrain.site
    if base is None or site is None:
        return terrain
    frame = MapFrame(site.latitude, site.longitude)
    x, y = frame.map_from_wgs84(base.latitude_deg, base.longitude_deg)
    if hypot(x, y) < 0.01:
        return terrain
    if hypot(x, y) > FARTHEST_MOVE or not terrain.knows(x, y):
        raise InputError(
            f"{path} was cut for a base at {site.latitude:.5f}, {site.longitude:.5f}, "
            f"{hypot(x, y) / 1000:.1f} km from this one: cut it again with `lifeline terrain`"
        )
    rise = round(terrain.height(x, y), 1)
    return Terrain(
        terrain.heights - rise,
        (round(terrain.corner[0] - x, 2), round(terrain.corner[1] - y, 2)),
        terrain.cell,
        Site(base.latitude_deg, base.longitude_deg, site.altitude + rise),
    )
