"""The way through the flight levels for a drone in transit. Each method gives the next corner."""

from math import dist

from lifeline_ros.core.airspace.claims import column, is_clear, is_free
from lifeline_ros.core.airspace.hand_over import SAME_PLACE
from lifeline_ros.core.airspace.lane import Lane
from lifeline_ros.core.airspace.traffic import RINGS, Traffic, detours, free_place
from lifeline_ros.core.drone.course import Course
from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.core.vehicle import Vec3
from lifeline_ros.paper.model import Point


class Route:
    """It is made anew each tick, and starts at `stop`, where the drone could halt."""

    def __init__(
        self,
        rules: Rules,
        lane: Lane,
        course: Course,
        airframe: int,
        stop: Vec3,
        traffic: Traffic,
        missing: int,
    ) -> None:
        self._course = course
        self._rules, self._lane, self._me, self._missing = rules, lane, airframe, missing
        self._stop, self._here, self._traffic = stop, stop[:2], traffic

    def to(self, place: Point, level: float) -> Vec3:
        """Up or down to `level`, and then across. Above the lane, one clear leg may do both."""
        rules, traffic, stop, end = self._rules, self._traffic, self._stop, (*place, level)
        if abs(stop[2] - level) <= SAME_PLACE:
            return self.across(place, level)
        near = SAME_PLACE < dist(self._here, place) <= rules.leg and stop[2] >= rules.inbound_level
        if near and is_clear((stop, end), traffic.claims(traffic.peers), rules):
            return self.across(place, level)
        return self._change_level(level)

    def across(self, place: Point, level: float) -> Vec3:
        """Across, and round whoever hovers in the way. The level changes on the last stretch."""
        traffic, stop = self._traffic, self._stop
        if dist(self._here, place) < SAME_PLACE:
            return (*place, level)
        resting = (peer for peer in traffic.peers if peer.beacon.claim.is_resting)
        obstacles = traffic.fixed + traffic.claims(resting)
        if not is_free(column(place, stop[2], stop[2]), obstacles, self._rules):
            obstacles = traffic.fixed
        course = self._course
        corner = course.next_corner(self._here, place)
        ways = detours(stop, corner, obstacles, self._rules, course.last_turn)
        way, course.last_turn = next(ways, (corner, 0.0))
        return (*way, level if way == place else stop[2])

    def down_to(self, place: Point) -> Vec3:
        """Down at the nearest free place, and then to a hover over the ground at `place`."""
        rules, level = self._rules, self._stop[2]
        if level > rules.pad_level + SAME_PLACE:
            descent = self.free(place, rules.pad_level, level)
            if dist(self._here, descent) > SAME_PLACE:
                return self.across(descent, level)
            return self._change_level(rules.hover_level)
        if dist(self._here, place) > SAME_PLACE:
            return self.across(place, level)
        return (*place, rules.hover_level)

    def home(self, pad: Point) -> Vec3:
        rules = self._rules
        descent = self.free(pad, rules.pad_level, rules.inbound_level)
        # The height under the lane is only for the airfield. Elsewhere a low drone climbs first.
        is_afield = dist(self._here, pad) > RINGS * rules.separation / 2
        is_high = self._stop[2] > rules.pad_level + SAME_PLACE
        if (is_high or is_afield) and dist(self._here, descent) > SAME_PLACE:
            return self.to(descent, rules.inbound_level)
        return self.down_to(pad)

    def free(self, place: Point, level: float, other_level: float) -> Point:
        levels = level, other_level
        return free_place(place, levels, self._traffic.fixed, self._rules, [self._here])

    def _change_level(self, level: float) -> Vec3:
        """It stops at the blind lane's edge, and crosses when no missing drone can be there."""
        rules, here, now = self._rules, self._here, self._stop[2]
        if now < rules.pad_level - SAME_PLACE < level:
            return (*here, rules.pad_level)
        if (free := self.free(here, now, level)) != here:
            return self.across(free, now)
        if level < rules.inbound_level < now - SAME_PLACE:
            return (*here, rules.inbound_level)
        crosses = level < rules.inbound_level <= now + SAME_PLACE
        crosses |= now - SAME_PLACE <= rules.pad_level < level
        if crosses and not self._lane.may_cross(self._me, here, self._traffic.beat, self._missing):
            return self._stop
        return (*here, level)
