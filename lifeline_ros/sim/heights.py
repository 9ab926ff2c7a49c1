"""Judges true positions against the ground: never too near it, and never too far from it."""

from math import dist, hypot, inf

from lifeline_ros.core.settings.pads import lay_out_pads
from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.core.vehicle import Vec3
from lifeline_ros.sim.trace import Row
from lifeline_ros.terrain import Terrain
from lifeline_ros.terrain.surface import LEVELS_BELOW, SAG

AIRFIELD = 100.0
"""Metres from the base within which drones may be low, or to the farthest pad if that is more."""
UNDERGROUND, EDGE = -2.0, 10.0


class Heights:
    def __init__(self, terrain: Terrain, settings: Settings) -> None:
        self.least, self.farthest = inf, 0.0
        self._terrain, self._settings = terrain, settings
        pads = max(hypot(*pad) for pad in lay_out_pads(settings))
        self._airfield = max(AIRFIELD, pads + 4 * settings.level_height + settings.position_error)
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
            if height > UNDERGROUND and inside:
                height = inf
            lowest = min(height, was_low.get(row.airframe, inf))
            # A landing passes through every height, but only outside the line and for good.
            if UNDERGROUND < height < self._landing and not (row.alive and row.launched):
                self._low[row.airframe] = lowest
            else:
                self.least = min(self.least, lowest)
