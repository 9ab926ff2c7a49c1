"""How long a link may be, for one that loses too much before the radio's range."""

from math import dist, inf

from lifeline_ros.core.messages.beacon import NOBODY, Role
from lifeline_ros.core.messages.neighbourhood import Neighbourhood
from lifeline_ros.paper.model import Zones

CLOSER, FARTHER = 0.5, 0.05
"""Steps a round by which a link that fades is shortened, and let out again afterwards."""


class Fading:
    def __init__(self, zones: Zones) -> None:
        self._zones = zones
        self._reach = inf

    def reach(self, role: Role, hood: Neighbourhood) -> float:
        """Once a round: how long its link to its target may be. Infinite if that is good."""
        zones = self._zones
        if role.target == NOBODY:
            return inf
        if hood.fades(role.target):
            length = min(self._reach, dist(role.before.position, role.target_position))
            self._reach = max(length - CLOSER * zones.D, zones.Dp / 2)
        if self._reach >= zones.Dp:
            return inf
        self._reach += FARTHER * zones.D
        return self._reach
