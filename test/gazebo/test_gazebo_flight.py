"""One quadcopter on a real Gazebo server. Run with -s to see the tracking errors."""

import math
import signal
from itertools import pairwise

import pytest

pytest.importorskip("rclpy")

from gazebo.installed import long_flight, real_gazebo
from gazebo.rig import TICK_S, Rig
from running import LOCAL, free_domain

from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.core.vehicle import Action, VehicleStatus
from lifeline_ros.terrain import load_terrain
from lifeline_ros.vehicles.gazebo.autopilot import CLOCK_JUMPED, STALE_SETPOINTS

pytestmark = [pytest.mark.slow, long_flight]
SETTINGS = Settings(relays=0, pads=(10.0, 0.0))
PAD, OVER_PAD = (10.0, 0.0, 0.0), (10.0, 0.0, 6.0)
SLOPE = Settings(relays=0, pads=(10.0, 0.0), terrain="generated:slope")
SPEED = 2.0
ALLOWED_ERROR_M = 2.0
EAST, WEST, UP, DOWN = (10, 0, 0), (-10, 0, 0), (0, 0, 2), (0, 0, -2)

# Each leg is the states at successive ticks, and starts where the last one ended.
LEGS = {
    "5 m up": [OVER_PAD, (10, 0, 11)],
    "10 m level": [(10, 0, 11), (10, 10, 11)],
    "10 m and 5 m up, then back": [(10, 10, 11), (16, 2, 16), (10, 10, 11)],
    "transit at 10 m/s, out and back": [
        (10, 10, 11),
        ((35, 10, 11), EAST),
        ((85, 10, 11), EAST),
        (110, 10, 11),
        ((85, 10, 11), WEST),
        ((35, 10, 11), WEST),
        (10, 10, 11),
    ],
    "vertical at 2 m/s, up and down": [
        (10, 10, 11),
        ((10, 10, 16), UP),
        (10, 10, 21),
        ((10, 10, 16), DOWN),
        (10, 10, 11),
    ],
    "10 m and 5 m down": [(10, 10, 11), OVER_PAD],
}


@pytest.fixture
def rig(request, monkeypatch, tmp_path):
    real_gazebo()
    for name, value in LOCAL.items():
        monkeypatch.setenv(name, value)
    rules = Rules(getattr(request, "param", SETTINGS))
    with free_domain() as domain, Rig(rules, tmp_path, SPEED) as rig:
        monkeypatch.setenv("ROS_DOMAIN_ID", str(domain))
        rig.start()
        yield rig


def repeat_until(rig, action, position, done):
    for _ in range(4):
        rig.send(action, position)
        rig.wait(TICK_S)
        if done():
            return
    pytest.fail(f"{action} ended at {rig.position} with {rig.status}")


def take_off(rig):
    repeat_until(rig, Action.TAKE_OFF, OVER_PAD, lambda: math.dist(rig.position, OVER_PAD) < 0.2)
    assert rig.status.airborne


def worst_error_m(rig, states):
    """Flies the states as a drone would: a setpoint a tick, each of which ends at rest."""
    start, errors = rig.now, []
    for tick, (here, there) in enumerate(pairwise(states)):
        ahead = [here, there]
        if len(there) == 2:
            ahead.append(tuple(p + v * TICK_S / 2 for p, v in zip(*there, strict=True)))
        begin = start + tick * TICK_S
        setpoint = rig.send(Action.FLY, *ahead, start=begin)
        rig.until(lambda begin=begin: rig.now >= begin + TICK_S)
        errors += [math.dist(p, setpoint.sample(t)[0]) for t, p in rig.truth if t >= begin]
    assert len(errors) > 15 * (len(states) - 1)
    return max(errors)


def test_flies_every_kind_of_leg_lands_and_takes_off_again(rig):
    rig.send(Action.FLY, PAD, OVER_PAD)
    rig.wait(3)
    assert math.dist(rig.position, PAD) < 0.02, "only a take-off may arm it"
    take_off(rig)

    errors = {name: worst_error_m(rig, states) for name, states in LEGS.items()}
    print(*(f"\n{error:.2f} m  {name}" for name, error in errors.items()))
    assert max(errors.values()) < ALLOWED_ERROR_M, errors
    assert rig.status.problem == ""

    repeat_until(rig, Action.LAND, OVER_PAD, lambda: not rig.status.airborne)
    rig.wait(2)
    assert math.dist(rig.position, PAD) < 0.3
    assert abs(rig.position[2]) < 0.02
    take_off(rig)


