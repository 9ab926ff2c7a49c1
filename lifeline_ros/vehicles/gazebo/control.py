"""The position loop around Gazebo's velocity controller, as pure functions."""

import math
from typing import NamedTuple

from lifeline_ros.core.vehicle import Setpoint, Vec3
from lifeline_ros.vehicles.gazebo import quadcopter

POSITION_GAIN_PER_S = (0.5, 0.5, 1.0)
HEADING_GAIN_PER_S = 0.5
# Horizontal, then vertical.
APPROACH_M_S = (2.5, 1.5)
"""The fastest that an error in position is closed, however large it is."""
FOLLOW_M_S = (18.0, 5.0)
"""The most that following a trajectory may ask for, however fast it is."""
TOUCHDOWN_M_S = 0.4
OVER_PAD_M = 1.0
CLEAR_OF_GROUND_M = 0.5

_HALF_PERIOD_S = 0.5 / quadcopter.ODOMETRY_HZ
_TILT_LAG_S = quadcopter.TILT_RATE_GAIN_PER_S / quadcopter.TILT_GAIN_PER_S2


class Pose(NamedTuple):
    time: float
    position: Vec3
    orientation_xyzw: tuple[float, float, float, float] = (0.0, 0.0, 0.0, 1.0)


def approach(position: Vec3, goal: Vec3) -> Vec3:
    """The velocity in `map` that closes in on a goal at rest."""
    x, y, z = (k * (g - p) for k, g, p in zip(POSITION_GAIN_PER_S, goal, position, strict=True))
    return _limited((x, y, z), APPROACH_M_S)


def follow(pose: Pose, setpoint: Setpoint, now: float) -> Vec3:
    """The velocity in `map` to ask for, so as to stay on the setpoint's curve."""
    # A command stands until the next one, so it is aimed at the middle of that span.
    middle = now + _HALF_PERIOD_S
    _, (vx, vy, vz), (_, _, az) = setpoint.sample(middle)
    # To accelerate sideways the vehicle must tilt first.
    ax, ay, _ = setpoint.sample(middle + _TILT_LAG_S)[2]
    # Gazebo's controller accelerates only on an error in velocity, so ask for that much more.
    kx, ky, kz = quadcopter.VELOCITY_GAIN_PER_S
    drag = quadcopter.DRAG_PER_S
    ahead = (vx + (ax + drag * vx) / kx, vy + (ay + drag * vy) / ky, vz + az / kz)
    # The pose may be old, so it is held against where the vehicle was due at its own time.
    correction = approach(pose.position, setpoint.sample(pose.time)[0])
    x, y, z = (a + c for a, c in zip(_limited(ahead, FOLLOW_M_S), correction, strict=True))
    return x, y, z


def climb(position: Vec3, goal: Vec3, ground_m: float) -> Vec3:
    """Like `approach`, but straight up while a tilt could catch the ground."""
    x, y, z = approach(position, goal)
    return (x, y, z) if position[2] - ground_m > CLEAR_OF_GROUND_M else (0.0, 0.0, z)


def descend(position: Vec3, pad: Vec3, ground_m: float) -> Vec3:
    """Level flight to above the pad, then down, slowing for the ground."""
    x, y, z = approach(position, (pad[0], pad[1], ground_m))
    over_pad = math.dist(position[:2], pad[:2]) < OVER_PAD_M
    return x, y, min(z, -TOUCHDOWN_M_S) if over_pad else 0.0


def body_from_map(pose: Pose, vector: Vec3) -> Vec3:
    """Gazebo reads a command along the body's axes, tilt included."""
    qx, qy, qz, qw = pose.orientation_xyzw
    x, y, z = vector
    tx, ty, tz = 2 * (y * qz - z * qy), 2 * (z * qx - x * qz), 2 * (x * qy - y * qx)
    return (
        x + qw * tx + ty * qz - tz * qy,
        y + qw * ty + tz * qx - tx * qz,
        z + qw * tz + tx * qy - ty * qx,
    )


def turn_to_east_rad_s(pose: Pose) -> float:
    """Gazebo only damps a turn, so the heading would wander without this."""
    east = body_from_map(pose, (1.0, 0.0, 0.0))
    return HEADING_GAIN_PER_S * math.atan2(east[1], east[0])


def _limited(velocity: Vec3, limits_m_s: tuple[float, float]) -> Vec3:
    x, y, z = velocity
    horizontal, vertical = limits_m_s
    scale = horizontal / max(horizontal, math.hypot(x, y))
    return x * scale, y * scale, max(-vertical, min(vertical, z))
