"""What stands in for a flight controller: arming, landing and failsafes. It is handed the time."""

from collections.abc import Callable
from typing import NamedTuple

from lifeline_ros.core.vehicle import ZERO, Action, Setpoint, Vec3, VehicleStatus
from lifeline_ros.vehicles.gazebo import control
from lifeline_ros.vehicles.gazebo.control import Pose

ODOMETRY_TIMEOUT_S = 1.0
FIRST_POSE_S = 30.0
OVERDUE_TICKS = 1.5
ON_GROUND_M = 0.05
LIFTED_OFF_M = 0.2
TOUCHED_S = 1.0
"""It has landed once it has been unable to sink for this long, whatever the map says."""
SINKING_M_S = 0.1
NEAR_GROUND_M = 5.0

NO_ODOMETRY = "no odometry from Gazebo"
STALE_SETPOINTS = "setpoints are stale"
CLOCK_JUMPED = "Gazebo's clock jumped back: the vehicle is stopped until the fleet is restarted"


class Command(NamedTuple):
    motors_on: bool
    velocity_body_m_s: Vec3 = ZERO
    turn_rad_s: float = 0.0


class Autopilot:
    def __init__(self, *, tick_s: float, ground: Callable[[float, float], float]) -> None:
        self._ground = ground
        self._sank_at = 0.0
        self._tick_s = tick_s
        self._now = self._started = 0.0
        self._pose: Pose | None = None
        self._setpoint: Setpoint | None = None
        self._overdue_at = 0.0
        self._hold_at: Vec3 | None = None
        self._armed = False
        self._airborne = False
        self._clock_jumped = False
        self.velocity_m_s = ZERO
        """In `map`, between the last two poses. Gazebo's own is averaged over turning axes."""

    def on_clock(self, now: float) -> None:
        self._clock_jumped |= now < self._now
        self._now, self._started = now, self._started or now

    def on_pose(self, pose: Pose) -> None:
        last, self._pose = self._pose, pose
        aloft = self._height(pose) > LIFTED_OFF_M
        if last is None:
            # Started again in mid-flight, it must not cut the motors.
            self._armed = aloft
        elif pose.time < last.time:
            self._clock_jumped = True
            self.velocity_m_s = ZERO
        elif pose.time > last.time:
            span = pose.time - last.time
            x, y, z = ((b - a) / span for a, b in zip(last.position, pose.position, strict=True))
            self.velocity_m_s = x, y, z
        self._airborne |= self._armed and aloft

    def on_setpoint(self, setpoint: Setpoint) -> None:
        self._setpoint = setpoint
        self._overdue_at = max(self._time + OVERDUE_TICKS * self._tick_s, setpoint.knots[-1].time)
        if setpoint.action is not Action.PARK:
            self._hold_at = None

    def step(self) -> Command | None:
        """What Gazebo should do now, or None while it is not even known whether it flies."""
        pose = self._pose
        if pose is None:
            return None
        if self._blind:
            return Command(self._armed)
        action = self._setpoint.action if self._setpoint and not self._clock_jumped else Action.PARK
        if action is Action.TAKE_OFF and not self._overdue:
            self._armed = True
        velocity = self._velocity_in_map(pose)
        pressing = action is Action.LAND and velocity[2] < 0 and self._height(pose) < NEAR_GROUND_M
        if not pressing or self.velocity_m_s[2] < -SINKING_M_S:
            self._sank_at = pose.time
        standing = action is Action.PARK and self._height(pose) < ON_GROUND_M
        if standing or pose.time - self._sank_at >= TOUCHED_S:
            self._armed = self._airborne = False
        if not self._armed or self._clock_jumped:
            return Command(self._armed)
        turn = control.turn_to_east_rad_s(pose)
        return Command(True, control.body_from_map(pose, velocity), turn)

    @property
    def status(self) -> VehicleStatus:
        problem = ""
        if self._clock_jumped:
            problem = CLOCK_JUMPED
        elif self._blind and (self._pose or self._now - self._started > FIRST_POSE_S):
            problem = NO_ODOMETRY
        elif self._armed and self._overdue:
            problem = STALE_SETPOINTS
        ready = not (self._clock_jumped or self._blind)
        return VehicleStatus(ready=ready, airborne=self._airborne, problem=problem)

    def _velocity_in_map(self, pose: Pose) -> Vec3:
        setpoint = self._setpoint
        if setpoint is None or setpoint.action is Action.PARK:
            self._hold_at = self._hold_at or pose.position
            return control.approach(pose.position, self._hold_at)
        if setpoint.action is Action.FLY:
            return control.follow(pose, setpoint, self._time)
        steer = control.climb if setpoint.action is Action.TAKE_OFF else control.descend
        return steer(pose.position, setpoint.knots[-1].position, self._ground(*pose.position[:2]))

    def _height(self, pose: Pose) -> float:
        return pose.position[2] - self._ground(*pose.position[:2])

    @property
    def _time(self) -> float:
        """The clock and the poses come by different topics, and either may be ahead."""
        return max(self._now, self._pose.time) if self._pose else self._now

    @property
    def _blind(self) -> bool:
        return self._pose is None or self._now - self._pose.time > ODOMETRY_TIMEOUT_S

    @property
    def _overdue(self) -> bool:
        return self._time > self._overdue_at
