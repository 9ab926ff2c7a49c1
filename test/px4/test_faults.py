"""Faults that only the stand-in can be made to have."""

import math
from functools import partial

import pytest

from lifeline_ros.core.vehicle import Action, Cause, Knot, Setpoint
from lifeline_ros.vehicles.px4.batteries import Batteries
from lifeline_ros.vehicles.px4.link import Battery, State, Telemetry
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
    assert rig.check("NAV_DLL_ACT").verdict is not Verdict.NOT_CHECKED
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
    assert (rig.status.cause, rig.status.overridden) == (Cause.PILOT, True)
    assert rig.stand_in.landed


def test_a_jump_of_the_estimate_is_made_good_gently(rig):
    rig.take_off()
    began = rig.bridge.now
    rig.stand_in.reset_estimate((5, 0, 0))
    rig.run(8)
    assert math.dist(rig.bridge.position, rig.above_pad(6)) < 0.3
    assert math.dist(rig.truth, rig.above_pad(6, north_m=-5)) < 0.3
    assert rig.top_speed_since(began) < 2.5


def test_a_cut_link_is_reported_and_its_return_ends_the_failsafe(rig):
    rig.take_off()
    rig.stand_in.control.cut = True
    rig.until(lambda: rig.status.cause is Cause.NO_LINK, 4)
    assert rig.status.airborne
    assert not rig.status.ready
    assert rig.stand_in.failsafe
    rig.stand_in.control.cut = False
    rig.reach(Action.FLY, rig.above_pad(6, east_m=10))
    assert rig.status.problem == ""


@pytest.mark.parametrize("cut_s", [0, 5])
def test_a_bridge_that_restarts_in_flight_never_passes_for_a_landing(rig, cut_s):
    rig.take_off()
    status = rig.status
    rig.bridge.restart()
    began = rig.bridge.now
    rig.bridge.freeze(True)
    rig.stand_in.control.cut = cut_s > 0
    rig.run(1.5)  # PX4's first messages are already waiting at its first cycle.
    rig.bridge.freeze(False)
    while rig.bridge.now < began + 12:
        rig.stand_in.control.cut = rig.bridge.now < began + cut_s
        rig.run(0.01)
        assert (status := rig.status.after(status)).airborne
    assert not status.overridden


@pytest.mark.parametrize("cleared", [False, True])
def test_a_stall_that_hid_another_failsafe_is_not_taken_for_the_only_cause(rig, cleared):
    rig.take_off()
    rig.reach(Action.FLY, rig.above_pad(30))
    rig.stand_in.control.cut = True
    rig.stand_in.parameters["SIM_GPS_USED"] = 0
    rig.run(20)
    rig.stand_in.parameters["SIM_GPS_USED"] = 10 * cleared
    rig.run(3)
    rig.stand_in.control.cut = False
    rig.run(10)
    assert rig.status.cause is (Cause.AWAITS_GIVE_BACK if cleared else Cause.NO_POSITION)


def test_a_jump_back_ends_the_doubt_and_a_reset_at_speed_is_no_jump(rig):
    rig.take_off()
    for jump_m, error_m in ((9.5, 10), (-9.5, 0)):
        rig.stand_in.reset_estimate((0, jump_m, 0))
        rig.run(8)
        assert rig.status.position_error_m == error_m
    rig.send(Action.FLY, rig.above_pad(6), rig.above_pad(6, east_m=25))
    for _ in range(10):
        rig.stand_in.reset_estimate((0, 0, 0))
        rig.run(0.5)
    assert rig.status.position_error_m == 0


def test_poor_accuracy_is_a_doubt_in_flight_and_no_take_off_afterwards(rig):
    rig.take_off()
    rig.stand_in.sigmas_m = 3.0, 4.0
    rig.run(1)
    assert (rig.status.cause, rig.status.position_error_m) == (Cause.POSITION_POOR, 10)
    rig.land()
    assert_stays_down(rig, Cause.PREFLIGHT, "accuracy: 5.0 m")


