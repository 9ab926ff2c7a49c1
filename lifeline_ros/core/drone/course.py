"""The corners that a drone outside the line has yet to turn, on its way round hills and fences."""

from math import dist

from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.paper.model import Point

MOVED = 0.2
"""Of the last leg. If the goal has moved less, the same corners lead to it."""


class Course:
    def __init__(self, rules: Rules) -> None:
        self.side = 0.0
        """Its last turn round another drone."""
        self._rules = rules
        self._corners: list[Point] = []
        self._here = (0.0, 0.0)

    def next_corner(self, here: Point, goal: Point) -> Point:
        space, corners, leg = self._rules.space, self._corners, self._rules.leg
        last_leg = dist(corners[-2] if len(corners) > 1 else here, goal)
        # It keeps to the corners only while it keeps getting nearer to the next one.
        if (
            not corners
            or dist(corners[-1], goal) > min(MOVED * last_leg, leg)
            or dist(here, corners[0]) >= dist(self._here, corners[0])
        ):
            corners = self._corners = space.corners(here, goal)
        while len(corners) > 1 and dist(here, corners[0]) < self._rules.separation:
            del corners[0]
        self._here = here
        return corners[0] if len(corners) > 1 else goal
