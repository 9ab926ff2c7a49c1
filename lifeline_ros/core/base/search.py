"""Where the fleet looks for a team that sends no fix. That depends on why the fixes stopped.

- If the team was in plain sight, its receiver may have failed while its link still works, or the
  map is wrong. The companion is sent to the last fix, and looks ahead of it by itself.
  Later it waits there, unless there is a `route` to look along.
- If the team has walked out of reach, the fleet looks for it along the `route`
  (`route_search.py`). Without one, cover searches the ground (`area_search.py`).

A place that the operator gives counts as a fix in plain sight, which the companion is sent to.
"""

from collections.abc import Sequence
from math import dist, hypot, inf

from lifeline_ros.core.base.area_search import AreaSearch
from lifeline_ros.core.base.route_search import RouteSearch
from lifeline_ros.core.base.whereabouts import Whereabouts
from lifeline_ros.core.ground.chains import Chains, Sought
from lifeline_ros.core.protocols.grants import Line
from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.core.vehicle import Vec3
from lifeline_ros.paper.geometry import towards
from lifeline_ros.paper.model import BASE, COMPANION, Point

PLAIN_SIGHT_M = 12.0
"""The team is in plain sight if the map gives its link this much to spare."""
OWN_SEARCH_S, BRIEF_SEARCH_S = 180.0, 60.0
"""For how long the companion looks for the team by itself: after plain sight, and otherwise."""
OVER_IT_M = 300.0
GIVEN_UP_M, GIVEN_UP_S = 120.0, 600.0
"""The ground this near to a place that no plan would see is left out for so long."""
OFF_THE_ROUTE_M, ON_THE_ROUTE_M = 300.0, 60.0
"""Beyond the first distance the route says nothing of a team. Within the second it leads it."""


class Search:
    def __init__(
        self, rules: Rules, team: Whereabouts, route: Sequence[Point], chains: Chains | None
    ) -> None:
        self.was_in_plain_sight = False
        self._rules, self._team, self._chains = rules, team, chains
        self._route = RouteSearch(route) if route else None
        self._off_route, self._matched_at = inf, -inf
        self._area: AreaSearch | None = None
        self._given_up: dict[Point, float] = {}
        self._airframes: dict[Point, float] = {}

    def begin(self, now: float, last_radio: Vec3, *, is_expected: bool) -> None:
        """The fixes have just stopped. That `is_expected` if the line has been sent home."""
        team, rules = self._team, self._rules
        (x, y), (east, north), age = team.place or BASE, team.velocity, now - team.known_at
        places = (x, y), (x + age * east, y + age * north)
        spare = min(rules.space.link(last_radio, rules.team_antenna(place)) for place in places)
        self.was_in_plain_sight = (team.is_driven or spare >= PLAIN_SIGHT_M) and not is_expected

    def ahead(self) -> tuple[Point, ...]:
        """The next places on the route, if the team is keeping to it."""
        return self._route.ahead() if self._route and self._off_route < ON_THE_ROUTE_M else ()

    def look(self, now: float, elapsed_s: float, line: Line, usable: float) -> Sought | None:
        """Call it with and without a fix. None if the team's last known place is the best guess.

        A place is within reach if a chain to it needs no more than `usable` airframes.
        """
        team, rules = self._team, self._rules
        if team.place and team.known_at > self._matched_at:
            self._matched_at, self._area = team.known_at, None
            self._off_route = self._route.found_at(team.place) if self._route else inf
        if team.has_fix(now) or (search := self._choose()) is None:
            return None
        radios = [rules.space.antenna, *(beacon.position for beacon, _ in line.values())]

        def is_heard(place: Point) -> bool:
            antenna = rules.team_antenna(place)
            return any(rules.space.link(antenna, radio) >= 0 for radio in radios)

        search.look(elapsed_s, is_heard)
        here = line[COMPANION][1].robot.position if COMPANION in line else BASE
        if team.place and self._goes_overhead(now, team.place, here):
            return None
        self._given_up = {at: t for at, t in self._given_up.items() if now - t < GIVEN_UP_S}

        def can_reach(place: Point) -> bool:
            is_given_up = any(dist(place, other) < GIVEN_UP_M for other in self._given_up)
            return not is_given_up and self._airframes_to_reach(place) <= usable

        place = search.likeliest(here, can_reach)
        return Sought(place, ahead=search.ahead())

    def will_look_from(self, now: float, post: Point, place: Point) -> None:
        """A chain to the place may be cheap enough, and yet have no way to it from the present one.

        The companion's post then does not see the place, and the search turns to others.
        """
        rules = self._rules
        if (
            rules.space.link(rules.space.at(post, rules.cruise_level), rules.team_antenna(place))
            < 0
        ):
            self._given_up[place] = now

    def _choose(self) -> RouteSearch | AreaSearch | None:
        team = self._team
        if team.place is None or self._off_route <= OFF_THE_ROUTE_M:
            return self._route
        if self._area is None and self._rules.covers:
            self._area = AreaSearch(team.place, team.velocity)
        return self._area

    def _goes_overhead(self, now: float, place: Point, here: Point) -> bool:
        """Whether the team's last known place is still the best one to be over."""
        team, prices, waited = self._team, self._rules.prices, now - self._team.known_at
        if not (team.is_told or self.was_in_plain_sight):
            return not self._rules.covers and waited < BRIEF_SEARCH_S
        if waited < prices.time_out(prices.distance(place)) + OWN_SEARCH_S:
            return True
        # A team that is linked and only sends no fix must not be left for a search of the ground.
        is_over_it = dist(here, place) < OVER_IT_M
        return is_over_it and not team.is_told and self._off_route > OFF_THE_ROUTE_M

    def _airframes_to_reach(self, place: Point) -> float:
        if place not in self._airframes:
            needed = self._chains.airframes_to_reach(place) if self._chains else self._flat(place)
            self._airframes[place] = needed
        return self._airframes[place]

    def _flat(self, place: Point) -> float:
        """The airframes that a straight line needs to come within range of the place."""
        rules, airframes = self._rules, 0.0
        wanted = towards(place, BASE, rules.hop)
        post = hypot(*rules.fenced(wanted))
        if post < hypot(*wanted) - rules.zones.D:
            return inf
        while post > 0:
            airframes += rules.prices.post(post, rules.cruise_level).airframes
            post -= rules.zones.Dp
        return airframes
