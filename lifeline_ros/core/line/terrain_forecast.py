"""Over terrain, the next launches are foreseen from the trend of the base's own link."""

from collections import deque

from lifeline_ros.core.ground.hills import Hills
from lifeline_ros.core.line.terrain_links import Links
from lifeline_ros.core.messages.beacon import NOBODY, Role
from lifeline_ros.core.protocols.grants import Line
from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.paper.model import BASE

TREND_ROUNDS = 6
QUICKENING, CREEPING = 1.5, 0.03
"""The link is expected to worsen this much faster than it has, and by this of a step at least."""
PATIENCE_ROUNDS = 12
"""A standby waits this long after the launch has stopped looking near."""


class TerrainForecast:
    def __init__(self, rules: Rules, hills: Hills) -> None:
        self._rules, self._hills, self._links = rules, hills, Links(rules, hills)
        self._history: deque[tuple[float, ...]] = deque(maxlen=TREND_ROUNDS + 1)
        self._newest_identifier, self._rounds_to_wait, self._wants_backup = NOBODY, 0, False

    def launches(self, line: Line, called: int) -> int:
        rules, history, step = self._rules, self._history, self._rules.zones.D
        lead = rules.prices.time_out(0) / rules.settings.tick
        if not line:
            # Nothing is known of the team's pace yet, so it may set out at full speed.
            self._wants_backup = self._links.comfort(None, BASE) <= lead * step
            return 1 + self._wants_backup
        # An airframe that lands unused still has its battery changed, so then it waits longer.
        patience = round(2 * lead) if rules.settings.endurance else PATIENCE_ROUNDS
        if (newest := max(line)) != self._newest_identifier:
            self._newest_identifier, self._rounds_to_wait = newest, patience * self._wants_backup
            self._wants_backup = False
            history.clear()
        history.append(self._reserves(line[newest][1]))
        losses = [
            (then - now) / max(len(history) - 1, 1)
            for then, now in zip(history[0], history[-1], strict=True)
        ]
        due = any(
            now <= lead * max(QUICKENING * loss, CREEPING * step)
            for now, loss in zip(history[-1], losses, strict=True)
        )
        self._rounds_to_wait = patience if due else self._rounds_to_wait - 1
        another_soon = history[-1][0] + rules.zones.Dp <= lead * min(losses[0], step)
        self._wants_backup = self._rounds_to_wait > 0 and (self._wants_backup or another_soon)
        return (self._rounds_to_wait > 0) + self._wants_backup

    def _reserves(self, role: Role) -> tuple[float, float, float]:
        """Three measures of how far off a launch is, since any one alone can hide a trend.

        The base's comfort may be set by a steady line of sight while its range runs out. And the
        newest relay stands still, so neither changes, until it has used up its own link.
        """
        hills, place, wanted = self._hills, role.robot.position, self._links.comfortable_range
        own_range, ahead = hills.margins(None, place).range - wanted, 0.0
        if role.target != NOBODY:
            ahead = max(hills.margins(place, role.target_position).range - wanted, 0.0)
        return self._links.comfort(None, place), own_range, own_range + ahead
