"""Over terrain: whether the base will need its next relay before one called now is in place."""

from collections import deque

from lifeline_ros.core.airspace.terrain import Hills
from lifeline_ros.core.airspace.terrain_line import TerrainLine
from lifeline_ros.core.messages.roster import Line
from lifeline_ros.core.settings.rules import Rules

TREND_ROUNDS = 6
QUICKENING, DAWDLING = 1.5, 0.03
"""The base's link may worsen this much faster than it has, or else by this share of a step."""
PATIENCE_ROUNDS = 12
"""For which a standby waits after the launch has stopped looking near."""


class Forecast:
    def __init__(self, rules: Rules) -> None:
        self._rules = rules
        self._eases: deque[float] = deque(maxlen=TREND_ROUNDS + 1)
        self._last, self._waits = -1, 0

    def launches(self, line: Line, hills: Hills) -> int:
        """Once a tick."""
        rules, eases, step = self._rules, self._eases, self._rules.zones.D
        if not line:
            return 1
        rule, last = TerrainLine(rules, hills), max(line)
        if last != self._last:
            self._last, self._waits = last, 0
            eases.clear()
        eases.append(rule.ease(None, line[last][1].robot.position))
        lead = rules.time_out(0) / rules.settings.tick
        pace = max(QUICKENING * (eases[0] - eases[-1]) / max(len(eases) - 1, 1), DAWDLING * step)
        self._waits = PATIENCE_ROUNDS if eases[-1] <= pace * lead else self._waits - 1
        return (self._waits > 0) + (eases[-1] + rules.zones.Dp <= min(pace, step) * lead)
