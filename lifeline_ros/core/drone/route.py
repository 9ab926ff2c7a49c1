"""Where an airframe with no identifier and no errand heads: a place to wait, or one to land on."""

from math import atan2, cos, dist, sin, tau

from lifeline_ros.core.airspace.claims import free_level
from lifeline_ros.core.drone.relief import hand_over_places
from lifeline_ros.core.drone.transit import via_level
from lifeline_ros.core.messages.beacon import Beacon, Phase
from lifeline_ros.core.messages.vehicle import Vec3
from lifeline_ros.core.settings.rules import PAD_HOVER, Rules
from lifeline_ros.paper.geometry import towards
from lifeline_ros.paper.model import BASE, Point


class Route:
    """Each method returns the route's next corner from `stop`, where the airframe could halt."""

    def __init__(self, rules: Rules, airframe: int) -> None:
        self._rules = rules
        self._me = airframe
        self._pad = self.landing_place = rules.pads[airframe]
        self.landing_now = False

    def to_wait(self, beat: int, stop: Vec3, traffic: list[Beacon], *, backup: bool) -> Vec3:
        """The standby waits over the base, and its backup over its own pad."""
        rules = self._rules
        place = self._pad if backup else BASE
        for hand_over in hand_over_places(traffic, beat, rules):
            if dist(place, hand_over) <= rules.separation:
                place = self._beside(hand_over, traffic)
        level = free_level(place, (rules.waiting_level, rules.inbound_level), traffic, beat, rules)
        return via_level(stop, place, level, level)

    def to_pad(self, beat: int, stop: Vec3, traffic: list[Beacon], *, blind: bool) -> Vec3:
        rules, height = self._rules, self._rules.settings.level_height
        if blind and stop[2] >= rules.refuge_level:
            # Above all traffic, and spread over levels in case others are flying blind too.
            level = rules.refuge_level + self._me % 3 * height
        else:
            below = rules.inbound_level, rules.outbound_level, rules.outbound_level - height
            level = free_level(self._pad, below, traffic, beat, rules)
        return via_level(stop, self._pad, level, PAD_HOVER)

    def to_ground(self, stop: Vec3, traffic: list[Beacon]) -> Vec3:
        """Straight down, unless that is on top of another drone or on another's pad."""
        rules = self._rules
        if not self.landing_now:
            self.landing_now, self.landing_place = True, stop[:2]
        taken = [pad for pad in rules.pads if pad != self._pad] + [
            other.claim.wish[:2]
            for other in traffic
            if (other.claim.wish[2], other.airframe) < (stop[2], self._me)
        ]
        (x, y), turn = self.landing_place, 0
        while any(dist(self.landing_place, other) <= rules.separation for other in taken):
            turn += 1
            radius, angle = rules.separation * (1 + turn / 8), self._me + 2.4 * turn
            aside = x + radius * cos(angle), y + radius * sin(angle)
            self.landing_place = towards(BASE, aside, rules.fence + turn // 100)
        if dist(stop[:2], self._pad) < rules.pad_radius + rules.separation:
            self.landing_place = self._pad
        return via_level(stop, self.landing_place, stop[2], PAD_HOVER)

    def _beside(self, hand_over: Point, traffic: list[Beacon]) -> Point:
        """A relief needs the waiting level under its tired airframe, so whoever waits makes way."""
        rules, (x, y) = self._rules, hand_over
        first, radius = atan2(self._pad[1] - y, self._pad[0] - x), 2 * rules.separation
        angles = (first + k * tau / 6 for k in (0, 1, -1, 2, -2, 3))
        ring = [
            towards(BASE, (x + radius * cos(a), y + radius * sin(a)), rules.fence) for a in angles
        ]
        taken = [hand_over, *(b.claim.stop[:2] for b in traffic if b.phase is Phase.OUTBOUND)]
        free = (p for p in ring if all(dist(p, other) > rules.separation for other in taken))
        return next(free, ring[0])
