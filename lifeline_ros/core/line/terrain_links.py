"""The two measures of a link over terrain.

A link's *margin* is how far either end could move before the range or the line of sight is lost. It
exists from a margin of 0, and is *safe* from a margin of one step, since it then outlasts any one
move. Keeping links is a matter of margin alone.

A link's *comfort* is what it has beyond the much larger reserves that a relay would like to keep:
of range, of sight, and of distance from places where it may not fly. Comfort is only a preference.
"""

from math import inf

from lifeline_ros.core.ground.hills import Hills
from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.paper.model import Point

COMFORTABLE_RANGE = 2.5
"""Steps of range to spare. One is for the target's next step, and half of one is left when the
leash becomes taut."""
COMFORTABLE_SIGHT = 20.0
"""Metres of sight to spare, beyond those of a safe link."""
COMFORTABLE_ROOM = 30.0
"""Metres between the follower's straight way to its target and any place where it may not fly."""


class Links:
    """A `follower` of None is the base."""

    def __init__(self, rules: Rules, hills: Hills, link_limit: float = inf) -> None:
        self._hills, self._step = hills, rules.zones.D
        faded = max(rules.zones.Dp - link_limit, 0) // self._step if link_limit < inf else 0
        self.comfortable_range = (COMFORTABLE_RANGE + faded) * self._step

    def margin(self, follower: Point | None, target: Point) -> float:
        margins = self._hills.margins(follower, target)
        return min(margins.range, margins.sight)

    def comfort(self, follower: Point | None, target: Point) -> float:
        """In metres. It is negative if the link is not comfortable."""
        margins = self._hills.margins(follower, target)
        sight = min(margins.sight, margins.approach) - self._step - COMFORTABLE_SIGHT
        room = inf if margins.fence >= COMFORTABLE_ROOM else margins.fence - COMFORTABLE_ROOM
        return min(margins.range - self.comfortable_range, sight, room)