@pytest.mark.parametrize("rig", [SLOPE], indirect=True)
def test_lands_on_a_slope_and_takes_off_from_it(rig):
    take_off(rig)
    spot = (200, 0, load_terrain(SLOPE).height(200, 0))
    above = (200, 0, spot[2] + 6)
    assert spot[2] > 15
    rig.send(Action.FLY, OVER_PAD, *((10 + 38 * n, 0, 6 + spot[2] * n / 5) for n in range(1, 6)))
    rig.wait(6 * TICK_S)
    repeat_until(rig, Action.LAND, above, lambda: not rig.status.airborne)
    rig.wait(2)
    assert math.dist(rig.position, spot) < 0.5
    repeat_until(rig, Action.TAKE_OFF, above, lambda: math.dist(rig.position, above) < 0.3)


def test_stops_at_the_last_knot_when_setpoints_end_and_flies_on_when_they_resume(rig):
    take_off(rig)
    end = (60, 0, 6)
    rig.send(Action.FLY, OVER_PAD, ((35, 0, 6), EAST), end)
    rig.until(lambda: rig.status.problem == STALE_SETPOINTS)
    rig.wait(6)
    assert math.dist(rig.position, end) < 0.3

    rig.send(Action.FLY, (1000, 0, 6))
    rig.wait(TICK_S)
    assert rig.status.problem == ""
    speeds = [math.dist(a, b) / (u - t) for (t, a), (u, b) in pairwise(rig.truth[-20:])]
    assert 1 < max(speeds) < 3.5


def test_a_pause_changes_nothing(rig):
    take_off(rig)
    setpoint = rig.send(Action.FLY, OVER_PAD, (10, 10, 6), (10, 20, 6), (10, 30, 6))
    rig.wait(1)
    rig.control_world("pause: true")
    rig.wait_wall(1)
    paused_at = rig.now
    rig.wait_wall(2 * TICK_S / SPEED)
    assert (rig.now, rig.status.problem) == (paused_at, "")
    assert paused_at < setpoint.knots[-1].time
    rig.control_world("pause: false")
    rig.until(lambda: rig.now > setpoint.knots[-1].time)
    flown = [(t, p) for t, p in rig.truth if t > setpoint.knots[0].time]
    assert max(math.dist(p, setpoint.sample(t)[0]) for t, p in flown) < ALLOWED_ERROR_M


def test_a_rewind_is_reported_and_nothing_takes_off_after_it(rig):
    # On the ground, because a step back in time ruins Gazebo's rotors if they are turning.
    rig.wait(3)
    rig.control_world("reset: {time_only: true}")
    rig.until(lambda: rig.status.problem == CLOCK_JUMPED)
    rig.wait_wall(1)
    rig.send(Action.TAKE_OFF, OVER_PAD)
    rig.wait(TICK_S)
    assert rig.status == VehicleStatus(problem=CLOCK_JUMPED)
    assert math.dist(rig.position, PAD) < 0.02


def test_a_malformed_setpoint_is_refused_with_its_cause(rig):
    rig.send(Action.TAKE_OFF, (OVER_PAD, UP))
    rig.until(lambda: "must end at rest" in rig.status.problem)
    rig.wait(2)
    assert not rig.status.airborne
    take_off(rig)
    assert rig.status.problem == ""


def test_a_node_that_is_ended_leaves_a_hover_and_its_successor_keeps_it_up(rig):
    take_off(rig)
    rig.send(Action.FLY, (1000, 0, 6))
    rig.wait(4)
    rig.vehicle.send_signal(signal.SIGTERM)
    rig.until(lambda: rig.vehicle.poll() is not None)
    assert rig.vehicle.returncode == 0
    left_at, heard = rig.position, len(rig.truth)
    rig.wait(6)
    rig.start_vehicle()
    rig.until(lambda: len(rig.truth) > heard + 25)
    assert math.dist(rig.position, left_at) < 5
    assert rig.position[2] == pytest.approx(6, abs=0.5)
    assert rig.status.airborne
