import math

import pytest

from lifeline_ros.core.vehicle import ZERO, Action, Knot, Setpoint, VehicleStatus
from lifeline_ros.vehicles.gazebo import autopilot, control
from lifeline_ros.vehicles.gazebo.autopilot import Autopilot, Command
from lifeline_ros.vehicles.gazebo.control import Pose

UP = (0.0, 0.0, 6.0)


def over(ground_m):
    return Autopilot(tick_s=5.0, ground=lambda x, y: ground_m)


def at(pilot, time, position):
    pilot.on_clock(time)
    pilot.on_pose(Pose(time, position))
    return pilot.step()


def order(pilot, action, time, position):
    pilot.on_setpoint(Setpoint(action, (Knot(time, position),)))


@pytest.fixture
def parked():
    pilot = over(0.0)
    at(pilot, 0.0, ZERO)
    return pilot


@pytest.fixture
def flying(parked):
    order(parked, Action.TAKE_OFF, 0.0, UP)
    at(parked, 0.2, ZERO)
    at(parked, 5.0, UP)
    return parked


def test_a_command_is_turned_into_the_tilted_bodys_axes():
    nose_down = Pose(0.0, UP, (0.0, math.sin(0.15), 0.0, math.cos(0.15)))
    expected = (5 * math.cos(0.3), 0, 5 * math.sin(0.3))
    assert control.body_from_map(nose_down, (5, 0, 0)) == pytest.approx(expected)
    facing_north = Pose(0.0, UP, (0.0, 0.0, math.sqrt(0.5), math.sqrt(0.5)))
    assert control.body_from_map(facing_north, (1, 2, 3)) == pytest.approx((2, -1, 3))
    assert control.turn_to_east_rad_s(facing_north) < 0


def test_a_late_pose_is_not_taken_for_a_lag():
    cruise = Setpoint(Action.FLY, (Knot(0, UP, (10, 0, 0)), Knot(5, (50, 0, 6), (10, 0, 0))))
    pose = Pose(1.0, (10, 0, 6))
    assert control.follow(pose, cruise, 1.8) == pytest.approx(control.follow(pose, cruise, 1.0))


def test_a_far_goal_is_approached_gently_and_straight():
    x, y, z = control.approach(UP, (3000, 4000, 500))
    assert (math.hypot(x, y), z) == pytest.approx(control.APPROACH_M_S)
    assert y / x == pytest.approx(4 / 3)


def test_an_impossible_leg_is_flown_no_faster_than_the_limit():
    leap = Setpoint(Action.FLY, (Knot(0, UP), Knot(5, (5000, 0, 6))))
    speed = math.hypot(*control.follow(Pose(2.5, UP), leap, 2.5))
    assert speed == pytest.approx(control.FOLLOW_M_S[0] + control.APPROACH_M_S[0])


def test_nothing_is_commanded_before_the_first_pose():
    pilot = over(0.0)
    order(pilot, Action.TAKE_OFF, 0.0, UP)
    assert pilot.step() is None
    pilot.on_clock(20.0)
    assert pilot.status == VehicleStatus(), "a healthy start has no error"
    pilot.on_clock(55.0)
    assert pilot.status == VehicleStatus(problem=autopilot.NO_ODOMETRY)
    assert not at(pilot, 60.0, ZERO).motors_on, "by now the order is too old to arm on"


@pytest.mark.parametrize("action", Action)
def test_only_a_take_off_arms(parked, action):
    order(parked, action, 0.0, UP)
    assert at(parked, 0.2, ZERO).motors_on == (action is Action.TAKE_OFF)
    assert parked.status == VehicleStatus(ready=True)


def test_a_take_off_leaves_the_ground_straight_up(parked):
    order(parked, Action.TAKE_OFF, 0.0, (5.0, 0.0, 6.0))
    assert at(parked, 0.2, ZERO).velocity_body_m_s == (0, 0, control.APPROACH_M_S[1])
    assert at(parked, 1.2, (0, 0, 1)).velocity_body_m_s[0] > 0


def test_a_landing_starts_over_the_pad_and_ends_disarmed(flying):
    order(flying, Action.LAND, 5.0, (4.0, 0.0, 6.0))
    assert at(flying, 5.2, UP).velocity_body_m_s[2] == 0
    assert at(flying, 9.0, (4, 0, 0.1)).velocity_body_m_s == (0, 0, -control.TOUCHDOWN_M_S)
    assert flying.status.airborne
    assert at(flying, 9.4, (4, 0, 0.0)).motors_on
    assert at(flying, 10.6, (4, 0, 0.0)) == Command(motors_on=False)
    at(flying, 99.0, (4, 0, 0.0))
    assert flying.status == VehicleStatus(ready=True)


@pytest.mark.parametrize("real_m", [78.0, 80.0, 82.0])
def test_it_lands_on_the_ground_that_is_there_though_the_map_is_off(real_m):
    pilot, z = over(80.0), 100.0
    at(pilot, 0.0, (0, 0, z))
    order(pilot, Action.LAND, 0.0, (0, 0, z))
    for step in range(1, 200):
        command = at(pilot, step / 5, (0, 0, z))
        assert command.motors_on or z == real_m
        z = max(z + command.velocity_body_m_s[2] / 5, real_m)
    assert pilot.status == VehicleStatus(ready=True)


def test_parking_in_the_air_holds_the_place_where_it_was_first_asked(flying):
    order(flying, Action.PARK, 5.0, ZERO)
    assert at(flying, 5.2, UP) == Command(motors_on=True)
    order(flying, Action.PARK, 10.0, ZERO)
    assert at(flying, 10.0, (1, 0, 6)).velocity_body_m_s[0] < 0


def test_setpoints_are_stale_only_once_the_next_is_overdue(flying):
    order(flying, Action.FLY, 5.0, UP)
    at(flying, 11.0, UP)
    assert flying.status.problem == ""
    assert at(flying, 13.0, UP) == Command(motors_on=True)
    assert flying.status.problem == autopilot.STALE_SETPOINTS


def test_without_odometry_it_stops_until_odometry_is_back(flying):
    order(flying, Action.FLY, 5.0, (100.0, 0.0, 6.0))
    flying.on_clock(6.5)
    assert flying.step() == Command(motors_on=True)
    assert flying.status == VehicleStatus(airborne=True, problem=autopilot.NO_ODOMETRY)
    assert at(flying, 7.0, UP).velocity_body_m_s[0] > 0


@pytest.mark.parametrize("position", [UP, ZERO])
def test_a_clock_that_jumps_back_stops_it_for_good(flying, position):
    at(flying, 1.0, position)
    order(flying, Action.TAKE_OFF, 9.0, (100.0, 0.0, 6.0))
    assert at(flying, 9.0, position) == Command(motors_on=position == UP)
    assert (flying.status.ready, flying.status.problem) == (False, autopilot.CLOCK_JUMPED)


def test_a_vehicle_found_in_the_air_is_held_there():
    pilot = over(0.0)
    assert at(pilot, 100.0, UP) == Command(motors_on=True)
    assert pilot.status.airborne


def test_velocity_is_measured_between_poses(flying):
    at(flying, 5.2, (2.0, 0.0, 5.8))
    assert flying.velocity_m_s == pytest.approx((10, 0, -1))
