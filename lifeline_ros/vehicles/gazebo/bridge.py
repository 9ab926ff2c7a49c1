"""The configuration file of `ros_gz_bridge`."""

import yaml

from lifeline_ros.vehicles.gazebo import names

_AIRFRAME_TYPES = (
    ("nav_msgs/msg/Odometry", "gz.msgs.Odometry", "GZ_TO_ROS"),
    ("geometry_msgs/msg/Twist", "gz.msgs.Twist", "ROS_TO_GZ"),
    ("std_msgs/msg/Bool", "gz.msgs.Boolean", "ROS_TO_GZ"),
)
_KEYS = ("ros_topic_name", "gz_topic_name", "ros_type_name", "gz_type_name", "direction")


def bridge_yaml(airframes: int) -> str:
    """The clock, and the topics of that many of our quadcopters."""
    rows = [("/clock", names.CLOCK, "rosgraph_msgs/msg/Clock", "gz.msgs.Clock", "GZ_TO_ROS")]
    for airframe in range(airframes):
        for topic, types in zip(names.topics(airframe), _AIRFRAME_TYPES, strict=True):
            rows.append((topic, topic, *types))
    return yaml.safe_dump([dict(zip(_KEYS, row, strict=True)) for row in rows], sort_keys=False)
