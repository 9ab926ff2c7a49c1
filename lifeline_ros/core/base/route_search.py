"""Where along its planned route a team is likely to be, when it sends no fix.

The route is cut into stretches, and the base keeps the chance that the team is on each, at each of
a few paces. With time those chances drift along the route. Wherever a radio of the line would have
heard the team and has not, they fall. The fleet is sent to the likeliest stretch that it can reach,
so it sweeps along the route, and waits at the edge of its reach for a team that is beyond it.

The route's own times are not used, because a team may be hours off them.
"""

from collections.abc import Callable, Sequence
from itertools import pairwise
from math import dist

from lifeline_ros.paper.geometry import towards
from lifeline_ros.paper.model import Point

STRETCH_M, MOST_STRETCHES = 50.0, 600
PACES = {-1.0: 0.05, 0.0: 0.2, 0.5: 0.25, 1.0: 0.3, 1.6: 0.2}
"""M/s along the route, and how common each is. The first is a team that has turned back."""
CHANGE_OF_PACE_S = 900.0
"""A team keeps one pace for about this long."""
OVERLOOKED = 0.3
"""The chance that a team which should have been heard in one look was not."""
ANYWHERE = 1e-4
"""At each look, this share of the chance is spread over the route, so that none is ruled out."""
BACK, ONWARD = 0.2, 0.02
"""Where the route passes a fix twice, a metre along it from the last match counts as this much."""
SHORT_FLIGHT_M = 1500.0
"""A stretch that is this far from the companion is worth half as much as one that is at hand."""
LOYALTY = 2.0
"""The fleet turns to another stretch only if that is this many times as promising."""
AHEAD = 6
"""Stretches that are covered along with the likeliest."""


class RouteSearch:
    def __init__(self, route: Sequence[Point]) -> None:
        length = sum(dist(a, b) for a, b in pairwise(route))
        self._stretch = max(STRETCH_M, length / MOST_STRETCHES)
        self._places = _evenly(route, self._stretch)
        self._at = self._chosen = 0
        """The stretch at which the team was last known to be, and the one now searched."""
        self._chances: dict[float, list[float]] = {}
        self._start(elsewhere=0.5)

    def found_at(self, place: Point) -> float:
        """The team is known to be here. Returns how far that is from the route."""

        def unlikeliness(index: int) -> float:
            along = (index - self._at) * self._stretch
            return dist(self._places[index], place) + min(max(-BACK * along, ONWARD * along), 150)

        self._at = min(range(len(self._places)), key=unlikeliness)
        self._start(elsewhere=0.0)
        return dist(self._places[self._at], place)

    def ahead(self) -> tuple[Point, ...]:
        """Of the stretch at which the team was found, or which was chosen."""
        return tuple(self._places[self._chosen : self._chosen + AHEAD])

    def look(self, elapsed_s: float, is_heard: Callable[[Point], bool]) -> None:
        """No fix has come for this much longer. `is_heard` says where one would have come from."""
        count, change = len(self._places), min(elapsed_s / CHANGE_OF_PACE_S, 1.0)
        totals = self._totals()
        # Asking the ground is dear, and changes nothing where the team can hardly be.
        unheard = [
            OVERLOOKED if total > ANYWHERE / count / 2 and is_heard(place) else 1.0
            for total, place in zip(totals, self._places, strict=True)
        ]
        scale = 1 / sum(total * share for total, share in zip(totals, unheard, strict=True))
        for pace, common in PACES.items():
            kept = [
                (chance + change * (common * total - chance)) * share * scale
                + ANYWHERE * common / count
                for chance, total, share in zip(self._chances[pace], totals, unheard, strict=True)
            ]
            self._chances[pace] = _drifted(kept, pace * elapsed_s / self._stretch)

    def likeliest(self, here: Point, can_reach: Callable[[Point], bool]) -> Point:
        """Where to look next, for a companion that is `here`."""
        totals = self._totals()

        def promise(index: int) -> float:
            loyal = LOYALTY if abs(index - self._chosen) <= 1 else 1.0
            flight = dist(here, self._places[index])
            return loyal * totals[index] / (1 + flight / SHORT_FLIGHT_M)

        ranked = sorted(range(len(totals)), key=promise, reverse=True)
        self._chosen = next((i for i in ranked if can_reach(self._places[i])), ranked[0])
        return self._places[self._chosen]

    def _start(self, elsewhere: float) -> None:
        count, self._chosen = len(self._places), self._at
        for pace, common in PACES.items():
            self._chances[pace] = [common * elsewhere / count] * count
            self._chances[pace][self._at] += common * (1 - elsewhere)

    def _totals(self) -> list[float]:
        return [sum(chances) for chances in zip(*self._chances.values(), strict=True)]


def _drifted(chances: list[float], stretches: float) -> list[float]:
    """A team that comes to an end of the route stays there."""
    if stretches < 0:
        return _drifted(chances[::-1], -stretches)[::-1]
    share = min(stretches, 1.0)
    moved = [now + share * (before - now) for before, now in pairwise([0.0, *chances])]
    moved[-1] += share * chances[-1]
    return moved


def _evenly(route: Sequence[Point], spacing: float) -> list[Point]:
    """Places this far apart along the route. Wandering about within that distance is left out."""
    places = [route[0]]
    for point in route:
        while dist(places[-1], point) >= spacing:
            places.append(towards(places[-1], point, spacing))
    return places if places[-1] == route[-1] else [*places, route[-1]]
