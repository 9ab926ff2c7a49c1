from itertools import pairwise
from math import dist, hypot

import pytest
from missions import mission
from walks import hostile

from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.core.vehicle import Action, Cause, Knot, Setpoint
from lifeline_ros.vehicles.builtin import BuiltinVehicle

SPOT = (0.0, 0.0, 30.0)


def test_it_keeps_to_its_limits_and_uses_most_of_the_error_budget():
    flight = mission(hostile(500)["zigzag"], relays=5)
    settings, errors, velocities = flight.world.rules.settings, [], []
    while not flight.world.ended:
        flight.step()
        vehicle = flight.airfield.vehicles[0]
        velocities.append(vehicle.velocity)
        if vehicle.setpoint.action.value == "fly":
            errors.append(dist(vehicle.position, vehicle.setpoint.sample(flight.beat - 1)[0]))
    assert 2 < max(errors) <= settings.position_error
    assert max(hypot(x, y) for x, y, _ in velocities) <= settings.max_speed
    assert max(abs(z) for _, _, z in velocities) <= settings.max_climb
    changes = [dist(a[:2], b[:2]) for a, b in pairwise(velocities)]
    assert max(changes) <= settings.max_acceleration + 1e-9


class Hovering:
    """One vehicle, 30 m over its pad."""

    def __init__(self, **settings):
        self.vehicle = BuiltinVehicle(Settings(**settings), (0.0, 0.0), 1, 0)
        self.time = 0
        self.tell(Action.TAKE_OFF)
        self.run(30)
        self.tell(Action.FLY)

    def tell(self, action, give_back=False):
        self.vehicle.setpoint = Setpoint(action, (Knot(self.time, SPOT),), give_back)

    def run(self, seconds):
        for _ in range(seconds):
            self.time += 1
            self.vehicle.step(self.time, 1.0)
            self.sensed = self.vehicle.sense(self.time)
        return self.sensed.status


def test_a_drained_battery_is_foretold_and_then_lands_it():
    flight = Hovering(endurance=900)
    assert flight.run(100).flight_time_left_s == pytest.approx(900 - 126, rel=0.06)
    flight.vehicle.drain(4.5)
    left = flight.run(40).flight_time_left_s
    assert left == pytest.approx((900 - 126) / 4.5 - 40, rel=0.1)
    assert not flight.run(round(0.85 * left)).overridden
    status = flight.run(90)
    assert (status.cause, status.overridden, status.airborne) == (Cause.EMPTY_BATTERY, True, False)


def test_after_a_jump_it_is_off_by_what_it_reports_although_it_seems_in_place():
    flight = Hovering()
    flight.vehicle.jump_gnss(12, 16)
    status = flight.run(60)
    assert dist(flight.sensed.position, SPOT) < 2
    assert dist(flight.vehicle.position, SPOT) == pytest.approx(20, abs=2)
    assert (status.cause, status.position_error_m) == (Cause.POSITION_JUMPED, 20)


def test_without_gnss_it_sinks_unseen_and_then_waits_to_be_given_back():
    flight = Hovering()
    flight.vehicle.lose_gnss(20)
    flight.tell(Action.FLY, give_back=True)
    assert flight.run(19).cause is Cause.NO_POSITION
    assert flight.time - flight.sensed.time > 5
    assert flight.vehicle.position[2] < 25
    flight.tell(Action.FLY)
    assert flight.run(30).cause is Cause.AWAITS_GIVE_BACK
    flight.tell(Action.FLY, give_back=True)
    assert not flight.run(40).overridden
    assert dist(flight.vehicle.position, SPOT) < 3


def test_it_is_taken_back_after_a_stall_but_never_from_a_pilot():
    flight = Hovering()
    flight.vehicle.stall_bridge(5)
    flight.run(5)
    assert flight.time - flight.sensed.time == 5
    assert flight.run(1).cause is Cause.SETPOINTS_LOST
    assert not flight.run(5).overridden
    flight.vehicle.take_over(30)
    flight.tell(Action.FLY, give_back=True)
    assert flight.run(30).cause is Cause.PILOT
    assert not flight.run(1).overridden
