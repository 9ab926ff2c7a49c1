"""Chooses the chain that covers the team.

Every chain gets a price in flights an hour. Its upkeep is real. To that are added penalties in the
same unit: for the ground near the team that its last drone does not see, for needing more than the
fleet has, and for moving the drones from where they are. The cheapest is flown.

The chains that are tried are the cheapest to each post in range of the team, and those that keep
some of the present relays where they are.
"""

from collections.abc import Callable, Iterator
from itertools import pairwise, zip_longest
from math import ceil, cos, dist, inf, sin, tau
from typing import NamedTuple

import numpy as np

from lifeline_ros.core.ground.chains import Sought, Upkeep
from lifeline_ros.core.vehicle import Vec3
from lifeline_ros.paper.geometry import towards
from lifeline_ros.paper.model import Point
from lifeline_ros.terrain.bounds import Indices
from lifeline_ros.terrain.cover.horizons import Horizons
from lifeline_ros.terrain.cover.lattice import Lattice
from lifeline_ros.terrain.grid import Floats, Mask

UNSEEN_TEAM = 100.0
"""The penalty of a last post that does not see the team."""
UNSEEN_GROUND = 60.0
"""That of one which sees none of the ground that the team may step onto next."""
UNSEEN_ON_THE_WAY = 40.0
"""That of each km of its move on which the companion would not see the team."""
UNLINKED_ON_THE_WAY = 10.0
"""That of a move on which a drone would lose its follower, and so have to wait for it."""
AIRFRAME_TOO_MANY, KM_TOO_FAR = 100.0, 10.0
ANY_MOVE, KM_MOVED, LAUNCH = 0.3, 1.0, 1.5
STEADFAST = 0.75
"""A chain that is much like the planned one counts at this share of its price. Of two that are both
poor, the fleet would otherwise fly to and fro between them and reach neither."""

NEAR_M, NEAR_GRAIN_M, WIDE_M, WIDE_GRAIN_M = 75.0, 30.0, 270.0, 75.0
"""The ground is sampled finely near the team, and coarsely farther off."""
SPREAD_M, SPREAD_PACES = 35.0, 0.8
"""Its weight is a bell curve of this width. That grows by this share of what the team walks while
the drone flies over to it, since a drone that is far off must see trouble coming from farther."""
ESCAPE_S = 90.0
"""Ground that is not seen counts double for a drone that would need this long to get over it."""
LEAD_S = 30.0
"""The ground is centred on where the team will be in this time, as a posting takes it to act."""
AHEAD_FADES = 0.7
"""Each place along the route has this share of the weight of the one before."""
SHORTLIST = 12
"""Of each kind of chain, so many are priced in full."""
MOST_ON_THE_WAY = 8
"""A move is looked at in so many places at most."""
GRAIN_M = 10.0


class _Option(NamedTuple):
    price: float
    chain: list[Point]


