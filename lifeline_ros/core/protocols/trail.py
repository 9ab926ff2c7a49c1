"""The team's last fixes, as a drone or the base has heard them."""

from collections import deque
from math import dist

from lifeline_ros.core.settings.rules import FRESH_TICKS, Rules
from lifeline_ros.paper.model import Point

FASTEST_M_S, NOISE_M = 30.0, 100.0
"""A fix that is farther from the last than these allow has jumped, and the team has not."""
DOUBT_S = 120.0
"""After this long it is believed all the same, since the earlier fix may be the wrong one."""


class Trail:
    def __init__(self, rules: Rules, memory_s: float) -> None:
        self.fixes: deque[tuple[float, Point]] = deque()
        """When and where the team was measured, over the `memory_s` up to the newest."""
        self._fresh_s, self._memory_s = FRESH_TICKS * rules.settings.tick, memory_s

    def hear(self, now: float, fix: tuple[float, Point] | None) -> bool:
        """Returns whether it is news. One that is repeated, overtaken or old changes nothing."""
        fixes = self.fixes
        if fixes and fixes[-1][0] > now:  # The clock was set back.
            fixes.clear()
        if fix is None or (fixes and fix == fixes[-1]) or abs(now - fix[0]) > self._fresh_s:
            return False
        time, place = min(fix[0], now), fix[1]
        if fixes:
            elapsed, way = time - fixes[-1][0], dist(place, fixes[-1][1])
            if elapsed <= 0 or (way > NOISE_M + FASTEST_M_S * elapsed and elapsed < DOUBT_S):
                return False
        fixes.append((time, place))
        while fixes[0][0] < time - self._memory_s:
            fixes.popleft()
        return True
