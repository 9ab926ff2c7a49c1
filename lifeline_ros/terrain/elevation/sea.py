"""Heights below sea level, which are dry land in a few places and the sea's floor in all others."""

import numpy as np

from lifeline_ros.geodesy import MapFrame
from lifeline_ros.terrain.grid import Heights

SHALLOW = -10.0
"""Metres. Polders and deltas lie above this, and shallower water is within any clearance."""
_DEPRESSIONS = {
    # The south, north, west and east of boxes round the deeper dry land, in degrees.
    "the Jordan rift": (30.3, 33.1, 35.1, 35.8),
    "the Caspian depression": (36.4, 50.2, 44.5, 55.0),
    "the Karakum and Sarygamysh depressions": (40.3, 42.6, 56.5, 59.0),
    "the Turpan depression": (42.3, 43.1, 88.3, 90.1),
    "the Qattara and Siwa depressions": (28.5, 30.6, 24.3, 29.4),
    "the Faiyum and Natrun depressions": (28.9, 30.6, 29.9, 31.1),
    "the Danakil depression": (12.9, 14.7, 39.9, 41.1),
    "the basin of Lake Assal": (11.5, 11.8, 42.2, 42.5),
    "the Saharan chotts": (33.6, 34.6, 5.8, 8.2),
    "Death Valley": (35.8, 36.8, -117.3, -116.6),
    "the Salton trough": (32.0, 33.8, -116.4, -115.2),
    "the basin of Lake Enriquillo": (18.3, 18.7, -71.9, -71.3),
    "the basin of Lake Eyre": (-29.6, -27.8, 136.6, 138.1),
    "the Gran Bajo de San Julian": (-49.8, -49.3, -68.8, -68.0),
}


def cover_the_sea(heights: Heights, at_base: float, base: MapFrame) -> list[str]:
    """Raises a sea's floor to its surface, in place. Returns a note if anything lies that low."""
    if not (lowest := float(np.nanmin(heights))) < SHALLOW:
        return []
    depths = f"the heights go down to {-lowest:,.0f} m below sea level"
    reasons = [
        f"the base is in or near {name}"
        for name, (south, north, west, east) in _DEPRESSIONS.items()
        if south <= base.latitude_deg <= north and west <= base.longitude_deg <= east
    ]
    if at_base < SHALLOW:
        reasons.append(f"the base is {-at_base:.0f} m below it too")
    if reasons:
        return [
            f"{depths}. They are taken as dry land, since {reasons[0]}: if any of it is under "
            "water, use a model that has the water's surface"
        ]
    np.maximum(heights, min(at_base, 0), out=heights)
    return [
        f"{depths}. They are taken as the sea's floor, so drones keep their height over the "
        "water's surface. Over dry land that low, they would fly higher than max_height"
    ]
