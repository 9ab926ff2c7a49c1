"""On flat ground, the next launches are foreseen from the line's slack and the companion's pace."""

from collections import deque
from itertools import pairwise
from math import dist, hypot

from lifeline_ros.core.messages.beacon import Role
from lifeline_ros.core.protocols.grants import Line
from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.paper.model import COMPANION, Point

PACE_ROUNDS = 8
"""The companion's pace is taken over this many rounds."""
RUNNING = 0.8
"""Of a step a round. A team that goes faster may turn outward at full speed at any moment."""
DAWDLING = 0.1
"""Of a step a round. A team that rests or comes in is expected to set out at this pace. If it sets
out faster, the leash holds the companion for a moment."""
HYSTERESIS_STEPS = 3
"""A standby goes back to its pad only when the next launch is this much farther off."""


def chain_outward(line: Line) -> list[Role]:
    """The drone nearest to the base, then its target, then that one's, as far as they are known."""
    roles = (role for _, role in line.values())
    chain = [min(roles, key=lambda role: hypot(*role.robot.position))]
    while (target := chain[-1].target) in line and target < chain[-1].robot.identifier:
        chain.append(line[target][1])
    return chain


def slack(line: Line, rules: Rules) -> list[float]:
    """By how much each link can grow before the base must launch, from the base's own outward."""
    chain, zones = chain_outward(line), rules.zones
    links = (dist(inner.robot.position, outer.robot.position) for inner, outer in pairwise(chain))
    return [zones.launch - hypot(*chain[0].robot.position), *(zones.Dp - link for link in links)]


class FlatForecast:
    def __init__(self, rules: Rules) -> None:
        self._rules = rules
        self._trail: deque[Point] = deque(maxlen=PACE_ROUNDS + 1)

    def launches(self, line: Line, called: int) -> int:
        rules, zones = self._rules, self._rules.zones
        # The first launch of all is the companion's, and the next may follow it closely.
        ways = 0.0, zones.launch
        if line:
            first, *others = slack(line, rules)
            way = first + (max(0.0, others[0]) if others else 0.0)
            ways = way, way + zones.Dp
        lead = self._pace(line) * rules.prices.time_to_launch() / rules.settings.tick
        return sum(
            way <= lead + HYSTERESIS_STEPS * zones.D * (rank < called)
            for rank, way in enumerate(ways)
        )

    def _pace(self, line: Line) -> float:
        """Metres a round by which the line must be ready to lengthen."""
        trail, step = self._trail, self._rules.zones.D
        companion = line[COMPANION][1] if COMPANION in line else None
        if companion is None or companion.held_back:
            trail.clear()
            return step
        trail.append(companion.robot.position)
        if len(trail) <= PACE_ROUNDS or any(dist(*leg) > RUNNING * step for leg in pairwise(trail)):
            return step
        outward = (hypot(*trail[-1]) - hypot(*trail[0])) / PACE_ROUNDS
        return max(outward, DAWDLING * step)
