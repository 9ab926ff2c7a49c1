"""A drone at its post in the line."""

import pytest

from lifeline_ros.core.airspace.traffic import Traffic
from lifeline_ros.core.drone.onboard import Onboard
from lifeline_ros.core.drone.post import Post
from lifeline_ros.core.messages.beacon import (
    Assignment,
    Beacon,
    Claim,
    Grant,
    Holding,
    Job,
    Mode,
    Order,
    Phase,
    Role,
)
from lifeline_ros.core.protocols.peers import peer_at
from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.paper import Robot

RULES, HERE = Rules(Settings()), (100.0, 0.0)


def granting(identifier, beat):
    grant = Grant(0, 0, beat, beat + 140) if identifier == 0 else None
    return Order(beat, Mode.FOLLOW, (Assignment(0, Job.TAKE, beat, identifier),), grant)


def at_post(identifier, level):
    drone, robot = Onboard(RULES, 0, 90), Robot(identifier, HERE)
    drone.beat, drone.neighbourhood.order = 100, granting(identifier, 95)
    assert drone.holder.accept_from_base(drone.order, Job.TAKE, 96)
    return drone, Post(drone, Role(0, robot, robot), (*HERE, level))


def with_relief_at(drone, point):
    relief = Beacon(1, 99, point, Phase.OUTBOUND, Claim.resting(point), relieves=0)
    drone.traffic = Traffic([peer_at(100, relief, RULES)], 100, RULES)


@pytest.mark.parametrize("level", [RULES.outbound_level, RULES.yield_level])
def test_it_stands_still_for_a_relief_only_where_that_can_get_under_it(level):
    drone, post = at_post(0, level)
    with_relief_at(drone, (110.0, 0.0, RULES.outbound_level))
    post.fly_round()
    assert post.at == (*HERE, RULES.yield_level)


def test_it_makes_its_offer_when_the_relief_is_under_it_and_then_flies_no_round():
    drone, post = at_post(0, RULES.cruise_level)
    with_relief_at(drone, (*HERE, RULES.outbound_level))
    post.fly_round()
    assert (drone.holder.tenure.state, drone.holder.tenure.successor) == (Holding.OFFERED, 1)
    drone.traffic = Traffic([], 100, RULES)
    post.fly_round()
    assert post.role.round == 0


def test_a_relay_becomes_the_companion_by_a_grant():
    drone, post = at_post(1, RULES.cruise_level)
    drone.neighbourhood.order = granting(0, 99)
    post.keep_grant()
    assert post.role.robot.identifier == drone.holder.tenure.grant.identifier == 0


def test_a_companion_whose_lease_has_run_out_stays_but_is_no_longer_in_the_line():
    drone, post = at_post(0, RULES.cruise_level)
    drone.beat = 95 + 141
    post.keep_grant()
    assert (post.role.robot.alive, post.is_over) == (False, False)
    drone.neighbourhood.order = Order(drone.beat, companion=Grant(0, 5, drone.beat, 900))
    post.keep_grant()
    assert post.is_over
