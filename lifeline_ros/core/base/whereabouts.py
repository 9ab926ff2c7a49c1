"""What the base knows of where the team is, and of how well the team's link works.

It has only the fixes that arrive, and what the operator tells it. So the link is measured by the
fixes that go missing, beyond those that the line itself loses.
"""

from math import ceil, dist, hypot, inf, log

from lifeline_ros.core.protocols.trail import Trail
from lifeline_ros.core.settings.rules import FRESH_TICKS, Rules
from lifeline_ros.paper.model import Point

PACE_S = 45.0
"""The team's velocity is taken over this time."""
DRIVEN = 1.75
"""Steps a tick."""
RESTING_M_S, PACE_TICKS = 0.15, 60
"""Its usual pace and heading are means over this many ticks in which it went faster than that."""
LATELY_TICKS, USUALLY_TICKS = 12, 240
"""The share of ticks with a new fix is a mean over each of these spans."""
WEAK = 0.6
"""The link has weakened when it lately brings under this share of its usual fixes."""
BY_CHANCE = 1e-3
"""A run of missing fixes that is less likely than this is not put down to the usual losses."""
MOST_MISSED_TICKS = 8


class Whereabouts:
    def __init__(self, rules: Rules, now: float) -> None:
        self.place: Point | None = None
        """Of the last fix, or where the operator has said since then that the team is."""
        self.known_at = now
        self.is_told = False
        self.heading: Point = (0.0, 0.0)
        """The mean of the directions in which it has lately walked."""
        self._rules = rules
        self._heard = Trail(rules, PACE_S)
        self._trail = self._heard.fixes
        self._fixed_at = self._counted = -inf
        self._lately = self._usually = self._usual_pace = 1.0

    def hear(self, now: float, fix: tuple[float, Point] | None) -> None:
        """Every beat."""
        if self._heard.hear(now, fix):
            self._fixed_at, self.place = self._trail[-1]
            self.known_at, self.is_told = self._fixed_at, False

    def tell(self, now: float, place: Point) -> None:
        self.place, self.known_at, self.is_told = place, now, True

    def count(self, now: float) -> None:
        """Once a tick."""
        is_new, self._counted = self._fixed_at > self._counted, self._fixed_at
        if self.has_fix(now):
            self._lately += (is_new - self._lately) / LATELY_TICKS
            self._usually += (is_new - self._usually) / USUALLY_TICKS
            if (speed := hypot(*self.velocity)) > RESTING_M_S:
                self._usual_pace += (speed - self._usual_pace) / PACE_TICKS
                (x, y), (u, v) = self.heading, self.velocity
                self.heading = x + (u / speed - x) / PACE_TICKS, y + (v / speed - y) / PACE_TICKS

    def has_fix(self, now: float) -> bool:
        missed = min(max(1 - self._usually, 1 - self._lately, BY_CHANCE), 0.9)
        ticks = min(max(ceil(log(BY_CHANCE) / log(missed)), FRESH_TICKS), MOST_MISSED_TICKS)
        return now - self._fixed_at <= ticks * self._rules.settings.tick

    @property
    def link_weakens(self) -> bool:
        return self._lately < WEAK * self._usually

    @property
    def velocity(self) -> Point:
        if len(self._trail) < 2 or self.is_told:
            return 0.0, 0.0
        (then, (x, y)), (now, (u, v)) = self._trail[0], self._trail[-1]
        span = max(now - then, PACE_S / 3)
        return (u - x) / span, (v - y) / span

    @property
    def is_driven(self) -> bool:
        """By its last few fixes it is much faster than the line's rounds."""
        if len(self._trail) < FRESH_TICKS or self.is_told:
            return False
        s = self._rules.settings
        (then, start), (now, end) = self._trail[-FRESH_TICKS], self._trail[-1]
        return dist(start, end) > DRIVEN * s.step / s.tick * max(now - then, s.tick)

    @property
    def pace(self) -> float:
        """M/s. A team that rests is expected to go on as fast as it came."""
        return max(self._usual_pace, hypot(*self.velocity))
