"""Whether a true position is on the wrong side of the geofence.

It uses the polygons themselves, and not the grid on which the fleet plans, so that a fault in
that grid shows.
"""

from collections.abc import Sequence
from math import dist, hypot, inf

import numpy as np
from numpy.typing import NDArray

from lifeline_ros.paper.model import Point
from lifeline_ros.terrain.fence import Zone

Corners = NDArray[np.float64]
"""One end of each edge, east and north of the place that is being judged."""


class FenceWatch:
    def __init__(self, radius: float | None, zones: Sequence[Zone]) -> None:
        self._radius = radius or inf
        self._keep_out = np.array([zone.keep_out for zone in zones], bool)
        rings = [(n, np.array(ring)) for n, zone in enumerate(zones) for ring in zone.rings]
        if rings:
            self._starts = np.concatenate([ring[:-1] for _, ring in rings])
            self._ends = np.concatenate([ring[1:] for _, ring in rings])
            self._zone = np.concatenate([np.full(len(ring) - 1, n) for n, ring in rings])
        self._known: dict[int, tuple[Point, float, bool]] = {}
        """For each airframe: a place, its distance from the nearest edge, and the answer there."""

    def is_breached(self, airframe: int, before: Point, place: Point) -> bool:
        """At `place`, or on the straight way there, which may cross a thin zone."""
        if hypot(*place) > self._radius:
            return True
        if not len(self._keep_out):
            return False
        known = self._known.get(airframe)
        if known and dist(known[0], place) < known[1]:
            return known[2]
        a, b = self._starts - place, self._ends - place
        barred = self._is_barred(a, b)
        self._known[airframe] = place, _nearest(a, b), barred
        crossed = _crossed(a, b, (before[0] - place[0], before[1] - place[1]))
        return barred or bool(self._keep_out[self._zone[crossed]].any())

    def _is_barred(self, a: Corners, b: Corners) -> bool:
        """A place is inside a zone if an odd number of its edges pass to the east of it."""
        straddles = (a[:, 1] > 0) != (b[:, 1] > 0)
        east = straddles & ((_cross(a, b) > 0) == (b[:, 1] > a[:, 1]))
        inside = np.bincount(self._zone[east], minlength=len(self._keep_out)) % 2 == 1
        return bool((inside == self._keep_out).any())


def _cross(a: Corners, b: Corners) -> Corners:
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]


def _nearest(a: Corners, b: Corners) -> float:
    along = b - a
    share = -(a * along).sum(axis=1) / np.maximum((along * along).sum(axis=1), 1e-12)
    return float(np.hypot(*(a + share.clip(0, 1)[:, None] * along).T).min())


def _crossed(a: Corners, b: Corners, other: Point) -> NDArray[np.bool_]:
    """Which edges the way from the origin to `other` crosses."""
    way = np.array(other)
    ends_apart = _cross(way, a) * _cross(way, b) < 0
    return ends_apart & (_cross(a, b) * _cross(a - way, b - way) < 0)
