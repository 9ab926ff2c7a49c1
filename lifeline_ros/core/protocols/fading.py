"""Notices a link that loses too much although it is within the radio's range, and shortens it."""

from math import dist, inf

from lifeline_ros.core.messages.beacon import NOBODY, Role
from lifeline_ros.core.settings.rules import STOPS_WITHIN
from lifeline_ros.paper.model import Zones

FADING = 2.2
"""Mean beats between a neighbour's beacons. Over half are then lost, which is rarely by chance."""
MEMORY = 16
"""The number of beacons over which that mean is taken."""
CLOSER, FARTHER = 0.5, 0.05
"""Steps a round by which a fading link is shortened, and let out again afterwards."""


class LinkQuality:
    def __init__(self) -> None:
        self._spacing: dict[int, float] = {}
        """The mean beats between beacons, for each neighbour of which any has been lost."""

    def note(self, airframe: int, spacing: int) -> None:
        """A beacon came this many beats after the one before. A silence is not counted as loss."""
        if spacing <= STOPS_WITHIN and (spacing > 1 or airframe in self._spacing):
            mean = self._spacing.get(airframe, 1.0)
            self._spacing[airframe] = mean + (spacing - mean) / MEMORY

    def forget(self, airframe: int) -> None:
        self._spacing.pop(airframe, None)

    def spacing(self, airframe: int) -> float:
        return self._spacing.get(airframe, 1.0)

    def fading(self) -> list[int]:
        return [airframe for airframe, spacing in self._spacing.items() if spacing > FADING]


class LinkLimit:
    """How long a follower lets the link to its target be. It never goes below half the usual."""

    def __init__(self, zones: Zones) -> None:
        self._zones = zones
        self._limit = inf

    def update(self, role: Role, *, fades: bool) -> float:
        """Once a round. Returns the limit in metres, which is infinite while the link is good."""
        zones = self._zones
        if role.target == NOBODY:
            return inf
        if fades:
            length = min(self._limit, dist(role.before.position, role.target_position))
            self._limit = max(length - CLOSER * zones.D, zones.Dp / 2)
        if self._limit >= zones.Dp:
            return inf
        self._limit += FARTHER * zones.D
        return self._limit