def assert_stays_down(rig, cause, words):
    rig.run(4)
    for _ in range(2):
        rig.send(Action.TAKE_OFF, rig.above_pad(6))
        for _ in range(50):
            rig.run(0.1)
            assert not rig.stand_in.armed
    assert (rig.status.cause, rig.status.ready) == (cause, False)
    assert words in rig.status.problem


@pytest.mark.parametrize("batteries", [{0: 45}, {0: -1, 1: 45}, {0: 100, 124: 45}])
def test_any_half_empty_battery_keeps_a_later_take_off_on_the_ground(rig, batteries):
    rig.take_off()
    rig.land()
    rig.stand_in.batteries = batteries
    assert_stays_down(rig, Cause.LOW_CHARGE, "45%; at least 50%")
    rig.stand_in.batteries = dict.fromkeys(batteries, 98)
    rig.take_off()


def test_a_new_bridge_does_not_take_off_before_it_has_read_the_parameters(rig):
    rig.stand_in.parameters["MPC_Z_VEL_MAX_DN"] = 1.0
    rig.bridge.restart()
    rig.send(Action.TAKE_OFF, rig.above_pad(6))
    assert_stays_down(rig, Cause.PREFLIGHT, "MPC_Z_VEL_MAX_DN")
    assert not rig.pilot.ever_armed


@pytest.mark.parametrize(
    ("bridge", "words"),
    [
        ({"base_altitude": 1050, "terrain_altitude": 1000}, "puts at 1000 m above the sea"),
        ({"terrain_altitude": 950}, "+50.0 m from the terrain file's ground"),
        ({"terrain_altitude": 1000, "pad_z": 6}, "-6.0 m up"),
        ({"position_error": 10, "pad_z": -6}, "must never read over 5 m high"),
    ],
)
def test_an_ellipsoid_height_or_a_pad_off_the_ground_is_named(make_rig, bridge, words):
    assert_stays_down(make_rig("stand-in", bridge=bridge), Cause.PREFLIGHT, words)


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


@pytest.mark.parametrize(
    ("px4_s", "endurance_s", "left_s"),
    [(0, None, None), (2**31 - 1, None, None), (600, None, 530), (0, 930, 530), (300, 930, 530)],
)
def test_the_least_estimate_counts_and_ends_where_px4_lands(make_rig, px4_s, endurance_s, left_s):
    rig = make_rig("stand-in", bridge={"endurance": endurance_s})
    rig.stand_in.batteries, rig.stand_in.battery_time_left_s = {0: 100, 1: 60}, px4_s
    rig.run(4)
    assert rig.status.flight_time_left_s == left_s


def test_px4s_own_time_left_counts_once_it_comes_from_the_measured_current():
    batteries = Batteries(endurance_s=1800)

    def left_s(now, armed):
        state = State(now, 1, "Offboard", armed, failsafe=False, can_arm=True)
        battery = Battery(now, 1.0, 16.8, px4_time_left_s=300, critical=False)
        return batteries.time_left_s(Telemetry(state, batteries={0: battery}), now)

    flight = (0, False), (500, True), (640, True), (660, True), (700, False), (710, True)
    assert [left_s(*moment) for moment in flight] == [1800, 1800, 1800, 279, 1800, 1800]


def test_what_px4_does_not_tell_is_not_checked(make_rig):
    rig = make_rig("stand-in")
    del rig.stand_in.parameters["GF_ACTION"]
    rig.stand_in.batteries = {0: -1}
    rig.run(5)
    unchecked = {check.name for check in rig.bridge.checks if check.verdict is Verdict.NOT_CHECKED}
    assert unchecked == {"GF_ACTION", "battery"}
    rig.stand_in.batteries = {0: 30}
    rig.run(1.5)
    assert rig.check("battery").verdict is Verdict.FAILED
