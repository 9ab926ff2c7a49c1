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

from collections.abc import Sequence
from itertools import combinations
from math import dist, hypot, inf

from lifeline_ros.core.base.search import Search
from lifeline_ros.core.base.whereabouts import Whereabouts
from lifeline_ros.core.ground.chains import Sought
from lifeline_ros.core.line.rule import LineRule
from lifeline_ros.core.messages.beacon import CLEARING, MOST_POSTINGS, NOBODY, Order, Posting
from lifeline_ros.core.protocols.grants import Line
from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.paper.model import BASE, COMPANION, Point

PLAN_TICKS = 3
"""The chain is planned anew, and the route is searched, once in this many ticks."""
NEARER, RELAXING_M_S = 0.7, 0.3
"""After a link has failed, this share of its length is allowed, and that grows at this rate."""
USABLE = 0.85
"""The share of the fleet that a chain should need at most, since reliefs fall due in bunches."""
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
        self._has_fix = False
        self._search = Search(rules, self.team, route, self._chains)

    def update(self, now: float, order: Order, line: Line) -> tuple[Posting, ...]:
        """Once a tick, from the start of the mission, whether or not there is a line."""
        self.team.count(now)
        self._ticks += 1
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
        team, usable = self.team, self._usable(order)
        if sought := self._search.look(now, PLAN_TICKS * self._rules.settings.tick, line, usable):
            return self._cover(sought, line, usable, order.radius) or [sought.place]
        if team.place is None:
            return []
        if not self._has_fix:
            return [team.place]
        if team.is_driven:
            return []  # No plan would keep up with it, and it may be anywhere on its way.
        sought = Sought(team.place, team.velocity, team.pace, self._search.ahead(), self._reach)
        return self._cover(sought, line, usable, order.radius)

    def _usable(self, order: Order) -> float:
        """The airframes that a chain may need. They are priced in still air, so wind cuts it."""
        rules = self._rules
        if rules.settings.endurance is None:
            return rules.airframes
        return (
            USABLE * rules.airframes * rules.prices.in_wind(order.wind).speed / rules.transit_speed
        )

    def _cover(self, sought: Sought, line: Line, usable: float, radius: float) -> list[Point]:
        """Empty if the companion is to fly over the team."""
        if not (self._rules.covers and self._chains):
            return []
        held = [line[identifier][1].robot.position for identifier in sorted(line, reverse=True)]
        planned = self._chain or held
        return self._chains.cheapest(sought, held, planned, usable, radius) or []


def _assigned(chain: list[Point], line: Line) -> tuple[Posting, ...]:
    """The companion gets the last post, and the relays keep their order.

    Of too many relays, those that would have farthest to fly get none, and are then bypassed.
    """
    posts = chain[::-1][:MOST_POSTINGS]
    relays = sorted(line.keys() - {COMPANION})[: MOST_POSTINGS + 2]

    def flight(chosen: tuple[int, ...]) -> float:
        return sum(
            dist(line[i][1].robot.position, post)
            for i, post in zip(chosen, posts[1:], strict=False)
        )

    kept = min(combinations(relays, min(len(relays), max(len(posts) - 1, 0))), key=flight)
    identifiers = COMPANION, *kept, *[NOBODY] * MOST_POSTINGS
    return tuple(map(Posting, identifiers, posts))
