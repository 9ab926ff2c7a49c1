"""A drone's title to its identifier."""

import pytest

from lifeline_ros.core.airspace.traffic import Traffic
from lifeline_ros.core.drone.faults import Response
from lifeline_ros.core.drone.post import Post
from lifeline_ros.core.messages.beacon import Beacon, Claim, Mode, Order, Phase, Role
from lifeline_ros.core.messages.neighbourhood import Neighbourhood
from lifeline_ros.core.settings.rules import BEATS, RECENT, Rules
from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.paper import Robot

RULES, HERE = Rules(Settings()), (100.0, 0.0)


def companion(level):
    robot = Robot(0, HERE)
    return Post(RULES, 0, Role(0, robot, robot), (*HERE, level))


def tick(post, beat, *neighbours, restraint=Response.CARRY_ON):
    hood = Neighbourhood(RULES, 0, beat)
    hood.order = Order(beat - 1, Mode.FOLLOW, companion_term=0)
    post.tick(hood, Traffic(list(neighbours), beat, RULES), HERE, restraint)


@pytest.mark.parametrize(
    ("level", "then"),
    [(RULES.outbound_level, RULES.yield_level), (RULES.yield_level, RULES.yield_level)],
)
def test_it_stands_still_for_a_relief_only_where_that_can_get_under_it(level, then):
    beside = (110.0, 0.0, RULES.outbound_level)
    post = companion(level)
    tick(post, 100, Beacon(1, 99, beside, Phase.OUTBOUND, Claim.resting(beside), errand=0))
    assert post.at == (*HERE, then)


def test_a_companion_that_laid_its_role_down_waits_for_the_base_to_hear_of_its_return():
    post, back = companion(RULES.cruise_level), 1000
    post.stand_down(Neighbourhood(RULES, 0, 500), 500, RULES.succession)
    tick(post, back, restraint=Response.KEEP_PLACE)
    alive = {}
    for waited in range(BEATS, RECENT + 2 * BEATS, BEATS):
        tick(post, back + waited)
        alive[waited] = post.role.robot.alive
    assert alive == {waited: waited > RECENT for waited in alive}
    assert not post.over
