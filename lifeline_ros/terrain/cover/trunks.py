"""The places to which the relays might move from where they are.

A *trunk* is the relays of a chain. Each relay is tried at posts around it, which lie close together
nearby and far apart farther off. For each post of the outermost relay the cheapest trunk is kept,
once with as many relays as there are now, once with a relay more, and once with a relay less.
"""

from functools import lru_cache
from itertools import pairwise
from math import dist
from typing import NamedTuple

import numpy as np

from lifeline_ros.core.ground.chains import moves_to
from lifeline_ros.core.messages.beacon import MOST_POSTINGS
from lifeline_ros.paper.model import BASE, Point
from lifeline_ros.terrain.bounds import Indices
from lifeline_ros.terrain.cover.lattice import AT_THE_BASE, Lattice
from lifeline_ros.terrain.cover.rehearsal import LAUNCH_S
from lifeline_ros.terrain.cover.upkeeps import FLIGHTS, Upkeeps
from lifeline_ros.terrain.grid import Floats, Mask

STRIDES = {1: 2.3, 2: 6.0, 4: 15.0}
"""Every first, second and fourth post is tried, out to a distance of so many posts."""
ON_THE_WAY = 12
"""The first relay's link to the base is checked at so many places on its way."""
ANY_MOVE, KM_MOVED, LAUNCH = 0.3, 1.0, 1.5
"""The penalties for moving drones, in flights an hour."""

Trunk = tuple[int, ...]
"""Posts, from the base outward."""
Priced = dict[Trunk, float]


class Choice(NamedTuple):
    """Some trunks, with a row for each in the arrays."""

    trunks: tuple[Trunk, ...]
    upkeeps: Floats
    efforts: Floats
    flights_s: Floats
    """About how long the relays need to get there."""


def effort(present: list[Point], chain: list[Point]) -> float:
    """The penalty for bringing the drones from the one to the other."""
    lengths = [dist(start, end) for start, end in moves_to(chain, present) if start]
    launches = len(chain) - len(lengths)
    return LAUNCH * launches + sum(ANY_MOVE + KM_MOVED / 1000 * way for way in lengths if way)


def outermost(trunk: Trunk) -> int:
    return trunk[-1] if trunk else AT_THE_BASE


class Trunks:
    def __init__(self, lattice: Lattice, upkeeps: Upkeeps, speed: float) -> None:
        self._lattice, self._upkeeps, self._speed = lattice, upkeeps, speed
        self.near = lru_cache(maxsize=8)(self._find_near)
        self.choice = lru_cache(maxsize=32)(self._choice)

    def is_whole(self, trunk: Trunk) -> bool:
        """Whether every link is comfortable, and every post worth a battery."""
        links = pairwise((AT_THE_BASE, *trunk))
        is_linked = all(self._lattice.links(a, np.array([b]))[0] for a, b in links)
        return is_linked and len(self._upkeeps.priced(np.array(trunk, np.intp))) == len(trunk)

    def _choice(self, trunks: tuple[Trunk, ...], relays: Trunk) -> Choice:
        """For relays that are now at these posts."""
        held, *chains = ([*map(self._lattice.place, each), BASE] for each in (relays, *trunks))

        def flight_s(chain: list[Point]) -> float:
            moves = moves_to(chain, held)
            return max(dist(a or BASE, b) / self._speed + LAUNCH_S * (not a) for a, b in moves)

        return Choice(
            trunks,
            np.array([self._upkeeps.own[list(trunk)].sum(axis=0) for trunk in trunks]),
            np.array([effort(held, chain) for chain in chains]),
            np.array([flight_s(chain) for chain in chains]),
        )

    def _find_near(self, relays: Trunk) -> list[Choice]:
        if len(relays) >= MOST_POSTINGS:
            return []  # The base could not post them all.
        same: Priced = {(): 0.0}
        more = self._extended(same, BASE, self._posts_around(BASE))
        fewer: Priced = {}
        for place in map(self._lattice.place, relays):
            posts = self._posts_around(place)
            fewer = _cheapest(self._extended(fewer, place, posts) | same)
            same, more = self._extended(same, place, posts), self._extended(more, place, posts)
        return [self._choice(tuple(trunks), relays) for trunks in (same, more, fewer) if trunks]

    def _extended(self, priced: Priced, place: Point, posts: Indices) -> Priced:
        """With one more relay, which is now at `place` and may take any of these posts."""
        if not priced:
            return {}
        trunks = list(priced)
        linked = np.array([self._may_follow(trunk, place, posts) for trunk in trunks])
        before = np.where(linked, np.array(list(priced.values()))[:, None], np.inf)
        prices = before.min(axis=0) + self._upkeeps.own[posts, FLIGHTS]
        prices += KM_MOVED / 1000 * self._lattice.lengths(place, posts)
        found = zip(before.argmin(axis=0), posts.tolist(), prices.tolist(), strict=True)
        return {(*trunks[i], post): price for i, post, price in found if price < np.inf}

    def _may_follow(self, trunk: Trunk, place: Point, posts: Indices) -> Mask:
        """The base cannot move, so the first relay needs a link to it on all of its way."""
        lattice = self._lattice
        if trunk:
            return lattice.links(trunk[-1], posts)
        ways = lattice.ways(place, posts, ON_THE_WAY)
        linked = lattice.links(AT_THE_BASE, ways)
        may: Mask = (linked | (ways == lattice.post(place))).all(axis=0) & linked[-1]
        return may

    def _posts_around(self, place: Point) -> Indices:
        lattice, found = self._lattice, []
        for stride, radius in STRIDES.items():
            posts = lattice.around(place, radius * lattice.spacing)
            columns, rows = (
                np.rint(at[posts] / lattice.spacing) for at in (lattice.xs, lattice.ys)
            )
            found.append(posts[(columns % stride == 0) & (rows % stride == 0)])
        return self._upkeeps.priced(np.unique(np.concatenate(found)))


def _cheapest(priced: Priced) -> Priced:
    """One trunk for each outermost post."""
    dearest_first = sorted(priced, key=priced.__getitem__, reverse=True)
    return {trunk: priced[trunk] for trunk in {outermost(t): t for t in dearest_first}.values()}
