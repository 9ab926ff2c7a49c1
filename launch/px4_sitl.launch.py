"""The fleet on PX4's own firmware: one SITL instance for each airframe."""

from launch import LaunchDescription
from lifeline_ros.errors import InputError
from lifeline_ros.fleet.launching import simulation_description

ARGUMENTS = {"link": ("mavlink", "How each bridge talks to its PX4: mavlink or dds")}
VEHICLES = {"mavlink": "px4-sitl", "dds": "px4-sitl-dds"}


def vehicle(values: dict[str, str]) -> str:
    if values["link"] not in VEHICLES:
        raise InputError(f"link must be mavlink or dds, not {values['link']!r}")
    return VEHICLES[values["link"]]


def generate_launch_description() -> LaunchDescription:
    return simulation_description(vehicle, ARGUMENTS)
