"""The corners that a drone in transit has yet to turn, on its way round hills and no-fly zones."""

from math import dist

from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.paper.model import Point

MOVED = 0.2
"""If the goal has moved by less than this share of the last stretch, the corners are kept."""


class Course:
    def __init__(self, rules: Rules) -> None:
        self.last_turn = 0.0
        """Of its last detour round another drone, in radians."""
        self._rules = rules
        self._corners: list[Point] = []
        self._here = (0.0, 0.0)

    def next_corner(self, here: Point, goal: Point) -> Point:
        space, corners, leg = self._rules.space, self._corners, self._rules.leg
        last_leg = dist(corners[-2] if len(corners) > 1 else here, goal)
        # It finds new corners if the goal has moved, or if it is getting no nearer to the next one.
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
