"""Between WGS 84 and the `map` frame.

`map` is an azimuthal equidistant projection about the base: x east, y north. Its z is height above
the base's own altitude, not above a tangent plane, so a flight level stays level at any distance.
"""

import math
from dataclasses import dataclass

from geographiclib.geodesic import Geodesic

from lifeline_ros.core.settings.schema import Settings


@dataclass(frozen=True)
class MapFrame:
    latitude_deg: float
    longitude_deg: float

    def map_from_wgs84(self, latitude_deg: float, longitude_deg: float) -> tuple[float, float]:
        line = Geodesic.WGS84.Inverse(
            self.latitude_deg, self.longitude_deg, latitude_deg, longitude_deg
        )
        azimuth = math.radians(line["azi1"])
        return line["s12"] * math.sin(azimuth), line["s12"] * math.cos(azimuth)

    def wgs84_from_map(self, east_m: float, north_m: float) -> tuple[float, float]:
        line = Geodesic.WGS84.Direct(
            self.latitude_deg,
            self.longitude_deg,
            math.degrees(math.atan2(east_m, north_m)),
            math.hypot(east_m, north_m),
        )
        return line["lat2"], line["lon2"]


def map_frame(settings: Settings) -> MapFrame | None:
    """None if the settings do not say where the base is."""
    if settings.base_latitude is None or settings.base_longitude is None:
        return None
    return MapFrame(settings.base_latitude, settings.base_longitude)
