"""Where the base would like the members of the line to be. The line's rule keeps the links.

Theory of operation
-------------------
With `follow=overhead` the companion follows the team's fixes by itself, and the base says nothing
while they come. With `follow=cover` the base plans the cheapest chain that reaches the team and the
ground around it, and gives each member its *posting*.

The map may be wrong, so cover also goes by the fixes that arrive. When they thin out, or stop where
the map promised a link, the last drone is kept nearer to the team than it then was. That limit is
relaxed slowly. While there is no fix, `search.py` says where to go.
"""

from collections import deque
from collections.abc import Sequence
from math import dist, hypot, inf

from lifeline_ros.core.base.search import Search
from lifeline_ros.core.base.whereabouts import Whereabouts
from lifeline_ros.core.ground.chains import Means, Sought, kept_for
from lifeline_ros.core.line.rule import LineRule
from lifeline_ros.core.messages.beacon import CLEARING, MOST_POSTINGS, NOBODY, Order, Posting
from lifeline_ros.core.protocols.grants import Line
from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.paper.model import BASE, COMPANION, Point

PLAN_TICKS = 3
"""The chain is planned anew, and the route is searched, once in this many ticks."""
NEW_PLAN_M, KEPT_TICKS = 400.0, 15
"""In a search, a plan that moves the companion this far, or changes the number of relays, is kept
for so long. A fleet that turned between two would spend a standby each time, and reach neither."""
NEARER, RELAXING_M_S = 0.7, 0.3
"""After a link has failed, this share of its length is allowed, and that grows at this rate."""
USABLE, OVERHEAD_USABLE = 0.93, 0.85
"""The share of the fleet that a chain may need, for each value of `follow`. Reliefs fall due in
bunches, so not every spare can be in the air all the time."""
RADIUS_TICKS = 180
"""The radius shrinks whenever a relief is due, so the largest is remembered for this long."""
TO_LAND_M, TO_STAY_DOWN_M = 300.0, 200.0
"""The base must reach all ground within these distances of the team, for nobody to fly."""
LAUNCH_S = 90.0
"""It must also reach where the team will be in this time, by when a drone could be up."""


class Postings:
    def __init__(
        self, rules: Rules, line_rule: LineRule, route: Sequence[Point], now: float
    ) -> None:
        self.team = Whereabouts(rules, now)
        self._rules = rules
        self._chains = line_rule.chains() if rules.covers or route else None
        self._ticks = 0
        self._chain: list[Point] = []
        """The posts that are wanted, from the base outward."""
        self._reach = inf
        """The farthest that the last drone may be from the team, by what has been measured."""
        self._kept_until = 0
        self._has_fix = False
        self._radii: deque[float] = deque(maxlen=RADIUS_TICKS)
        self._search = Search(rules, self.team, route, self._chains)

    def update(self, now: float, order: Order, line: Line) -> tuple[Posting, ...]:
        """Once a tick, from the start of the mission, whether or not there is a line."""
        self.team.count(now)
        self._ticks += 1
        self._radii.append(order.radius)
        self._measure_link(now, order, line)
        if self._ticks % PLAN_TICKS == 0 or (self._has_fix and self.team.is_driven):
            self._chain = self._plan(now, order, line)
        return _assigned(self._chain, line)

    def base_suffices(self, now: float, *, is_down: bool) -> bool:
        """Whether nobody needs to fly, as far as the map and the fixes show."""
        team, chains = self.team, self._chains
        if not (self._rules.covers and chains and team.place and team.has_fix(now)):
            return False
        (x, y), (east, north) = team.place, team.velocity
        radius = TO_STAY_DOWN_M if is_down else TO_LAND_M
        places = (x, y), (x + LAUNCH_S * east, y + LAUNCH_S * north)
        trusted = hypot(x, y) + radius < self._reach and not team.link_weakens
        return trusted and all(chains.base_reaches(place, radius) for place in places)

    def leaves_the_base_in(self) -> float:
        """Seconds until the team walks out of the base's range, at its present pace."""
        (x, y), (east, north) = self.team.place or BASE, self.team.velocity
        outward = hypot(x + east, y + north) - hypot(x, y)
        left = self._rules.settings.radio_range - TO_STAY_DOWN_M - hypot(x, y)
        return left / outward if outward > 0 else inf

    def _measure_link(self, now: float, order: Order, line: Line) -> None:
        team, rules = self.team, self._rules
        self._reach += RELAXING_M_S * rules.settings.tick
        had_fix, self._has_fix = self._has_fix, team.has_fix(now)
        if team.place is None:
            return
        last = line[COMPANION][0].position if COMPANION in line else rules.space.antenna
        if had_fix and not self._has_fix:
            self._search.begin(now, last, is_expected=order.mode in CLEARING)
        has_failed = self._search.was_in_plain_sight and not had_fix
        if self._has_fix and (team.link_weakens or has_failed):
            self._reach = min(self._reach, NEARER * dist(last[:2], team.place))

    def _plan(self, now: float, order: Order, line: Line) -> list[Point]:
        team, means = self.team, Means(self._airframes(order), order.radius, max(self._radii))
        elapsed_s = PLAN_TICKS * self._rules.settings.tick
        if sought := self._search.look(now, elapsed_s, line, means.airframes):
            return self._look_for(now, sought, line, means)
        if team.place is None:
            return []
        if not self._has_fix:
            return [team.place]
        if team.is_driven:
            return []  # No plan would keep up with it, and it may be anywhere on its way.
        ahead = self._search.ahead()
        sought = Sought(team.place, team.velocity, team.pace, ahead, self._reach, team.heading)
        return self._cover(sought, line, means)

    def _look_for(self, now: float, sought: Sought, line: Line, means: Means) -> list[Point]:
        was = self._chain
        if was and self._ticks < self._kept_until:
            return was
        chain = self._cover(sought, line, means) or [sought.place]
        self._search.will_look_from(now, chain[-1], sought.place)
        if self._rules.covers and (len(chain) != len(was) or dist(chain[-1], was[-1]) > NEW_PLAN_M):
            self._kept_until = self._ticks + KEPT_TICKS
        return chain

    def _airframes(self, order: Order) -> float:
        """Those that a chain may need. They are priced in still air, so wind cuts the number."""
        rules = self._rules
        if rules.settings.endurance is None:
            return rules.airframes
        usable = rules.airframes * (USABLE if rules.covers else OVERHEAD_USABLE)
        return usable * rules.prices.in_wind(order.wind).speed / rules.transit_speed

    def _cover(self, sought: Sought, line: Line, means: Means) -> list[Point]:
        """Empty if the companion is to fly over the team."""
        if not (self._rules.covers and self._chains):
            return []
        held = [line[identifier][1].robot.position for identifier in sorted(line, reverse=True)]
        return self._chains.cheapest(sought, held, self._chain, means) or []


def _assigned(chain: list[Point], line: Line) -> tuple[Posting, ...]:
    """A relay that gets no posting is bypassed."""
    members = sorted(line.keys() | {COMPANION}, reverse=True)
    held = [line[i][1].robot.position if i in line else BASE for i in members]
    identifiers = *(members[i] for i in kept_for(chain, held)), *[NOBODY] * MOST_POSTINGS
    return tuple(map(Posting, identifiers, chain[::-1][:MOST_POSTINGS]))
