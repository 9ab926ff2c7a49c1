"""Beacons, verdicts and the team's position as ROS messages."""

import struct
from array import array
from collections.abc import Iterable
from math import hypot, isfinite

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from geometry_msgs.msg import PointStamped
from sensor_msgs.msg import PointCloud2, PointField

from lifeline_ros.core.messages.beacon import FARTHEST, Beacon
from lifeline_ros.core.messages.wire import FIELDS, POINT, beacons_from_points, point_from_beacon
from lifeline_ros.core.monitor.machine import Fix
from lifeline_ros.core.monitor.verdict import Check, Level
from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.nodes.topics import FRAME
from lifeline_ros.nodes.vehicle_messages import seconds_from_stamp, stamp_from_seconds

PREFIX = "lifeline: "
_TYPES = {
    "f": PointField.FLOAT32,
    "d": PointField.FLOAT64,
    "i": PointField.INT32,
    "B": PointField.UINT8,
}
_NAMES = [name for name, _, _ in FIELDS]


class Clouds:
    """Packs and unpacks clouds of beacons. It reuses one message, so publish each at once."""

    def __init__(self, rules: Rules) -> None:
        # Each neighbour may add hearsay, and the radio may double it.
        self._most_bytes = POINT.size * min(4 * (rules.airframes + 1) ** 2, 10_000)
        self._message = PointCloud2(height=1, point_step=POINT.size, is_dense=True)
        self._message.header.frame_id = FRAME
        offset = 0
        for name, code, count in FIELDS:
            field = PointField(name=name, offset=offset, datatype=_TYPES[code], count=count)
            self._message.fields.append(field)
            offset += struct.calcsize(f"<{count}{code}")

    def pack(self, time: float, beacons: Iterable[Beacon]) -> PointCloud2:
        data, message = b"".join(map(point_from_beacon, beacons)), self._message
        message.header.stamp = stamp_from_seconds(time)
        message.width, message.row_step = len(data) // POINT.size, len(data)
        message.data = array("B", data)
        return message

    def unpack(self, message: PointCloud2) -> tuple[list[Beacon], int]:
        """The beacons, and how many were dropped. A cloud of another shape counts as one."""
        size = len(message.data)
        if (
            size > self._most_bytes
            or size != message.width * message.height * POINT.size
            or message.is_bigendian
            or [field.name for field in message.fields] != _NAMES
        ):
            return [], 1
        return beacons_from_points(bytes(message.data))


def message_from_checks(time: float, checks: list[Check]) -> DiagnosticArray:
    message = DiagnosticArray()
    message.header.stamp = stamp_from_seconds(time)
    for name, level, text, margin in checks:
        status = DiagnosticStatus(
            level=bytes([level]), name=PREFIX + name, message=text, hardware_id="fleet"
        )
        if margin is not None and isfinite(margin):
            status.values = [KeyValue(key="margin_m", value=f"{margin:.2f}")]
        message.status.append(status)
    return message


def checks_from_message(message: DiagnosticArray) -> list[Check]:
    """Other nodes share the topic; their statuses are left out."""
    return [
        Check(
            status.name.removeprefix(PREFIX),
            Level(ord(status.level)),
            status.message,
            float(status.values[0].value) if status.values else None,
        )
        for status in message.status
        if status.name.startswith(PREFIX)
    ]


def message_from_fix(fix: Fix) -> PointStamped:
    message = PointStamped()
    message.header.frame_id, message.header.stamp = FRAME, stamp_from_seconds(fix.time)
    message.point.x, message.point.y = map(float, fix.position)
    return message


def fix_from_message(message: PointStamped) -> Fix | None:
    point = message.point.x, message.point.y
    usable = message.header.frame_id == FRAME and hypot(*point) < FARTHEST
    return Fix(seconds_from_stamp(message.header.stamp), point) if usable else None
