"""Saying which ground is missing, by the names under which it is downloaded."""

from math import floor, hypot, inf

import numpy as np
from numpy.typing import ArrayLike

from lifeline_ros.errors import InputError
from lifeline_ros.geodesy import MapFrame
from lifeline_ros.terrain.grid import HIGHEST, Floats, Terrain


def tile_name(latitude: float, longitude: float) -> str:
    """SRTM and Copernicus both name a tile of one degree by its south-west corner."""
    south, west = floor(latitude), floor(longitude)
    return f"{'NS'[south < 0]}{abs(south):02d}{'EW'[west < 0]}{abs(west):03d}"


def check_covered(terrain: Terrain, route: ArrayLike) -> None:
    for gap in uncovered(terrain, route):
        raise InputError(gap)


def uncovered(terrain: Terrain, route: ArrayLike, radius: float = inf) -> list[str]:
    """A note, if the route leaves the known ground within `radius` of the base."""
    places = np.asarray(route)
    if not len(unknown := _unknown(terrain, places[np.hypot(*places.T) <= radius])):
        return []
    where = f"{hypot(*unknown[0]):.0f} m from the base"
    return [f"the track leaves the known ground {where}{_remedy(terrain, unknown)}"]


def missing_ground(terrain: Terrain, radius: float) -> list[str]:
    """A note, if any ground is missing within `radius` of the base."""
    span = np.linspace(-radius, radius, 201)
    places = np.stack(np.meshgrid(span, span), axis=-1).reshape(-1, 2)
    unknown = _unknown(terrain, places[np.hypot(*places.T) <= radius])
    if not len(unknown) or terrain.site is None:
        return []
    return [
        f"terrain: ground is missing from {np.hypot(*unknown.T).min():.0f} m out, and counts as a "
        f"wall{_remedy(terrain, unknown)}"
    ]


def _unknown(terrain: Terrain, places: Floats) -> Floats:
    return places[terrain.heights_at(*places.T) >= HIGHEST]


def _remedy(terrain: Terrain, unknown: Floats) -> str:
    if terrain.site is None:
        return ", where generated ground ends"
    frame = MapFrame(terrain.site.latitude, terrain.site.longitude)
    some = [*unknown[:: len(unknown) // 200 + 1], unknown[-1]]
    tiles = sorted({tile_name(*frame.wgs84_from_map(x, y)) for x, y in some})
    return f": add the tile {', '.join(tiles)}, one without voids there, or cut a wider area"
