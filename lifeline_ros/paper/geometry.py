"""Plane geometry that the strategies and invariants share."""

from collections.abc import Iterator, Sequence
from math import dist, sqrt

from lifeline_ros.paper.model import TOLERANCE, Point


def towards(start: Point, goal: Point, length: float) -> Point:
    """The point nearest to `goal` within `length` of `start`."""
    gap = dist(start, goal)
    if gap <= length:
        return goal
    share = length / gap
    return start[0] + (goal[0] - start[0]) * share, start[1] + (goal[1] - start[1]) * share


def nearest_in_both(goal: Point, a: Point, radius_a: float, b: Point, radius_b: float) -> Point:
    """The point nearest to `goal` in two discs; if they do not meet, the first's nearest to `b`."""
    gap = dist(a, b)
    if gap >= radius_a + radius_b:
        return towards(a, b, radius_a)
    if dist(candidate := towards(a, goal, radius_a), b) <= radius_b:
        return candidate
    if dist(candidate := towards(b, goal, radius_b), a) <= radius_a or gap == 0:
        return candidate
    ux, uy = (b[0] - a[0]) / gap, (b[1] - a[1]) / gap
    along = max(-radius_a, min(radius_a, (gap**2 + radius_a**2 - radius_b**2) / (2 * gap)))
    across = sqrt(radius_a**2 - along**2)
    if ux * (goal[1] - a[1]) - uy * (goal[0] - a[0]) < 0:
        across = -across
    return a[0] + along * ux - across * uy, a[1] + along * uy + across * ux


def close_pairs(
    points: Sequence[tuple[float, ...]], radius: float
) -> Iterator[tuple[float, int, int]]:
    """Distance and indices of each pair within `radius`, by a sweep along the longer axis."""
    if len(points) < 2:
        return
    xs, ys = [point[0] for point in points], [point[1] for point in points]
    keys = xs if max(xs) - min(xs) >= max(ys) - min(ys) else ys
    order = sorted(range(len(points)), key=keys.__getitem__)
    radius, count = radius + TOLERANCE, len(order)
    for rank, i in enumerate(order):
        point, edge = points[i], keys[i] + radius + 1.0
        for later in range(rank + 1, count):
            j = order[later]
            if keys[j] > edge:
                break
            if (distance := dist(point, points[j])) <= radius:
                yield distance, i, j
