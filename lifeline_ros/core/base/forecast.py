"""Over terrain: whether the base will need its next relay before one called now is in place."""

from collections import deque

from lifeline_ros.core.airspace.terrain import Hills
from lifeline_ros.core.airspace.terrain_line import EASY_REACH, TerrainLine
from lifeline_ros.core.messages.beacon import NOBODY
from lifeline_ros.core.messages.roster import Line
from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.paper.model import BASE

TREND_ROUNDS = 6
QUICKENING, DAWDLING = 1.5, 0.03
"""The base's link may worsen this much faster than it has, or else by this share of a step."""
PATIENCE_ROUNDS = 12
"""For which a standby waits after the launch has stopped looking near."""


class Forecast:
    def __init__(self, rules: Rules) -> None:
        self._rules = rules
        self._eases: deque[tuple[float, ...]] = deque(maxlen=TREND_ROUNDS + 1)
        self._last, self._waits, self._backup = -1, 0, False

    def launches(self, line: Line, hills: Hills) -> int:
        """Once a tick."""
        rules, eases, step = self._rules, self._eases, self._rules.zones.D
        rule, lead = TerrainLine(rules, hills), rules.time_out(0) / rules.settings.tick
        if not line:
            # Nothing is known of the team's pace yet, so it may set out at full speed.
            self._backup = rule.ease(None, BASE) <= lead * step
            return 1 + self._backup
        # An airframe that lands unused still has its battery changed, so then it waits longer.
        patience = round(2 * lead) if rules.settings.endurance else PATIENCE_ROUNDS
        if (last := max(line)) != self._last:
            self._last, self._waits, self._backup = last, patience * self._backup, False
            eases.clear()
        role = line[last][1]
        place = role.robot.position
        # The sight may be the less to spare all the while that the range is running out, and the
        # last relay stands still until it has used up its own link.
        reach = hills.grade(None, place).reach - EASY_REACH * step
        ahead = 0.0
        if role.target != NOBODY:
            ahead = max(hills.grade(place, role.target_position).reach - EASY_REACH * step, 0.0)
        eases.append((rule.ease(None, place), reach, reach + ahead))
        losses = [
            (then - now) / max(len(eases) - 1, 1)
            for then, now in zip(eases[0], eases[-1], strict=True)
        ]
        due = any(
            now <= lead * max(QUICKENING * loss, DAWDLING * step)
            for now, loss in zip(eases[-1], losses, strict=True)
        )
        self._waits = patience if due else self._waits - 1
        soon = eases[-1][0] + rules.zones.Dp <= lead * min(losses[0], step)
        self._backup = self._waits > 0 and (self._backup or soon)
        return (self._waits > 0) + self._backup
