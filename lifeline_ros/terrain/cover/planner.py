"""Chooses the chain that covers the team.

Theory of operation
-------------------
Every chain gets a price in flights an hour, and the cheapest is flown. Its upkeep is real
(`upkeeps.py`). To that are added penalties in the same unit: for what its last drone does not see
(`views.py`), for needing more than the fleet has, and for getting there.

A chain is a last post on a trunk of relays. The trunks that are tried are the present one, the
cheapest of all to the best last posts, and many near the present one (`trunks.py`). The most
promising chains are then flown in a rehearsal (`rehearsal.py`). For as long as that flight takes,
the team has only what the companion sees on its way. So a fleet in trouble takes a quick remedy
before a cheap one.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from math import cos, dist, inf, sin, tau

import numpy as np

from lifeline_ros.core.ground.chains import Means, Sought
from lifeline_ros.core.ground.space import snapped
from lifeline_ros.paper.model import BASE, Point
from lifeline_ros.terrain.bounds import Indices
from lifeline_ros.terrain.cover.lattice import Lattice
from lifeline_ros.terrain.cover.rehearsal import Rehearsal
from lifeline_ros.terrain.cover.trunks import ANY_MOVE, KM_MOVED, Choice, Trunks, effort, outermost
from lifeline_ros.terrain.cover.upkeeps import AIRFRAMES, FLIGHTS, Upkeeps
from lifeline_ros.terrain.cover.views import UNSEEN_GROUND, UNSEEN_TEAM, Penalties, Views
from lifeline_ros.terrain.grid import Floats

IN_HAND, AIRFRAME_IN_HAND, AIRFRAME_TOO_MANY = 0.12, 10.0, 200.0
"""The fleet would like to keep this share of itself in hand, since reliefs fall due in bunches. The
penalties are for each airframe that a chain needs of that share, and beyond the whole fleet."""
KM_TOO_FAR = 10.0
"""For a last post beyond what the spares have lately allowed."""
RELIEF_S = 250.0
"""The wait for a post beyond what they allow now."""
FORESIGHT_S = 400.0
"""What happens this much later counts for about a third."""
ON_THE_WAY = 0.4
"""The weight of what is not seen on the way. Often staying would only put that loss off."""
HELD_UP, STRANDED = 3.0, 1000.0
"""For a way on which a relay must close in: with the airframes for that, and without them."""
CALLED_OFF = 3.0
"""For giving up a launch whose standby has been called."""
STEADFAST = 0.85
"""A chain that is much like the planned one counts at this share of its price. Of two that are both
poor, the fleet would otherwise fly to and fro between them and reach neither."""
SHORTLIST, REHEARSED = 120, 4
"""So many last posts are tried on every trunk, and so many chains of each kind in full."""

Chain = tuple[Point, ...]


@dataclass(frozen=True)
class _Situation:
    held: list[Point]
    planned: list[Point]
    means: Means
    overhead: int
    """The post over the team."""
    posts: Indices
    """Those in range of the team. The arrays have an entry for each."""
    penalties: Penalties
    at_present: float
    """The penalty of the place at which the companion is."""
    efforts: Floats
    flights_s: Floats


class Planner:
    def __init__(
        self,
        lattice: Lattice,
        upkeeps: Upkeeps,
        views: Views,
        trunks: Trunks,
        rehearsal: Rehearsal,
        *,
        reach: float,
        base_hears: Callable[[Point], bool],
        flights_s: Callable[[Point, Indices], Floats],
    ) -> None:
        self._lattice, self._upkeeps, self._views = lattice, upkeeps, views
        self._trunks, self._rehearsal = trunks, rehearsal
        self._reach, self._base_hears, self._flights_s = reach, base_hears, flights_s

    def cheapest(
        self, sought: Sought, held: list[Point], planned: list[Point], means: Means
    ) -> list[Point] | None:
        if (now := self._survey(sought, held, planned, means)) is None:
            return None
        best: tuple[float, Chain] = inf, ()
        for chain, price in sorted(dict(self._options(now)).items(), key=lambda each: each[1]):
            share = STEADFAST if self._is_like(chain, planned) else 1.0
            price += effort(planned or held, list(chain))
            price += CALLED_OFF * (len(planned) > max(len(held), len(chain)))
            if share * price < best[0]:
                best = min(best, (share * (price + self._getting_there(now, chain)), chain))
        return list(best[1])

    def airframes_to_reach(self, place: Point) -> float:
        posts = self._upkeeps.reached(place, self._reach)
        posts = posts[self._views.sees_team(place, posts)]
        return float(self._upkeeps.total[posts, AIRFRAMES].min(initial=inf))

    def base_reaches(self, place: Point, radius: float) -> bool:
        turns = [k * tau / 12 for k in range(12)]
        rings = (radius, 2 * radius / 3, radius / 3)
        spots = ((place[0] + r * cos(a), place[1] + r * sin(a)) for r in rings for a in turns)
        return self._base_hears(place) and all(map(self._base_hears, spots))

    def _survey(
        self, sought: Sought, held: list[Point], planned: list[Point], means: Means
    ) -> _Situation | None:
        lattice, upkeeps = self._lattice, self._upkeeps
        posts = upkeeps.reached(sought.place, min(sought.reach, self._reach))
        seeing = self._views.sees_team(sought.place, posts)
        if not len(posts) or (not seeing.any() and sought.reach < self._reach):
            return None
        # Posts that do not see the team are of use only if no other can easily be held.
        fewest = upkeeps.total[posts[seeing], AIRFRAMES].min(initial=inf)
        looked_at = seeing | (fewest > (1 - IN_HAND) * means.airframes)
        penalties = self._views.penalties(sought, posts, seeing, looked_at, means.airframes)
        here, distances = held[-1] if held else BASE, upkeeps.distances[posts]
        moved = lattice.lengths(planned[-1] if planned else here, posts)
        too_far = KM_TOO_FAR / 1000 * np.maximum(distances - means.radius_lately, 0)
        return _Situation(
            held,
            planned,
            means,
            lattice.post(sought.place),
            posts,
            penalties._replace(ready=penalties.ready + too_far),
            at_present=float(self._penalties_at([here], posts, penalties)[0]),
            efforts=KM_MOVED / 1000 * moved + ANY_MOVE * (moved > 0),
            flights_s=self._flights_s(here, posts) + RELIEF_S * (distances > means.radius),
        )

    def _penalties_at(self, places: list[Point], posts: Indices, penalties: Penalties) -> Floats:
        """A place that is near none of the posts is as bad as the worst of them."""
        nearest = self._lattice.nearest(*np.array(places).T)
        index = np.searchsorted(posts, nearest).clip(max=len(posts) - 1)
        worst = max(penalties.ready.max(), UNSEEN_TEAM + UNSEEN_GROUND)
        return np.where(posts[index] == nearest, penalties.ready[index], worst)

    def _options(self, now: _Situation) -> Iterator[tuple[Chain, float]]:
        """The chains that are worth a rehearsal, each with the price of holding it."""
        lattice, trunks, every = self._lattice, self._trunks, np.arange(len(now.posts))
        relays, wanted = (tuple(map(lattice.post, chain[:-1])) for chain in (now.held, now.planned))
        prices = _price(self._upkeeps.total[now.posts], now.means) + now.penalties.ready
        shortlist = (prices + now.efforts + _delay(now, every, now.flights_s)).argsort()[:SHORTLIST]

        for trunk in dict.fromkeys((wanted, relays, wanted[:-1])):
            if trunks.is_whole(trunk):
                choice = trunks.choice((trunk,), relays)
                yield from self._best(now, choice, every)
                yield from self._best(now, choice, every[now.efforts == 0])
        cheapest = map(self._upkeeps.relays, now.posts[shortlist[:REHEARSED]])
        for choice in (trunks.choice(tuple(dict.fromkeys(cheapest)), relays), *trunks.near(relays)):
            yield from self._best(now, choice, shortlist)

    def _best(
        self, now: _Situation, choice: Choice, which: Indices
    ) -> Iterator[tuple[Chain, float]]:
        """Of these trunks with these last posts. The arrays have a row for each trunk."""
        lattice, posts = self._lattice, now.posts[which]
        if not len(posts):
            return
        asked = np.append(posts, now.overhead)
        linked = np.array([lattice.links(outermost(trunk), asked) for trunk in choice.trunks])
        prices = _price(choice.upkeeps[:, None] + self._upkeeps.own[posts], now.means)
        prices += now.penalties.ready[which] + ~linked[:, -1:] * now.penalties.unready[which]
        prices[~linked[:, :-1]] = inf
        guesses = prices + now.efforts[which] + choice.efforts[:, None]
        guesses += _delay(now, which, np.maximum(now.flights_s[which], choice.flights_s[:, None]))
        # Chains on one trunk tend to be held up together, so each trunk offers its share.
        offered = guesses.argsort(axis=1)[:, : -(-REHEARSED // len(choice.trunks))]
        for row in guesses.min(axis=1).argsort()[:REHEARSED]:
            for column in offered[row][prices[row, offered[row]] < inf]:
                chain = tuple(map(lattice.place, (*choice.trunks[row], posts[column])))
                yield chain, float(prices[row, column])

    def _getting_there(self, now: _Situation, chain: Chain) -> float:
        start = tuple(snapped(place, self._lattice.spacing / 4) for place in now.held)
        way, stride_s, is_held_up = self._rehearsal.passage(start, chain)
        *passed, there = self._penalties_at([*way, chain[-1]], now.posts, now.penalties)
        weights = np.exp(-np.arange(len(way) + 1) * stride_s / FORESIGHT_S)
        penalty = ON_THE_WAY * np.maximum(np.array(passed) - there, 0) @ -np.diff(weights)
        gain = max(now.at_present - there, 0)
        if self._upkeeps.distances[self._lattice.post(chain[-1])] > now.means.radius:
            penalty += gain * weights[-1] * -np.expm1(-RELIEF_S / FORESIGHT_S)
        if is_held_up:
            penalty += HELD_UP if self._can_close_in(now, chain) else STRANDED
        return float(penalty)

    def _can_close_in(self, now: _Situation, chain: Chain) -> bool:
        """That takes one more post, which is about as dear as the companion's."""

        def airframes(places: Chain) -> float:
            posts = np.array([self._lattice.post(place) for place in places], np.intp)
            return float(self._upkeeps.own[self._upkeeps.priced(posts), AIRFRAMES].sum())

        held = tuple(now.held)
        return max(airframes(chain), airframes(held)) + airframes(held[-1:]) <= now.means.airframes

    def _is_like(self, chain: Chain, other: list[Point]) -> bool:
        near = 3 * self._lattice.spacing
        return len(chain) == len(other) and max(map(dist, chain, other)) < near


def _price(upkeeps: Floats, means: Means) -> Floats:
    too_many = upkeeps[..., AIRFRAMES] - means.airframes
    in_hand = AIRFRAME_IN_HAND * np.maximum(too_many + IN_HAND * means.airframes, 0)
    prices: Floats = upkeeps[..., FLIGHTS] + in_hand + AIRFRAME_TOO_MANY * np.maximum(too_many, 0)
    return prices


def _delay(now: _Situation, which: Indices, seconds: Floats) -> Floats:
    """A guess at the penalty for getting there, before any rehearsal."""
    gains = np.maximum(now.at_present - now.penalties.ready[which], 0)
    penalties: Floats = gains * -np.expm1(-seconds / FORESIGHT_S)
    return penalties
