"""Puts the parts of cover together for one piece of ground."""

from collections.abc import Callable
from math import dist

import numpy as np

from lifeline_ros.core.ground.chains import Upkeep
from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.paper.model import Point
from lifeline_ros.terrain.bounds import Indices
from lifeline_ros.terrain.cover.detours import Detours
from lifeline_ros.terrain.cover.horizons import Horizons
from lifeline_ros.terrain.cover.lattice import Lattice
from lifeline_ros.terrain.cover.planner import Planner
from lifeline_ros.terrain.cover.rehearsal import Rehearsal
from lifeline_ros.terrain.cover.trunks import Trunks
from lifeline_ros.terrain.cover.upkeeps import Upkeeps
from lifeline_ros.terrain.cover.views import Views
from lifeline_ros.terrain.grid import Floats
from lifeline_ros.terrain.sight import Sight


class CoverGround:
    def __init__(
        self,
        sight: Sight,
        settings: Settings,
        speed: float,
        climb_rate: float,
        range_margin: float,
        least_sight: float,
    ) -> None:
        self._sight, self._settings = sight, settings
        self._speed, self._climb_rate = speed, climb_rate
        self._lattice = Lattice(sight, range_margin, least_sight)
        self.detours = Detours(self._lattice)

    def planner(
        self,
        distance: Callable[[Point], float],
        upkeep: Callable[[float, float], Upkeep],
        base_hears: Callable[[Point], bool],
    ) -> Planner:
        s, sight, lattice = self._settings, self._sight, self._lattice
        reach, upkeeps = sight.reach - 2 * s.step, Upkeeps(lattice, distance, upkeep)
        horizons = Horizons(
            sight.terrain if s.terrain or s.tree_height else None, reach, s.tree_height
        )
        return Planner(
            lattice,
            upkeeps,
            Views(lattice, horizons, reach, self._flights_s),
            Trunks(lattice, upkeeps, self._speed),
            Rehearsal(sight, self.detours, 2 * s.step, self._flight_s),
            reach=reach,
            base_hears=base_hears,
            flights_s=self._flights_s,
        )

    def _flight_s(self, start: Point, end: Point) -> float:
        """Of a straight flight, which is as slow as its length or its climb."""
        rise = self._sight.surface.height(*end) - self._sight.surface.height(*start)
        return max(dist(start, end) / self._speed, abs(rise) / self._climb_rate)

    def _flights_s(self, start: Point, posts: Indices) -> Floats:
        """The same, to each post."""
        lengths = self._lattice.lengths(start, posts)
        rises = self._lattice.zs[posts] - self._sight.surface.height(*start)
        return np.maximum(lengths / self._speed, abs(rises) / self._climb_rate)
