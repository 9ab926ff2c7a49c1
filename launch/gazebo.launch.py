"""The fleet in Gazebo: our own quadcopters, or with px4:=true PX4's."""

from launch import LaunchDescription
from lifeline_ros.fleet.launching import flag, simulation_description

ARGUMENTS = {
    "gui": ("true", "Open Gazebo's window; false is headless"),
    "px4": ("false", "Fly PX4's own Gazebo vehicles, through the PX4 bridge"),
}


def generate_launch_description() -> LaunchDescription:
    return simulation_description(
        lambda values: "px4-gazebo" if flag("px4", values["px4"]) else "gazebo", ARGUMENTS
    )
