"""The simulated world's truth as a ROS message."""

from array import array

from sensor_msgs.msg import PointCloud2, PointField

from lifeline_ros.core.messages.beacon import Mode
from lifeline_ros.nodes.topics import FRAME
from lifeline_ros.nodes.vehicle_messages import stamp_from_seconds
from lifeline_ros.recording.messages import layout
from lifeline_ros.recording.truth import FIELDS, points_from_truth
from lifeline_ros.sim.trace import Row

_LAYOUT, _SIZE = layout(FIELDS)
_FIELDS = [PointField(name=n, offset=o, datatype=d, count=c) for n, o, d, c in _LAYOUT]


def message_from_truth(time: float, mode: Mode, rows: list[Row]) -> PointCloud2:
    data = points_from_truth(mode, rows)
    message = PointCloud2(height=1, fields=_FIELDS, point_step=_SIZE, is_dense=True)
    message.header.stamp, message.header.frame_id = stamp_from_seconds(time), FRAME
    message.width, message.row_step, message.data = len(data) // _SIZE, len(data), array("B", data)
    return message
