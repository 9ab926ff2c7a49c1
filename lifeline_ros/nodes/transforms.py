"""The fleet as TF frames, so that RViz can follow a drone or the team."""

from geometry_msgs.msg import TransformStamped
from rclpy.node import Node

from lifeline_ros.core.monitor.machine import Report
from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.core.vehicle import ZERO, Vec3
from lifeline_ros.nodes import topics
from lifeline_ros.nodes.vehicle_messages import stamp_from_seconds
from lifeline_ros.terrain import load_terrain

try:
    from tf2_msgs.msg import TFMessage
except ImportError:  # Every ROS installation has it, but the wheels of the extra [ros] do not.
    TFMessage = None


class TransformPublisher:
    def __init__(self, node: Node, settings: Settings) -> None:
        self._terrain = load_terrain(settings)
        self._moving = TFMessage and node.create_publisher(TFMessage, "/tf", topics.RELIABLE)
        if self._moving:
            fixed = node.create_publisher(TFMessage, "/tf_static", topics.LATCHED)
            fixed.publish(TFMessage(transforms=[_transform(0.0, "base_station", ZERO)]))

    def publish(self, report: Report) -> None:
        if not (self._moving and self._moving.get_subscription_count()):
            return
        heard = [beacon for beacon in report.drones if beacon.airframe not in report.silent]
        places = {f"airframe_{beacon.airframe}": beacon.position for beacon in heard}
        for beacon in heard:
            if beacon.role and beacon.role.robot.identifier == 0 and beacon.role.robot.alive:
                places["companion"] = beacon.position
        if report.team:
            x, y = report.team.position
            known = self._terrain and self._terrain.knows(x, y)
            places["team"] = x, y, self._terrain.height(x, y) if self._terrain and known else 0.0
        transforms = [_transform(report.time, *item) for item in places.items()]
        self._moving.publish(TFMessage(transforms=transforms))


def _transform(time: float, frame: str, position: Vec3) -> TransformStamped:
    message = TransformStamped(child_frame_id=frame)
    message.header.stamp, message.header.frame_id = stamp_from_seconds(time), topics.FRAME
    shift = message.transform.translation
    shift.x, shift.y, shift.z = map(float, position)
    return message
