"""The state machine that flies one PX4 vehicle, over either link. It is handed the time."""

import math
from enum import Enum, auto

from lifeline_ros.core.vehicle import ZERO, Action, Cause, Setpoint, Vec3, VehicleStatus
from lifeline_ros.vehicles.px4.approach import Motion
from lifeline_ros.vehicles.px4.batteries import Batteries
from lifeline_ros.vehicles.px4.commands import CommandSender
from lifeline_ros.vehicles.px4.feed_forward import ClockRate, feed_forward
from lifeline_ros.vehicles.px4.frames import Fix, SharedFrame, heading_rad, ned_from_enu
from lifeline_ros.vehicles.px4.guidance import Guidance, lift_off, stay_down
from lifeline_ros.vehicles.px4.inbox import Inbox
from lifeline_ros.vehicles.px4.link import (
    HOLD,
    OFFBOARD,
    Command,
    Estimate,
    Link,
    LocalTarget,
    State,
    Telemetry,
)
from lifeline_ros.vehicles.px4.position_doubt import PositionDoubt
from lifeline_ros.vehicles.px4.preflight import (
    Check,
    Expected,
    Verdict,
    check_arming,
    check_vehicle,
)
from lifeline_ros.vehicles.px4.takeover import Takeover, is_ours

CYCLE_S = 0.05
DEFAULT_DRAG_PER_S = 0.35
_LIFTED_M = 0.5
_LIFT_OFF_TIMEOUT_S = 15.0
_LATE_ARMING_S = 1.5
_STALL_S = 0.5
"""The least COM_OF_LOSS_T that preflight accepts."""
_LINK_GAP_S = 0.8
"""PX4 says what it is doing at least twice a second."""
_ACQUAINTED_S = 3.0
"""By then PX4 has sent its batteries and parameters, which until then would pass as unknown."""
_SAME_GROUND_M = 3.0
_SUNK_M = 3.0
_RUN_ON_S = 3.0
_COAST_S = 0.5


class Phase(Enum):
    PARKED = auto()
    ARMING = auto()
    LIFTING = auto()
    FLYING = auto()
    LANDING = auto()
    DISARMING = auto()
    """On the ground, after a landing or a take-off that was called off."""
    OVERRIDDEN = auto()


