"""The built-in quadcopter: a stand-in that follows setpoints as loosely as PX4 does.

It is kinematic. It trails whenever it accelerates, wanders, leans with the wind, and never exceeds
the limits on airspeed, acceleration and climb. Its battery pays for airspeed, climbs and thin air,
and when that is empty it falls. Under a fault it does what PX4 and its bridge do.
"""

import random
from collections.abc import Callable
from functools import lru_cache
from math import copysign, dist, exp, hypot, inf, sqrt

from lifeline_ros.core.drone.health import Sensed
from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.core.vehicle import ZERO, Action, Cause, Setpoint, Vec3, VehicleStatus
from lifeline_ros.paper.geometry import towards
from lifeline_ros.paper.model import Point
from lifeline_ros.vehicles.air import WindSensor, downwind, power
from lifeline_ros.vehicles.doubt import doubt_m
from lifeline_ros.vehicles.gauge import LANDS_AT, Gauge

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
CLOSING_M_S = 2.0
"""How fast it returns to its setpoint after a jump or an override."""
DEAD_RECKONING_S = 5.0
REGAIN_GNSS_S = 2.0
FAILSAFE_SINK_M_S = 0.7
FALL_M_S = 15.0
DRAG_PER_S = 0.35
TAKE_BACK_S = 3.0

_NO_OFFSET = (0.0, 0.0)
_TAKE_OFF, _LAND = Action.TAKE_OFF, Action.LAND
_PARKED = VehicleStatus(ready=True)
_WITHOUT_A_PACK = VehicleStatus(problem=Cause.LOW_CHARGE.words, cause=Cause.LOW_CHARGE)


