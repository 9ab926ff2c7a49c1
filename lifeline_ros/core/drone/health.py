"""What a drone makes of its own vehicle: is it where it should be, and for how much longer?"""

from math import ceil, dist, hypot, inf
from typing import NamedTuple

from lifeline_ros.core.drone.charge import Charge
from lifeline_ros.core.messages.beacon import Trouble
from lifeline_ros.core.settings.air import power
from lifeline_ros.core.settings.prices import Prices
from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.core.vehicle import ZERO, Action, Cause, Setpoint, Vec3, VehicleStatus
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
        self.trouble = 0
        self.flight_left = inf
        """Seconds of hover at its present height."""
        self.off_course = 0
        """Beats for which the vehicle has been off its setpoint, taken over or without odometry."""
        self.last_not_awaiting = -inf
        """The last beat at which the vehicle was not waiting to be given back."""
        self.extra_error = 0.0
        """Metres by which the vehicle may be farther from its setpoint than `position_error`."""
        self._rules = rules
        self._settings = rules.settings
        self._pad = pad
        self._charge: Charge | None = None
        self._spent_until = self._grounded_until = -inf

    def assess(self, beat: int, sensed: Sensed, setpoint: Setpoint | None, prices: Prices) -> None:
        now = beat * self._rules.beat
        status, allowed, trouble = sensed.status, self._settings.position_error, 0
        velocity = ZERO
        if now - sensed.time > STALE_ODOMETRY_S + self._rules.beat:
            trouble |= Trouble.NO_ODOMETRY
        if status.overridden:
            trouble |= Trouble.OVERRIDDEN
        if setpoint and setpoint.action is Action.FLY:
            position, velocity, _ = setpoint.sample(sensed.time)
            if not dist(position, sensed.position) <= allowed + LATENCY_S * hypot(*velocity):
                trouble |= Trouble.OFF_COURSE
        self._use_charge(now, sensed, velocity, prices)
        self.off_course = self.off_course + 1 if trouble else 0
        if status.cause is not Cause.AWAITS_GIVE_BACK:
            self.last_not_awaiting = beat
        excess = status.position_error_m - allowed
        self.extra_error = float(ceil(excess)) if excess > 0 else 0.0
        if self.extra_error:
            trouble |= Trouble.POOR_POSITION
        if setpoint is None or setpoint.action is Action.PARK:
            trouble |= self._on_the_ground(now, sensed)
        self.trouble = int(trouble)

    def took_off(self, now: float, flight_left: float | None = None) -> None:
        charge = (self._settings.endurance or inf) if flight_left is None else flight_left
        self._charge = Charge(self._rules, now, charge)

    def failed_take_off(self, now: float) -> None:
        self._charge, self._grounded_until = None, now + RETRY_TAKE_OFF_S

    def landed(self, now: float, status: VehicleStatus) -> None:
        if self._charge_left(status) < inf:
            self.battery_spent(now)
        self._charge = None

    def battery_is_used(self, now: float) -> bool:
        """This must outlast a restart. The new process is then told `battery_spent`."""
        flies_on_it = self._charge is not None and self.flight_left < inf
        return flies_on_it or now < self._spent_until

    def battery_spent(self, now: float) -> None:
        swap = self._settings.battery_swap
        self._spent_until = inf if swap is None else now + swap

    def battery_changed(self) -> None:
        self._spent_until = -inf

    def _use_charge(self, now: float, sensed: Sensed, velocity: Vec3, prices: Prices) -> None:
        if self._charge is None:
            self.flight_left = self._charge_left(sensed.status)
            return
        height, airspeed = sensed.position[2], dist(velocity[:2], prices.wind)
        self._charge.use(now, power(airspeed, velocity[2], height))
        self.flight_left = self._charge_left(sensed.status) / prices.hover_power(height)

    def _charge_left(self, status: VehicleStatus) -> float:
        measured = status.flight_time_left_s
        if self._charge:
            return self._charge.left(measured)
        return min(self._settings.endurance or inf, inf if measured is None else measured)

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
