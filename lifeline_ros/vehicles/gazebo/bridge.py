"""The configuration file of `ros_gz_bridge`."""

import yaml

from lifeline_ros.vehicles.gazebo import names

_AIRFRAME_TOPICS = (
    (names.ODOMETRY, "nav_msgs/msg/Odometry", "gz.msgs.Odometry", "GZ_TO_ROS"),
    (names.VELOCITY, "geometry_msgs/msg/Twist", "gz.msgs.Twist", "ROS_TO_GZ"),
    (names.ENABLE, "std_msgs/msg/Bool", "gz.msgs.Boolean", "ROS_TO_GZ"),
)
_KEYS = ("ros_topic_name", "gz_topic_name", "ros_type_name", "gz_type_name", "direction")


def bridge_yaml(airframes: int) -> str:
    """The clock, and the topics of that many of our quadcopters."""
    # Gazebo leaves its own /clock silent if anything else has it, but never the world's.
    world_clock = f"/world/{names.WORLD}/clock"
    rows = [("/clock", world_clock, "rosgraph_msgs/msg/Clock", "gz.msgs.Clock", "GZ_TO_ROS")]
    for airframe in range(airframes):
        for relative, ros_type, gz_type, direction in _AIRFRAME_TOPICS:
            topic = names.topic(airframe, relative)
            rows.append((topic, topic, ros_type, gz_type, direction))
    return yaml.safe_dump([dict(zip(_KEYS, row, strict=True)) for row in rows], sort_keys=False)
