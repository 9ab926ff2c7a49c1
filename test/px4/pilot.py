"""The safety pilot, on a MAVLink port of their own: a witness that is not the bridge."""

import struct
import time

from pymavlink.dialects.v20 import common as mavlink

from lifeline_ros.vehicles.px4.transport import open_transport

MODES = {"Offboard": (6, 0), "Hold": (4, 3), "Return": (4, 5), "Land": (4, 6), "Position": (3, 0)}


class Pilot:
    def __init__(self, address, system_id, *, stick_period_s=0.02):
        self.stick_period_s = stick_period_s
        self.transport = open_transport(address)
        self.mav = mavlink.MAVLink(self.transport, 255, 190)
        self.mav.robust_parsing = True
        self.system_id = system_id
        self.armed = self.mode = self.origin_latitude_deg = None
        self.ever_armed = False
        self.modes_seen = set()
        self._receiver = mavlink.MAVLink(self.transport, system_id, mavlink.MAV_COMP_ID_GPS)
        self._gnss_error_e7 = None
        self.stick = None
        """The roll stick, from -1 to 1, or None while the transmitter is off."""
        self._stick_sent_at = 0.0

    def listen(self):
        if self.stick is not None and time.monotonic() - self._stick_sent_at > self.stick_period_s:
            self._stick_sent_at = time.monotonic()
            self.mav.manual_control_send(self.system_id, 0, round(1000 * self.stick), 500, 0, 0)
        for message in self.mav.parse_buffer(self.transport.read()) or ():
            if message.get_type() == "HEARTBEAT" and message.get_srcSystem() == self.system_id:
                mode = message.custom_mode >> 16 & 0xFF, message.custom_mode >> 24
                self.mode = next((name for name in MODES if MODES[name] == mode), mode)
                self.armed = bool(message.base_mode & mavlink.MAV_MODE_FLAG_SAFETY_ARMED)
                self.ever_armed |= self.armed
                self.modes_seen.add(self.mode)
            elif message.get_type() == "GPS_GLOBAL_ORIGIN":
                self.origin_latitude_deg = message.latitude / 1e7
            elif message.get_type() == "HIL_STATE_QUATERNION" and self._gnss_error_e7 is not None:
                place = message.lat + self._gnss_error_e7, message.lon, message.alt
                motion = 0, message.vx, message.vy, message.vz, 0
                self._receiver.hil_gps_send(0, 3, *place, 90, 178, *motion, 12)

    def select(self, mode):
        self.mav.command_long_send(self.system_id, 1, 176, 0, 1, *MODES[mode], 0, 0, 0, 0)

    def set_integer(self, name, value):
        (as_float,) = struct.unpack("<f", struct.pack("<i", value))
        kind = mavlink.MAV_PARAM_TYPE_INT32
        self.mav.param_set_send(self.system_id, 1, name.encode(), as_float, kind)

    def set_float(self, name, value):
        kind = mavlink.MAV_PARAM_TYPE_REAL32
        self.mav.param_set_send(self.system_id, 1, name.encode(), value, kind)

    def falsify_gnss(self, north_m):
        """Takes the place of the simulator's receiver, and sends the truth with an error."""
        self._gnss_error_e7 = round(north_m / 111_150 * 1e7)
        truth = mavlink.MAVLINK_MSG_ID_HIL_STATE_QUATERNION
        self.mav.command_long_send(self.system_id, 1, 511, 0, truth, 125_000, *[0] * 5)
        self.set_integer("MAV_USEHILGPS", 1)
        self.set_integer("SIM_GPS_USED", 0)

    def report_aircraft(self, latitude_deg, longitude_deg, altitude_m):
        """As a transponder's receiver would, of one that flies north at 30 m/s."""
        place = round(latitude_deg * 1e7), round(longitude_deg * 1e7), 1, round(altitude_m * 1e3)
        all_valid = 0b11111
        self.mav.adsb_vehicle_send(0xABCDE, *place, 0, 3000, 0, b"HELI", 7, 0, all_valid, 7000)

    def report_full_battery(self):
        """As a smart battery would."""
        battery = mavlink.MAVLink(self.transport, self.system_id, mavlink.MAV_COMP_ID_BATTERY)
        battery.battery_status_send(0, 1, 1, 2000, [4200] * 4 + [0xFFFF] * 6, -1, -1, -1, 100)

    def move_origin(self, latitude_deg, longitude_deg, altitude_m):
        place = round(latitude_deg * 1e7), round(longitude_deg * 1e7), round(altitude_m * 1e3)
        self.mav.set_gps_global_origin_send(self.system_id, *place)

    def ask_for_origin(self):
        wanted = mavlink.MAVLINK_MSG_ID_GPS_GLOBAL_ORIGIN
        self.mav.command_long_send(self.system_id, 1, 512, 0, wanted, *[0] * 6)

    def close(self):
        self.transport.close()
