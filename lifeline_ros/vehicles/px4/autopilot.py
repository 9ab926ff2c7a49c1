"""The state machine that flies one PX4 vehicle, over either link. It is handed the time."""

import math
from enum import Enum, auto

from lifeline_ros.core.messages.vehicle import ZERO, Action, Setpoint, VehicleStatus
from lifeline_ros.vehicles.px4.approach import Motion
from lifeline_ros.vehicles.px4.commands import CommandSender
from lifeline_ros.vehicles.px4.feed_forward import ClockRate, feed_forward
from lifeline_ros.vehicles.px4.frames import Fix, SharedFrame, heading_rad, ned_from_enu
from lifeline_ros.vehicles.px4.guidance import Guidance, lift_off, stay_down
from lifeline_ros.vehicles.px4.inbox import Inbox
from lifeline_ros.vehicles.px4.link import (
    OFFBOARD,
    Command,
    Estimate,
    Link,
    LocalTarget,
    State,
    Telemetry,
)
from lifeline_ros.vehicles.px4.takeover import HandBack, takeover_cause

CYCLE_S = 0.05
DEFAULT_DRAG_PER_S = 0.35
_LIFTED_M = 0.5
_LIFT_OFF_TIMEOUT_S = 15.0
_LATE_ARMING_S = 1.5
_STALL_S = 1.0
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
        *,
        tick_s: float,
        drag_per_s: float = DEFAULT_DRAG_PER_S,
        simulated: bool = False,
    ) -> None:
        self._link = link
        self._frame = frame
        self._drag_per_s = drag_per_s
        self._clock_rate = ClockRate() if simulated else None
        self._inbox = Inbox(tick_s)
        self._commands = CommandSender(link)
        self._hand_back = HandBack()
        self._guidance: Guidance | None = None
        self._phase_since = self._stepped_at = self._woke_at = self._steered_at = -math.inf
        self._ground_m = self._landing_spot_m = self._last_velocity_ned_mps = ZERO
        self._heading_rad: float | None = None
        self._resets: int | None = None
        self._saw_offboard = self._airborne = False
        self._takeover = self._mishap = ""
        self.phase = Phase.PARKED
        self.telemetry = Telemetry()
        self.fix: Fix | None = None
        self.status = VehicleStatus(problem="no link to PX4")

    def receive(self, setpoint: Setpoint, now: float) -> None:
        self._inbox.receive(setpoint, now)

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
        # Streaming ends an offboard-loss failsafe. So after a silence on either side, nothing is
        # sent until PX4 has said what it is doing, or that failsafe could pass unseen.
        if state and state.time > self._woke_at:
            self._change_phase(now, state)
            self._link.send_target(self._target(now, estimate))
            self._commands.pursue(self._command(state), now)
        self.status = self._status(now, state)

    def _enter(self, phase: Phase, now: float) -> None:
        self.phase, self._phase_since = phase, now
        if phase not in (Phase.FLYING, Phase.LANDING):
            self._guidance = None

    def _change_phase(self, now: float, state: State) -> None:
        handed_back = self._hand_back.seen_in(state)
        self._airborne &= state.armed
        if self.phase is Phase.OVERRIDDEN:
            self._airborne |= state.armed and not self.telemetry.landed
            if handed_back:
                self._inbox.forget(now)
                flying = state.armed and not self.telemetry.landed
                self._enter(Phase.FLYING if flying else Phase.DISARMING, now)
        elif cause := self._takeover_cause(state):
            self._takeover = cause
            self._enter(Phase.OVERRIDDEN, now)
        elif self.phase in (Phase.PARKED, Phase.ARMING, Phase.LIFTING):
            self._take_off(now, state)
        else:
            self._fly_or_land(now, state)

    def _takeover_cause(self, state: State) -> str:
        if self.phase is Phase.PARKED:
            return "armed by someone else" if state.armed else ""
        if self.phase is Phase.ARMING:
            self._saw_offboard |= state.mode == OFFBOARD
            return takeover_cause(state) if self._saw_offboard or state.armed else ""
        if state.armed:
            return takeover_cause(state)
        expected = self.phase in (Phase.LANDING, Phase.DISARMING)
        return "" if expected else "disarmed by the pilot or by PX4"

    def _take_off(self, now: float, state: State) -> None:
        fix = self.fix
        if self.phase is Phase.PARKED:
            if fix and self._inbox.wants_take_off(now) and not self.telemetry.fault:
                self._ground_m, self._saw_offboard, self._mishap = fix.position_m, False, ""
                self._enter(Phase.ARMING, now)
        elif self.phase is Phase.ARMING:
            if not (fix and self._inbox.wants_take_off(now)):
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
        return self.fix is None or self.fix.position_m[2] - self._ground_m[2] < 2 * _LIFTED_M

    def _command(self, state: State) -> Command | None:
        if self.phase is Phase.ARMING:
            return Command.ARM if state.mode == OFFBOARD else Command.ENTER_OFFBOARD
        if self.phase is Phase.DISARMING and state.armed and self.telemetry.landed:
            return Command.DISARM
        if self.phase is Phase.OVERRIDDEN and self._airborne and not takeover_cause(state):
            # A failsafe has cleared and PX4 is back in offboard mode, which nobody asked for.
            return Command.ENTER_HOLD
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
                return self._guidance.land(time, fix, self._landing_spot_m, self._ground_m[2])
            return self._guidance.fly(time, fix, self._inbox.current)
        if self.phase is Phase.OVERRIDDEN and not self.telemetry.landed:
            # PX4 lets the pilot choose offboard mode only while targets arrive.
            return Motion(fix.position_m)
        return stay_down(fix)

    def _status(self, now: float, state: State | None) -> VehicleStatus:
        overridden = self.phase is Phase.OVERRIDDEN
        usable = state is not None and (state.armed or state.can_arm) and self.fix is not None
        battery = self.telemetry.battery
        return VehicleStatus(
            ready=usable and not overridden and not self.telemetry.fault,
            airborne=self._airborne,
            overridden=overridden,
            problem=self._problem(now, state),
            flight_time_left_s=battery.flight_time_left_s if battery else None,
        )

    def _problem(self, now: float, state: State | None) -> str:
        telemetry = self.telemetry
        px4_says = f": {telemetry.warning}" if telemetry.warning else ""
        if state is None or telemetry.fault:
            return f"no link to PX4: {telemetry.fault or 'it has fallen silent'}"
        if self.phase is Phase.OVERRIDDEN:
            return f"{self._takeover}; the pilot's switch to offboard mode gives the vehicle back"
        if self.fix is None:
            return f"PX4 has no valid position{px4_says}"
        if self._commands.problem:
            return self._commands.problem + px4_says
        if not (state.armed or state.can_arm):
            return f"PX4's arming checks fail{px4_says}"
        if self._inbox.refusal:
            return self._inbox.refusal
        if self.phase is Phase.FLYING and self._inbox.overdue(now):
            return "setpoints are stale: holding at the end of the last one"
        return self._mishap
