"""The built-in quadcopter: a stand-in that follows setpoints as loosely as PX4 does.

It is kinematic. It trails whenever it accelerates, wanders, leans with the wind, and never exceeds
the limits on speed, acceleration and climb.
"""

import random
from math import cos, dist, exp, hypot, sin, sqrt, tau

from lifeline_ros.core.drone.health import Sensed
from lifeline_ros.core.messages.vehicle import ZERO, Action, Setpoint, Vec3, VehicleStatus
from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.paper.model import Point

SPOOL_UP_S = 3.5
TAKE_OFF_M_S = 1.5
LANDING_M_S = 0.5
TRAIL_S2 = 0.5
"""Metres behind the setpoint for each m/s^2 that it asks for."""
CLIMB_LAG_S = 0.3
"""Metres behind the setpoint for each m/s of climb or descent that it asks for."""
WANDER_S = 8.0
LEAN_S = 0.06
"""Metres downwind for each m/s of wind."""

_PARKED = VehicleStatus(ready=True)
_FLYING = VehicleStatus(ready=True, airborne=True)


class BuiltinVehicle:
    def __init__(self, settings: Settings, pad: Point, seed: int, airframe: int) -> None:
        self.position: Vec3 = (*pad, 0.0)
        self.velocity = ZERO
        self.airborne = False
        self.setpoint: Setpoint | None = None
        self.refuses_to_arm = False
        self.push = (0.0, 0.0)
        """How far a gust holds it off its setpoint."""
        self._settings = settings
        self._random = random.Random(f"{seed}/vehicle/{airframe}").random
        self._wander = ZERO
        self._spooled = 0.0
        downwind = random.Random(f"{seed}/wind").uniform(0, tau)
        self._lean = LEAN_S * settings.wind * cos(downwind), LEAN_S * settings.wind * sin(downwind)

    def sense(self, time: float) -> Sensed:
        """Half of the wander is error in its own estimate, which it cannot see."""
        if not self.airborne:
            return Sensed(time, self.position, _PARKED)
        (x, y, z), (wx, wy, wz) = self.position, self._wander
        return Sensed(time, (x - wx / 2, y - wy / 2, z - wz / 2), _FLYING)

    def step(self, time: float, dt: float) -> None:
        """Fly from `time - dt` to `time`."""
        setpoint = self.setpoint
        if setpoint is None or not (self.airborne or self._lifts_off(setpoint, dt)):
            return
        s = self._settings
        (x, y, z), (_, _, vz), (ax, ay, az) = setpoint.sample(time)
        wx, wy, wz = self._wandered(dt)
        x += wx - TRAIL_S2 * ax + self._lean[0] + self.push[0]
        y += wy - TRAIL_S2 * ay + self._lean[1] + self.push[1]
        z += wz - TRAIL_S2 * az - CLIMB_LAG_S * vz
        climb = s.max_climb
        if setpoint.action is Action.TAKE_OFF:
            climb = min(climb, TAKE_OFF_M_S)
        elif setpoint.action is Action.LAND:
            z, climb = -1.0, min(climb, LANDING_M_S)
        self._chase((x, y, z), climb, dt)
        if self.position[2] <= 0 and setpoint.action is Action.LAND:
            self.position, self.velocity = (*self.position[:2], 0.0), ZERO
            self.airborne, self._wander = False, ZERO

    def _lifts_off(self, setpoint: Setpoint, dt: float) -> bool:
        asked = setpoint.action is Action.TAKE_OFF and not self.refuses_to_arm
        self._spooled = self._spooled + dt if asked else 0.0
        self.airborne = self._spooled >= SPOOL_UP_S
        return self.airborne

    def _wandered(self, dt: float) -> Vec3:
        noise, draw = self._settings.noise, self._random
        keep = exp(-dt / WANDER_S)
        # Uniform kicks that settle at a standard deviation of 0.4 `noise` on each level axis.
        kick = 0.4 * noise * sqrt(12 * (1 - keep * keep))
        x, y, z = self._wander
        x, y = keep * x + kick * (draw() - 0.5), keep * y + kick * (draw() - 0.5)
        z = keep * z + 0.7 * kick * (draw() - 0.5)
        if (size := hypot(x, y, z)) > noise:
            x, y, z = x * noise / size, y * noise / size, z * noise / size
        self._wander = x, y, z
        return self._wander

    def _chase(self, goal: Vec3, climb: float, dt: float) -> None:
        s = self._settings
        (x, y, z), (vx, vy, _) = self.position, self.velocity
        ux, uy = (goal[0] - x) / dt, (goal[1] - y) / dt
        gap = dist(goal[:2], (x, y))
        # No faster than it could still stop from, if the goal stood still.
        top = min(s.max_speed, sqrt(2 * s.max_acceleration * gap) + s.max_acceleration * dt)
        if (speed := hypot(ux, uy)) > top:
            ux, uy = ux * top / speed, uy * top / speed
        if (change := hypot(ux - vx, uy - vy)) > (most := s.max_acceleration * dt):
            ux, uy = vx + (ux - vx) * most / change, vy + (uy - vy) * most / change
        uz = max(-climb, min(climb, (goal[2] - z) / dt))
        self.velocity = ux, uy, uz
        self.position = x + ux * dt, y + uy * dt, z + uz * dt
