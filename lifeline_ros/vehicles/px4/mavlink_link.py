"""The link to PX4 over MAVLink 2."""

import math
import struct
from collections import deque
from typing import Any

from pymavlink.dialects.v20 import common as mavlink

from lifeline_ros.core.vehicle import ZERO
from lifeline_ros.vehicles.px4.link import (
    HOLD,
    OFFBOARD,
    SILENCE_S,
    Ack,
    Battery,
    Command,
    Estimate,
    LocalTarget,
    Origin,
    State,
    Telemetry,
    Wind,
)
from lifeline_ros.vehicles.px4.parameters import (
    EQUIPMENT_RULES,
    LANDING_CHARGE,
    RULES,
    WIND_ESTIMATION,
)
from lifeline_ros.vehicles.px4.transport import open_transport

_STREAMS_HZ = {"ODOMETRY": 20, "ESTIMATOR_STATUS": 2, "EXTENDED_SYS_STATE": 5, "BATTERY_STATUS": 1}
_MAIN_MODES = {1: "Manual", 2: "Altitude", 3: "Position", 5: "Acro", 6: OFFBOARD, 7: "Stabilized"}
_AUTO_MODES = {2: "Takeoff", 3: HOLD, 4: "Mission", 5: "Return", 6: "Land"}
_AUTO = 4
_FAILSAFE_STATES = (mavlink.MAV_STATE_CRITICAL, mavlink.MAV_STATE_FLIGHT_TERMINATION)
_CRITICAL_CHARGES = (
    mavlink.MAV_BATTERY_CHARGE_STATE_CRITICAL,
    mavlink.MAV_BATTERY_CHARGE_STATE_EMERGENCY,
)
_POSITION_VALID = mavlink.ESTIMATOR_POS_HORIZ_ABS | mavlink.ESTIMATOR_POS_VERT_ABS
_IGNORE_POSITION = 0b111
_WARNING_LIFE_S = 10.0
_PARAMETERS_AT_ONCE = 2
"""Enough to have read them all before the bridge allows a take-off."""


