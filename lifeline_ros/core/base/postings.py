"""Where the base would like the members of the line to be. The line's rule keeps the links.

Theory of operation
-------------------
With `follow=overhead` the companion follows the team's fixes by itself, and the base says nothing
while they come. With `follow=cover` the base plans the cheapest chain that reaches the team and the
ground around it, and gives each member its *posting*.

The map may be wrong, so cover also goes by the fixes that arrive. When they thin out, or stop where
the map promised a link, the last drone is kept nearer to the team than it then was. That limit is
relaxed slowly.

What happens when the fixes stop depends on why they may have.

- If the team was in plain sight, its receiver may have failed while its link still works, or the
  map is wrong. The companion is sent to the last fix, and looks ahead of it by itself.
  Later it waits there, unless there is a `route` to look along.
- If the team has walked out of reach, the fleet looks for it along the `route`
  (`route_search.py`). Without one, cover searches the ground (`area_search.py`).

A place that the operator gives counts as a fix in plain sight, which the companion is sent to.
"""

from collections.abc import Sequence
from itertools import combinations
from math import dist, hypot, inf

from lifeline_ros.core.base.area_search import AreaSearch
from lifeline_ros.core.base.route_search import RouteSearch
from lifeline_ros.core.base.whereabouts import Whereabouts
from lifeline_ros.core.ground.chains import Sought
from lifeline_ros.core.line.rule import LineRule
from lifeline_ros.core.messages.beacon import CLEARING, MOST_POSTINGS, NOBODY, Order, Posting
from lifeline_ros.core.protocols.grants import Line
from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.paper.geometry import towards
from lifeline_ros.paper.model import BASE, COMPANION, Point

PLAN_TICKS = 3
"""The chain is planned anew, and the route is searched, once in this many ticks."""
PLAIN_SIGHT_M = 12.0
"""The team is in plain sight if the map gives its link this much to spare."""
OWN_SEARCH_S, BRIEF_SEARCH_S = 180.0, 60.0
"""For how long the companion looks for the team by itself: after plain sight, and otherwise."""
OVER_IT_M = 300.0
OFF_THE_ROUTE_M, ON_THE_ROUTE_M = 300.0, 60.0
"""Beyond the first distance the route says nothing of a team. Within the second it leads it."""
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
        self._rules, self._line_rule, self._chains = rules, line_rule, line_rule.chains()
        self._route = RouteSearch(route) if route else None
        self._off_route, self._matched_at = inf, -inf
        self._ticks = 0
        self._usable = rules.airframes * (USABLE if rules.settings.endurance else 1)
        self._chain: list[Point] = []
        """The posts that are wanted, from the base outward."""
        self._reach = inf
        """The farthest that the last drone may be from the team, by what has been measured."""
        self._has_fix = self._was_in_plain_sight = False
        self._area: AreaSearch | None = None
        self._reachable: dict[Point, bool] = {}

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
            (x, y), (east, north), age = team.place, team.velocity, now - team.known_at
            places = (x, y), (x + age * east, y + age * north)
            links = (rules.space.link(last, rules.team_antenna(place)) for place in places)
            in_sight = team.is_driven or min(links) >= PLAIN_SIGHT_M
            self._was_in_plain_sight = in_sight and order.mode not in CLEARING
        elif self._has_fix and (team.link_weakens or (self._was_in_plain_sight and not had_fix)):
            self._reach = min(self._reach, NEARER * dist(last[:2], team.place))

    def _search(self, now: float, line: Line) -> RouteSearch | AreaSearch | None:
        """Brings the search up to date, and returns it if the fleet is to go by it."""
        route, team, rules = self._route, self.team, self._rules
        if team.place and team.known_at > self._matched_at:
            self._matched_at, self._area = team.known_at, None
            self._off_route = route.found_at(team.place) if route else inf
        if self._has_fix:
            return None
        search: RouteSearch | AreaSearch | None = route
        if team.place and self._off_route > OFF_THE_ROUTE_M:
            if not rules.covers:
                return None
            search = self._area = self._area or AreaSearch(team.place, team.velocity)
        radios = [rules.space.antenna, *(beacon.position for beacon, _ in line.values())]

        def is_heard(place: Point) -> bool:
            antenna = rules.team_antenna(place)
            return any(rules.space.link(antenna, radio) >= 0 for radio in radios)

        if search:
            search.look(PLAN_TICKS * rules.settings.tick, is_heard)
        return None if team.place and self._goes_overhead(now, team.place, line) else search

    def _goes_overhead(self, now: float, place: Point, line: Line) -> bool:
        """Whether the team's last known place is still the best one to be over."""
        team, prices, waited = self.team, self._rules.prices, now - self.team.known_at
        if not (team.is_told or self._was_in_plain_sight):
            return not self._rules.covers and waited < BRIEF_SEARCH_S
        if waited < prices.time_out(prices.distance(place)) + OWN_SEARCH_S:
            return True
        # A team that is linked and only sends no fix must not be left for a search of the ground.
        here = line[COMPANION][1].robot.position if COMPANION in line else BASE
        is_over_it = dist(here, place) < OVER_IT_M
        return is_over_it and not team.is_told and self._off_route > OFF_THE_ROUTE_M

    def _plan(self, now: float, order: Order, line: Line) -> list[Point]:
        team, route = self.team, self._route
        if search := self._search(now, line):
            here = line[COMPANION][1].robot.position if COMPANION in line else BASE
            place = search.likeliest(here, self._can_reach)
            return self._cover(Sought(place, ahead=search.ahead()), order, line) or [place]
        if team.place is None:
            return []
        if self._has_fix and team.is_driven:
            return []  # No plan would keep up with it, and it may be anywhere on its way.
        if self._has_fix:
            ahead = route.ahead() if route and self._off_route < ON_THE_ROUTE_M else ()
            return self._cover(
                Sought(team.place, team.velocity, team.pace, ahead, self._reach), order, line
            )
        return [team.place]

    def _cover(self, sought: Sought, order: Order, line: Line) -> list[Point]:
        """Empty if the companion is to fly over the team."""
        if not (self._rules.covers and self._chains):
            return []
        held = [line[identifier][1].robot.position for identifier in sorted(line, reverse=True)]
        planned = self._chain or held
        return self._chains.cheapest(sought, held, planned, self._usable, order.radius) or []

    def _can_reach(self, place: Point) -> bool:
        if place not in self._reachable:
            needed = self._chains.airframes_to_reach(place) if self._chains else self._flat(place)
            self._reachable[place] = needed <= self._usable
        return self._reachable[place]

    def _flat(self, place: Point) -> float:
        """The airframes that a straight line needs to come within range of the place."""
        rules, airframes = self._rules, 0.0
        post = hypot(*rules.fenced(place := towards(place, BASE, rules.hop)))
        if post < hypot(*place) - rules.zones.D:
            return inf
        while post > 0:
            airframes += rules.prices.post(post, rules.cruise_level).airframes
            post -= rules.zones.Dp
        return airframes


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
