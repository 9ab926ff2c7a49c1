"""Which radios the ground hides from each other, worked out anew only when that may change."""

from math import dist, hypot

from lifeline_ros.core.vehicle import Vec3
from lifeline_ros.terrain.sight import Radios

LONGEST_MOVE = 40.0


class Sightlines:
    def __init__(self, radios: Radios) -> None:
        self._link = radios.link
        self._forest = radios.forest
        tops = radios.forest.canopy if radios.forest else radios.terrain
        # A metre's move changes a link's sight by at most this, and two change its length by 2.
        self._rate = max(hypot(1, tops.steepest), 2)
        self._known: dict[tuple[int, int], tuple[Vec3, Vec3, float, bool]] = {}

    def linked(self, pair: tuple[int, int], a: Vec3, b: Vec3) -> bool:
        known = self._known.get(pair)
        if not (known and dist(a, known[0]) <= known[2] and dist(b, known[1]) <= known[2]):
            spare = self._link(a, b)
            move = min(abs(spare) / self._rate, LONGEST_MOVE)
            # The least move may take a ray out of the trees, or much deeper into them.
            if self._forest and (spare < 0 or self._forest.holds(a) or self._forest.holds(b)):
                move = 0.0
            known = self._known[pair] = a, b, move, spare >= 0
        return known[3]
