"""The parts of cover's planner, each on ground that is drawn to need it."""

from itertools import pairwise
from math import dist

import numpy as np
import pytest

from lifeline_ros.core.ground.chains import Means, Sought, kept_for, moves_to
from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.paper.geometry import towards
from lifeline_ros.terrain.airspace import Airspace
from lifeline_ros.terrain.cover.detours import Detours
from lifeline_ros.terrain.cover.lattice import Lattice
from lifeline_ros.terrain.cover.rehearsal import Rehearsal
from lifeline_ros.terrain.grid import CELL, Terrain

SETTINGS = Settings(
    terrain="generated:slope", follow="cover", radio_range=1500, endurance=1800, relays=7
)
RANGE_MARGIN, SIGHT = 26, 31


def airspace(height):
    axis = np.arange(-2500, 2501, CELL)
    x, y = np.meshgrid(axis, axis)
    return Airspace(Terrain(height(x, y) + 0.0 * x, (-2500, -2500)), (), SETTINGS)


def knoll(x, y):
    """It hides a wedge of the air behind it from a drone near the base."""
    return 330 * np.exp(-((x - 700) ** 2 + y**2) / 150**2)


def wall(x, y):
    return 330 * np.exp(-((x - 700) ** 2) / 200**2)


def rehearsal(space):
    detours = Detours(Lattice(space.sight, RANGE_MARGIN, SIGHT))
    return Rehearsal(space.sight, detours, 20, lambda a, b: dist(a, b) / 10)


def sight_along(space, follower, corners):
    places = (towards(a, b, way) for a, b in pairwise(corners) for way in range(int(dist(a, b))))
    return min(space.margins(follower, place).sight for place in places)


def test_the_companion_goes_round_ground_that_would_hide_it_from_its_follower():
    space, follower, start, goal = airspace(knoll), (0.0, 0.0), (1100.0, -700.0), (1100.0, 700.0)
    assert sight_along(space, follower, [start, goal]) < 0
    corners = Detours(Lattice(space.sight, RANGE_MARGIN, SIGHT)).corners(start, goal, follower)
    assert corners[-1] == goal
    assert sight_along(space, follower, [start, *corners]) >= SETTINGS.step


def test_it_flies_straight_where_it_can_and_has_no_detour_to_a_hidden_place():
    detours = Detours(Lattice(airspace(knoll).sight, RANGE_MARGIN, SIGHT))
    assert detours.corners((300, -700), (310, 720), (0, 0)) == [(310, 720)]
    assert detours.corners((300, -700), (1200, 0), (0, 0)) is None


def test_the_rehearsal_knows_which_moves_the_drones_can_make():
    held = (0.0, 0.0), (1100.0, -700.0)
    assert not rehearsal(airspace(knoll)).passage(held, ((0, 0), (1100, 700))).is_held_up
    behind_the_wall = rehearsal(airspace(wall))
    near = (100.0, 0.0), (400.0, 0.0)
    assert behind_the_wall.passage(near, ((100, 0), (1200, 0))).is_held_up
    assert not behind_the_wall.passage(near, ((100, 0), (300, 500))).is_held_up


def test_a_launch_is_rehearsed_with_its_wait():
    play = rehearsal(airspace(lambda x, y: 0.0))
    chain = (800.0, 0.0), (2000.0, 0.0)
    launched, aloft = play.passage(((1000, 0),), chain), play.passage(((0, 0), (1000, 0)), chain)
    assert not launched.is_held_up
    assert len(launched.way) * launched.stride_s >= len(aloft.way) * aloft.stride_s + 30


@pytest.mark.parametrize("team", [(1100.0, 0.0), (1000.0, 600.0), (1500.0, -300.0)])
def test_the_chain_is_linked_and_its_companion_sees_the_team_on_all_its_way_in(team):
    space = airspace(knoll)
    rules = Rules(SETTINGS, space, space)
    planner = space.chains(rules.prices.post, RANGE_MARGIN, SIGHT)
    chain = planner.cheapest(Sought(team), [], [], Means(7, 9000, 9000))
    for follower, target in pairwise([None, *chain]):
        assert min(space.margins(follower, target)[:3]) >= 2 * SETTINGS.step
    for way in range(0, int(dist(chain[-1], team)) + 1, 20):
        drone = space.at(towards(chain[-1], team, way), rules.cruise_level)
        assert space.link(drone, rules.team_antenna(team)) >= 0


def test_of_too_many_relays_the_one_farthest_from_a_post_gets_none():
    held = [(0, 0), (500, 0), (1000, 0), (1500, 0)]
    assert kept_for([(10, 0), (990, 0), (1600, 0)], held) == (3, 2, 0)
    assert moves_to([(0, 0), (700, 0)], [(600, 0)]) == [((600, 0), (700, 0)), (None, (0, 0))]
