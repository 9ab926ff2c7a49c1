"""A drone's title to its identifier."""

import pytest

from lifeline_ros.core.airspace.traffic import Traffic
from lifeline_ros.core.drone.faults import Response
from lifeline_ros.core.drone.post import Post
from lifeline_ros.core.messages.beacon import Beacon, Claim, Mode, Order, Phase, Role
from lifeline_ros.core.messages.neighbourhood import Neighbourhood
from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.paper import Robot

RULES, HERE = Rules(Settings()), (100.0, 0.0)


def companion(level):
    robot = Robot(0, HERE)
    return Post(RULES, 0, Role(0, robot, robot), (*HERE, level))


def tick(post, beat, *neighbours, **order):
    hood = Neighbourhood(RULES, 0, beat)
    hood.order = Order(beat - 1, Mode.FOLLOW, companion_term=0)._replace(**order)
    post.tick(hood, Traffic(list(neighbours), beat, RULES), HERE, Response.CARRY_ON)


@pytest.mark.parametrize(
    ("level", "then"),
    [(RULES.outbound_level, RULES.yield_level), (RULES.yield_level, RULES.yield_level)],
)
def test_it_stands_still_for_a_relief_only_where_that_can_get_under_it(level, then):
    beside = (110.0, 0.0, RULES.outbound_level)
    post = companion(level)
    tick(post, 100, Beacon(1, 99, beside, Phase.OUTBOUND, Claim.resting(beside), errand=0))
    assert post.at == (*HERE, then)


def test_an_heir_gives_a_companion_that_has_just_come_back_two_ticks_to_hear_of_it():
    robot, identifiers = Robot(1, HERE), []
    post = Post(RULES, 0, Role(0, robot, robot), (*HERE, RULES.cruise_level))
    for beat in 100, 105, 110:
        tick(post, beat, heir=0, companion_term=95)
        identifiers.append(post.role.robot.identifier)
    assert identifiers == [1, 1, 0]
