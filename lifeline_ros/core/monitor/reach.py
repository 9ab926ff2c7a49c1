"""The check `reach`: it warns when the line will soon be unable to follow the team, and says why.

The distance that is left jumps whenever a spare lands or takes off, and the leash often holds the
companion for a round or two. Neither asks anything of the operator. So a limit is reported only
when it has been found in a good part of the last minute.
"""

from collections import Counter, deque
from math import hypot

from lifeline_ros.core.line import line_rule
from lifeline_ros.core.line.rule import CATCHING_UP, NO_RELAY
from lifeline_ros.core.messages.beacon import Beacon, Job, Mode, Order, Phase, Role, Trouble
from lifeline_ros.core.monitor.verdict import Check, Level
from lifeline_ros.core.settings.rules import Rules

WINDOW_TICKS, CONVINCING_TICKS = 12, 4
NOTICE_S = 180.0
"""The warning comes when the companion, at its present pace, would reach its end in this time."""
SHORT_OF_A_BATTERY = 0.9
"""A radius under this share of what one battery reaches is set by the spares."""


class Reach:
    def __init__(self, rules: Rules) -> None:
        self._rules, self._line_rule = rules, line_rule(rules)
        self._near = min(rules.zones.Dp, NOTICE_S * rules.settings.step / rules.settings.tick)
        self._tick: int | None = None
        self._stops: deque[str] = deque(maxlen=WINDOW_TICKS)
        """For each of the last ticks, why the companion was stopped, or an empty text."""
        self._ends: deque[str] = deque(maxlen=WINDOW_TICKS)
        """In the same way, why the line was near its end."""
        self._distances: deque[float] = deque(maxlen=WINDOW_TICKS)

    def check(
        self, tick: int, order: Order, companion: Role, roles: list[Role], heard: list[Beacon]
    ) -> Check:
        """`roles` are those in the line and the base's, and `heard` every airframe in contact."""
        if tick != self._tick:
            self._tick = tick
            self._distances.append(hypot(*companion.robot.position))
            self._stops.append(self._why_stopped(order, companion, roles, heard))
            self._ends.append(self._why_near_the_end(order, companion, heard))
        if order.drawing_in:
            return Check("reach", Level.WARN, "too few fresh batteries: drawing the line in", 0.0)
        if why := _convincing(self._stops):
            return Check("reach", Level.WARN, why, 0.0)
        if (why := _convincing(self._ends)) and order.distance_left < self._near:
            message = f"the line is near its full length: {why}"
            return Check("reach", Level.WARN, message, order.distance_left)
        return Check("reach", Level.OK, "nothing holds the line back for long", order.distance_left)

    def _why_stopped(
        self, order: Order, companion: Role, roles: list[Role], heard: list[Beacon]
    ) -> str:
        if companion.held_back:
            why = self._line_rule.why_held_back(companion, roles)
            if why == NO_RELAY:
                why = _why_no_relay(order, heard)
            # Catching up ends by itself, and the check `team` warns if it lasts too long.
            return "" if why == CATCHING_UP else f"the companion is leashed: {why}"
        at_limit = self._line_rule.is_at_battery_limit(companion.robot.position, order)
        if not at_limit or order.drawing_in:
            return ""
        flight = self._rules.settings.endurance or max((b.flight_left for b in heard), default=0.0)
        if order.radius < SHORT_OF_A_BATTERY * self._rules.prices.farthest(flight):
            return "the companion is leashed: farther out, the spares could not relieve it in time"
        return "the companion is as far out and as high as one battery allows"

    def _why_near_the_end(self, order: Order, companion: Role, heard: list[Beacon]) -> str:
        rules, place, left = self._rules, companion.robot.position, order.distance_left
        gained, ticks = self._distances[-1] - self._distances[0], len(self._distances) - 1
        pace = gained / max(ticks, 1) / rules.settings.tick
        if left >= min(pace * NOTICE_S, self._near) or order.mode is not Mode.FOLLOW:
            return ""
        # The order is a round older than the companion's place.
        if rules.fence - hypot(*place) < left + rules.zones.D:
            return "the geofence is ahead"
        if order.radius - rules.prices.distance(place) < left + rules.leg:
            return "the batteries allow no more"
        return why_no_spare(heard)


def why_no_spare(heard: list[Beacon]) -> str:
    """Why the base calls no airframe off the pads."""
    on_pads = [b for b in heard if b.phase is Phase.PARKED and not b.trouble & Trouble.OFF_PAD]
    if any(not beacon.trouble for beacon in on_pads):
        return "the spares on the pads are kept for reliefs"
    if any(beacon.trouble == Trouble.SPENT for beacon in on_pads):
        return "the spares need fresh batteries"
    if on_pads:
        return "the spares on the pads cannot fly"
    return "no spare is on the pads"


def _why_no_relay(order: Order, heard: list[Beacon]) -> str:
    if any(beacon.trouble & Trouble.FAILED_TAKE_OFF for beacon in heard):
        return f"{NO_RELAY}, after a failed take-off"
    if any(each.job == Job.STAND_BY for each in order.assignments):
        return "the next relay is still on its way up"
    if any(beacon.phase is Phase.PARKED and not beacon.trouble for beacon in heard):
        return why_no_spare(heard)
    return f"{NO_RELAY}, since {why_no_spare(heard)}"


def _convincing(findings: deque[str]) -> str:
    """The commonest cause, if there was one often enough."""
    found = Counter(filter(None, findings))
    return found.most_common(1)[0][0] if found.total() >= CONVINCING_TICKS else ""
