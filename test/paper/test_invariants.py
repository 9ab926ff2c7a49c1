"""Each invariant names the robots that break it, from its boundary on."""

import random

from paper.boundaries import at_the_boundary
from paper.walks import ZONES

from lifeline_ros.paper import Robot, invariants
from lifeline_ros.paper.model import observe


def at(x, identifier, **state):
    return Robot(identifier, (x, 0), **state)


def culprits(invariant, *robots):
    return list(invariant(invariants.views(robots, ZONES), ZONES))


@at_the_boundary(8)
def test_path(excess, inside):
    assert culprits(invariants.path, at(0, 0), at(40 + excess, 1)) == ([] if inside else [(1,)])


def test_path_is_not_kept_by_a_higher_or_withdrawn_robot():
    robots = at(0, 0), at(30, 3), at(40, 1, alive=False), at(60, 2)
    assert culprits(invariants.path, *robots) == [(2,)]


@at_the_boundary(0)
def test_no_collision(excess, inside):
    robots = at(0, 0), at(excess, 1), at(0, 2, alive=False), at(0, 3, launched=False)
    assert culprits(invariants.no_collision, *robots) == ([(1, 0)] if inside else [])


@at_the_boundary(1)
def test_executed_means_light_on(excess, inside):
    invariant = invariants.executed_means_light_on
    assert culprits(invariant, at(0, 0), at(5 + excess, 1)) == ([(1, 0)] if inside else [])
    assert culprits(invariant, at(0, 0), at(5 + excess, 1, light=True)) == []


@at_the_boundary(1)
def test_executioner_means_light_off(excess, inside):
    invariant, executed = invariants.executioner_means_light_off, at(5 + excess, 2, light=True)
    assert culprits(invariant, at(0, 1, light=True), executed) == ([(1, 2)] if inside else [])
    assert culprits(invariant, at(0, 1), executed) == []


@at_the_boundary(7)
def test_exists_at_less_than_dp(excess, inside):
    invariant, pair = invariants.exists_at_less_than_Dp, (at(35 + excess, 1, light=True), at(0, 2))
    assert culprits(invariant, *pair) == ([] if inside else [(2, 1)])
    assert culprits(invariant, *pair, at(-40, 0)) == []


def test_views_are_what_each_relay_observes():
    rng = random.Random(1)
    robots = [
        Robot(i, (5 * rng.randint(0, 40), 5 * rng.randint(0, 8)), alive=rng.random() < 0.8)
        for i in rng.sample(range(60), 60)
    ]
    seen = invariants.views(robots, ZONES)
    assert {relay: {other for _, other in view} for relay, view in seen.items()} == {
        r: set(observe(r, robots, ZONES).robots) for r in robots if r.live and r.identifier
    }
