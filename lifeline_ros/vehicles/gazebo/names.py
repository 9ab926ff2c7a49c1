"""The names that the world, the bridge and the vehicle node must agree on."""

WORLD = "lifeline"

# Relative to an airframe's namespace, and the same in Gazebo and in ROS.
VELOCITY = "gazebo/velocity"
ENABLE = "gazebo/enable"
ODOMETRY = "gazebo/odometry"


def model_name(airframe: int) -> str:
    return f"airframe_{airframe}"


def topic(airframe: int, relative: str) -> str:
    return f"/{model_name(airframe)}/{relative}"
