"""Keeps the work on a sample in proportion to its drones, however they are packed.

The judge and the monitor's `best_chain` go through every pair that is in range. A line has a few
such pairs for each drone, but a damaged or made-up file may have hundreds.
"""

from collections.abc import Sequence
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from lifeline_ros.core.settings.schema import MOST_RELAYS
from lifeline_ros.core.vehicle import Vec3
from lifeline_ros.paper.geometry import close_pairs

MOST_ALOFT = MOST_RELAYS + 1
FEW = 64
"""So many drones are never too many."""
FEW_IN_SIGHT = 24
"""The same where each pair needs a line of sight."""


def is_crowd(points: Sequence[Vec3], radio_range: float, few: int = FEW) -> bool:
    """Whether each drone is in range of more than a `few` others, on average."""
    if len(points) <= few:
        return False
    beyond = islice(close_pairs(points, radio_range), few * len(points) // 2, None)
    return next(beyond, None) is not None


def least_distance(points: Sequence[Vec3]) -> float:
    distances = _distances(points)
    np.fill_diagonal(distances, np.inf)
    return float(distances.min(initial=np.inf))


def shortest_hops(points: Sequence[Vec3], end: int) -> list[int]:
    """The way from the first point to `end` whose longest hop is shortest, by Prim's tree."""
    distances = _distances(points)
    gap, parent = np.full(len(points), np.inf), np.zeros(len(points), int)
    outside, newest = np.ones(len(points), bool), 0
    while newest != end:
        outside[newest], gap[newest] = False, np.inf
        nearer = outside & (distances[newest] < gap)
        gap[nearer], parent[nearer] = distances[newest, nearer], newest
        newest = int(gap.argmin())
    way = [end]
    while way[-1]:
        way.append(int(parent[way[-1]]))
    return way[::-1]


def _distances(points: Sequence[Vec3]) -> NDArray[np.float64]:
    squares = np.zeros((len(points), len(points)))
    for axis in np.array(points).T:
        squares += (axis[:, None] - axis) ** 2
    return np.sqrt(squares)
