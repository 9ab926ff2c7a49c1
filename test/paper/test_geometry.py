"""The geometry against brute force."""

import random
from itertools import combinations
from math import dist, tau

import pytest
from paper.walks import step

from lifeline_ros.paper.geometry import close_pairs, nearest_in_both, towards

ROUNDING = 1e-9


def anywhere(rng, span=20):
    return rng.uniform(-span, span), rng.uniform(-span, span)


def rim(centre, radius):
    return [step(centre, tau * n / 720, radius) for n in range(720)]


def test_towards_is_the_nearest_point_of_the_disc():
    rng = random.Random(1)
    for _ in range(100):
        start, goal, length = anywhere(rng), anywhere(rng), rng.uniform(0, 30)
        point = towards(start, goal, length)
        assert dist(start, point) <= length + ROUNDING
        assert dist(point, goal) <= min(dist(p, goal) for p in rim(start, length)) + ROUNDING


@pytest.mark.parametrize(
    ("goal", "length", "expected"),
    [((1, 1), 0, (1, 1)), ((4, 5), 0, (1, 1)), ((4, 5), 5, (4, 5)), ((4, 5), 9, (4, 5))],
)
def test_towards_at_its_limits(goal, length, expected):
    assert towards((1, 1), goal, length) == expected


def test_nearest_in_both_is_the_nearest_point_of_the_lens():
    rng, corners = random.Random(2), 0
    for _ in range(300):
        a, goal = anywhere(rng), anywhere(rng, 30)
        radius_a, radius_b = rng.uniform(1, 20), rng.uniform(1, 20)
        b = step(a, rng.uniform(0, tau), rng.uniform(0, 0.99) * (radius_a + radius_b))
        point = nearest_in_both(goal, a, radius_a, b, radius_b)
        slack = radius_a - dist(point, a), radius_b - dist(point, b)
        assert min(slack) >= -ROUNDING
        best = min(
            dist(p, goal)
            for p in (goal, *rim(a, radius_a), *rim(b, radius_b))
            if dist(p, a) <= radius_a + ROUNDING and dist(p, b) <= radius_b + ROUNDING
        )
        assert dist(point, goal) <= best + ROUNDING
        corners += max(slack) < ROUNDING
    assert corners > 30


@pytest.mark.parametrize("excess", [-1e-7, -1e-13, 0, 1e-13, 1e-7])
def test_discs_that_barely_touch_lose_no_precision(excess):
    rng = random.Random(3)
    for _ in range(200):
        a = anywhere(rng, 5000)
        b = step(a, rng.uniform(0, tau), 40 + excess)
        point = nearest_in_both(anywhere(rng), a, 5, b, 35)
        assert dist(point, a) <= 5 + ROUNDING
        assert dist(point, b) <= 35 + max(excess, 0) + ROUNDING


def test_discs_that_do_not_meet_give_the_nearest_approach():
    assert nearest_in_both((0, 99), (0, 0), 5, (50, 0), 35) == (5, 0)


@pytest.mark.parametrize(("radius_a", "radius_b"), [(2, 8), (8, 2), (2, 2)])
def test_discs_with_one_centre(radius_a, radius_b):
    assert nearest_in_both((16, 0), (0, 0), radius_a, (0, 0), radius_b) == (2, 0)


@pytest.mark.parametrize("spans", [(40, 4), (4, 40), (9, 9, 9), (0, 0)], ids=str)
@pytest.mark.parametrize("count", [0, 1, 2, 60])
def test_close_pairs_finds_each_pair_once(spans, count):
    rng = random.Random(count)
    points = [tuple(rng.randint(0, span) for span in spans) for _ in range(count)]
    for radius in 0, 5:
        found = sorted((min(i, j), max(i, j), d) for d, i, j in close_pairs(points, radius))
        every = ((i, j, dist(points[i], points[j])) for i, j in combinations(range(count), 2))
        assert found == [pair for pair in every if pair[2] <= radius]
