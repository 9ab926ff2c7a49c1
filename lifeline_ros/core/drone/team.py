"""Where the companion aims: at the team's fresh fix, or along its last heading once it is lost.

When the fixes stop, a drone cannot tell whether the team has walked out of range, or whether only
its GNSS receiver has failed and the line still carries its traffic. So the search never leaves the
radio range of the last fix. It goes ahead at the team's own pace, comes back, and waits there.
"""

from math import dist, sqrt

from lifeline_ros.core.protocols.trail import Trail
from lifeline_ros.core.settings.rules import FRESH_TICKS, Rules
from lifeline_ros.paper.model import Point

BASELINE_M = 15.0
"""A shorter move may be the receiver's noise, and gives no heading."""
MEMORY_S = 90.0
"""A team that has not covered the baseline in this time is standing still."""


class TeamTracker:
    def __init__(self, rules: Rules) -> None:
        s = rules.settings
        self._step = s.step
        self._fresh_s = FRESH_TICKS * s.tick
        over_ground = sqrt(max(rules.sure_range**2 - rules.cruise_level**2, 0))
        self.search_limit = max(over_ground - s.step, 0)
        """How far beyond the last fix the search goes."""
        self._heard = Trail(rules, MEMORY_S)
        self._trail = self._heard.fixes
        self._turned_back = False

    def hear(self, now: float, fix: tuple[float, Point] | None) -> None:
        """Every beat, in any role, so that a relief knows the heading when it takes over."""
        if self._heard.hear(now, fix):
            self._turned_back = False

    def is_lost(self, now: float) -> bool:
        return not self._trail or now - self._trail[-1][0] > self._fresh_s

    def was_last_at(self, place: Point) -> bool:
        """Give or take a few fixes, which only one of two radios may have heard."""
        return bool(self._trail) and dist(self._trail[-1][1], place) <= FRESH_TICKS * self._step

    def aim(self, now: float, here: Point) -> Point | None:
        """For a companion committed to `here`. None until the team has been heard."""
        if not self._trail:
            return None
        time, (x, y) = self._trail[-1]
        if not self.is_lost(now) or self._turned_back or not (course := self._course()):
            return x, y
        (east, north), pace = course
        ahead = min(pace * (now - time), self.search_limit)
        aim = x + east * ahead, y + north * ahead
        self._turned_back = ahead == self.search_limit and dist(here, aim) <= self._step
        return aim

    def _course(self) -> tuple[Point, float] | None:
        """Direction and speed over the last stretch that is long enough to tell."""
        end, (x, y) = self._trail[-1]
        for time, place in reversed(self._trail):
            if (length := dist(place, (x, y))) >= BASELINE_M:
                return ((x - place[0]) / length, (y - place[1]) / length), length / (end - time)
        return None
