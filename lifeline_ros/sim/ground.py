"""The ground as it truly is, on which the built-in vehicles stand and flights are judged.

The fleet plans on its own copy, in `rules.space`. Nothing that judges a flight reads that one.
"""

from math import atan, degrees, dist, hypot

from lifeline_ros.core.ground.space import TEAM_ANTENNA
from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.core.vehicle import ZERO, Vec3
from lifeline_ros.paper.model import Point
from lifeline_ros.terrain import load_terrain
from lifeline_ros.terrain.sight import Radios

OFF_THE_GROUND = 0.2
"""Metres. An airframe that is higher counts as aloft."""


class Ground:
    def __init__(self, settings: Settings) -> None:
        self.terrain = load_terrain(settings)
        """None where the ground is taken to be flat."""
        self.radios = Radios(self.terrain, settings) if self.terrain else None
        self.antenna = self.radios.antenna if self.radios else ZERO
        """The base's, as the line sees it. On flat ground that is the paper's origin."""
        self.mast: Vec3 = (0.0, 0.0, settings.mast)
        """The base's antenna, as the team sees it."""
        self._radio_range = settings.radio_range

    def elevation(self, x: float, y: float) -> float:
        """Above the ground at the base."""
        return self.terrain.height(x, y) if self.terrain else 0.0

    def height_of(self, position: Vec3) -> float:
        """Above the ground that is straight below."""
        x, y, z = position
        return z - self.terrain.height(x, y) if self.terrain else z

    def slope_deg(self, place: Point) -> float:
        """Across a metre, as an airframe stands on it. Across more, a gully's sides cancel out."""
        (x, y), at = place, self.elevation
        return degrees(
            atan(hypot(at(x + 0.5, y) - at(x - 0.5, y), at(x, y + 0.5) - at(x, y - 0.5)))
        )

    def team_antenna(self, place: Point) -> Vec3:
        return (*place, self.elevation(*place) + TEAM_ANTENNA)

    def has_link(self, a: Vec3, b: Vec3) -> bool:
        in_range = dist(a, b) <= self._radio_range
        return in_range and (self.radios is None or self.radios.link(a, b) >= 0)