class BuiltinVehicle:
    def __init__(self, settings: Settings, pad: Point, seed: int, airframe: int) -> None:
        self.position: Vec3 = (*pad, 0.0)
        self.velocity = ZERO
        self.airborne = False
        self.setpoint: Setpoint | None = None
        self.refuses_to_arm = False
        self.awaits_pack = False
        """It is parked with a spent battery, and the crew has no full one for it yet."""
        self.charge_at_landing = 1.0
        self.downwind = downwind(settings, seed)
        self.wind = settings.wind
        """The true wind's speed."""
        self.push = (0.0, 0.0)
        """How far a gust holds it off its setpoint."""
        self.ground: Callable[[float, float], float] = lambda _x, _y: 0.0
        """The height at which it touches down, wherever that is."""
        self._settings = settings
        self._random = random.Random(f"{seed}/vehicle/{airframe}").random
        self._spooled = self._time = 0.0
        self._pilot_until = self._stalled_until = self._blind_from = self._blind_until = -inf
        self._sound_at = -inf
        """After this time, none of those faults can take it over any more."""
        self._override = Cause.NONE
        self._sensed = Sensed(0.0, self.position, _PARKED)
        self._wind_sensor = WindSensor(seed, airframe)
        self._start_afresh()

    @property
    def _air(self) -> Point:
        return self.wind * self.downwind[0], self.wind * self.downwind[1]

    def _start_afresh(self) -> None:
        """Every flight begins with a full battery and a sound position."""
        self._wander = self._gap = ZERO
        self._offset = _NO_OFFSET
        self._rejoins = False
        self.charge = self._drain = 1.0
        self._gauge = Gauge()
        self._wind_sensor.reset()
        self._time_left: float | None = None

    def take_over(self, seconds: float) -> None:
        """The pilot holds it where it is, and switches back to offboard mode after `seconds`."""
        self._pilot_until = self._time + seconds
        self._sound_at = max(self._sound_at, self._pilot_until)

    def drain(self, factor: float) -> None:
        """Until it lands, its battery empties `factor` times as fast as `endurance` says."""
        self._drain = factor

    def jump_gnss(self, east: float, north: float) -> None:
        """Until it lands, it takes itself to be this far from where it is."""
        self._offset = self._offset[0] + east, self._offset[1] + north
        self._gap = self._gap[0] + east, self._gap[1] + north, self._gap[2]

    def lose_gnss(self, seconds: float) -> None:
        """It flies on briefly, then sinks and drifts. Afterwards it waits to be given back."""
        if self._time >= self._blind_until:
            self._blind_from = self._time + DEAD_RECKONING_S
        self._blind_until = max(self._blind_until, self._time + seconds + REGAIN_GNSS_S)
        self._sound_at = max(self._sound_at, self._blind_until)

    def stall_bridge(self, seconds: float) -> None:
        """Nothing is heard from it and it holds. Then the bridge takes it back."""
        self._stalled_until = max(self._stalled_until, self._time + seconds)
        self._sound_at = max(self._sound_at, self._stalled_until + TAKE_BACK_S)

    def sense(self, time: float) -> Sensed:
        """The time is that of the position, which is old while the vehicle gives none."""
        if self._time <= self._stalled_until:
            return self._sensed
        sound = self._offset is _NO_OFFSET and not (
            self._override or self._time < self._blind_until
        )
        if sound and not self.airborne:
            self._sensed = Sensed(
                time, self.position, _WITHOUT_A_PACK if self.awaits_pack else _PARKED
            )
            return self._sensed
        blind = not sound and self._is_blind()
        if not blind:
            # Half of the wander is error in its own estimate, which it cannot see.
            (x, y, z), (wx, wy, wz), (east, north) = self.position, self._wander, self._offset
            position = x - wx / 2 + east, y - wy / 2 + north, z - wz / 2
        else:
            time, position, _ = self._sensed
        status = self._status(self._time - time if blind else 0.0)
        self._sensed = Sensed(time, position, status)
        return self._sensed

    def step(self, time: float, dt: float) -> None:
        """Fly from `time - dt` to `time`."""
        self._time, setpoint = time, self.setpoint
        if self.airborne:
            self._wind_sensor.feel(self._air, dt)
            self._use_battery(dt)
        if self._override or (self.airborne and (time <= self._sound_at or self.charge < LANDS_AT)):
            self._override = self._next_override(dt)
        elif not (self.airborne or self._spooled or (setpoint and setpoint.action is _TAKE_OFF)):
            return
        if self._override:
            if self.airborne:
                self._fly_overridden(dt)
        elif setpoint and (self.airborne or self._lifts_off(setpoint, dt)):
            self._follow(setpoint, dt)

    def _use_battery(self, dt: float) -> None:
        if endurance := self._settings.endurance:
            airspeed = dist(self.velocity[:2], self._air)
            used_s = dt * self._drain * power(airspeed, self.velocity[2], self.position[2])
            self.charge = max(0.0, self.charge - (1 - LANDS_AT) * used_s / endurance)
            self._time_left = self._gauge.time_left_s(self._time, self.charge)

    def _is_blind(self) -> bool:
        return self._blind_from <= self._time < self._blind_until

    def _status(self, blind_s: float) -> VehicleStatus:
        error = doubt_m(self._settings.position_error, jump_m=hypot(*self._offset), blind_s=blind_s)
        cause = self._override or (
            Cause.NO_POSITION if blind_s else Cause.POSITION_JUMPED if error else Cause.NONE
        )
        return VehicleStatus(
            ready=not (self._override or blind_s),
            airborne=self.airborne,
            overridden=bool(self._override),
            problem=cause.words,
            flight_time_left_s=self._time_left,
            position_error_m=error if self.airborne else 0.0,
            cause=cause,
            wind=self._wind_sensor.reading,
        )

    def _next_override(self, dt: float) -> Cause:
        """As PX4 and its bridge decide between them: the gravest cause wins."""
        was, time = self._override, self._time
        if not self.airborne:
            return Cause.NONE if was is Cause.PILOT and time > self._pilot_until else was
        if self.charge < LANDS_AT:
            return Cause.EMPTY_BATTERY
        if self._is_blind():
            return Cause.NO_POSITION
        if time <= self._pilot_until:
            return Cause.PILOT
        if was in (Cause.NO_POSITION, Cause.AWAITS_GIVE_BACK):
            heard = was is Cause.AWAITS_GIVE_BACK and time > self._stalled_until
            if not (heard and self.setpoint and self.setpoint.give_back):
                return Cause.AWAITS_GIVE_BACK
        return Cause.SETPOINTS_LOST if time <= self._stalled_until + TAKE_BACK_S else Cause.NONE

    def _fly_overridden(self, dt: float) -> None:
        (x, y, z), (vx, vy, _) = self.position, self.velocity
        blind = self._is_blind()
        # With no position it keeps level, and the air carries it off.
        ux, uy = self._air if blind or not self.charge else self._flyable(0.0, 0.0)
        most = self._settings.max_acceleration
        share = min(1.0, DRAG_PER_S * dt if blind else most * dt / (hypot(vx, vy) or 1.0))
        vx, vy = vx + share * (ux - vx), vy + share * (uy - vy)
        vz = -FAILSAFE_SINK_M_S if blind or self._override is Cause.EMPTY_BATTERY else 0.0
        vz = vz if self.charge else -FALL_M_S
        self.velocity, self.position = (vx, vy, vz), (x + vx * dt, y + vy * dt, z + vz * dt)
        self._rejoins = True
        if vz:
            self._touch_down()

    def _follow(self, setpoint: Setpoint, dt: float) -> None:
        (x, y, z), (_, _, vz), (ax, ay, az) = setpoint.sample(self._time)
        wx, wy, wz = self._wandered(dt)
        east, north = self._air
        x += wx - TRAIL_S2 * ax + LEAN_S * east + self.push[0] - self._offset[0]
        y += wy - TRAIL_S2 * ay + LEAN_S * north + self.push[1] - self._offset[1]
        z += wz - TRAIL_S2 * az - CLIMB_LAG_S * vz
        if self._rejoins:
            self._gap = self.position[0] - x, self.position[1] - y, self.position[2] - z
            self._rejoins = False
        if self._gap != ZERO:
            gx, gy, gz = self._gap
            across = max(0.0, 1 - CLOSING_M_S * dt / (hypot(gx, gy) or 1.0))
            up = max(0.0, 1 - TAKE_OFF_M_S * dt / (abs(gz) or 1.0))
            gx, gy, gz = self._gap = gx * across, gy * across, gz * up
            x, y, z = x + gx, y + gy, z + gz
        climb = self._settings.max_climb
        if setpoint.action is _LAND:
            self._chase((x, y, -inf), min(climb, LANDING_M_S), dt)
            self._touch_down()
        else:
            lifting = setpoint.action is _TAKE_OFF
            self._chase((x, y, z), min(climb, TAKE_OFF_M_S) if lifting else climb, dt)

    def _touch_down(self) -> None:
        x, y, z = self.position
        if z <= (ground := self.ground(x, y)):
            self.position, self.velocity = (x, y, ground), ZERO
            self.airborne, self.charge_at_landing = False, self.charge
            self._start_afresh()

    def _lifts_off(self, setpoint: Setpoint, dt: float) -> bool:
        refuses = self.refuses_to_arm or self.awaits_pack or self._is_blind()
        asked = setpoint.action is Action.TAKE_OFF and not refuses
        self._spooled = self._spooled + dt if asked else 0.0
        self.airborne = self._spooled >= SPOOL_UP_S
        return self.airborne

    def _wandered(self, dt: float) -> Vec3:
        noise, draw = self._settings.noise, self._random
        keep, kick = _kicks(noise, dt)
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
        speed, most = hypot(ux, uy), s.max_acceleration * dt
        # No faster than it could still stop from, if the goal stood still.
        if speed > most or speed > s.max_speed:
            top = min(s.max_speed, sqrt(2 * most * speed) + most, speed)
            ux, uy = ux * top / speed, uy * top / speed
        ux, uy = self._flyable(ux, uy)
        if (change := hypot(ux - vx, uy - vy)) > most:
            ux, uy = vx + (ux - vx) * most / change, vy + (uy - vy) * most / change
        if not -climb <= (uz := (goal[2] - z) / dt) <= climb:
            uz = copysign(climb, uz)
        self.velocity = ux, uy, uz
        self.position = x + ux * dt, y + uy * dt, z + uz * dt

    def _flyable(self, east: float, north: float) -> Point:
        """The nearest velocity over the ground that needs no more airspeed than it has."""
        return towards(self._air, (east, north), self._settings.max_speed)


@lru_cache(maxsize=8)
def _kicks(noise: float, dt: float) -> tuple[float, float]:
    """What stays of the wander, and uniform kicks that settle it at a deviation of 0.4 `noise`."""
    keep = exp(-dt / WANDER_S)
    return keep, 0.4 * noise * sqrt(12 * (1 - keep * keep))
