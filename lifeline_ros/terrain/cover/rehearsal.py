"""Plays through the flight from one chain to another, as the drones would fly it.

Each drone flies straight to its post, and waits wherever going on would cost it a link. Only the
companion goes round. So two good chains may have no way between them, such as when a summit stands
there. The line's rule then lets a relay close in, which is slow and takes another relay.
"""

from collections.abc import Callable
from functools import lru_cache
from itertools import pairwise
from math import ceil, dist, inf
from typing import NamedTuple

from lifeline_ros.core.ground.chains import kept_for, moves_to
from lifeline_ros.paper.geometry import towards
from lifeline_ros.paper.model import BASE, Point
from lifeline_ros.terrain.cover.detours import Detours
from lifeline_ros.terrain.sight import Sight

STRIDE_S, MOST_STRIDES = 10.0, 16
"""The drones are moved in turn, by this many seconds of flight, or by more on a long way."""
LAUNCH_S = 80.0
"""From the call until a new relay sets off."""
SLOWER = 2
"""A companion that must wait for a relay to close in takes this many times as long."""

Place = Point | None
"""None is the base, or a drone that is still on its pad there."""
Posts = tuple[Point, ...]


class Passage(NamedTuple):
    way: list[Point]
    """Where the companion is after each stride."""
    stride_s: float
    is_held_up: bool


class Rehearsal:
    def __init__(
        self,
        sight: Sight,
        detours: Detours,
        least_margin: float,
        flight_s: Callable[[Point, Point], float],
    ) -> None:
        self._sight, self._detours, self._least_margin = sight, detours, least_margin
        self._flight_s = flight_s
        self.passage = lru_cache(maxsize=256)(self._play)

    def _play(self, held: Posts, chain: Posts) -> Passage:
        """Both are from the base outward."""
        moves = moves_to(chain, held)
        longest_s = max(self._flight_s(start or BASE, end) for start, end in moves)
        stride_s = max(STRIDE_S, longest_s / MOST_STRIDES)
        on_the_pad: list[Place] = [None] * ceil(LAUNCH_S / stride_s)
        # Each drone's places still to come, from the companion inward. The first is the present.
        ways = [
            [*on_the_pad * (not start), *self._strides([start or BASE, end], stride_s)]
            for start, end in moves
        ]
        # A relay that gets no post is taken to stay where it is, behind its target, until bypassed.
        spares = [
            held[inner + 1 : outer] for outer, inner in pairwise((*kept_for(chain, held), -1))
        ]
        spares += [()] * (len(chain) - len(spares))

        passed = self._fly(ways, spares)
        follower, (here, *ahead) = ways[1][0] if len(ways) > 1 else None, ways[0]
        if here and ahead and (corners := self._detours.corners(here, chain[-1], follower)):
            ways[0] = self._strides([here, *corners], stride_s)
            passed += self._fly(ways, spares)
        is_held_up = any(len(way) > 1 for way in ways)
        if is_held_up:
            rest = [place or BASE for place in ways[0]]
            passed += rest[:1] * len(on_the_pad) + [place for place in rest for _ in range(SLOWER)]
        return Passage(passed, stride_s, is_held_up)

    def _strides(self, corners: list[Point], stride_s: float) -> list[Place]:
        places: list[Place] = [corners[0]]
        for start, end in pairwise(corners):
            count = max(ceil(self._flight_s(start, end) / stride_s), 1)
            places += [
                towards(start, end, dist(start, end) * (k + 1) / count) for k in range(count)
            ]
        return places

    def _fly(self, ways: list[list[Place]], spares: list[Posts]) -> list[Point]:
        """Until none can go on. Returns the companion's place after each stride."""
        passed = []
        while sum(self._advance(ways, rank, spares) for rank in range(len(ways))):
            passed.append(ways[0][0] or BASE)
        return passed

    def _advance(self, ways: list[list[Place]], rank: int, spares: list[Posts]) -> bool:
        """Moves one drone by a stride, if that leaves each of its links good, or no worse."""
        if len(way := ways[rank]) == 1:
            return False
        follower = ways[rank + 1][0] if rank + 1 < len(ways) else None
        links: list[Callable[[Place], float]] = [
            lambda at: self._margin_through(follower, spares[rank], at)
        ]
        if rank:
            links.append(lambda at: self._margin_through(at, spares[rank - 1], ways[rank - 1][0]))
        for link in links:
            if (margin := link(way[1])) < self._least_margin and margin < link(way[0]):
                return False
        del way[0]
        return True

    def _margin_through(self, follower: Place, spare: Posts, target: Place) -> float:
        direct = self._margin(follower, target)
        if direct >= self._least_margin or not spare:
            return direct
        return max(direct, min(self._margin(follower, spare[0]), self._margin(spare[-1], target)))

    def _margin(self, follower: Place, target: Place) -> float:
        if target is None:
            return inf
        margins = self._sight.margins(follower, target)
        return min(margins.range, margins.sight, margins.approach)
