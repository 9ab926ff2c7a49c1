"""A stand-in for PX4: a point mass that speaks real MAVLink on loopback. It is not PX4.

It keeps the habits that a bridge must cope with: nothing is streamed unasked, offboard mode needs
targets first, only a ground station is told why arming fails, and a failsafe ends by itself when
its cause does. It takes the parameters by which PX4's simulator loses GNSS or drains its battery.
"""

import math
import socket
import struct

import numpy as np
from pymavlink.dialects.v20 import common as mavlink

from lifeline_ros.vehicles.px4.parameters import EQUIPMENT_RULES, RULES

POSITION, OFFBOARD, HOLD, RETURN, LAND = (3, 0), (6, 0), (4, 3), (4, 5), (4, 6)
FLOATS = ("COM_OF_LOSS_T", "COM_DISARM_LAND", "MPC_", "BAT_", "SIM_BAT_")
SPHERE_M = 6_371_000.0
WGS84_A_M, WGS84_E2 = 6_378_137.0, 0.00669437999014
DRAG_PER_S = 0.35
DEAD_RECKONING_S, GIVES_IN_S = 5, 7


def free_port():
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def project(origin, latitude_deg, longitude_deg):
    """North and east on a sphere, from unit vectors, so as to share no code with the bridge."""
    lat0, lat = math.radians(origin[0]), math.radians(latitude_deg)
    lon = math.radians(longitude_deg - origin[1])
    point = np.array([math.cos(lat) * math.cos(lon), math.cos(lat) * math.sin(lon), math.sin(lat)])
    north, east = point @ (-math.sin(lat0), 0, math.cos(lat0)), point[1]
    sine = math.hypot(north, east)
    scale = SPHERE_M * (math.asin(sine) / sine if sine else 1)
    return north * scale, east * scale


class Port:
    def __init__(self, system_id):
        self.socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self.socket.bind(("127.0.0.1", 0))
        self.socket.setblocking(False)
        self.peer = ("127.0.0.1", free_port())
        self.address = f"udpin:127.0.0.1:{self.peer[1]}"
        self.mav = mavlink.MAVLink(self, system_id, mavlink.MAV_COMP_ID_AUTOPILOT1)
        self.periods_s = {}
        self.sent_at = {}
        self.ground_station_at = -math.inf
        self.cut = False

    def write(self, data):
        if not self.cut:
            self.socket.sendto(data, self.peer)

    def read(self):
        while True:
            try:
                data = self.socket.recv(65535)
            except BlockingIOError:
                return
            if not self.cut:
                yield from self.mav.parse_buffer(data) or ()


