"""The computer that the team carries: the source of its position, and its radio."""

from pathlib import Path

from launch import LaunchDescription
from lifeline_ros.fleet.description import Fleet
from lifeline_ros.fleet.field import read_fleet_file, team_fleet
from lifeline_ros.fleet.launching import launch_description

ARGUMENTS = {"fleet": ("", "The fleet file, the same on every computer")}


def describe(values: dict[str, str], _: Path) -> tuple[Fleet, list[str]]:
    file = read_fleet_file(values["fleet"])
    return team_fleet(file), list(file.notes)


def generate_launch_description() -> LaunchDescription:
    return launch_description(ARGUMENTS, describe, owns_domain=False)
