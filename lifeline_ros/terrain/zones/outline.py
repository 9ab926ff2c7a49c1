"""From degrees to rings in the `map` frame, cut off a little beyond where any drone can go.

A side runs straight in longitude and latitude, as GeoJSON defines it and as PX4 tests it. On the
map that is a curve: a parallel of 100 km bends 200 m from its chord in the Alps.
"""

from math import acos, ceil, cos, pi, radians, sin

import numpy as np

from lifeline_ros.geodesy import MapFrame
from lifeline_ros.terrain.grid import LARGEST_RADIUS, Floats
from lifeline_ros.terrain.zones.shape import Part

REACH = LARGEST_RADIUS + 3000.0
"""Metres to each side of the base within which zones are kept whole."""
PIECE = 1000.0
"""Metres. A side that is no longer is straight on the map too, to a few centimetres."""
ROUNDING = 0.1
"""Metres by which the polygon that stands for a circle may differ from it."""
_DEGREE = 111_200.0
_EQUATOR, _ECCENTRICITY_SQUARED, _MEAN_RADIUS = 6_378_137.0, 6.69437999014e-3, 6_371_000.0


class Window:
    """The box of longitudes and latitudes that reaches `REACH` from the base."""

    def __init__(self, base: MapFrame) -> None:
        self._centre = np.array([base.longitude_deg, base.latitude_deg])
        self._scale = _DEGREE * np.array([cos(radians(base.latitude_deg)), 1.0])
        poleward = min(abs(base.latitude_deg) + REACH / _DEGREE, 89.5)
        self._half = REACH / _DEGREE / np.array([cos(radians(poleward)), 1.0])

    def gap(self, part: Part) -> float:
        """Roughly, the metres from the base to the box round a part. 0 if the base is in it."""
        ring = np.concatenate([self._offsets(ring) for ring in part.rings if len(ring)])
        apart = np.maximum(np.maximum(ring.min(axis=0), -ring.max(axis=0)), 0) * self._scale
        return max(float(np.hypot(*apart)) - 1.2 * part.radius, 0.0)

    def ring(self, degrees: Floats) -> Floats:
        """Closed, and on the map. What lies outside the window is moved onto its edge."""
        ring = self._offsets(np.vstack([degrees, degrees[:1]]))
        for axis in (0, 1):
            for sign in (1, -1):
                ring = _cut(ring, axis, sign, self._half[axis])
        return ring

    def length(self, ring: Floats) -> float:
        return float(np.hypot(*(np.diff(ring, axis=0) * self._scale).T).sum())

    def on_map(self, ring: Floats) -> Floats:
        pieces = np.ceil(np.hypot(*(np.diff(ring, axis=0) * self._scale).T) / PIECE).clip(1)
        at = np.r_[0, pieces.cumsum()]
        along = np.arange(at[-1] + 1)
        longitude, latitude = (np.interp(along, at, axis) for axis in (ring + self._centre).T)
        return self._projected(np.radians(longitude - self._centre[0]), np.radians(latitude))

    def circle(self, part: Part) -> Floats:
        """In degrees: a polygon just within a circle that holds the base, and else just around."""
        count = max(ceil(pi / acos(part.radius / (part.radius + ROUNDING))), 16)
        radius = part.radius + ROUNDING * (self.gap(part._replace(radius=0)) > part.radius)
        bearings = np.arange(count) * 2 * pi / count
        longitude, latitude = np.radians(part.rings[0][0])
        # In each direction the ground bends away from the centre with a radius of its own.
        flattened = 1 - _ECCENTRICITY_SQUARED * sin(latitude) ** 2
        across, along = flattened**0.5, flattened**1.5 / (1 - _ECCENTRICITY_SQUARED)
        bend = _EQUATOR / (along * np.cos(bearings) ** 2 + across * np.sin(bearings) ** 2)
        level, down = bend * np.sin(radius / bend), bend * (1 - np.cos(radius / bend))
        east, north = level * np.sin(bearings), level * np.cos(bearings)
        out, up = _from_axis_and_equator(latitude)
        out = out - north * sin(latitude) - down * cos(latitude)
        up = up + north * cos(latitude) - down * sin(latitude)
        latitudes = np.arctan2(up, (1 - _ECCENTRICITY_SQUARED) * np.hypot(out, east))
        degrees: Floats = np.degrees([longitude + np.arctan2(east, out), latitudes]).T
        return degrees

    def _offsets(self, degrees: Floats) -> Floats:
        """From the base, and without a leap at the 180th meridian."""
        offsets: Floats = degrees - self._centre
        east, (width, height) = offsets[:, 0], degrees.max(axis=0) - degrees.min(axis=0)
        # A mask over the whole world does go the long way round.
        if 180 < width < 360 and height < 90:
            turns = np.round(np.diff(east, prepend=east[-1]) / 360)
            east -= 360 * turns.cumsum() * (turns.sum() == 0)
        east -= 360 * round((east.min() + east.max()) / 720)
        return offsets

    def _projected(self, east: Floats, latitude: Floats) -> Floats:
        """As `MapFrame` does, to a centimetre within the window, but many points at once."""
        here = np.radians(self._centre[1:])
        (out, up), (out_here, up_here) = map(_from_axis_and_equator, (latitude, here))
        x = out * np.sin(east)
        y = (up - up_here) * np.cos(here) - (out * np.cos(east) - out_here) * np.sin(here)
        arc = 1 + (x**2 + y**2) / (6 * _MEAN_RADIUS**2)
        return np.column_stack([x * arc, y * arc])


def _from_axis_and_equator(latitude: Floats) -> tuple[Floats, Floats]:
    """Metres from the Earth's axis, and from the plane of its equator."""
    normal = _EQUATOR / np.sqrt(1 - _ECCENTRICITY_SQUARED * np.sin(latitude) ** 2)
    return normal * np.cos(latitude), normal * (1 - _ECCENTRICITY_SQUARED) * np.sin(latitude)


def _cut(ring: Floats, axis: int, sign: int, limit: float) -> Floats:
    """One step of Sutherland and Hodgman's: the part of a closed ring on one side of a line."""
    beyond = sign * ring[:, axis] - limit
    if not (outside := beyond > 0).any():
        return ring
    sides = np.flatnonzero(outside[:-1] != outside[1:])
    share = beyond[sides] / (beyond[sides] - beyond[sides + 1])
    crossings = ring[sides] + (ring[sides + 1] - ring[sides]) * share[:, None]
    kept = np.insert(ring, sides + 1, crossings, axis=0)[np.insert(~outside, sides + 1, True)]
    return np.vstack([kept, kept[:1]]) if outside[0] else kept


def holds_base(ring: Floats) -> bool:
    """By the winding number, so that a ring which goes round twice holds it too."""
    (x0, y0), (x1, y1) = ring[:-1].T, ring[1:].T
    turn = x0 * y1 - x1 * y0
    upward, downward = (y0 <= 0) & (y1 > 0) & (turn > 0), (y0 > 0) & (y1 <= 0) & (turn < 0)
    return bool(upward.sum() != downward.sum())


def nearest(ring: Floats) -> Floats:
    """The point of a ring that is nearest to the base."""
    start, side = ring[:-1], np.diff(ring, axis=0)
    share = -(start * side).sum(axis=1) / np.maximum((side**2).sum(axis=1), 1e-12)
    points: Floats = start + side * share.clip(0, 1)[:, None]
    return points[np.hypot(*points.T).argmin()]  # type: ignore[no-any-return]
