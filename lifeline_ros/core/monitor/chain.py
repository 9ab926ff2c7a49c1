"""The radio chain and the clearance, from positions alone."""

from collections.abc import Callable, Sequence
from itertools import combinations
from math import dist, inf
from typing import NamedTuple

from lifeline_ros.core.vehicle import Vec3
from lifeline_ros.paper.geometry import close_pairs

Margin = Callable[[Vec3, Vec3], float]
Link = tuple[float, int, int]
"""A length, and the indices of the two ends."""


class Chain(NamedTuple):
    links: list[Link]
    """From the base outward. If the chain is broken, one of them is the gap."""


def best_chain(
    points: Sequence[Vec3], end: int, radio_range: float, link: Margin | None = None
) -> Chain:
    """The chain from `points[0]` to `points[end]` whose longest link is shortest.

    `link` gives a link's margin. A link that grazes the ground then counts as if it were so long
    that it had only the same margin of range.
    """
    within = radio_range
    while True:
        pairs = list(close_pairs(points, within))
        if link:
            pairs = [(radio_range - link(points[i], points[j]), i, j) for _, i, j in pairs]
        if (links := _route(sorted(pairs), len(points), end)) is not None:
            return Chain(links)
        within *= 2


def _route(pairs: list[Link], count: int, end: int) -> list[Link] | None:
    """Kruskal's tree holds the best route between any two points."""
    group = list(range(count))
    tree: list[list[tuple[float, int]]] = [[] for _ in range(count)]

    def root(i: int) -> int:
        while i != group[i]:
            group[i] = group[group[i]]
            i = group[i]
        return i

    for length, a, b in pairs:
        i, j = root(a), root(b)
        if i != j:
            group[i] = j
            tree[a].append((length, b))
            tree[b].append((length, a))
    onward: dict[int, Link] = {end: (0.0, end, end)}
    stack = [end]
    while stack:
        point = stack.pop()
        for length, other in tree[point]:
            if other not in onward:
                onward[other] = length, other, point
                stack.append(other)
    if 0 not in onward:
        return None
    links, point = [], 0
    while point != end:
        links.append(onward[point])
        point = links[-1][2]
    return links


def closest_pair(points: Sequence[Vec3]) -> Link:
    if len(points) < 2:
        return inf, 0, 0
    if len(points) < 12:
        return min(
            (dist(points[i], points[j]), i, j) for i, j in combinations(range(len(points)), 2)
        )
    within = 16.0
    while (pair := min(close_pairs(points, within), default=None)) is None:
        within *= 4
    return pair
