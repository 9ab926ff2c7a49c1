"""One drone's view of its neighbours' claims during a tick, and the ways round them."""

from collections.abc import Iterable, Iterator, Sequence
from math import atan2, cos, dist, radians, sin, tau

from lifeline_ros.core.airspace.claims import (
    MOST_ROOM,
    Obstacle,
    claimed,
    column,
    is_clear,
    is_free,
    will_not_move,
)
from lifeline_ros.core.protocols.peers import Peer
from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.core.vehicle import Vec3
from lifeline_ros.paper.model import Point

LOOK_AHEAD = 7
"""A detour must be clear for this many separations, or it might lead into a dead end."""
RINGS, SPOKES = 24, 12
"""A free place is looked for on rings that are half a separation apart."""
_TURNS = tuple(radians(side * angle) for angle in range(10, 181, 10) for side in (1, -1))


class Traffic:
    def __init__(self, peers: list[Peer], beat: int, rules: Rules, own_error: float = 0.0) -> None:
        """A drone whose own position is poor, by `own_error`, gives all others that much room."""
        self.peers, self.beat, self._rules = peers, beat, rules
        self.own_error = min(own_error, MOST_ROOM)
        fixed = [p for p in peers if own_error or p.beacon.extra_error or will_not_move(p)]
        self.fixed = self.claims(fixed)
        """The claims that must be flown round, because no wait or sidestep would get past them."""

    def claims(self, peers: Iterable[Peer], *, with_request: bool = True) -> list[Obstacle]:
        return [
            Obstacle(segment, room + self.own_error)
            for peer in peers
            for segment, room in claimed(peer, self._rules, with_request=with_request)
        ]


def free_place(
    wanted: Point,
    levels: tuple[float, float],
    obstacles: list[Obstacle],
    rules: Rules,
    near: Sequence[Point] = (),
) -> Point:
    """The nearest place to `wanted` that is free between two levels.

    Among places that are equally near, it prefers the one that is nearest to all of `near`.
    """
    if is_free(column(wanted, *levels), obstacles, rules):
        return wanted
    for ring in range(1, RINGS):
        radius = ring * rules.separation / 2
        places = (_beside(wanted, k * tau / SPOKES, radius, rules) for k in range(SPOKES))
        if free := [p for p in places if is_free(column(p, *levels), obstacles, rules)]:
            return min(free, key=lambda p: max((dist(p, other) for other in near), default=0))
    return wanted


def detours(
    start: Vec3, goal: Point, obstacles: list[Obstacle], rules: Rules, last_turn: float = 0.0
) -> Iterator[tuple[Point, float]]:
    """Places to head for on this level, the straightest first, each with its turn in radians.

    Turns to the same side as `last_turn` come first. Keeping to one side leads out of a dead end,
    where changing sides would lead to and fro in it.
    """
    here, level = start[:2], start[2]
    length = min(dist(here, goal), LOOK_AHEAD * rules.separation)
    heading = atan2(goal[1] - here[1], goal[0] - here[0])
    if is_clear((start, (*_beside(here, heading, length, rules), level)), obstacles, rules):
        yield goal, 0.0
    for turn in sorted(_TURNS, key=lambda turn: turn * last_turn < 0):
        aside = _beside(here, heading + turn, length, rules)
        if is_clear((start, (*aside, level)), obstacles, rules):
            yield aside, turn


def _beside(place: Point, heading: float, length: float, rules: Rules) -> Point:
    return rules.fenced((place[0] + length * cos(heading), place[1] + length * sin(heading)))
