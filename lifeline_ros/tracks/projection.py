"""`MapFrame.map_from_wgs84` for a whole track at once.

That method solves a geodesic in Python for each point, which takes too long for a log of days.
Here the chord through the Earth is bent to the ellipsoid's curvature, in arrays.
"""

from collections.abc import Sequence

import numpy as np
from geographiclib.geodesic import Geodesic
from numpy.typing import NDArray

from lifeline_ros.geodesy import MapFrame
from lifeline_ros.tracks.fix import Fix

_A: float = Geodesic.WGS84.a
_E2: float = Geodesic.WGS84.f * (2 - Geodesic.WGS84.f)


def ecef_from_fixes(fixes: Sequence[Fix]) -> "NDArray[np.float64]":
    """Earth-centred metres, a row for each fix. Distances there need no base to be chosen."""
    latitude, longitude = np.radians([fix[:2] for fix in fixes]).T
    radius = _A / np.sqrt(1 - _E2 * np.sin(latitude) ** 2)
    ring = radius * np.cos(latitude)
    return np.column_stack(
        (ring * np.cos(longitude), ring * np.sin(longitude), radius * (1 - _E2) * np.sin(latitude))
    )


def map_from_fixes(fixes: Sequence[Fix], frame: MapFrame) -> list[tuple[float, float]]:
    base = Fix(frame.latitude_deg, frame.longitude_deg, None, None, 0, 0)
    ecef = ecef_from_fixes([base, *fixes])
    x, y, z = (ecef[1:] - ecef[0]).T
    latitude, longitude = np.radians(base[:2])
    east = y * np.cos(longitude) - x * np.sin(longitude)
    outward = x * np.cos(longitude) + y * np.sin(longitude)
    azimuth = np.arctan2(east, z * np.cos(latitude) - outward * np.sin(latitude))
    w = np.sqrt(1 - _E2 * np.sin(latitude) ** 2)
    curvature = (np.cos(azimuth) ** 2 * w**3 / (1 - _E2) + np.sin(azimuth) ** 2 * w) / _A
    chord = np.sqrt(x**2 + y**2 + z**2)
    arc = 2 * np.arcsin(np.minimum(chord * curvature / 2, 1)) / curvature
    # Adding 0.0 turns -0.0 into 0.0, which would otherwise show in traces.
    east_m, north_m = arc * np.sin(azimuth) + 0.0, arc * np.cos(azimuth) + 0.0
    return list(zip(east_m.tolist(), north_m.tolist(), strict=True))
