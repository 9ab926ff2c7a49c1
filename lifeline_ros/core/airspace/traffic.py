"""One drone's view of its neighbours' claims for a tick, and the ways round them."""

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
from lifeline_ros.core.messages.beacon import Beacon
from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.core.vehicle import Vec3
from lifeline_ros.paper.model import Point

LOOK_AHEAD = 7
"""Separations. A way round must be clear this far, or it might lead into a pocket."""
RINGS, SPOKES = 24, 12
"""A free place is sought on rings half a separation apart."""
_TURNS = tuple(radians(side * angle) for angle in range(10, 181, 10) for side in (1, -1))


class Traffic:
    def __init__(self, beacons: list[Beacon], beat: int, rules: Rules, doubt: float = 0.0) -> None:
        """A drone in `doubt` of its own place gives that much more room to all others."""
        self.beacons, self.beat, self._rules = beacons, beat, rules
        self.doubt = min(doubt, MOST_ROOM)
        still = [b for b in beacons if doubt or b.doubt or will_not_move(b, beat)]
        self.standing = self.claims(still) if still else []
        """The claims that must be gone round: no wait and no sidestep would get past them."""

    def claims(self, beacons: Iterable[Beacon], *, with_wish: bool = True) -> list[Obstacle]:
        beat, rules = self.beat, self._rules
        obstacles = [o for b in beacons for o in claimed(b, beat, rules, with_wish=with_wish)]
        if self.doubt:
            return [Obstacle(segment, room + self.doubt) for segment, room in obstacles]
        return obstacles


def free_place(
    wanted: Point,
    levels: tuple[float, float],
    obstacles: list[Obstacle],
    rules: Rules,
    near: Sequence[Point] = (),
) -> Point:
    """The nearest place to `wanted` that is free between `levels`; of those, nearest to `near`."""
    if not obstacles or is_free(column(wanted, *levels), obstacles, rules):
        return wanted
    for ring in range(1, RINGS):
        radius = ring * rules.separation / 2
        places = (_beside(wanted, k * tau / SPOKES, radius, rules) for k in range(SPOKES))
        if free := [p for p in places if is_free(column(p, *levels), obstacles, rules)]:
            return min(free, key=lambda p: max((dist(p, other) for other in near), default=0))
    return wanted


def ways_round(
    start: Vec3, goal: Point, obstacles: list[Obstacle], rules: Rules, side: float = 0.0
) -> Iterator[tuple[Point, float]]:
    """Places to head for on this level, each with its turn; the straightest first.

    `side` is the last turn. Keeping to that side leads out of a pocket, and not to and fro in it.
    """
    here, level = start[:2], start[2]
    length = min(dist(here, goal), LOOK_AHEAD * rules.separation)
    heading = atan2(goal[1] - here[1], goal[0] - here[0])
    if is_clear((start, (*_beside(here, heading, length, rules), level)), obstacles, rules):
        yield goal, 0.0
    for turn in sorted(_TURNS, key=lambda turn: turn * side < 0):
        aside = _beside(here, heading + turn, length, rules)
        if is_clear((start, (*aside, level)), obstacles, rules):
            yield aside, turn


def _beside(place: Point, heading: float, length: float, rules: Rules) -> Point:
    return rules.fenced((place[0] + length * cos(heading), place[1] + length * sin(heading)))
