"""All the geometry that decisions use: where a level is, how far away a place is, what has a link.

Drones plan their legs and claim airspace on a *chart*, whose coordinates are east, north and a
flight level. On flat ground a level is simply a height. Over terrain the levels rise and fall with
the ground. A `Space` turns points of the chart into points of the world, in such a way that two
drones are about as far apart in the world as on the chart, or farther.
"""

from math import dist, inf
from typing import Protocol

from lifeline_ros.core.vehicle import ZERO, Knot, Vec3
from lifeline_ros.paper.geometry import towards
from lifeline_ros.paper.model import BASE, Point

TEAM_ANTENNA = 1.5
"""Metres above the ground, where there is terrain."""


class Space(Protocol):
    antenna: Vec3
    """Where the base's antenna is."""
    longest_chase_s: float
    """The most that a relief is expected to lose by chasing a post that moves outward."""

    def at(self, place: Point, level: float) -> Vec3:
        """Where a flight level is over a place. Level 0 is the ground."""

    def chart(self, position: Vec3) -> Vec3:
        """The place and level of a position: the inverse of `at`."""

    def path(self, knots: tuple[Knot, ...]) -> tuple[Knot, ...]:
        """The trajectory that follows these knots of the chart."""

    def ground(self, place: Point) -> Vec3:
        """The ground there."""

    def distance(self, a: Point, b: Point) -> float:
        """The length of a level flight that takes as long as the way between two places."""

    def link(self, a: Vec3, b: Vec3) -> float:
        """The metres that a radio link has to spare. Negative if there is none."""

    def allowed(self, place: Point) -> Point:
        """The nearest place at which a drone may fly."""

    def corners(self, a: Point, b: Point) -> list[Point]:
        """The corners of the route from `a` for a drone in transit. The last one is `b`."""

    def step(self, here: Point, goal: Point, length: float, lift: float = 0.0) -> Point:
        """How far towards `goal` a drone gets in one round, if it must also rise by `lift`."""

    def leg(self, start: Vec3, request: Vec3) -> Vec3:
        """As much of this leg as the ground lets a drone fly in a tick, at a steady speed."""

    def is_gentle(self, start: Vec3, end: Vec3) -> bool:
        """Whether the ground lets a drone fly this short leg from rest to rest in a tick."""

    def landing_ground(self, place: Point) -> Point:
        """The gentlest ground nearby."""


class Flat:
    """The paper's plane, with nothing in any radio's way."""

    antenna = ZERO
    longest_chase_s = inf

    def __init__(self, radio_range: float, fence: float) -> None:
        self._range, self._fence = radio_range, fence

    def at(self, place: Point, level: float) -> Vec3:
        return (place[0], place[1], level)

    def chart(self, position: Vec3) -> Vec3:
        return position

    def path(self, knots: tuple[Knot, ...]) -> tuple[Knot, ...]:
        return knots

    def ground(self, place: Point) -> Vec3:
        return (place[0], place[1], 0.0)

    def distance(self, a: Point, b: Point) -> float:
        return dist(a, b)

    def link(self, a: Vec3, b: Vec3) -> float:
        return self._range - dist(a, b)

    def allowed(self, place: Point) -> Point:
        return towards(BASE, place, self._fence)

    def corners(self, a: Point, b: Point) -> list[Point]:
        return [b]

    def step(self, here: Point, goal: Point, length: float, lift: float = 0.0) -> Point:
        return towards(here, goal, length)

    def leg(self, start: Vec3, request: Vec3) -> Vec3:
        return request

    def is_gentle(self, start: Vec3, end: Vec3) -> bool:
        return True

    def landing_ground(self, place: Point) -> Point:
        return place


def snapped(place: Point, grain: float) -> Point:
    """The nearest place on a square grid of this size, with a point at the base."""
    return round(place[0] / grain) * grain, round(place[1] / grain) * grain
