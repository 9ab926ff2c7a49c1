"""The safety pilot, on a MAVLink port of their own: a witness that is not the bridge."""

import struct

from pymavlink.dialects.v20 import common as mavlink

from lifeline_ros.vehicles.px4.transport import open_transport

MODES = {"Offboard": (6, 0), "Hold": (4, 3), "Return": (4, 5)}


class Pilot:
    def __init__(self, address, system_id):
        self.transport = open_transport(address)
        self.mav = mavlink.MAVLink(self.transport, 255, 190)
        self.mav.robust_parsing = True
        self.system_id = system_id
        self.armed = self.mode = self.origin_latitude_deg = None
        self.ever_armed = False
        self.modes_seen = set()

    def listen(self):
        for message in self.mav.parse_buffer(self.transport.read()) or ():
            if message.get_type() == "HEARTBEAT" and message.get_srcSystem() == self.system_id:
                mode = message.custom_mode >> 16 & 0xFF, message.custom_mode >> 24
                self.mode = next((name for name in MODES if MODES[name] == mode), mode)
                self.armed = bool(message.base_mode & mavlink.MAV_MODE_FLAG_SAFETY_ARMED)
                self.ever_armed |= self.armed
                self.modes_seen.add(self.mode)
            elif message.get_type() == "GPS_GLOBAL_ORIGIN":
                self.origin_latitude_deg = message.latitude / 1e7

    def select(self, mode):
        self.mav.command_long_send(self.system_id, 1, 176, 0, 1, *MODES[mode], 0, 0, 0, 0)

    def set_integer(self, name, value):
        (as_float,) = struct.unpack("<f", struct.pack("<i", value))
        kind = mavlink.MAV_PARAM_TYPE_INT32
        self.mav.param_set_send(self.system_id, 1, name.encode(), as_float, kind)

    def move_origin(self, latitude_deg, longitude_deg, altitude_m):
        place = round(latitude_deg * 1e7), round(longitude_deg * 1e7), round(altitude_m * 1e3)
        self.mav.set_gps_global_origin_send(self.system_id, *place)

    def ask_for_origin(self):
        wanted = mavlink.MAVLINK_MSG_ID_GPS_GLOBAL_ORIGIN
        self.mav.command_long_send(self.system_id, 1, 512, 0, wanted, *[0] * 6)

    def close(self):
        self.transport.close()
