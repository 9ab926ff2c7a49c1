"""Fixes as an array with a row for each, and the geometry of a whole array at once.

`MapFrame.map_from_wgs84` solves a geodesic in Python for each point, which takes too long for a
log of days, and pyproj would add 33 MB to a drone's install. Here the chord through the Earth is
bent to the ellipsoid's curvature.
"""

import numpy as np
from geographiclib.geodesic import Geodesic
from numpy.typing import NDArray

from lifeline_ros.geodesy import MapFrame

Array = NDArray[np.float64]

LAT, LON, ELE, TIME, LINE = range(5)
"""The columns. What is missing is NaN. Times are on any clock: only their differences matter."""

_A: float = Geodesic.WGS84.a
_E2: float = Geodesic.WGS84.f * (2 - Geodesic.WGS84.f)


def ecef_from_fixes(fixes: Array) -> Array:
    """Earth-centred metres, a row for each fix. Distances there need no base to be chosen."""
    latitude, longitude = np.radians(fixes[:, LAT]), np.radians(fixes[:, LON])
    radius = _A / np.sqrt(1 - _E2 * np.sin(latitude) ** 2)
    ring = radius * np.cos(latitude)
    return np.column_stack(
        (ring * np.cos(longitude), ring * np.sin(longitude), radius * (1 - _E2) * np.sin(latitude))
    )


def map_from_fixes(fixes: Array, frame: MapFrame) -> Array:
    base = np.array([[frame.latitude_deg, frame.longitude_deg]])
    x, y, z = (ecef_from_fixes(fixes) - ecef_from_fixes(base)).T
    latitude, longitude = np.radians(base[0])
    east = y * np.cos(longitude) - x * np.sin(longitude)
    outward = x * np.cos(longitude) + y * np.sin(longitude)
    azimuth = np.arctan2(east, z * np.cos(latitude) - outward * np.sin(latitude))
    w = np.sqrt(1 - _E2 * np.sin(latitude) ** 2)
    curvature = (np.cos(azimuth) ** 2 * w**3 / (1 - _E2) + np.sin(azimuth) ** 2 * w) / _A
    chord = np.sqrt(x**2 + y**2 + z**2)
    arc = 2 * np.arcsin(np.minimum(chord * curvature / 2, 1)) / curvature
    # Adding 0.0 turns -0.0 into 0.0, which would otherwise show in traces.
    return np.column_stack((arc * np.sin(azimuth) + 0.0, arc * np.cos(azimuth) + 0.0))


def lengths(vectors: Array) -> Array:
    return np.asarray(np.sqrt(np.einsum("ij,ij->i", vectors, vectors)))


def legs(places: Array) -> Array:
    """Metres from each place to the next."""
    return lengths(np.diff(places, axis=0))


def extent(places: Array) -> float:
    """How far a path gets from its first place."""
    return float(lengths(places - places[0]).max())


def known_times(fixes: Array) -> Array:
    times: Array = fixes[~np.isnan(fixes[:, TIME]), TIME]
    return times
