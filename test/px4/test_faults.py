"""Faults that only the stand-in can be made to have."""

import math
from functools import partial

import pytest

from lifeline_ros.core.messages.vehicle import Action, Knot, Setpoint
from lifeline_ros.vehicles.px4.preflight import Verdict


@pytest.fixture
def rig(make_rig):
    rig = make_rig("stand-in")
    rig.wait_until_ready()
    return rig


def test_lost_commands_are_reported_and_sent_again(rig):
    rig.stand_in.commands_to_lose = 6
    rig.send(Action.TAKE_OFF, rig.above_pad(6))
    rig.until(lambda: "does not acknowledge offboard mode" in rig.status.problem, 4)
    rig.until(lambda: rig.status.airborne, 6)


def test_a_take_off_that_was_refused_until_it_went_stale_never_arms(rig):
    rig.stand_in.parameters["COM_ARMABLE"] = 0
    rig.send(Action.TAKE_OFF, rig.above_pad(6))
    rig.until(lambda: "arming refused" in rig.status.problem, 3)
    rig.run(8)
    rig.stand_in.parameters["COM_ARMABLE"] = 1
    rig.run(5)
    assert not rig.pilot.ever_armed


def test_a_long_reason_for_not_arming_is_given_whole_for_as_long_as_it_holds(rig):
    reason = "Preflight Fail: Accel 0 is inconsistent with the others; check its calibration"
    rig.stand_in.complaint, rig.stand_in.parameters["COM_ARMABLE"] = reason, 0
    rig.until(lambda: reason in rig.status.problem, 5)
    rig.run(12)
    assert rig.check("arming").detail == f"PX4's arming checks fail: {reason}"


@pytest.mark.parametrize("change", [{}, {"COM_ARMABLE": 0, "NAV_DLL_ACT": 1}])
def test_it_poses_as_a_ground_station_only_where_that_helps_and_hides_nothing(make_rig, change):
    rig = make_rig("stand-in")
    rig.stand_in.parameters |= change
    rig.run(5)
    assert rig.check("NAV_DLL_ACT").verdict is Verdict.PASSED
    assert rig.stand_in.control.ground_station_at == -math.inf


def test_a_vehicle_that_the_pilot_disarmed_is_not_armed_again(rig):
    take_off = partial(rig.send, Action.TAKE_OFF, rig.above_pad(6))
    rig.until(lambda: rig.pilot.armed, 5, take_off)
    rig.run(0.5)
    rig.stand_in.armed = False
    for _ in range(3):
        take_off()
        rig.run(3)
        assert not rig.stand_in.armed
    assert rig.status.overridden


def test_a_vehicle_that_someone_else_armed_is_left_on_the_ground(rig):
    rig.stand_in.armed = True
    rig.run(1)
    rig.send(Action.TAKE_OFF, rig.above_pad(6))
    rig.run(5)
    assert "armed by someone else" in rig.status.problem
    assert rig.stand_in.landed


def test_a_jump_of_the_estimate_is_made_good_gently(rig):
    rig.take_off()
    began = rig.bridge.now
    rig.stand_in.reset_estimate((5, 0, 0))
    rig.run(8)
    assert math.dist(rig.bridge.position, rig.above_pad(6)) < 0.3
    assert math.dist(rig.truth, rig.above_pad(6, north_m=-5)) < 0.3
    assert rig.top_speed_since(began) < 2.5


def test_a_cut_link_is_reported_and_its_failsafe_stands(rig):
    rig.take_off()
    rig.stand_in.control.cut = True
    rig.until(lambda: "no link" in rig.status.problem, 4)
    assert rig.status.airborne
    assert not rig.status.ready
    rig.stand_in.control.cut = False
    rig.run(4)
    assert rig.status.overridden
    assert rig.pilot.mode == "Hold"


def test_without_a_position_it_stops_and_says_so(rig):
    rig.take_off()
    rig.send(Action.FLY, rig.above_pad(6), rig.above_pad(6, east_m=10))
    rig.run(1.5)
    rig.stand_in.has_position = False
    rig.run(3)
    assert "no valid position" in rig.status.problem
    assert math.hypot(*rig.stand_in.velocity) < 0.2


def test_park_in_the_air_holds(rig):
    rig.take_off()
    for _ in range(3):
        rig.send(Action.PARK, rig.above_pad(0, east_m=20))
        rig.run(5)
    assert math.dist(rig.truth, rig.above_pad(6)) < 0.7


def test_a_landing_can_be_broken_off(rig):
    rig.take_off()
    rig.send(Action.LAND, rig.above_pad(0))
    rig.until(lambda: rig.truth[2] < 3)
    rig.reach(Action.FLY, rig.above_pad(6))
    assert rig.status.airborne


def test_it_descends_only_once_it_is_over_the_spot(rig):
    rig.take_off()
    began, spot = rig.bridge.now, rig.above_pad(0, east_m=12)
    rig.send(Action.LAND, spot)
    rig.until(lambda: not rig.status.airborne)
    assert all(math.dist(p[:2], spot[:2]) < 1 for _, p in rig.since(began) if p[2] < 5)


def test_an_early_setpoint_waits_for_its_time(rig):
    rig.take_off()
    now = rig.bridge.now
    middle = Knot(now + 5, rig.above_pad(6, east_m=25), (10, 0, 0))
    end = Knot(now + 10, rig.above_pad(6, east_m=50))
    first = Setpoint(Action.FLY, (Knot(now, rig.above_pad(6)), middle, end))
    rig.bridge.send(first)
    rig.run(4)
    rig.bridge.send(Setpoint(Action.FLY, (middle, end)))
    rig.run(6)
    assert max(math.dist(p, first.sample(t)[0]) for t, p in rig.since(now)) < 1


@pytest.mark.parametrize(("sent_s", "reported_s"), [(0, None), (900, 900), (2**31 - 1, None)])
def test_flight_time_is_passed_on_only_when_it_means_something(rig, sent_s, reported_s):
    rig.stand_in.battery_time_left_s = sent_s
    rig.run(1.5)
    assert rig.status.flight_time_left_s == reported_s


def test_what_px4_does_not_tell_is_not_checked(make_rig):
    rig = make_rig("stand-in")
    del rig.stand_in.parameters["GF_ACTION"]
    rig.stand_in.battery_percent = -1
    rig.run(5)
    unchecked = {check.name for check in rig.bridge.checks if check.verdict is Verdict.NOT_CHECKED}
    assert unchecked == {"GF_ACTION", "battery"}
    rig.stand_in.battery_percent = 30
    rig.run(1.5)
    assert rig.check("battery").verdict is Verdict.FAILED
