"""Saying which ground is missing, by the names under which it is downloaded."""

from collections.abc import Iterable
from math import floor

from lifeline_ros.geodesy import MapFrame
from lifeline_ros.paper.model import Point
from lifeline_ros.terrain.grid import Terrain


def tile_name(latitude: float, longitude: float) -> str:
    """SRTM and Copernicus both name a tile of one degree by its south-west corner."""
    south, west = floor(latitude), floor(longitude)
    return f"{'NS'[south < 0]}{abs(south):02d}{'EW'[west < 0]}{abs(west):03d}"


def missing_tiles(terrain: Terrain, places: Iterable[Point]) -> list[str]:
    """The tiles under those places whose ground is not known."""
    if terrain.site is None:
        return []
    frame = MapFrame(terrain.site.latitude, terrain.site.longitude)
    unknown = {(round(x, -1), round(y, -1)) for x, y in places if not terrain.knows(x, y)}
    return sorted({tile_name(*frame.wgs84_from_map(x, y)) for x, y in unknown})
