"""Judges true positions against the ground: never too near it, and never too far from it."""

from math import dist, hypot, inf

from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.core.vehicle import Vec3
from lifeline_ros.sim.ground import Ground
from lifeline_ros.sim.trace import Row
from lifeline_ros.terrain.forest import airfield_radius
from lifeline_ros.terrain.surface import LEVELS_BELOW, SAG

UNDERGROUND, EDGE = -2.0, 10.0


class Heights:
    def __init__(self, ground: Ground, settings: Settings) -> None:
        self.least, self.farthest = inf, 0.0
        """Over the trees or the bare ground, and from the ground itself."""
        assert ground.terrain
        self._ground, self._terrain, self._settings = ground, ground.terrain, settings
        self._airfield = airfield_radius(settings)
        self._landing = settings.altitude - LEVELS_BELOW * settings.level_height - SAG
        self._low: dict[int, float] = {}
        """The least height of each that is under the levels now, and may be landing."""
        self._measured: dict[int, tuple[Vec3, float]] = {}

    @property
    def broken(self) -> list[str]:
        s = self._settings
        low, high = self.least < s.ground_clearance, self.farthest > s.max_height
        return ["ground_clearance"] * low + ["max_height"] * high

    def sample(self, rows: list[Row]) -> None:
        terrain, was_low = self._terrain, self._low
        self._low = {}
        for row in rows:
            x, y, z = row.position
            height = z - terrain.height(x, y)
            then, distance = self._measured.get(row.airframe, (row.position, inf))
            if min(height, distance + dist(then, row.position)) > self.farthest:
                distance = terrain.distance(row.position)
                self._measured[row.airframe] = row.position, distance
                self.farthest = max(self.farthest, distance)
            # One that lands on the airfield's edge wanders across it.
            inside = hypot(x, y) <= self._airfield - EDGE * (row.airframe in was_low)
            clearance = self._ground.clearance_of(row.position)
            if height > UNDERGROUND and inside:
                height = clearance = inf
            lowest = min(clearance, was_low.get(row.airframe, inf))
            # A landing passes through every height, but only outside the line and for good.
            if UNDERGROUND < height < self._landing and not (row.alive and row.launched):
                self._low[row.airframe] = lowest
            else:
                self.least = min(self.least, lowest)