class MavlinkLink:
    """With a `system_id` of 0 it keeps to the first PX4 that it hears."""

    def __init__(self, address: str, system_id: int = 0) -> None:
        self._address = address
        self._system_id = system_id
        self._transport = open_transport(address)
        self._mavlink = mavlink.MAVLink(self._transport, 0, mavlink.MAV_COMP_ID_ONBOARD_COMPUTER)
        self._mavlink.robust_parsing = True
        self._parameters: dict[str, float] = {}
        self._to_read = deque(rule.name for rule in (*RULES, *EQUIPMENT_RULES))
        self._to_read += LANDING_CHARGE, WIND_ESTIMATION
        self._telemetry = Telemetry(parameters=self._parameters)
        self._acks: list[Ack] = []
        self._heard_at: dict[str, float] = {}
        self._asked_at: dict[str, float] = {}
        self._warnings: dict[str, float] = {}
        self._last_text = (-1, "")
        self._strangers: set[int] = set()
        self._origin: Origin | None = None
        self._resets: int | None = None
        self._sigmas_m: tuple[float, float] | None = None

    def poll(self, now: float) -> Telemetry:
        for message in self._mavlink.parse_buffer(self._transport.read()) or ():
            if self._is_ours(message):
                self._heard_at[message.get_type()] = now
                self._read(message, now)
        telemetry = self._telemetry
        state = telemetry.fresh_state(now)
        if self._due("our heartbeat", 1.0, now):
            self._mavlink.srcSystem = self._system_id or 255
            self._send_heartbeat(mavlink.MAV_TYPE_ONBOARD_CONTROLLER)
        if state:
            self._ask(state, now)
        else:
            # It may be rebooting, to come back with another origin and other parameters.
            self._origin = None
            self._parameters.clear()
        self._warnings = {t: at for t, at in self._warnings.items() if now - at < _WARNING_LIFE_S}
        telemetry.warning = "; ".join(list(self._warnings)[-3:])
        telemetry.fault = "" if state else self._why_silent()
        # MAVLink's checksum covers a message's layout, so one that decodes is the right version.
        telemetry.message_fault = "" if self._heard_at.keys() >= _STREAMS_HZ.keys() else None
        return telemetry

    def take_acks(self) -> list[Ack]:
        acks, self._acks = self._acks, []
        return acks

    def send_target(self, target: LocalTarget) -> None:
        ignored = mavlink.POSITION_TARGET_TYPEMASK_YAW_RATE_IGNORE
        if target.position_ned_m is None:
            ignored |= _IGNORE_POSITION
        if target.heading_rad is None:
            ignored |= mavlink.POSITION_TARGET_TYPEMASK_YAW_IGNORE
        self._mavlink.set_position_target_local_ned_send(
            0,
            *self._target,
            mavlink.MAV_FRAME_LOCAL_NED,
            ignored,
            *(target.position_ned_m or ZERO),
            *target.velocity_ned_mps,
            *target.acceleration_ned_mps2,
            target.heading_rad or 0.0,
            0.0,
        )

    def send_command(self, command: Command) -> None:
        self._send(*command.value)

    def close(self) -> None:
        self._transport.close()

    @property
    def _target(self) -> tuple[int, int]:
        return self._system_id, mavlink.MAV_COMP_ID_AUTOPILOT1

    def _send(self, command_id: int, *parameters: float) -> None:
        padding = [0.0] * (7 - len(parameters))
        self._mavlink.command_long_send(*self._target, command_id, 0, *parameters, *padding)

    def _send_heartbeat(self, kind: int) -> None:
        self._mavlink.heartbeat_send(
            kind, mavlink.MAV_AUTOPILOT_INVALID, 0, 0, mavlink.MAV_STATE_ACTIVE
        )

    def _due(self, what: str, period_s: float, now: float) -> bool:
        if 0 <= now - self._asked_at.get(what, -math.inf) < period_s:
            return False
        self._asked_at[what] = now
        return True

    def _ask(self, state: State, now: float) -> None:
        """Every request is repeated until its answer comes, so none needs its acknowledgement."""
        for name, rate_hz in _STREAMS_HZ.items():
            silent = now - self._heard_at.get(name, -math.inf) > SILENCE_S
            if (silent or name not in self._asked_at) and self._due(name, 1.0, now):
                message_id = getattr(mavlink, f"MAVLINK_MSG_ID_{name}")
                self._send(mavlink.MAV_CMD_SET_MESSAGE_INTERVAL, message_id, 1e6 / rate_hz)
        # A vehicle on the ground, or one that does not estimate the wind, sends nothing.
        no_wind = now - self._heard_at.get("WIND_COV", -math.inf) > SILENCE_S
        if no_wind and self._due("wind", 5.0, now):
            self._send(mavlink.MAV_CMD_SET_MESSAGE_INTERVAL, mavlink.MAVLINK_MSG_ID_WIND_COV, 1e6)
        # PX4 will not stream its heartbeat faster than 1 Hz, which is late for a pilot's takeover.
        if self._due("heartbeat", 0.25, now):
            self._send(mavlink.MAV_CMD_REQUEST_MESSAGE, mavlink.MAVLINK_MSG_ID_HEARTBEAT)
        if self._due("origin", 2.0 if self._origin else 0.1, now):
            self._send(mavlink.MAV_CMD_REQUEST_MESSAGE, mavlink.MAVLINK_MSG_ID_GPS_GLOBAL_ORIGIN)
        if self._due("parameters", 0.1, now):
            for _ in range(_PARAMETERS_AT_ONCE):
                name = self._to_read[0]
                if not (state.armed and name in self._parameters):
                    self._mavlink.param_request_read_send(*self._target, name.encode(), -1)
                self._to_read.rotate(-1)
        if not (state.armed or state.can_arm):
            self._ask_why_it_cannot_arm(now)

    def _ask_why_it_cannot_arm(self, now: float) -> None:
        """PX4 tells only a ground station. Posing as one must not hide the loss of a real one."""
        if self._parameters.get("NAV_DLL_ACT") != 0:
            return
        if self._due("ground station", 1.0, now):
            self._send_heartbeat(mavlink.MAV_TYPE_GCS)
        if self._due("arming checks", _WARNING_LIFE_S / 3, now):
            self._send(mavlink.MAV_CMD_RUN_PREARM_CHECKS)

    def _is_ours(self, message: Any) -> bool:
        system_id = message.get_srcSystem()
        if message.get_type() == "HEARTBEAT" and message.autopilot == mavlink.MAV_AUTOPILOT_PX4:
            self._system_id = self._system_id or system_id
            if system_id != self._system_id:
                self._strangers.add(system_id)
        return bool(self._system_id) and (system_id, message.get_srcComponent()) == self._target

    def _why_silent(self) -> str:
        if self._strangers and self._telemetry.state is None:
            heard = ", ".join(map(str, sorted(self._strangers)))
            return f"{self._address} carries system id {heard}, not {self._system_id}"
        return f"no heartbeat on {self._address}"

    def _read(self, message: Any, now: float) -> None:
        telemetry = self._telemetry
        match message.get_type():
            case "HEARTBEAT":
                telemetry.state = _state(message, now)
            case "ODOMETRY":
                telemetry.estimate = self._estimate(message, now)
            case "GPS_GLOBAL_ORIGIN":
                self._origin = Origin(
                    message.latitude * 1e-7, message.longitude * 1e-7, message.altitude * 1e-3
                )
            case "ESTIMATOR_STATUS":
                valid = message.flags & _POSITION_VALID == _POSITION_VALID
                sigmas_m = message.pos_horiz_accuracy, message.pos_vert_accuracy
                self._sigmas_m = sigmas_m if valid else None
            case "EXTENDED_SYS_STATE":
                telemetry.landed = message.landed_state == mavlink.MAV_LANDED_STATE_ON_GROUND
            case "BATTERY_STATUS":
                telemetry.batteries[message.id] = _battery(message, now)
            case "WIND_COV":
                telemetry.wind = Wind(now, message.wind_x, message.wind_y)
            case "PARAM_VALUE":
                self._parameters[message.param_id] = _parameter(message)
            case "COMMAND_ACK" if message.target_component in (0, self._mavlink.srcComponent):
                self._acks = [*self._acks[-50:], Ack(message.command, message.result)]
            case "STATUSTEXT" if message.severity <= mavlink.MAV_SEVERITY_WARNING:
                self._note_warning(message, now)

    def _note_warning(self, chunk: Any, now: float) -> None:
        """A long text comes in chunks of 50 characters."""
        text_id, text = self._last_text if chunk.chunk_seq else (chunk.id, "")
        if text_id == chunk.id:
            self._warnings.pop(text.strip(), None)
            text += chunk.text
            self._warnings[text.strip()], self._last_text = now, (text_id, text)

    def _estimate(self, odometry: Any, now: float) -> Estimate | None:
        if self._resets not in (None, odometry.reset_counter):
            # The origin may have moved with the reset, and it comes in a message of its own.
            self._origin = None
        self._resets = odometry.reset_counter
        position = odometry.x, odometry.y, odometry.z
        velocity = odometry.vx, odometry.vy, odometry.vz
        if not (self._origin and self._sigmas_m and all(map(math.isfinite, position + velocity))):
            return None
        return Estimate(
            now,
            self._origin,
            position,
            velocity,
            tuple(odometry.q),
            *self._sigmas_m,
            odometry.reset_counter,
            odometry.time_usec * 1e-6,
        )


