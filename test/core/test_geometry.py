"""The core's geometry against brute force."""

from itertools import combinations, pairwise, permutations
from math import dist

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lifeline_ros.core.airspace.claims import segment_distance
from lifeline_ros.core.monitor.chain import best_chain, closest_pair
from lifeline_ros.core.vehicle import Action, Knot, Setpoint

quick = settings(max_examples=150, derandomize=True, deadline=None, database=None)
point = st.tuples(*[st.integers(-300, 300).map(lambda n: n / 3)] * 3)


@quick
@given(point, point, point, point)
def test_segment_distance(a, b, c, d):
    share = np.linspace(0, 1, 201)[:, None]
    first, second = a + share * np.subtract(b, a), c + share * np.subtract(d, c)
    sampled = np.linalg.norm(first[:, None] - second, axis=2).min()
    assert sampled - (dist(a, b) + dist(c, d)) / 400 - 1e-6 <= segment_distance((a, b), (c, d))
    assert segment_distance((a, b), (c, d)) <= sampled + 1e-6


@quick
@given(st.lists(point, min_size=2, max_size=6))
def test_the_best_chain_has_the_shortest_longest_link(points):
    end = len(points) - 1
    routes = [(0, *via, end) for n in range(end) for via in permutations(range(1, end), n)]
    best = min(max(dist(points[i], points[j]) for i, j in pairwise(route)) for route in routes)
    links = best_chain(points, end, 50).links
    assert max(links)[0] == best
    assert [inner for _, inner, _ in links] == [0, *(outer for _, _, outer in links[:-1])]
    assert links[-1][2] == end


@quick
@given(st.lists(point, min_size=2, max_size=30))
def test_closest_pair(points):
    assert closest_pair(points)[0] == min(dist(a, b) for a, b in combinations(points, 2))


@quick
@given(point, point, point, st.floats(0.01, 4.99))
def test_a_setpoints_velocity_and_acceleration_are_its_derivatives(start, end, velocity, time):
    setpoint = Setpoint(Action.FLY, (Knot(0, start, end), Knot(5, end, velocity), Knot(10, start)))
    before, now, after = (np.array(setpoint.sample(time + dt)) for dt in (-1e-4, 0, 1e-4))
    assert (after - before)[:2] / 2e-4 == pytest.approx(now[1:], abs=1e-3)
    assert np.array(setpoint.sample(5 - 1e-9)[:2]) == pytest.approx(
        np.array([end, velocity]), abs=1e-4
    )
    assert setpoint.sample(11) == (start, (0, 0, 0), (0, 0, 0))
