"""Judges true positions against the ground: never too near it, and never too far from it."""

from math import hypot, inf

from lifeline_ros.core.settings.pads import lay_out_pads
from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.sim.trace import Row
from lifeline_ros.terrain import Terrain
from lifeline_ros.terrain.surface import LEVELS_BELOW, SAG

AIRFIELD = 100.0
"""Metres from the base within which drones may be low, or to the farthest pad if that is more."""
UNDERGROUND = -2.0


class Heights:
    def __init__(self, terrain: Terrain, settings: Settings) -> None:
        self.least, self.farthest = inf, 0.0
        self._terrain, self._settings = terrain, settings
        pads = max(hypot(*pad) for pad in lay_out_pads(settings))
        self._airfield = max(AIRFIELD, pads + 4 * settings.level_height + settings.position_error)
        self._landing = settings.altitude - LEVELS_BELOW * settings.level_height - SAG
        self._low: dict[int, float] = {}
        """The least height of each that is under the levels now, and may be landing."""
        self._measured = -inf

    @property
    def broken(self) -> list[str]:
        s = self._settings
        low, high = self.least < s.ground_clearance, self.farthest > s.max_height
        return ["ground_clearance"] * low + ["max_height"] * high

    def sample(self, time: float, rows: list[Row]) -> None:
        s, terrain, was_low = self._settings, self._terrain, self._low
        self._low = {}
        if measure := time >= self._measured + s.tick:
            self._measured = time
        for row in rows:
            x, y, z = row.position
            height = z - terrain.height(x, y)
            if measure and height > self.farthest:
                self.farthest = max(self.farthest, terrain.distance(row.position))
            if height > UNDERGROUND and hypot(x, y) <= self._airfield:
                height = inf
            lowest = min(height, was_low.get(row.airframe, inf))
            # A landing passes through every height, but only outside the line and for good.
            if UNDERGROUND < height < self._landing and row.identifier < 0:
                self._low[row.airframe] = lowest
            else:
                self.least = min(self.least, lowest)
