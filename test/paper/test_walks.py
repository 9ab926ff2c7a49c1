"""`next_configuration` keeps every invariant, in floating point, wherever the companion goes."""

import random
from itertools import pairwise
from math import dist, radians, tau

import pytest
from paper.family import Clinging, Disoriented, Erratic
from paper.walks import WALKS, ZONES, base_link, broken, on_headings, run

from lifeline_ros.paper import Homeward, Paper, Robot, Zones
from lifeline_ros.paper.model import TOLERANCE
from lifeline_ros.paper.robogram import next_configuration

SHIPPED = pytest.mark.parametrize("strategy", [Paper(), Homeward()], ids=["paper", "homeward"])


def withdrawals(history):
    identifiers = [{robot.identifier for robot in robots} for robots in history]
    return sum(len(before - after) for before, after in pairwise(identifiers))


@SHIPPED
def test_flat_out_on_every_heading(strategy):
    for degrees in range(360):
        *_, last = run(on_headings(lambda n, degrees=degrees: radians(degrees)), strategy, 24)
        # The follower is exactly on the edge of sight, where rounding alone could lose it.
        assert dist(last[0].position, last[1].position) == pytest.approx(ZONES.Dmax, abs=1e-9)


@SHIPPED
@pytest.mark.parametrize("walk", WALKS)
@pytest.mark.parametrize("disoriented", [False, True], ids=["map frame", "random frames"])
def test_hostile_walk(walk, strategy, disoriented):
    history = run(WALKS[walk], Disoriented(strategy, 1) if disoriented else strategy, 160)
    assert max(map(len, history)) > 1


@SHIPPED
def test_ramming_the_line_makes_relays_withdraw(strategy):
    assert withdrawals(run(WALKS["ramming"], strategy, 140)) >= 2


@pytest.mark.parametrize("walk", WALKS)
@pytest.mark.parametrize("zones", [ZONES, Zones(1, 7.001)], ids=["8 D", "just over 7 D"])
def test_other_members_of_the_family(walk, zones):
    for strategy in Erratic(1), Disoriented(Erratic(2), 3), Clinging():
        assert max(map(len, run(WALKS[walk], strategy, 100, zones))) > 1


def test_random_members_on_random_walks():
    withdrawn = 0
    for seed in range(60):
        rng = random.Random(seed)
        headings = [h for _ in range(100) for h in [rng.uniform(0, tau)] * rng.randint(1, 20)]
        zones = Zones(5, rng.uniform(35.01, 60))
        withdrawn += withdrawals(run(on_headings(headings.__getitem__), Erratic(seed), 100, zones))
    assert withdrawn >= 10


def test_homeward_draws_the_line_in_and_paper_leaves_relays_out():
    def farthest_relay(strategy):
        headings = [0.0] * 40 + [tau / 4] * 40 + [tau * 5 / 8] * 56
        *_, last = run(on_headings(headings.__getitem__), strategy, len(headings))
        return max(dist(robot.position, (0, 0)) for robot in last)

    assert farthest_relay(Homeward()) <= ZONES.Dmax < farthest_relay(Paper())


def test_the_base_link_reaches_its_proved_bound():
    """A relay on the launch circle withdraws for the companion, a step farther out and leaving."""

    class Scripted(Paper):
        def choose_new_pos(self, obs, target):
            return min(obs.me.position[0] + ZONES.D, ZONES.launch), 0

    xs = [5, 10, 15, 20, 25, 30, 35, 35, 35, 35, 35, 30, 25, 30]
    history = run(lambda n, robots, length: (xs[n], 0), Scripted(), len(xs))
    assert base_link(history[-1]) == ZONES.Dmax - 2 * ZONES.D


def test_no_relay_is_lost_where_two_distances_both_fall_inside_the_tolerance():
    """The relay must still see the executioner of its target."""

    def broken_after_a_round(excess):
        target = -(ZONES.Dp + excess)
        companion = target - (ZONES.D + excess)
        robots = [Robot(0, (companion, 0)), Robot(1, (target, 0), light=True), Robot(2, (0, 0))]
        before = broken(robots, ZONES)
        after = next_configuration(robots, (companion - ZONES.D, 0), Paper(), ZONES)
        return before, broken(after, ZONES)

    assert broken_after_a_round(0.4 * TOLERANCE) == ([], [])
    assert broken_after_a_round(0.9 * TOLERANCE) == ([], [])