class Planner:
    def __init__(
        self,
        lattice: Lattice,
        horizons: Horizons,
        reach: float,
        price: Callable[[Point], Upkeep],
        on_the_line: Callable[[Point], Vec3],
        base_hears: Callable[[Point], bool],
        flight_s: Callable[[Floats, Floats], Floats],
    ) -> None:
        self._lattice, self._horizons, self._reach = lattice, horizons, reach
        self._price, self._on_the_line, self._base_hears = price, on_the_line, base_hears
        self._flight_s = flight_s
        """From the length and the rise of straight flights."""
        self._scale = min(reach / 1000, 1.0)
        """A short radio cannot see as much ground at once."""

    def cheapest(
        self,
        sought: Sought,
        held: list[Point],
        planned: list[Point],
        airframes: float,
        radius: float,
    ) -> list[Point] | None:
        lattice = self._lattice
        lattice.search_as_far_as(sought.place)
        posts = self._reached(sought.place, min(sought.reach, self._reach))
        seeing = self._sees([_snapped(sought.place, GRAIN_M)], posts)[0]
        if not seeing.any() and sought.reach < self._reach:
            return None
        # Posts that do not see the team are dear to price, and of use only if no other can be held.
        if lattice.total[posts[seeing], 1].min(initial=inf) <= airframes:
            posts, seeing = posts[seeing], seeing[seeing]
        if not len(posts):
            return None
        prices = self._unseen_ground(sought, posts) + UNSEEN_TEAM * ~seeing
        prices += KM_TOO_FAR / 1000 * np.maximum(lattice.distances[posts] - radius, 0)
        best = _Option(inf, [])
        for price, chain in sorted(self._options(posts, prices, planned, airframes)):
            share = STEADFAST if self._is_like(chain, planned) else 1.0
            if share * price < best.price:
                price += self._on_the_way(sought, held, chain)
                best = min(best, _Option(share * price, chain))
        return best.chain

    def airframes_to_reach(self, place: Point) -> float:
        self._lattice.search_as_far_as(place)
        posts = self._reached(place, self._reach)
        posts = posts[self._sees([place], posts)[0]]
        return float(self._lattice.total[posts, 1].min(initial=inf))

    def base_reaches(self, place: Point, radius: float) -> bool:
        turns = [k * tau / 12 for k in range(12)]
        rings = (radius, 2 * radius / 3, radius / 3)
        spots = ((place[0] + r * cos(a), place[1] + r * sin(a)) for r in rings for a in turns)
        return self._base_hears(place) and all(map(self._base_hears, spots))

    def _is_like(self, chain: list[Point], other: list[Point]) -> bool:
        near = 3 * self._lattice.spacing
        return len(chain) == len(other) and max(map(dist, chain, other)) < near

    def _reached(self, place: Point, radius: float) -> Indices:
        posts = self._lattice.around(place, radius)
        reached: Indices = posts[self._lattice.total[posts, 0] < inf]
        return reached

    def _sees(self, spots: list[Point], posts: Indices) -> Mask:
        lattice = self._lattice
        return self._horizons.sees(spots, lattice.xs[posts], lattice.ys[posts], lattice.zs[posts])

    def _unseen_ground(self, sought: Sought, posts: Indices) -> Floats:
        """The penalty of each post. The spots lie on a fixed grid, so a horizon is found once."""
        (x, y), (east, north), scale = sought.place, sought.velocity, self._scale
        centre = x + LEAD_S * east, y + LEAD_S * north
        near = _grid(centre, NEAR_M * scale, NEAR_GRAIN_M * scale)
        wide = _grid(centre, WIDE_M * scale, WIDE_GRAIN_M * scale)
        spots = [*near, *(spot for spot in wide if dist(spot, centre) > NEAR_M * scale)]
        areas = np.where(np.arange(len(spots)) < len(near), NEAR_GRAIN_M, WIDE_GRAIN_M) ** 2
        apart = np.array([dist(spot, centre) for spot in spots])

        escape_s = self._flights_to(sought.place, posts) * self._horizons.hide_anything
        spread = (SPREAD_M + SPREAD_PACES * sought.pace * (LEAD_S + escape_s)) * scale
        weights = areas[:, None] * np.exp(-((apart[:, None] / spread) ** 2) / 2)
        unseen = (weights * ~self._sees(spots, posts)).sum(axis=0) / weights.sum(axis=0)
        if sought.ahead:
            along = AHEAD_FADES ** np.arange(len(sought.ahead))
            unseen = (unseen + along @ ~self._sees(list(sought.ahead), posts) / along.sum()) / 2
        penalties: Floats = UNSEEN_GROUND * unseen * (1 + escape_s / ESCAPE_S)
        return penalties

    def _flights_to(self, place: Point, posts: Indices) -> Floats:
        """In seconds."""
        lattice, (x, y, z) = self._lattice, self._on_the_line(place)
        lengths = np.hypot(lattice.xs[posts] - x, lattice.ys[posts] - y)
        return self._flight_s(lengths, lattice.zs[posts] - z)

    def _options(
        self, posts: Indices, prices: Floats, present: list[Point], airframes: float
    ) -> Iterator[_Option]:
        """`prices` are the penalties of each last post."""
        lattice = self._lattice
        x, y = present[-1] if present else (0.0, 0.0)
        moved = np.hypot(lattice.xs[posts] - x, lattice.ys[posts] - y)
        effort = KM_MOVED / 1000 * moved + ANY_MOVE * (moved > 0)

        def shortlist(upkeep: Floats) -> Iterator[tuple[float, int]]:
            full = prices + upkeep[:, 0]
            full += AIRFRAME_TOO_MANY * np.maximum(upkeep[:, 1] - airframes, 0)
            best = (full + effort).argsort()[:SHORTLIST]
            return ((float(full[i]), int(posts[i])) for i in best if full[i] < inf)

        for price, post in shortlist(lattice.total[posts]):
            chain = lattice.chain(post)
            yield _Option(price + _effort(present, chain), chain)
        kept = np.zeros(2)
        for count, (follower, relay) in enumerate(pairwise([None, *present]), start=1):
            assert relay
            if not lattice.is_comfortable(follower, relay):
                return
            kept = kept + self._price(relay)
            is_target = np.isin(posts, lattice.targets_of(relay))[:, None]
            for price, post in shortlist(np.where(is_target, kept + lattice.own[posts], inf)):
                chain = [*present[:count], lattice.place(post)]
                yield _Option(price + _effort(present, chain), chain)

    def _on_the_way(self, sought: Sought, held: list[Point], chain: list[Point]) -> float:
        """The penalties of the drones' moves, which they fly in straight lines."""
        old, new = [*held[::-1], None], [*chain[::-1], None]
        penalty = 0.0
        for rank, (start, end) in enumerate(zip(held[::-1], chain[::-1], strict=False)):
            if (length := dist(start, end)) < self._lattice.spacing / 2:
                continue
            count = min(ceil(length / self._lattice.spacing), MOST_ON_THE_WAY)
            way = [towards(start, end, length * (k + 0.5) / count) for k in range(count)]
            # Its follower may be anywhere from where it is to where it is going.
            followers = old[rank + 1], new[rank + 1]
            passes = (any(self._lattice.may_pass(f, place) for f in followers) for place in way)
            penalty += UNLINKED_ON_THE_WAY * (not all(passes))
            if rank == 0:
                xs, ys, zs = np.array([self._on_the_line(place) for place in way]).T
                (x, y), (east, north) = sought.place, sought.velocity
                teams = [_snapped((x + s * east, y + s * north), GRAIN_M) for s in (0, 2 * LEAD_S)]
                unseen = 1 - float(self._horizons.sees(teams, xs, ys, zs).mean())
                penalty += UNSEEN_ON_THE_WAY * unseen * length / 1000
        return penalty


def _effort(present: list[Point], chain: list[Point]) -> float:
    """The penalty for bringing the drones from the one to the other, the outermost first."""
    effort = 0.0
    for was, post in zip_longest(present[::-1], chain[::-1]):
        if was is None:
            effort += LAUNCH
        elif post and post != was:
            effort += ANY_MOVE + KM_MOVED / 1000 * dist(was, post)
    return effort


def _snapped(place: Point, grain: float) -> Point:
    return round(place[0] / grain) * grain, round(place[1] / grain) * grain


def _grid(centre: Point, radius: float, grain: float) -> list[Point]:
    (column, row), count = (round(at / grain) for at in centre), int(radius / grain) + 1
    span = range(-count, count + 1)
    spots = (((column + i) * grain, (row + j) * grain) for i in span for j in span)
    return [spot for spot in spots if dist(spot, centre) <= radius]
