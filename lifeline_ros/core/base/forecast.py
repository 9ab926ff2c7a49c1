"""How many launches could fall due before an airframe that is called now would be in place."""

from collections import deque
from itertools import pairwise
from math import dist, hypot

from lifeline_ros.core.ground.hills import Hills
from lifeline_ros.core.line.terrain import EASY_REACH, TerrainLine
from lifeline_ros.core.messages.beacon import NOBODY
from lifeline_ros.core.messages.roster import Line
from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.paper.model import BASE, COMPANION, Point

PACE_ROUNDS = 8
"""The companion's pace is taken over this many rounds."""
RUNNING, DAWDLING = 0.8, 0.1
"""Of a step a round. A running team may turn round at once. A walking one keeps its pace, and one
that rests or comes in may set out at this one. If it quickens, the leash holds for a moment."""
HYSTERESIS_STEPS = 3
"""A standby goes back to its pad only when the next launch is this much farther off."""

TREND_ROUNDS = 6
QUICKENING, CREEPING = 1.5, 0.03
"""Over terrain the base's link may worsen this much faster than it has, or by this of a step."""
PATIENCE_ROUNDS = 12
"""For which a standby waits after the launch has stopped looking near."""


class FlatForecast:
    """From the companion's pace."""

    def __init__(self, rules: Rules) -> None:
        self._rules = rules
        self._trail: deque[Point] = deque(maxlen=PACE_ROUNDS + 1)

    def launches(self, line: Line, called: int) -> int:
        """Once a tick. So many airframes are `called` already."""
        rules, zones = self._rules, self._rules.zones
        way = zones.launch
        if line:
            last = min((r for _, r in line.values()), key=lambda r: dist(r.robot.position, BASE))
            way -= hypot(*last.robot.position)
            if last.target in line:
                link = dist(last.robot.position, line[last.target][1].robot.position)
                way += max(0.0, zones.Dp - link)
        lead = self._pace(line) * rules.time_to_launch() / rules.settings.tick
        # The first launch of all is the companion's, and the next may follow it closely.
        ways = (way, way + zones.Dp) if line else (0.0, way)
        return sum(
            ahead <= lead + HYSTERESIS_STEPS * zones.D * (rank < called)
            for rank, ahead in enumerate(ways)
        )

    def _pace(self, line: Line) -> float:
        """Metres a round by which the line must be ready to lengthen."""
        trail, step = self._trail, self._rules.zones.D
        companion = line[COMPANION][1] if COMPANION in line else None
        if companion is None or companion.leash:
            trail.clear()
            return step
        trail.append(companion.robot.position)
        if len(trail) <= PACE_ROUNDS or any(dist(*leg) > RUNNING * step for leg in pairwise(trail)):
            return step
        outward = (hypot(*trail[-1]) - hypot(*trail[0])) / PACE_ROUNDS
        return max(outward, DAWDLING * step)


class TerrainForecast:
    """From the trend of the base's own link."""

    def __init__(self, rules: Rules, hills: Hills) -> None:
        self._rules, self._hills = rules, hills
        self._eases: deque[tuple[float, ...]] = deque(maxlen=TREND_ROUNDS + 1)
        self._last, self._waits, self._backup = -1, 0, False

    def launches(self, line: Line, called: int) -> int:
        rules, hills, eases, step = self._rules, self._hills, self._eases, self._rules.zones.D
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
            now <= lead * max(QUICKENING * loss, CREEPING * step)
            for now, loss in zip(eases[-1], losses, strict=True)
        )
        self._waits = patience if due else self._waits - 1
        soon = eases[-1][0] + rules.zones.Dp <= lead * min(losses[0], step)
        self._backup = self._waits > 0 and (self._backup or soon)
        return (self._waits > 0) + self._backup