def _state(heartbeat: Any, now: float) -> State:
    main, sub = heartbeat.custom_mode >> 16 & 0xFF, heartbeat.custom_mode >> 24
    mode = _AUTO_MODES.get(sub) if main == _AUTO else _MAIN_MODES.get(main)
    return State(
        time=now,
        system_id=heartbeat.get_srcSystem(),
        mode=mode or f"{main}.{sub}",
        armed=bool(heartbeat.base_mode & mavlink.MAV_MODE_FLAG_SAFETY_ARMED),
        failsafe=heartbeat.system_status in _FAILSAFE_STATES,
        can_arm=heartbeat.system_status == mavlink.MAV_STATE_STANDBY,
    )


def _battery(status: Any, now: float) -> Battery:
    cells_mv = [cell for cell in status.voltages if cell != 0xFFFF] + list(status.voltages_ext)
    return Battery(
        time=now,
        fraction=status.battery_remaining / 100 if status.battery_remaining >= 0 else math.nan,
        voltage_v=sum(cells_mv) * 1e-3 or math.nan,
        px4_time_left_s=status.time_remaining or math.nan,
        critical=status.charge_state in _CRITICAL_CHARGES,
    )


def _parameter(message: Any) -> float:
    if message.param_type == mavlink.MAV_PARAM_TYPE_REAL32:
        return float(message.param_value)
    # PX4 puts an integer's bytes into the float as they are.
    return float(struct.unpack("<i", struct.pack("<f", message.param_value))[0])