class Autopilot:
    """Call `step` every `CYCLE_S`, then read `status`, `fix` and `telemetry`."""

    def __init__(
        self,
        link: Link,
        frame: SharedFrame,
        expected: Expected,
        *,
        tick_s: float,
        endurance_s: float | None = None,
        drag_per_s: float = DEFAULT_DRAG_PER_S,
        simulated: bool = False,
    ) -> None:
        self._link = link
        self._frame = frame
        self._drag_per_s = drag_per_s
        self._clock_rate = ClockRate() if simulated else None
        self._inbox = Inbox(tick_s)
        self._commands = CommandSender(link)
        self._expected = expected
        self._batteries = Batteries(endurance_s)
        self._doubt = PositionDoubt(expected.position_error_m)
        self._guidance: Guidance | None = None
        self._takeover: Takeover | None = None
        self._unfit: Check | None = None
        self._phase_since = self._stepped_at = self._woke_at = self._steered_at = -math.inf
        self._heard_at = self._streaming_since = -math.inf
        self._heard_since = math.inf
        self._ground_m = expected.pad_m
        self._landing_spot_m = self._last_velocity_ned_mps = ZERO
        self._holds_above_m = -math.inf
        self._heading_rad: float | None = None
        self._resets: int | None = None
        self._saw_offboard = self._airborne = self._give_back = False
        self._mishap = ""
        self.phase = Phase.PARKED
        self.telemetry = Telemetry()
        self.fix: Fix | None = None
        self.status = VehicleStatus(problem="no link to PX4", cause=Cause.NO_LINK)

    def receive(self, setpoint: Setpoint, now: float) -> None:
        self._inbox.receive(setpoint, now)
        self._give_back |= setpoint.give_back

    def refuse(self, cause: str) -> None:
        """Reports a setpoint that could not be read. The last good one stays in force."""
        self._inbox.refusal = f"setpoint refused: {cause}"

    def step(self, now: float) -> None:
        self.telemetry = self._link.poll(now)
        self._inbox.advance(now)
        if now - self._stepped_at > _STALL_S:
            self._woke_at = now
        self._stepped_at = now
        state, estimate = self.telemetry.fresh_state(now), self.telemetry.fresh_estimate(now)
        self.fix = self._frame.fix_from_estimate(estimate) if estimate else None
        if state is None:
            self._heard_since = math.inf
        self._heard_since = min(self._heard_since, now)
        if not self._airborne:
            self._doubt = PositionDoubt(self._expected.position_error_m)
        elif estimate and self.fix:
            self._doubt.see(estimate, self.fix)
        # Streaming ends an offboard-loss failsafe. So after a silence on either side, nothing is
        # sent until PX4 has said what it is doing, or that failsafe could pass unseen.
        if state and state.time > self._woke_at:
            if now - self._heard_at > _LINK_GAP_S or self._heard_at < self._woke_at:
                self._streaming_since = now
            self._unfit = self._first_failure(now)
            self._change_phase(now, state)
            self._link.send_target(self._target(now, estimate))
            self._heard_at = state.time
            self._commands.pursue(self._command(now, state), now)
        if state is None or self._heard_at > -math.inf:
            self.status = self._status(now, state)

    def checks(self, now: float) -> list[Check]:
        return [*self._checks(now), check_arming(self.telemetry, self.status, now)]

    def _checks(self, now: float) -> list[Check]:
        position_m = self.fix.position_m if self.fix else None
        return check_vehicle(self.telemetry, position_m, now, self._expected)

    def _first_failure(self, now: float) -> Check | None:
        if self.phase not in (Phase.PARKED, Phase.ARMING, Phase.DISARMING):
            return None
        return next((c for c in self._checks(now) if c.verdict is Verdict.FAILED), None)

    def _is_fit(self, now: float) -> bool:
        return not self._unfit and now - self._heard_since > _ACQUAINTED_S

    def _enter(self, phase: Phase, now: float) -> None:
        self.phase, self._phase_since = phase, now
        if phase not in (Phase.FLYING, Phase.LANDING):
            self._guidance = None

    def _change_phase(self, now: float, state: State) -> None:
        self._airborne &= state.armed
        self._give_back &= self.status.cause is Cause.AWAITS_GIVE_BACK
        if not self._takeover and (cause := self._takeover_cause(now, state)):
            self._takeover = Takeover(state, cause)
            self._enter(Phase.OVERRIDDEN, now)
        if self._takeover:
            flying = state.armed and not self.telemetry.landed
            self._airborne |= flying
            if self._takeover.update(state, self._evident(now), give_back=self._give_back):
                self._takeover = self._guidance = None
                self._inbox.forget(now)
                self._enter(Phase.FLYING if flying else Phase.DISARMING, now)
        elif self.phase in (Phase.PARKED, Phase.ARMING, Phase.LIFTING):
            self._take_off(now, state)
        else:
            self._fly_or_land(now, state)

    def _takeover_cause(self, now: float, state: State) -> Cause:
        """A first guess, which `Takeover` refines."""
        if self.phase is Phase.PARKED:
            if not state.armed:
                return Cause.NONE
            started_in_flight = self._heard_at == -math.inf
            return Cause.SETPOINTS_LOST if started_in_flight else Cause.PILOT
        if self.phase is Phase.ARMING:
            self._saw_offboard |= state.mode == OFFBOARD
            if not (self._saw_offboard or state.armed):
                return Cause.NONE
        elif not state.armed:
            return Cause.NONE if self.phase in (Phase.LANDING, Phase.DISARMING) else Cause.DISARMED
        if is_ours(state):
            return Cause.NONE
        if not state.failsafe:
            return Cause.PILOT
        return Cause.SETPOINTS_LOST if self._just_resumed(now) else Cause.FAILSAFE

    def _just_resumed(self, now: float) -> bool:
        return now - self._streaming_since < 2 * _STALL_S

    def _evident(self, now: float) -> Cause:
        if any(battery.critical for battery in self.telemetry.fresh_batteries(now).values()):
            return Cause.EMPTY_BATTERY
        if self._just_resumed(now):
            return Cause.SETPOINTS_LOST
        if self.fix is None:
            return Cause.NO_POSITION
        # One that has sunk did more than hold, so it had a failsafe that the bridge did not see.
        return Cause.FAILSAFE if self.fix.position_m[2] < self._holds_above_m else Cause.NONE

    def _take_off(self, now: float, state: State) -> None:
        fix = self.fix
        if self.phase is Phase.PARKED:
            if fix and self._inbox.wants_take_off(now) and self._is_fit(now):
                self._ground_m, self._saw_offboard, self._mishap = fix.position_m, False, ""
                self._enter(Phase.ARMING, now)
        elif self.phase is Phase.ARMING:
            if self._unfit or not (fix and self._inbox.wants_take_off(now)):
                self._enter(Phase.DISARMING, now)
            elif state.armed:
                self._ground_m = fix.position_m
                self._enter(Phase.LIFTING, now)
        elif self._inbox.says(Action.PARK, Action.LAND):
            self._enter(Phase.DISARMING, now)
        elif (
            fix and fix.position_m[2] - self._ground_m[2] > _LIFTED_M and not self.telemetry.landed
        ):
            self._airborne = True
            self._enter(Phase.FLYING, now)
        elif now - self._phase_since > _LIFT_OFF_TIMEOUT_S:
            self._mishap = f"armed, but no lift-off in {_LIFT_OFF_TIMEOUT_S:.0f} s"
            self._enter(Phase.DISARMING, now)

    def _fly_or_land(self, now: float, state: State) -> None:
        setpoint = self._inbox.current
        if self.phase is Phase.DISARMING:
            # An arming command may still be on its way, and must not look like someone else's.
            if not state.armed and now - self._phase_since > _LATE_ARMING_S:
                self._enter(Phase.PARKED, now)
        elif self.phase is Phase.LANDING and (self.telemetry.landed or not state.armed):
            self._inbox.forget(now)
            self._enter(Phase.DISARMING, now)
        elif setpoint and setpoint.action is Action.LAND:
            self._landing_spot_m = setpoint.knots[-1].position
            self._enter(Phase.LANDING, now)
        elif self.phase is Phase.LANDING and not self._about_to_touch_down():
            self._enter(Phase.FLYING, now)

    def _about_to_touch_down(self) -> bool:
        """A hold from here would leave it armed and scraping over the ground."""
        fix = self.fix
        if fix is None:
            return True
        descending = self._guidance is not None and self._guidance.descending
        return descending and self._height_m(fix.position_m) < 2 * _LIFTED_M

    def _height_m(self, position_m: Vec3) -> float:
        """The ground is known only where it took off. Elsewhere it may be right below."""
        known = math.dist(position_m[:2], self._ground_m[:2]) < _SAME_GROUND_M
        return position_m[2] - self._ground_m[2] if known else 0.0

    def _command(self, now: float, state: State) -> Command | None:
        if self.phase is Phase.PARKED and not state.can_arm and self._is_fit(now):
            # PX4 says whether it can arm in its present mode. Most modes need a pilot's
            # transmitter, so a standby whose transmitter is off would never be ready.
            return None if state.mode in (OFFBOARD, HOLD) else Command.ENTER_OFFBOARD
        if self.phase is Phase.ARMING:
            return Command.ARM if state.mode == OFFBOARD else Command.ENTER_OFFBOARD
        if self.phase is Phase.DISARMING and state.armed and self.telemetry.landed:
            return Command.DISARM
        return None

    def _target(self, now: float, estimate: Estimate | None) -> LocalTarget:
        if estimate is None or self.fix is None:
            coasting = now - self._steered_at < _COAST_S
            return LocalTarget(None, self._last_velocity_ned_mps if coasting else ZERO)
        if estimate.resets != self._resets or now - self._steered_at > _COAST_S:
            self._guidance = self._heading_rad = None
        if self._heading_rad is None or self.phase in (Phase.PARKED, Phase.OVERRIDDEN):
            self._heading_rad = heading_rad(estimate.ned_from_frd)
        rate = self._clock_rate.update(estimate) if self._clock_rate else 1.0
        motion = feed_forward(self._motion(now, self.fix), self._drag_per_s, rate)
        self._resets, self._steered_at = estimate.resets, now
        if not self._takeover:
            run_on_m = min(0.0, self.fix.velocity_mps[2]) * _RUN_ON_S
            self._holds_above_m = self.fix.position_m[2] + run_on_m - _SUNK_M
        self._last_velocity_ned_mps = ned_from_enu(motion.velocity_mps)
        return LocalTarget(
            self._frame.local_from_map(estimate.origin, motion.position_m),
            self._last_velocity_ned_mps,
            ned_from_enu(motion.acceleration_mps2),
            self._heading_rad,
        )

    def _motion(self, now: float, fix: Fix) -> Motion:
        if self.phase is Phase.LIFTING:
            return lift_off(self._ground_m, fix)
        if self.phase in (Phase.FLYING, Phase.LANDING):
            # PX4 holds each target for a cycle, so the one that fits best is that of its middle.
            time = now + CYCLE_S / 2
            self._guidance = self._guidance or Guidance(time, fix)
            if self.phase is Phase.LANDING:
                return self._guidance.land(
                    time, fix, self._landing_spot_m, self._height_m(fix.position_m)
                )
            return self._guidance.fly(time, fix, self._inbox.current)
        if self.phase is Phase.OVERRIDDEN and not self.telemetry.landed:
            if self.telemetry.state and is_ours(self.telemetry.state):
                self._guidance = self._guidance or Guidance(now, fix)
                return self._guidance.fly(now, fix, None)
            # PX4 lets the pilot choose offboard mode only while targets arrive.
            self._guidance = None
            return Motion(fix.position_m)
        return stay_down(fix)

    def _status(self, now: float, state: State | None) -> VehicleStatus:
        usable = state is not None and (state.armed or state.can_arm) and self.fix is not None
        fit = self._airborne or self._is_fit(now)
        error_m, doubt = self._doubt.judge(now, lost=state is not None and self.fix is None)
        cause, problem = self._problem(now, state, doubt)
        # On the ground, or without a position, PX4 only repeats what it last estimated.
        wind = self.telemetry.fresh_wind(now) if self._airborne and self.fix else None
        return VehicleStatus(
            ready=usable and fit and not self._takeover and not self.telemetry.fault,
            airborne=self._airborne,
            overridden=self._takeover is not None,
            problem=problem,
            flight_time_left_s=self._batteries.time_left_s(self.telemetry, now),
            position_error_m=error_m,
            cause=cause,
            wind=(wind.east_mps, wind.north_mps) if wind else None,
        )

    def _problem(self, now: float, state: State | None, doubt: Cause) -> tuple[Cause, str]:
        """The gravest."""
        telemetry = self.telemetry
        px4_says = f": {telemetry.warning}" if telemetry.warning else ""
        if state is None or telemetry.fault:
            return Cause.NO_LINK, f"no link to PX4: {telemetry.fault or 'it has fallen silent'}"
        if self._takeover:
            return self._takeover.cause, self._takeover.describe(state, px4_says)
        if self.fix is None:
            # A reset hides the position for a moment, until the origin has been asked for again.
            cause = Cause.NO_POSITION if doubt or not self._airborne else Cause.NONE
            return cause, f"PX4 has no valid position{px4_says}"
        if doubt:
            return doubt, doubt.words
        if self._commands.problem:
            return Cause.PREFLIGHT, self._commands.problem + px4_says
        if not (state.armed or state.can_arm):
            return Cause.PREFLIGHT, f"PX4's arming checks fail{px4_says}"
        if self._unfit:
            name, _, detail = self._unfit
            cause = Cause.LOW_CHARGE if name == "battery" else Cause.PREFLIGHT
            return cause, f"it fails preflight: {name}: {detail}"
        if self._inbox.refusal:
            return Cause.NONE, self._inbox.refusal
        if self.phase is Phase.FLYING and self._inbox.overdue(now):
            return Cause.NONE, "setpoints are stale: holding at the end of the last one"
        return Cause.NONE, self._mishap