class StandInAutopilot:
    """On wall time, a busy machine can stall anything. So there a stream is never lost."""

    def __init__(self, system_id, latitude_deg, longitude_deg, altitude_m, *, wall_time=False):
        self.system_id = system_id
        self.wall_time = wall_time
        self.control, self.truth, self.station = self.ports = [Port(system_id) for _ in range(3)]
        self.control.periods_s = {mavlink.MAVLINK_MSG_ID_HEARTBEAT: 1.0}
        self.station.periods_s = {mavlink.MAVLINK_MSG_ID_HEARTBEAT: 1.0}
        self.truth.periods_s = {mavlink.MAVLINK_MSG_ID_HIL_STATE_QUATERNION: 0.0}
        self.parameters = {rule.name: rule.advised for rule in RULES + EQUIPMENT_RULES} | {
            "EKF2_DRAG_CTRL": 1,
            "SIH_WIND_N": 0,
            "SIH_WIND_E": 0,
            "BAT1_CAPACITY": -1,
            "COM_ARMABLE": 1,
            "BAT_CRIT_THR": 0.07,
            "SIM_BAT_DRAIN": 60,
            "SIM_BAT_MIN_PCT": 100,
            "SIM_GPS_USED": 10,
        }
        self.origin = (latitude_deg, longitude_deg, altitude_m)
        self.place = list(self.origin)
        self.ground_m = altitude_m
        self.velocity = np.zeros(3)
        self.estimate_error_m = np.zeros(3)
        self.resets = 0
        self.time = 0.0
        self.chosen_mode = HOLD
        self.armed = False
        self.landed = True
        self.unaided_s, self.sigmas_m = 0.0, (0.3, 0.4)
        self.false_fix_at, self.false_north_m = -math.inf, 0.0
        self.batteries = {0: 100.0}
        self.battery_time_left_s = 0
        self.commands_to_lose = 0
        self.complaint = "Preflight Fail: Vehicle is in safety configuration"
        self.target = None
        self.target_at = self.armed_at = -math.inf
        self.stick, self.stick_at = 0, -math.inf
        self.grounded_s = 0.0
        self.bridge_parameters = {
            "link": "mavlink",
            "address": self.control.address,
            "system_id": system_id,
            "truth_address": self.truth.address,
        }
        self.ground_station_address = self.station.address

    def close(self):
        for port in self.ports:
            port.socket.close()

    @property
    def streaming(self):
        if self.wall_time:
            return self.target is not None
        return self.time - self.target_at < self.parameters["COM_OF_LOSS_T"]

    @property
    def has_position(self):
        return self.unaided_s < DEAD_RECKONING_S

    @property
    def must_land(self):
        return not self.has_position or any(map(self._is_critical, self.batteries.values()))

    @property
    def failsafe(self):
        lost_stream = self.chosen_mode == OFFBOARD and not self.streaming
        return self.armed and (lost_stream or self.must_land)

    @property
    def mode(self):
        if not self.failsafe:
            return self.chosen_mode
        if self.must_land:
            return LAND
        return HOLD if self.parameters["COM_OBL_RC_ACT"] == 5 else RETURN

    @property
    def can_arm(self):
        has_pilot = self.time - self.stick_at < 0.5
        mode_can_run = {OFFBOARD: self.streaming, POSITION: has_pilot}.get(self.mode, True)
        return self.parameters["COM_ARMABLE"] and self.has_position and mode_can_run

    @property
    def position(self):
        north, east = project(self.origin, *self.place[:2])
        return np.array([north, east, self.origin[2] - self.place[2]]) + self.estimate_error_m

    @property
    def wind(self):
        """PX4's simulator is told where the wind comes from."""
        return -np.array([self.parameters["SIH_WIND_N"], self.parameters["SIH_WIND_E"], 0.0])

    def reset_estimate(self, jump_ned_m):
        self.estimate_error_m += jump_ned_m
        self.resets += 1

    def step(self, step_s):
        self.time += step_s
        for port in self.ports:
            for message in port.read():
                if getattr(message, "target_system", self.system_id) == self.system_id:
                    self._handle(port, message)
        self._estimate(step_s)
        self._drain(step_s)
        self._move(step_s)
        for port in self.ports:
            for message_id, period_s in port.periods_s.items():
                if self.time - port.sent_at.get(message_id, -math.inf) >= period_s - 1e-6:
                    port.sent_at[message_id] = self.time
                    self._send(port, message_id)

    def _is_critical(self, percent):
        return 0 <= percent < 100 * self.parameters["BAT_CRIT_THR"]

    def _drain(self, step_s):
        for number, percent in self.batteries.items():
            if self.armed and percent > self.parameters["SIM_BAT_MIN_PCT"]:
                used = 100 * step_s / self.parameters["SIM_BAT_DRAIN"]
                self.batteries[number] = max(0, percent - used)

    def _estimate(self, step_s):
        """A fix that is far from the estimate is refused at first, as if there were none."""
        false_fix = self.time - self.false_fix_at < 1
        jump_m = self.false_north_m - self.estimate_error_m[0] if false_fix else 0
        if (false_fix or self.parameters["SIM_GPS_USED"] >= 4) and (
            abs(jump_m) < 5 or self.unaided_s > GIVES_IN_S
        ):
            if not self.has_position:
                self.reset_estimate((jump_m, 0, 0))
            self.unaided_s = 0.0
        else:
            self.unaided_s += step_s

    def _move(self, step_s):
        wanted, push = np.zeros(3), np.zeros(3)
        if self.mode == OFFBOARD and (target := self.target):
            wanted += (target.vx, target.vy, target.vz)
            push += (target.afx, target.afy, target.afz)
            if not target.type_mask & mavlink.POSITION_TARGET_TYPEMASK_X_IGNORE:
                wanted += (target.x, target.y, target.z) - self.position
        elif self.mode == RETURN:
            wanted[2] = -3
        elif self.mode == LAND:
            wanted[2] = 0.7
        wanted[:2] *= min(1, self.parameters["MPC_XY_VEL_MAX"] / (math.hypot(*wanted[:2]) or 1))
        wanted[2] = min(max(wanted[2], -3), self.parameters["MPC_Z_VEL_MAX_DN"])
        if self.landed and not (self.armed and self.time - self.armed_at > 2 and wanted[2] < 0):
            self.grounded_s += step_s
            if self.armed and self.grounded_s > (3 if self.mode == LAND else 10):
                self.armed = False
            return
        self.landed = False
        acceleration = np.clip(push + 3 * (wanted - self.velocity), -9, 9)
        self.velocity += (acceleration - DRAG_PER_S * self.velocity) * step_s
        north, east, down = self.velocity * step_s
        latitude = math.radians(self.place[0])
        squash = 1 - WGS84_E2 * math.sin(latitude) ** 2
        self.place[0] += math.degrees(north * squash**1.5 / (WGS84_A_M * (1 - WGS84_E2)))
        self.place[1] += math.degrees(east * squash**0.5 / (WGS84_A_M * math.cos(latitude)))
        self.place[2] -= down
        if self.place[2] <= self.ground_m:
            self.place[2], self.velocity = self.ground_m, np.zeros(3)
            self.grounded_s += step_s
            self.landed = wanted[2] > 0.3 and self.grounded_s > 1
        else:
            self.grounded_s = 0.0

    def _handle(self, port, message):
        match message.get_type():
            case "HEARTBEAT" if message.type == mavlink.MAV_TYPE_GCS:
                port.ground_station_at = self.time
            case "SET_POSITION_TARGET_LOCAL_NED":
                self.target, self.target_at = message, self.time
            case "MANUAL_CONTROL":
                if self.armed and abs(message.y - self.stick) > 100:
                    self.chosen_mode = POSITION
                self.stick, self.stick_at = message.y, self.time
            case "HIL_GPS":
                self.false_fix_at = self.time
                self.false_north_m = project(self.place, message.lat / 1e7, message.lon / 1e7)[0]
            case "PARAM_REQUEST_READ":
                self._send_parameter(port, message.param_id)
            case "PARAM_SET":
                value = message.param_value
                if message.param_type == mavlink.MAV_PARAM_TYPE_INT32:
                    (value,) = struct.unpack("<i", struct.pack("<f", value))
                self.parameters[message.param_id] = value
                self._send_parameter(port, message.param_id)
            case "SET_GPS_GLOBAL_ORIGIN":
                self.origin = (
                    message.latitude / 1e7,
                    message.longitude / 1e7,
                    message.altitude / 1e3,
                )
                self.resets += 1
            case "COMMAND_LONG":
                if self.commands_to_lose and message.command in (176, 400):
                    self.commands_to_lose -= 1
                    return
                result = 0 if self._obey(port, message) else mavlink.MAV_RESULT_TEMPORARILY_REJECTED
                sender = message.get_srcSystem(), message.get_srcComponent()
                port.mav.command_ack_send(message.command, result, 0, 0, *sender)

    def _obey(self, port, command):
        match command.command:
            case mavlink.MAV_CMD_SET_MESSAGE_INTERVAL:
                port.periods_s[int(command.param1)] = command.param2 / 1e6
            case mavlink.MAV_CMD_REQUEST_MESSAGE:
                self._send(port, int(command.param1))
            case mavlink.MAV_CMD_RUN_PREARM_CHECKS if not self.parameters["COM_ARMABLE"]:
                self._complain(port)
            case mavlink.MAV_CMD_DO_SET_MODE:
                mode = int(command.param2), int(command.param3)
                if mode == OFFBOARD and self.armed and not self.streaming:
                    return False
                self.chosen_mode = mode
            case mavlink.MAV_CMD_COMPONENT_ARM_DISARM if command.param1:
                if not self.can_arm:
                    return False
                if not self.armed:
                    self.armed, self.armed_at, self.grounded_s = True, self.time, 0.0
            case mavlink.MAV_CMD_COMPONENT_ARM_DISARM:
                self.armed &= not self.landed
                return not self.armed
        return True

    def _complain(self, port):
        if self.time - port.ground_station_at < 2.5:
            text = self.complaint.encode()
            for index, start in enumerate(range(0, len(text), 50)):
                port.mav.statustext_send(2, text[start : start + 50], 1, index)

    def _send_parameter(self, port, name):
        if name in self.parameters:
            value, kind = self.parameters[name], mavlink.MAV_PARAM_TYPE_REAL32
            if not name.startswith(FLOATS):
                (value,) = struct.unpack("<f", struct.pack("<i", value))
                kind = mavlink.MAV_PARAM_TYPE_INT32
            port.mav.param_value_send(name.encode(), value, kind, len(self.parameters), 0)

    def _send(self, port, message_id):
        mav, level, time_us = port.mav, (1, 0, 0, 0), round(self.time * 1e6)
        match message_id:
            case mavlink.MAVLINK_MSG_ID_HEARTBEAT:
                state = mavlink.MAV_STATE_STANDBY if self.can_arm else mavlink.MAV_STATE_UNINIT
                if self.armed:
                    state = (
                        mavlink.MAV_STATE_CRITICAL if self.failsafe else mavlink.MAV_STATE_ACTIVE
                    )
                mode = self.mode[0] << 16 | self.mode[1] << 24
                mav.heartbeat_send(2, mavlink.MAV_AUTOPILOT_PX4, 1 + 128 * self.armed, mode, state)
            case mavlink.MAVLINK_MSG_ID_ODOMETRY:
                motion = (*self.position, level, *self.velocity, 0, 0, 0)
                mav.odometry_send(time_us, 1, 1, *motion, [0] * 21, [0] * 21, self.resets)
            case mavlink.MAVLINK_MSG_ID_GPS_GLOBAL_ORIGIN:
                mav.gps_global_origin_send(*_integers(self.origin))
            case mavlink.MAVLINK_MSG_ID_ESTIMATOR_STATUS:
                flags = 63 if self.has_position else 1
                mav.estimator_status_send(time_us, flags, *[0] * 6, *self.sigmas_m)
            case mavlink.MAVLINK_MSG_ID_EXTENDED_SYS_STATE:
                mav.extended_sys_state_send(0, 1 if self.landed else 2)
            case mavlink.MAVLINK_MSG_ID_BATTERY_STATUS:
                cells_mv = [4100] * 4 + [0xFFFF] * 6
                for number, percent in self.batteries.items():
                    state = 3 if self._is_critical(percent) else 1
                    guess_s = max(0, self.parameters["BAT1_CAPACITY"]) * percent / 100 * 3.6 / 15
                    charge = round(percent), self.battery_time_left_s or round(guess_s), state
                    mav.battery_status_send(number, 1, 1, 0, cells_mv, -1, -1, -1, *charge)
            case mavlink.MAVLINK_MSG_ID_WIND_COV if self.parameters["EKF2_DRAG_CTRL"]:
                if not self.landed:
                    mav.wind_cov_send(time_us, *self.wind, *[0] * 5)
            case mavlink.MAVLINK_MSG_ID_HIL_STATE_QUATERNION:
                motion = (*_integers(self.place), *(round(v * 100) for v in self.velocity))
                mav.hil_state_quaternion_send(time_us, level, 0, 0, 0, *motion, *[0] * 5)


def _integers(place):
    return round(place[0] * 1e7), round(place[1] * 1e7), round(place[2] * 1e3)
