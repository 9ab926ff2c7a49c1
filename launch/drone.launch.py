"""One physical drone's companion computer: its PX4 bridge, its radio and its decisions."""

from pathlib import Path

from launch import LaunchDescription
from lifeline_ros.fleet.description import Fleet
from lifeline_ros.fleet.field import drone_fleet, read_fleet_file
from lifeline_ros.fleet.launching import launch_description

ARGUMENTS = {
    "fleet": ("", "The fleet file, the same on every computer"),
    "airframe": ("", "This drone's number in that file"),
}


def describe(values: dict[str, str], _: Path) -> tuple[Fleet, list[str]]:
    file = read_fleet_file(values["fleet"])
    return drone_fleet(file, values["airframe"]), list(file.notes)


def generate_launch_description() -> LaunchDescription:
    return launch_description(ARGUMENTS, describe, owns_domain=False)
