"""The contract between a drone's decisions and whatever flies them. ENU, metres, frame `map`."""

from dataclasses import dataclass
from enum import Enum
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

Vec3 = tuple[float, float, float]
ZERO: Vec3 = (0.0, 0.0, 0.0)


class Action(Enum):
    PARK = "park"
    """Stay on the ground, disarmed. A vehicle that is in the air holds instead."""
    TAKE_OFF = "take_off"
    """Arm, and climb at the vehicle's own pace to the last knot. Nothing else arms a vehicle."""
    FLY = "fly"
    """Follow the knots, and hold at the last one."""
    LAND = "land"
    """Land under the last knot at the vehicle's own pace, and disarm."""


class Knot(NamedTuple):
    time: float
    position: Vec3
    velocity: Vec3 = ZERO


class Setpoint(NamedTuple):
    """One tick's trajectory. The last knot is at rest, so a lost successor ends in a hover."""

    action: Action
    knots: tuple[Knot, ...]

    def sample(self, time: float) -> tuple[Vec3, Vec3, Vec3]:
        """Position, velocity and acceleration on the minimum-jerk curve through the knots."""
        if time <= self.knots[0].time:
            return self.knots[0].position, self.knots[0].velocity, ZERO
        for start, end in pairwise(self.knots):
            if time < end.time:
                return _minimum_jerk(start, end, time)
        return self.knots[-1].position, ZERO, ZERO


def _minimum_jerk(start: Knot, end: Knot, time: float) -> tuple[Vec3, Vec3, Vec3]:
    if start.position == end.position and start.velocity == end.velocity == ZERO:
        return start.position, ZERO, ZERO
    span = end.time - start.time
    s = (time - start.time) / span
    (x0, y0, z0), (x1, y1, z1) = start.position, end.position
    (vx0, vy0, vz0), (vx1, vy1, vz1) = start.velocity, end.velocity
    dx, dy, dz = x1 - x0, y1 - y0, z1 - z0
    (x, y, z), velocity, acceleration = [
        (a * dx + b * vx0 + c * vx1, a * dy + b * vy0 + c * vy1, a * dz + b * vz0 + c * vz1)
        for a, b, c in _weights(s, span)
    ]
    return (x0 + x, y0 + y, z0 + z), velocity, acceleration


@lru_cache(maxsize=64)
def _weights(s: float, span: float) -> tuple[Vec3, Vec3, Vec3]:
    """Of the displacement and the two end velocities, in position, velocity and acceleration."""
    s2, s3, s4, s5 = s**2, s**3, s**4, s**5
    return (
        (
            10 * s3 - 15 * s4 + 6 * s5,
            (s - 6 * s3 + 8 * s4 - 3 * s5) * span,
            (7 * s4 - 4 * s3 - 3 * s5) * span,
        ),
        (
            (30 * s2 - 60 * s3 + 30 * s4) / span,
            1 - 18 * s2 + 32 * s3 - 15 * s4,
            28 * s3 - 12 * s2 - 15 * s4,
        ),
        (
            (60 * s - 180 * s2 + 120 * s3) / span**2,
            (96 * s2 - 36 * s - 60 * s3) / span,
            (84 * s2 - 24 * s - 60 * s3) / span,
        ),
    )


@dataclass(frozen=True)
class VehicleStatus:
    ready: bool = False
    """It has a link and a position, and may be asked to take off."""
    airborne: bool = False
    """From lift-off until it has landed and disarmed."""
    overridden: bool = False
    """The pilot or a failsafe is flying it, and setpoints are ignored."""
    problem: str = ""
    """What is wrong, in words for the operator; empty if nothing is."""
    flight_time_left_s: float | None = None
    """The autopilot's own estimate from its battery, if it has one."""
