"""Where the simulator says that the vehicle is. No decision may read this."""

from pymavlink.dialects.v20 import common as mavlink

from lifeline_ros.vehicles.px4.frames import Fix, SharedFrame, enu_from_ned
from lifeline_ros.vehicles.px4.transport import open_transport


class TruthListener:
    def __init__(self, address: str, frame: SharedFrame) -> None:
        self._frame = frame
        self._transport = open_transport(address)
        self._mavlink = mavlink.MAVLink(self._transport)
        self._mavlink.robust_parsing = True

    def poll(self, now: float) -> Fix | None:
        """The newest sample since the last call."""
        for message in reversed(self._mavlink.parse_buffer(self._transport.read()) or ()):
            if message.get_type() == "HIL_STATE_QUATERNION":
                wgs84 = message.lat * 1e-7, message.lon * 1e-7, message.alt * 1e-3
                return Fix(
                    now,
                    self._frame.map_from_wgs84(*wgs84),
                    enu_from_ned((message.vx * 1e-2, message.vy * 1e-2, message.vz * 1e-2)),
                    tuple(message.attitude_quaternion),
                )
        return None

    def close(self) -> None:
        self._transport.close()
