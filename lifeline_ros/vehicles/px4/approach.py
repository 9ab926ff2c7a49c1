"""Following a trajectory without ever jumping to it."""

import math
from typing import NamedTuple

import numpy as np

from lifeline_ros.core.vehicle import ZERO, Action, Knot, Setpoint, Vec3

CLOSING_ACCELERATION_MPS2 = 2.0
_CLOSING_SPEEDS_MPS = ((slice(0, 2), 2.0), (slice(2, 3), 1.5))
_CLOSING_GAIN_PER_S = 1.0
_RESPONSE_S = 0.25
_LONGEST_STEP_S = 0.2
# A multicopter has to tilt before it accelerates, so it is told of an acceleration this early.
_TILT_LAG_S = 0.15


class Motion(NamedTuple):
    position_m: Vec3
    velocity_mps: Vec3 = ZERO
    acceleration_mps2: Vec3 = ZERO


def stay_at(position_m: Vec3) -> Setpoint:
    return Setpoint(Action.FLY, (Knot(0.0, position_m),))


class Approach:
    """Commands a path plus a gap, and closes the gap at a bounded speed and acceleration.

    The gap takes up every discontinuity. A path that starts where the last one is opens none,
    and is followed with no lag.
    """

    def __init__(self, now: float, position_m: Vec3, velocity_mps: Vec3) -> None:
        self.path = stay_at(position_m)
        self._time = now
        self._gap_m = np.zeros(3)
        self._gap_rate_mps = np.array(velocity_mps, dtype=float)

    def follow(self, path: Setpoint, now: float) -> None:
        before, after = self.path.sample(now), path.sample(now)
        self._gap_m += np.subtract(before[0], after[0])
        self._gap_rate_mps += np.subtract(before[1], after[1])
        self.path = path

    def stopping_point(self, now: float) -> Vec3:
        position, velocity, _ = self.path.sample(now)
        rate = self._gap_rate_mps + velocity
        braking_s = math.hypot(*rate) / CLOSING_ACCELERATION_MPS2
        x, y, z = map(float, self._gap_m + position + rate * braking_s / 2)
        return x, y, z

    def advance(self, now: float) -> Motion:
        step_s = min(max(now - self._time, 0.0), _LONGEST_STEP_S)
        self._time = now
        push_mps2 = np.zeros(3)
        for axes, top_speed_mps in _CLOSING_SPEEDS_MPS:
            wanted = -self._gap_m[axes] * _CLOSING_GAIN_PER_S
            wanted *= _shrink(math.hypot(*wanted), top_speed_mps)
            push = (wanted - self._gap_rate_mps[axes]) / _RESPONSE_S
            push_mps2[axes] = push * _shrink(math.hypot(*push), CLOSING_ACCELERATION_MPS2)
        self._gap_rate_mps += push_mps2 * step_s
        self._gap_m += self._gap_rate_mps * step_s
        position, velocity, _ = self.path.sample(now)
        acceleration = self.path.sample(now + _TILT_LAG_S)[2]
        position, velocity, acceleration = (
            (float(x), float(y), float(z))
            for x, y, z in (
                self._gap_m + position,
                self._gap_rate_mps + velocity,
                push_mps2 + acceleration,
            )
        )
        return Motion(position, velocity, acceleration)


def _shrink(length: float, limit: float) -> float:
    return limit / length if length > limit else 1.0
