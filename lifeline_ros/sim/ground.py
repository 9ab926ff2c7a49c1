"""The ground as it truly is, on which the built-in vehicles stand and flights are judged.

The fleet plans on its own copy, in `rules.space`. Nothing that judges a flight reads that one,
and with `map_error` the two differ.
"""

from functools import lru_cache
from math import atan, degrees, dist, hypot

from lifeline_ros.core.ground.space import TEAM_ANTENNA
from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.core.vehicle import ZERO, Vec3
from lifeline_ros.paper.model import Point
from lifeline_ros.sim.map_error import with_map_error
from lifeline_ros.terrain import load_terrain
from lifeline_ros.terrain.forest import Forest, airfield_radius
from lifeline_ros.terrain.load import level_ground
from lifeline_ros.terrain.sight import Radios

OFF_THE_GROUND = 0.2
"""Metres. An airframe that is higher counts as aloft."""


# The vehicles and each judge ask for the same ground, which nobody changes.
_with_map_error, _forest = lru_cache(maxsize=1)(with_map_error), lru_cache(maxsize=1)(Forest)


class Ground:
    def __init__(self, settings: Settings, seed: int | None = None) -> None:
        """`seed` is the simulation's. Without it the file is all that is known of the ground."""
        s, terrain = settings, load_terrain(settings)
        if terrain and s.map_error and seed is not None:
            terrain = _with_map_error(terrain, s.map_error, seed, airfield_radius(s))
        self.forest = None
        if s.tree_height:
            terrain = terrain or level_ground(s)
            self.forest = _forest(terrain, s.tree_height, airfield_radius(s))
        self.terrain = terrain
        """None where the ground is taken to be flat and bare."""
        self.radios = Radios(terrain, s, self.forest) if terrain else None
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

    def clearance_of(self, position: Vec3) -> float:
        """Above whatever is straight below: the trees, or else the ground."""
        x, y, z = position
        return z - self.forest.canopy.height(x, y) if self.forest else self.height_of(position)

    def slope_deg(self, place: Point) -> float:
        """Across a metre, as an airframe stands on it. Across more, a gully's sides cancel out."""
        (x, y), at = place, self.elevation
        return degrees(
            atan(hypot(at(x + 0.5, y) - at(x - 0.5, y), at(x, y + 0.5) - at(x, y - 0.5)))
        )

    def team_antenna(self, place: Point) -> Vec3:
        return (*place, self.elevation(*place) + TEAM_ANTENNA)

    def link(self, a: Vec3, b: Vec3) -> float:
        """The metres that a radio link has to spare. Negative if there is none."""
        return self.radios.link(a, b) if self.radios else self._radio_range - dist(a, b)

    def has_link(self, a: Vec3, b: Vec3) -> bool:
        return self.link(a, b) >= 0
