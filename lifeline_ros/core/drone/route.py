"""The way through the levels for a drone outside the line: the next corner to head for."""

from math import dist

from lifeline_ros.core.airspace.claims import Obstacle, column, is_clear, is_free
from lifeline_ros.core.airspace.lane import Lane
from lifeline_ros.core.airspace.traffic import Traffic, free_place, ways_round
from lifeline_ros.core.drone.course import Course
from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.core.vehicle import Vec3
from lifeline_ros.paper.model import Point

THERE = 1e-3
"""Metres. Nearer than this, two places or levels are the same."""


class Route:
    """For one tick, from `stop`, where the drone could halt."""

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
        if abs(stop[2] - level) <= THERE:
            return self.across(place, level)
        near = THERE < dist(self._here, place) <= rules.leg and stop[2] >= rules.inbound_level
        if near and is_clear((stop, end), traffic.claims(traffic.beacons), rules):
            return self.across(place, level)
        return self._change_level(level)

    def across(self, place: Point, level: float) -> Vec3:
        """Round whoever stands in the way. The level changes on the last stretch."""
        traffic, stop = self._traffic, self._stop
        if dist(self._here, place) < THERE:
            return (*place, level)
        resting = (b for b in traffic.beacons if b.claim.at == b.claim.wish)
        obstacles = traffic.standing + traffic.claims(resting)
        if not is_free(column(place, stop[2], stop[2]), obstacles, self._rules):
            obstacles = traffic.standing
        course = self._course
        corner = course.next_corner(self._here, place)
        ways = ways_round(stop, corner, obstacles, self._rules, course.side)
        way, course.side = next(ways, (corner, 0.0))
        return (*way, level if way == place else stop[2])

    def down_to(self, place: Point) -> Vec3:
        """To a hover over the ground at `place`, by the nearest column that is free."""
        rules, level = self._rules, self._stop[2]
        if level > rules.pad_level + THERE:
            gate = self.free(place, rules.pad_level, level)
            if dist(self._here, gate) > THERE:
                return self.across(gate, level)
            return self._change_level(rules.hover_level)
        if dist(self._here, place) > THERE:
            return self.across(place, level)
        return (*place, rules.hover_level)

    def home(self, pad: Point) -> Vec3:
        rules = self._rules
        gate = self.free(pad, rules.pad_level, rules.inbound_level)
        if self._stop[2] > rules.pad_level + THERE and dist(self._here, gate) > THERE:
            return self.to(gate, rules.inbound_level)
        return self.down_to(pad)

    def free(self, place: Point, level: float, other_level: float) -> Point:
        levels = level, other_level
        return free_place(place, levels, self._traffic.standing, self._rules, [self._here])

    def _change_level(self, level: float) -> Vec3:
        """It stops at the edge of the blind lane, and crosses when nobody may be in it."""
        rules, here, now = self._rules, self._here, self._stop[2]
        if now < rules.pad_level - THERE < level:
            return (*here, rules.pad_level)
        if (free := self.free(here, now, level)) != here:
            return self.across(free, now)
        if level < rules.inbound_level < now - THERE:
            return (*here, rules.inbound_level)
        crosses = level < rules.inbound_level <= now + THERE
        crosses |= now - THERE <= rules.pad_level < level
        if crosses and not self._lane.may_cross(self._me, here, self._traffic.beat, self._missing):
            return self._stop
        return (*here, level)


def landing_place(
    wanted: Point, airframe: int, level: float, traffic: Traffic, rules: Rules
) -> Point:
    """For a drone that is to land where it is: its own pad if near, and never on another drone."""
    pad = rules.pads[airframe]
    near = dist(wanted, pad) < rules.pad_radius + rules.separation
    if near and is_free(column(pad, 0.0, rules.pad_level), traffic.standing, rules):
        return pad
    lower = (b for b in traffic.beacons if (b.claim.wish[2], b.airframe) < (level, airframe))
    taken = [*rules.pads, *(beacon.claim.wish[:2] for beacon in lower)]
    obstacles = [*traffic.standing, *(Obstacle(column(place, 0.0, 0.0)) for place in taken)]
    return free_place(wanted, (0.0, level), obstacles, rules)
