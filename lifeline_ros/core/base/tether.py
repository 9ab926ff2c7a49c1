"""How far out the spare batteries can keep the companion.

No post may outrun its relief. Over terrain, a little farther is often a long climb, and a little
nearer may still see the team. So there the base shortens the line by degrees, where on flat ground
it draws it in.
"""

from collections import deque
from math import inf

from lifeline_ros.core.base.logistics import Need, farthest, spares_last
from lifeline_ros.core.messages.beacon import Beacon
from lifeline_ros.core.messages.roster import Line
from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.paper.model import COMPANION

GROWTH_S, SHRINKING_S = (100.0, 50.0, 25.0, 10.0), (0.0, -15.0, -40.0)
"""Seconds of flight by which the line is tried longer, and then shorter."""
IN_HAND = 6
"""The line grows only while one spare in this many is not counted on."""
RESERVE_KEPT, HAND_OVER_TICKS = 0.75, 4
DETOURS = 1.04
MEMORY_TICKS = 24
"""The least radius stands for this long, since reliefs fall due in bunches."""


class Tether:
    def __init__(self, rules: Rules) -> None:
        self._rules = rules
        self.early_s = 0.0
        """By how much to call reliefs early, so that the companion can catch up with the team."""
        self._radii: deque[float] = deque(maxlen=MEMORY_TICKS)

    def radius(
        self, line: Line, fleet: list[Beacon], wanted: list[Need], ready: list[float], flight: float
    ) -> float:
        """Once a tick, with `ready` sorted. 0 if the line must be drawn in."""
        rules = self._rules
        out = rules.far(min(wanted, key=lambda need: need.identifier).position)
        room = min(self._room(need, line, fleet, flight) for need in wanted)
        if not rules.hills:
            if not spares_last(wanted, ready, flight, rules):
                return 0.0
            return max(out + room, 1.0) if room < rules.leg else inf
        behind, self.early_s = 0.0, 0.0
        if COMPANION in line:
            behind = (
                min(rules.far(line[COMPANION][1].target_position), farthest(flight, rules)) - out
            )
        for seconds in (*GROWTH_S, *SHRINKING_S):
            spares = ready[len(ready) // IN_HAND :] if seconds > 0 else ready
            farther = seconds * rules.transit_speed
            if spares_last(wanted, spares, flight, rules, farther):
                self.early_s = 2 * max(min(behind, farther), 0) / rules.transit_speed
                self._radii.append(inf if seconds == GROWTH_S[0] else max(out + farther, 0.0))
                return min(*self._radii, max(out + room, 1.0))
        return 0.0

    def _room(self, need: Need, line: Line, fleet: list[Beacon], flight: float) -> float:
        """The metres by which a post may move out, and its relief still come in time."""
        rules, post = self._rules, self._rules.far(need.position)
        arrival = rules.time_out(post)
        for relief in fleet:
            if relief.errand == need.identifier:
                way = rules.space.distance(relief.claim.at[:2], need.position)
                climb = max(rules.time_out(0) - (flight - relief.flight_left), 0)
                arrival = min(arrival, climb + DETOURS * way / rules.transit_speed)
        left = line[need.identifier][0].flight_left - arrival - rules.time_home(post)
        spare = left - RESERVE_KEPT * rules.settings.reserve - HAND_OVER_TICKS * rules.settings.tick
        return max(spare, 0) * rules.transit_speed / 2
