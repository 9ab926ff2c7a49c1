"""The fleet on the built-in simulator."""

from launch import LaunchDescription
from lifeline_ros.fleet.launching import simulation_description


def generate_launch_description() -> LaunchDescription:
    return simulation_description(lambda _: "builtin")
