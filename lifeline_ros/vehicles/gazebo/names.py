"""The names that the world, the bridge and the vehicle node must agree on."""

WORLD = "lifeline"
CLOCK = f"/world/{WORLD}/clock"
"""Gazebo leaves its own /clock silent if anything else has it, but never the world's."""

# Relative to an airframe's namespace, and the same in Gazebo and in ROS.
VELOCITY = "gazebo/velocity"
ENABLE = "gazebo/enable"
ODOMETRY = "gazebo/odometry"


def model_name(airframe: int) -> str:
    return f"airframe_{airframe}"


def topics(airframe: int) -> list[str]:
    """Odometry, velocity and enable."""
    return [f"/{model_name(airframe)}/{relative}" for relative in (ODOMETRY, VELOCITY, ENABLE)]
