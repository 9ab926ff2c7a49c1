"""What a drone makes of its own vehicle: is it where it should be, and for how much longer?"""

from math import dist, hypot, inf
from typing import NamedTuple

from lifeline_ros.core.messages.beacon import Trouble
from lifeline_ros.core.messages.vehicle import Action, Setpoint, Vec3, VehicleStatus
from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.paper.model import Point

STALE_ODOMETRY_S = 2.0
LATENCY_S = 0.3
"""Odometry and setpoints may be this far out of step, which at speed looks like an error."""
RETRY_TAKE_OFF_S = 120.0


class Sensed(NamedTuple):
    time: float
    position: Vec3
    status: VehicleStatus


class Health:
    def __init__(self, rules: Rules, pad: Point) -> None:
        self._rules = rules
        self._settings = rules.settings
        self._pad = pad
        self._empty_at: float | None = None
        self._spent_until = -inf
        self._grounded_until = -inf

    def flight_left(self, now: float, status: VehicleStatus) -> float:
        left = (self._settings.endurance or inf) if self._empty_at is None else self._empty_at - now
        measured = status.flight_time_left_s
        return left if measured is None else min(left, measured)

    def took_off(self, now: float, flight_left: float | None = None) -> None:
        charge = (self._settings.endurance or inf) if flight_left is None else flight_left
        self._empty_at = now + charge

    def failed_take_off(self, now: float) -> None:
        self._empty_at, self._grounded_until = None, now + RETRY_TAKE_OFF_S

    def landed(self, now: float, status: VehicleStatus) -> None:
        if self.flight_left(now, status) < inf:
            swap = self._settings.battery_swap
            self._spent_until = inf if swap is None else now + swap
        self._empty_at = None

    def battery_changed(self) -> None:
        self._spent_until = -inf

    def trouble(self, now: float, sensed: Sensed, setpoint: Setpoint | None) -> int:
        status, trouble = sensed.status, 0
        if now - sensed.time > STALE_ODOMETRY_S + self._rules.beat:
            trouble |= Trouble.NO_ODOMETRY
        if status.overridden:
            trouble |= Trouble.OVERRIDDEN
        if setpoint is None or setpoint.action is Action.PARK:
            return int(trouble | self._on_the_ground(now, sensed))
        if setpoint.action is Action.FLY:
            position, velocity, _ = setpoint.sample(sensed.time)
            error = dist(position, sensed.position)
            if not error <= self._settings.position_error + LATENCY_S * hypot(*velocity):
                trouble |= Trouble.ADRIFT
        return int(trouble)

    def _on_the_ground(self, now: float, sensed: Sensed) -> int:
        trouble = 0
        if not sensed.status.ready:
            trouble |= Trouble.NOT_READY
        if now < self._spent_until:
            trouble |= Trouble.SPENT
        if now < self._grounded_until:
            trouble |= Trouble.FAILED_TAKE_OFF
        if not dist(sensed.position[:2], self._pad) <= self._settings.position_error:
            trouble |= Trouble.OFF_PAD
        return trouble
