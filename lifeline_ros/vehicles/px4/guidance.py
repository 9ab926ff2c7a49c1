"""The motion to command, in `map`, on the ground and in each part of a flight."""

import math

from lifeline_ros.core.vehicle import Action, Setpoint, Vec3
from lifeline_ros.vehicles.px4.approach import Approach, Motion, stay_at
from lifeline_ros.vehicles.px4.frames import Fix

_LIFT_OFF_SPEED_MPS = 1.5
_TOUCHDOWN_SPEED_MPS = 0.7
_DESCENT_SPEED_MPS = 1.5
_SLOW_BELOW_M = 3.0
_FAST_ABOVE_M = 8.0
_OVER_THE_SPOT_M = 1.0
_LEASH_M = 6.0


def stay_down(fix: Fix) -> Motion:
    """PX4 takes any position above its own, by however little, as the wish to take off."""
    x, y, z = fix.position_m
    return Motion((x, y, z - 1.0), (0.0, 0.0, -_TOUCHDOWN_SPEED_MPS))


def lift_off(ground_m: Vec3, fix: Fix) -> Motion:
    """By speed alone, so that no error builds up while the motors spin up."""
    return Motion((ground_m[0], ground_m[1], fix.position_m[2]), (0.0, 0.0, _LIFT_OFF_SPEED_MPS))


class Guidance:
    """In the air. A new one starts from wherever the vehicle is."""

    def __init__(self, now: float, fix: Fix) -> None:
        self._approach = Approach(now, fix.position_m, fix.velocity_mps)
        self._setpoint: Setpoint | None = None
        self.descending = False
        self._approach.follow(stay_at(self._approach.stopping_point(now)), now)

    def fly(self, now: float, fix: Fix, setpoint: Setpoint | None) -> Motion:
        if self.descending:
            self._restart(now, fix, stay_at(fix.position_m))
        if setpoint and setpoint is not self._setpoint:
            self._approach.follow(self._path(now, setpoint), now)
            self._setpoint = setpoint
        return self._advance(now, fix)

    def land(self, now: float, fix: Fix, spot_m: Vec3, height_m: float) -> Motion:
        path = self._approach.path
        if len(path.knots) > 1 or path.knots[0].position[:2] != spot_m[:2]:
            stop_z_m = self._approach.stopping_point(now)[2]
            self._approach.follow(stay_at((spot_m[0], spot_m[1], stop_z_m)), now)
        self._setpoint = None
        self.descending |= math.dist(fix.position_m[:2], spot_m[:2]) < _OVER_THE_SPOT_M
        if not self.descending:
            return self._advance(now, fix)
        # By speed alone: the ground is where PX4's land detector finds it, not at a given height.
        z_m = fix.position_m[2]
        share = min(max((height_m - _SLOW_BELOW_M) / (_FAST_ABOVE_M - _SLOW_BELOW_M), 0), 1)
        sink_mps = _TOUCHDOWN_SPEED_MPS + share * (_DESCENT_SPEED_MPS - _TOUCHDOWN_SPEED_MPS)
        (x, y, _), (vx, vy, _), (ax, ay, _) = self._approach.advance(now)
        return Motion((x, y, z_m), (vx, vy, -sink_mps), (ax, ay, 0.0))

    def _path(self, now: float, setpoint: Setpoint) -> Setpoint:
        if setpoint.action is Action.FLY:
            return setpoint
        if setpoint.action is Action.TAKE_OFF:
            return stay_at(setpoint.knots[-1].position)
        if self._setpoint and self._setpoint.action is Action.PARK:
            return self._approach.path
        return stay_at(self._approach.stopping_point(now))

    def _advance(self, now: float, fix: Fix) -> Motion:
        motion = self._approach.advance(now)
        if math.dist(motion.position_m, fix.position_m) > _LEASH_M:
            # Left behind, PX4 would chase the command at its top speed.
            self._restart(now, fix, self._approach.path)
            motion = self._approach.advance(now)
        return motion

    def _restart(self, now: float, fix: Fix, path: Setpoint) -> None:
        self._approach = Approach(now, fix.position_m, fix.velocity_mps)
        self._approach.follow(path, now)
        self.descending = False
