"""All the geometry that decisions use: where a level is, how far it is, and what has a link.

Drones plan and claim on a *chart*: east, north and a flight level, named by its height over the
base. A space turns the chart into the world. Two points are no nearer there than on the chart.
"""

from math import dist
from typing import Protocol

from lifeline_ros.core.messages.vehicle import Knot, Vec3
from lifeline_ros.paper.model import Point


class Space(Protocol):
    def at(self, place: Point, level: float) -> Vec3:
        """Where a flight level is over a place. Level 0 is the ground."""

    def chart(self, position: Vec3) -> Vec3:
        """The place and level of a position: the inverse of `at`."""

    def path(self, knots: tuple[Knot, ...]) -> tuple[Knot, ...]:
        """The trajectory that follows these knots of the chart."""

    def ground(self, place: Point) -> Vec3:
        """The ground there."""

    def distance(self, a: Point, b: Point) -> float:
        """Between two places, for a drone that keeps its level."""

    def link(self, a: Vec3, b: Vec3) -> float:
        """The metres that a radio link has to spare. Negative if there is none."""


class Flat:
    """The paper's plane, with nothing in any radio's way."""

    def __init__(self, radio_range: float) -> None:
        self._range = radio_range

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
