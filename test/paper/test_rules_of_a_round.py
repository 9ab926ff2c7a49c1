"""Each rule at its boundary. With D = 5 and Dmax = 40, Dp is 35 and the launch radius 20."""

from math import nan

import pytest
from paper.boundaries import at_the_boundary
from paper.walks import ZONES

from lifeline_ros.paper import Homeward, Paper, Robot, Zones, within
from lifeline_ros.paper.model import BASE, observe
from lifeline_ros.paper.robogram import launch_is_due, next_configuration, robogram

ME = Robot(5, (100, 0))


def at(distance, identifier=0, **state):
    return Robot(identifier, (100 + distance, 0), **state)


def seeing(*robots, me=ME):
    return observe(me, robots, ZONES)


@pytest.mark.parametrize(("step", "reach"), [(5, 35), (0, 40), (-1, 40), (nan, 40), (5, nan)])
def test_zones_need_more_than_seven_steps(step, reach):
    with pytest.raises(ValueError, match="Dmax > 7 D"):
        Zones(step, reach)


def test_zones_just_over_seven_steps():
    assert Zones(5, 35.001).launch == pytest.approx(15.001)


def test_the_tolerance_is_a_micrometre():
    assert within(1 + 0.9e-6, 1)
    assert not within(1 + 1.1e-6, 1)
    assert not within(nan, 1)


@at_the_boundary(8)
def test_sight_ends_at_dmax(excess, inside):
    assert bool(seeing(at(40 + excess)).robots) == inside


def test_a_relay_sees_only_live_robots_of_lower_identifier():
    hidden = ME, at(9, 6), at(9, 1, alive=False), at(9, 2, launched=False)
    assert seeing(*hidden, at(9, 4)).robots == (at(9, 4),)


@at_the_boundary(1)
def test_a_relay_withdraws_within_d_and_does_not_move(excess, inside):
    after = robogram(Homeward(), seeing(at(5 + excess)))
    assert after == (ME._replace(alive=False) if inside else ME._replace(light=True))


def test_a_relay_that_a_step_takes_out_of_danger_backs_away():
    assert robogram(Homeward(), seeing(at(5.001))) == at(-5, 5)


def test_a_relay_that_sees_nobody_withdraws():
    assert robogram(Paper(), seeing()) == ME._replace(alive=False)


@at_the_boundary(2)
def test_a_null_move_within_two_d_lights_up(excess, inside):
    assert robogram(Paper(), seeing(at(10 + excess))) == ME._replace(light=inside)


@at_the_boundary(2)
def test_danger_is_measured_from_the_destination(excess, inside):
    after = robogram(Paper(), seeing(at(40), at(15 + excess, 1), me=ME._replace(light=True)))
    assert after == (ME._replace(light=True) if inside else at(5, 5))


@at_the_boundary(7)
def test_paper_moves_only_for_a_target_beyond_dp(excess, inside):
    after = robogram(Paper(), seeing(at(35 + excess)))
    assert after.position == pytest.approx((100 if inside else 105, 0))


@pytest.mark.parametrize(("distance", "x"), [(20, 95), (30, 95), (33, 98), (35, 100), (40, 105)])
def test_homeward_goes_as_near_to_the_base_as_its_target_allows(distance, x):
    assert robogram(Homeward(), seeing(at(distance))).position == pytest.approx((x, 0))


def test_the_target_is_the_lowest_unlit_robot_however_far():
    assert Paper().choose_target(seeing(at(20, 3), at(20, 1, light=True), at(40, 2))) == at(40, 2)


@at_the_boundary(7)
def test_of_lit_robots_the_target_is_within_dp(excess, inside):
    obs = seeing(at(35 + excess, 1, light=True), at(20, 2, light=True))
    assert Paper().choose_target(obs).identifier == (1 if inside else 2)


@at_the_boundary(4)
def test_the_base_launches_beyond_dmax_less_four_d(excess, inside):
    assert launch_is_due([Robot(0, (0, 20 + excess))], ZONES) != inside


@pytest.mark.parametrize("strategy", [Paper(), Homeward()], ids=["paper", "homeward"])
def test_a_link_that_has_used_up_its_tolerance_gets_it_back_at_full_speed(strategy):
    robots = [Robot(0, (50 + 7.9e-6, 0)), Robot(1, (10, 0))]
    for _ in range(60):
        robots = next_configuration(robots[:2], (robots[0].position[0] + 5, 0), strategy, ZONES)
    assert robots[1].alive
    assert robots[0].position[0] - robots[1].position[0] == pytest.approx(40, abs=1e-8)


def test_a_launch_takes_a_new_identifier_and_ignores_robots_that_are_not_live():
    gone, waiting = Robot(7, BASE, alive=False), Robot(3, BASE, launched=False)
    after = next_configuration([Robot(0, (21, 0)), gone, waiting], (16, 0), Paper(), ZONES)
    assert after == [Robot(0, (16, 0)), gone, waiting, Robot(8, BASE)]


def test_every_rule_reads_the_configuration_before_the_round():
    before = [Robot(0, (20, 0)), Robot(1, (25, 0), light=True), Robot(2, (30, 0), light=True)]
    after = next_configuration(before, (20, 5), Paper(), ZONES)
    assert [robot.alive for robot in after] == [True, False, False]
    assert next_configuration(before[::-1], (20, 5), Paper(), ZONES) == after[::-1]
