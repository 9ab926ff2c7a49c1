"""The contract between a drone's decisions and whatever flies them. ENU, metres, frame `map`."""

from dataclasses import dataclass
from enum import Enum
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
    span = end.time - start.time
    s = (time - start.time) / span
    axes = []
    for p0, v0, p1, v1 in zip(
        start.position, start.velocity, end.position, end.velocity, strict=True
    ):
        gap, u0, u1 = p1 - p0, v0 * span, v1 * span
        c3, c4, c5 = 10 * gap - 6 * u0 - 4 * u1, 8 * u0 + 7 * u1 - 15 * gap, 6 * gap - 3 * (u0 + u1)
        axes.append(
            (
                p0 + s * (u0 + s * s * (c3 + s * (c4 + s * c5))),
                (u0 + s * s * (3 * c3 + s * (4 * c4 + s * 5 * c5))) / span,
                s * (6 * c3 + s * (12 * c4 + s * 20 * c5)) / (span * span),
            )
        )
    x, y, z = axes
    return (x[0], y[0], z[0]), (x[1], y[1], z[1]), (x[2], y[2], z[2])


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
