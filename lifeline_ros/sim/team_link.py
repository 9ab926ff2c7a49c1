"""Whether the team had a link to the base, over its whole walk.

The team is looked at every five seconds of mission time, also while nobody flies. It is linked
when its radio reaches the base, or a drone of the line from which hops lead to the base.
"""

from collections.abc import Callable, Sequence
from itertools import groupby
from math import ceil, dist, inf
from typing import NamedTuple

from lifeline_ros.core.vehicle import Vec3
from lifeline_ros.paper.model import Point
from lifeline_ros.sim.ground import Ground

EVERY_S = 5.0
NEAR_S = 3.0
"""A look uses the fleet's nearest sample within this time, which is half of the longest beat."""


class Look(NamedTuple):
    time: float
    place: Point | None
    linked: bool | None
    """None if the data does not show it."""


class Span(NamedTuple):
    start: float
    end: float
    place: Point | None
    """Where the team was at the start."""


class _Sample(NamedTuple):
    time: float
    drones: Sequence[Vec3]
    complete: bool


class TeamLink:
    def __init__(self, ground: Ground, place_at: Callable[[float], Point | None]) -> None:
        self._ground, self._place_at = ground, place_at
        self._looks: list[Look] = []
        self._last = _Sample(-inf, (), True)

    def sample(
        self, time: float, drones: Sequence[Vec3], *, complete: bool = True, after_gap: bool = False
    ) -> None:
        """Call it whenever anything is aloft, with the drones that have a way to the base.

        `complete` is False if there may be more of them. `after_gap` says that data is missing
        before this sample; otherwise a time without samples is one in which nobody flew.
        """
        before, now = self._last, _Sample(time, drones, complete)
        self._last = now
        while (due := len(self._looks) * EVERY_S) <= time:
            nearest = before if due - before.time <= time - due else now
            self._looks.append(self._look(due, nearest, known=not after_gap))

    def looks(self, walk_s: float, *, cut_short: bool = False) -> list[Look]:
        """Over a walk of that length. After the last sample nobody flies, unless `cut_short`."""
        count = max(ceil(walk_s / EVERY_S), 1)
        rest = range(len(self._looks), count)
        later = (self._look(n * EVERY_S, self._last, known=not cut_short) for n in rest)
        return [*self._looks[:count], *later]

    def _look(self, time: float, sample: _Sample, *, known: bool) -> Look:
        ground, place = self._ground, self._place_at(time)
        if place is None:
            return Look(time, None, None)
        radios = [ground.mast]
        if abs(sample.time - time) <= NEAR_S:
            radios += sample.drones
            known = sample.complete
        antenna = ground.team_antenna(place)
        radios.sort(key=lambda radio: dist(radio, antenna))
        if any(ground.has_link(radio, antenna) for radio in radios):
            return Look(time, place, True)
        return Look(time, place, False if known else None)


def spans(looks: Sequence[Look], linked: bool | None) -> list[Span]:
    """The stretches of the walk in which every look gave that answer."""
    runs = (list(run) for answer, run in groupby(looks, lambda x: x.linked) if answer is linked)
    return [Span(run[0].time, run[-1].time + EVERY_S, run[0].place) for run in runs]
