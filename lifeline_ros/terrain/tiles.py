"""Saying where ground is missing that matters, and what would fill it."""

from collections.abc import Sequence
from math import floor, inf

import numpy as np
from numpy.typing import ArrayLike

from lifeline_ros.errors import InputError
from lifeline_ros.geodesy import MapFrame
from lifeline_ros.terrain.grid import CELL, HIGHEST, Floats, Given, Grid, Mask, Terrain, direction

BESIDE = 70.0
"""Metres. Missing ground that is this near to a walk keeps the companion from flying over it."""
_MOST_PLACES = 50_000
_NEAR = ", near the walk or the way to it"
_PIXEL = 100.0
_OVERLAP = 0.002
"""Degrees by which a tile may reach into the next."""


def check_covered(terrain: Terrain, route: ArrayLike) -> None:
    for gap in uncovered(terrain, route):
        raise InputError(gap)


def uncovered(terrain: Terrain, route: ArrayLike, radius: float = inf) -> list[str]:
    """A note, if the route leaves the known ground within `radius` of the base."""
    if not len(unknown := _unknown(terrain, _along(route), radius)):
        return []
    where = f"{direction(unknown[0])} of the base"
    return [f"the track leaves the known ground {where}: {_remedy(terrain, unknown)}"]


def missing_ground(terrain: Terrain, radius: float, route: ArrayLike | None = None) -> list[str]:
    """Notes on what is missing on a route, beside it, or between it and the base.

    Without a route the team may go anywhere within `radius`, so all of that matters.
    """
    places, near = _that_matter(radius, route), "" if route is None else _NEAR
    notes = []
    if len(filled := places[_marked(terrain.filled, places)]):
        where = f"{direction(filled[0])} of the base{near}"
        notes.append(f"voids were filled, on the high side; the nearest is {where}")
    if route is not None and (gaps := uncovered(terrain, route, radius)):
        return notes + gaps
    unknown = _unknown(terrain, places, radius)
    if not len(unknown) or (route is None and terrain.site is None):
        return notes
    # The nearest, and what lies in the other main directions, which may have causes of their own.
    quarters = np.arctan2(*unknown.T) / (np.pi / 2)
    apart = (np.abs((quarters - quarter + 2) % 4 - 2) for quarter in range(4))
    others = [unknown[each < 0.1] for each in apart if each[0] > 0.6]
    sides: dict[str, list[str]] = {}
    for side in filter(len, [unknown, *others]):
        sides.setdefault(_remedy(terrain, side), []).append(direction(side[0]))
    return notes + [
        f"ground is missing from {', '.join(where)} of the base{near}, and counts as a wall: {cure}"
        for cure, where in sides.items()
    ]


def remedy(given: Sequence[Given], places: list[tuple[float, float]], *, is_blank: bool) -> str:
    """For these latitudes and longitudes. A tile of which any part was given is not asked for."""
    holders = [next((each for each in given if each.holds(*place)), None) for place in places]
    holder = next(filter(None, holders), None)
    if is_blank:
        return (
            f"{holder.name if holder else 'the file'} has only zeros or another filler there, "
            "where the land breaks off as at the border that a reprojection leaves. Add a model "
            "that has heights there"
        )
    # The box round a file in another projection is a little larger than the file.
    if holder and sum(map(bool, holders)) > len(places) / 4:
        return f"{holder.name} has no heights there, as for water. Add a model that has"
    corners = sorted({(floor(latitude), floor(longitude)) for latitude, longitude in places})
    parts = {corner: next((g for g in given if _overlaps(g, *corner)), None) for corner in corners}
    if part := next(filter(None, parts.values()), None):
        wider = f"{part.name} does not reach there. Download a wider area"
        if all(parts.values()):
            return wider
    absent = ", ".join(_tile_name(*corner) for corner, given in parts.items() if not given)
    return f"{wider}, and add the tile {absent}" if part else f"add the tile {absent}"


def _overlaps(file: Given, south: int, west: int) -> bool:
    rows = file.south < south + 1 - _OVERLAP and file.north > south + _OVERLAP
    return rows and file.west < west + 1 - _OVERLAP and file.east > west + _OVERLAP


def _tile_name(south: int, west: int) -> str:
    """SRTM and Copernicus both name a tile of one degree by its south-west corner."""
    return f"{'NS'[south < 0]}{abs(south):02d}{'EW'[west < 0]}{abs(west):03d}"


def _that_matter(radius: float, route: ArrayLike | None) -> Floats:
    """Places, the nearest to the base first."""
    if route is None:
        span = np.linspace(-radius, radius, 401)
        places = np.stack(np.meshgrid(span, span), axis=-1).reshape(-1, 2)
    else:
        walk, angles = _along(route), np.arange(8) * np.pi / 4
        beside = walk[:, None] + BESIDE * np.column_stack([np.sin(angles), np.cos(angles)])
        between = walk[:: len(walk) // 300 + 1, None] * np.linspace(0, 1, 300)[:, None]
        places = np.concatenate([walk, beside.reshape(-1, 2), between.reshape(-1, 2)])
    distances = np.hypot(*places.T)
    within: Floats = places[distances.argsort()[: (distances <= radius).sum()]]
    return within


def _marked(marks: Grid | None, places: Floats) -> Mask:
    share = marks.heights_at(*places.T) if marks else np.zeros(len(places))
    return (share > 0) & (share <= 1)


def _along(route: ArrayLike) -> Floats:
    """Places a cell apart, since a planned route may cross a gap between two of its points."""
    points = np.asarray(route, float)
    walked = np.r_[0, np.hypot(*np.diff(points, axis=0).T).cumsum()]
    at = np.linspace(0, walked[-1], min(int(walked[-1] / CELL) + 2, _MOST_PLACES))
    return np.column_stack([np.interp(at, walked, axis) for axis in points.T])


def _unknown(terrain: Terrain, places: Floats, radius: float) -> Floats:
    places = places[np.hypot(*places.T) <= radius]
    unknown: Floats = places[terrain.heights_at(*places.T) >= HIGHEST]
    return unknown


def _remedy(terrain: Terrain, unknown: Floats) -> str:
    """For the nearest few hundred metres of it, which the first of these places begins."""
    if terrain.site is None:
        return "generated ground ends there"
    if not terrain.given:
        return "the cut has none there. Cut a wider area, from files that cover it"
    first = unknown[np.hypot(*(unknown - unknown[0]).T) < 300]
    some = first[:: len(first) // 50 + 1]
    is_blank = _marked(terrain.blank, some).mean() > 0.3
    # Ground is unknown from the middle of a file's last pixel on, which is still within the file.
    beyond = some * (1 + _PIXEL / np.hypot(*some.T).clip(1))[:, None]
    some = np.where((terrain.heights_at(*beyond.T) >= HIGHEST)[:, None], beyond, some)
    frame = MapFrame(terrain.site.latitude, terrain.site.longitude)
    places = [frame.wgs84_from_map(x, y) for x, y in some]
    return remedy(terrain.given, places, is_blank=bool(is_blank))
