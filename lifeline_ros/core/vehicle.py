"""The contract between a drone's decisions and whatever flies them. ENU, metres, frame `map`."""

from dataclasses import dataclass, replace
from enum import Enum, IntEnum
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
    """One tick's trajectory. The last knot is at rest, so if no other follows, it hovers."""

    action: Action
    knots: tuple[Knot, ...]
    give_back: bool = False
    """The operator allows it to fly on. Only a vehicle that `AWAITS_GIVE_BACK` takes notice."""

    def sample(self, time: float) -> tuple[Vec3, Vec3, Vec3]:
        """Position, velocity and acceleration on the minimum-jerk curve through the knots."""
        start = self.knots[0]
        if time <= start.time:
            return start.position, start.velocity, ZERO
        for end in self.knots:
            if time < end.time:
                return _minimum_jerk(start, end, time)
            start = end
        return start.position, ZERO, ZERO


def _minimum_jerk(start: Knot, end: Knot, time: float) -> tuple[Vec3, Vec3, Vec3]:
    v0, v1, here, there = start.velocity, end.velocity, start.position, end.position
    if (from_rest_to_rest := v0 == v1 == ZERO) and here == there:
        return here, ZERO, ZERO
    (x0, y0, z0), (x1, y1, z1), t0, t1 = here, there, start.time, end.time
    dx, dy, dz = x1 - x0, y1 - y0, z1 - z0
    weights = _weights((time - t0) / (t1 - t0), t1 - t0)
    if from_rest_to_rest:
        (p, _, _), (v, _, _), (a, _, _) = weights
        position = x0 + p * dx, y0 + p * dy, z0 + p * dz
        return position, (v * dx, v * dy, v * dz), (a * dx, a * dy, a * dz)
    (vx0, vy0, vz0), (vx1, vy1, vz1) = v0, v1
    (x, y, z), velocity, acceleration = [
        (a * dx + b * vx0 + c * vx1, a * dy + b * vy0 + c * vy1, a * dz + b * vz0 + c * vz1)
        for a, b, c in weights
    ]
    return (x0 + x, y0 + y, z0 + z), velocity, acceleration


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


class Cause(IntEnum):
    """Why a vehicle is overridden, unsure of its position, or not ready."""

    NONE = 0
    NO_LINK = 1
    PILOT = 2
    SETPOINTS_LOST = 3
    NO_POSITION = 4
    EMPTY_BATTERY = 5
    FAILSAFE = 6
    AWAITS_GIVE_BACK = 7
    DISARMED = 8
    POSITION_JUMPED = 9
    POSITION_POOR = 10
    LOW_CHARGE = 11
    PREFLIGHT = 12

    @property
    def words(self) -> str:
        """For the operator, after the drone's name and a colon."""
        return _WORDS[self]


_WORDS = {
    Cause.NONE: "",
    Cause.NO_LINK: "no link to its autopilot",
    Cause.PILOT: "the pilot took over",
    Cause.SETPOINTS_LOST: "its bridge stalled or restarted, and is taking it back",
    Cause.NO_POSITION: "it lost its position (GNSS)",
    Cause.EMPTY_BATTERY: "its battery ran out",
    Cause.FAILSAFE: "a failsafe of its autopilot took over",
    Cause.AWAITS_GIVE_BACK: "a failsafe has cleared, and it waits to be given back",
    Cause.DISARMED: "it was disarmed in flight",
    Cause.POSITION_JUMPED: "its position jumped (GNSS)",
    Cause.POSITION_POOR: "its position is inaccurate (GNSS)",
    Cause.LOW_CHARGE: "its battery is too low for a take-off",
    Cause.PREFLIGHT: "it fails preflight",
}


@dataclass(frozen=True)
class VehicleStatus:
    ready: bool = False
    """It has a link and a position. On the ground it also passes preflight, and may take off."""
    airborne: bool = False
    """From lift-off until it has landed and disarmed."""
    overridden: bool = False
    """The pilot or a failsafe is flying it, and setpoints are ignored. It may sink at any time.

    A vehicle that is overridden and not airborne is down, wherever that happened.
    """
    problem: str = ""
    """What is wrong, in words for the operator; empty if nothing is."""
    flight_time_left_s: float | None = None
    """By the battery, until the autopilot lands it. The least of all estimates, if there is one."""
    position_error_m: float = 0.0
    """How far it may be from its last odometry, in whole metres. 0 while its position is good."""
    cause: Cause = Cause.NONE
    wind: tuple[float, float] | None = None
    """Its own estimate of the air's velocity, east and north in m/s. None if it has none."""

    def after(self, last: "VehicleStatus | None") -> "VehicleStatus":
        """A bridge that restarts without a link cannot know that its vehicle flies."""
        blind = last and last.airborne and self.cause is Cause.NO_LINK
        return replace(self, airborne=True) if blind else self
