"""Between one vehicle's local frame (NED, about its own origin) and the fleet's `map` (ENU)."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from geographiclib.geodesic import Geodesic
from transforms3d.euler import quat2euler
from transforms3d.quaternions import qconjugate, qmult, rotate_vector

from lifeline_ros.core.vehicle import Vec3
from lifeline_ros.geodesy import MapFrame
from lifeline_ros.vehicles.px4.link import Estimate, Origin, Quaternion

# PX4 projects on this sphere, where `map` uses the ellipsoid. Only adding the origin's offset
# would be wrong by up to 0.6% of the distance flown, so positions go by latitude and longitude.
_PX4_EARTH = Geodesic(6_371_000.0, 0.0)
_ENU_FROM_NED = (0.0, math.sqrt(0.5), math.sqrt(0.5), 0.0)
_FRD_FROM_FLU = (0.0, 1.0, 0.0, 0.0)


class Fix(NamedTuple):
    """Where a vehicle is, in `map`."""

    time: float
    position_m: Vec3
    velocity_mps: Vec3
    ned_from_frd: Quaternion


def enu_from_ned(vector: Vec3) -> Vec3:
    """For rates. The two norths differ by a tenth of a degree at 10 km, which is ignored."""
    return vector[1], vector[0], -vector[2]


ned_from_enu = enu_from_ned


def enu_from_flu(ned_from_frd: Quaternion) -> Quaternion:
    w, x, y, z = map(float, qmult(qmult(_ENU_FROM_NED, ned_from_frd), _FRD_FROM_FLU))
    return w, x, y, z


def flu_from_enu(vector: Vec3, attitude_enu_from_flu: Quaternion) -> Vec3:
    x, y, z = map(float, rotate_vector(vector, qconjugate(attitude_enu_from_flu)))
    return x, y, z


def heading_rad(ned_from_frd: Quaternion) -> float:
    return float(quat2euler(ned_from_frd, "sxyz")[2])


@dataclass(frozen=True)
class SharedFrame:
    base: MapFrame
    base_altitude_amsl_m: float

    def map_from_wgs84(self, latitude_deg: float, longitude_deg: float, amsl_m: float) -> Vec3:
        east_m, north_m = self.base.map_from_wgs84(latitude_deg, longitude_deg)
        return east_m, north_m, amsl_m - self.base_altitude_amsl_m

    def map_from_local(self, origin: Origin, position_ned_m: Vec3) -> Vec3:
        north_m, east_m, down_m = position_ned_m
        line = _PX4_EARTH.Direct(
            origin.latitude_deg,
            origin.longitude_deg,
            math.degrees(math.atan2(east_m, north_m)),
            math.hypot(east_m, north_m),
        )
        return self.map_from_wgs84(line["lat2"], line["lon2"], origin.altitude_amsl_m - down_m)

    def local_from_map(self, origin: Origin, position_m: Vec3) -> Vec3:
        line = _PX4_EARTH.Inverse(
            origin.latitude_deg,
            origin.longitude_deg,
            *self.base.wgs84_from_map(position_m[0], position_m[1]),
        )
        azimuth = math.radians(line["azi1"])
        down_m = origin.altitude_amsl_m - self.base_altitude_amsl_m - position_m[2]
        return line["s12"] * math.cos(azimuth), line["s12"] * math.sin(azimuth), down_m

    def fix_from_estimate(self, estimate: Estimate) -> Fix:
        return Fix(
            estimate.time,
            self.map_from_local(estimate.origin, estimate.position_ned_m),
            enu_from_ned(estimate.velocity_ned_mps),
            estimate.ned_from_frd,
        )
