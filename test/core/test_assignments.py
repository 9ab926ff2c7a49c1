"""The base's list of assignments."""

import pytest

from lifeline_ros.core.messages.beacon import (
    MOST_ASSIGNMENTS,
    NOBODY,
    Assignment,
    Beacon,
    Job,
    Order,
    Phase,
)
from lifeline_ros.core.protocols.assignments import JOBS, Assignments
from lifeline_ros.core.protocols.peers import peer_at
from lifeline_ros.core.settings.rules import BEATS, Rules
from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.core.vehicle import ZERO, Cause

RULES = Rules(Settings())


def standing(*assignments):
    board = Assignments()
    for assignment in assignments:
        board.assign(assignment)
    return board


def after(board, beat, *beacons):
    board.settle([peer_at(beat, beacon, RULES) for beacon in beacons], list(Job))
    return board.for_order(beat)


def test_every_job_has_a_rule_and_the_exclusive_ones_leave_room_for_others():
    assert set(JOBS) == set(Job)
    assert sum(rule.exclusive for rule in JOBS.values()) < MOST_ASSIGNMENTS


def test_a_give_back_stands_through_any_silence_until_it_is_obeyed():
    leave = Assignment(3, Job.GIVE_BACK, 100)
    board = standing(leave)
    waiting = Beacon(3, 90, ZERO, Phase.HOMEBOUND, cause=Cause.AWAITS_GIVE_BACK)
    assert after(board, 5000, waiting) == (leave,)
    assert after(board, 5001, waiting._replace(beat=5000)) == (leave,)
    assert after(board, 5002, waiting._replace(beat=5001, cause=Cause.NONE)) == ()


def test_a_beacon_from_before_an_assignment_does_not_settle_it():
    home = Assignment(3, Job.GO_HOME, 100)
    assert after(standing(home), 101, Beacon(3, 99, ZERO, Phase.PARKED)) == (home,)


def test_a_rush_stands_until_every_relay_that_is_heard_has_had_it():
    rush = Assignment(NOBODY, Job.RUSH, 100)
    told = Beacon(1, 109, ZERO, Phase.IN_LINE, order=Order(105))
    behind, silent = told._replace(airframe=2, order=Order(95)), told._replace(beat=50)
    assert after(standing(rush), 110, told, behind) == (rush,)
    assert after(standing(rush), 110, told, silent._replace(airframe=2, order=Order(45))) == ()


@pytest.mark.parametrize(("job", "kept"), [(Job.STAND_BY, [2]), (Job.GO_HOME, [1, 2])])
def test_only_an_exclusive_job_is_taken_from_the_airframe_that_had_it(job, kept):
    board = standing(Assignment(1, job, 100), Assignment(2, job, 100), Assignment(2, job, 105))
    assert [each.airframe for each in board.for_order(110)] == kept


def test_an_order_is_bounded_and_those_that_do_not_fit_take_turns():
    exclusive = [Assignment(0, job, 100) for job, rule in JOBS.items() if rule.exclusive]
    others = [Assignment(airframe, Job.GO_HOME, 100) for airframe in range(12)]
    board = standing(*others, *exclusive)
    orders = [board.for_order(tick * BEATS) for tick in range(20, 26)]
    assert {len(order) for order in orders} == {MOST_ASSIGNMENTS}
    assert all(set(exclusive) <= set(order) for order in orders)
    assert set().union(*orders) == {*exclusive, *others}


def test_a_restarted_base_takes_up_the_operators_commands_but_no_grant_and_no_unknown_job():
    kept = Assignment(1, Job.GO_HOME, 90), Assignment(2, Job.GIVE_BACK, 90)
    board = Assignments()
    board.take_up([*kept, Assignment(3, Job.LAUNCH, 90, 4), Assignment(4, 99, 90)])
    assert board.for_order(100) == kept
