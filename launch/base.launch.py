"""A physical fleet's ground station. Nothing arms until the operator runs `lifeline start`."""

from pathlib import Path

from launch import LaunchDescription
from lifeline_ros.fleet.description import Fleet
from lifeline_ros.fleet.field import base_fleet, read_fleet_file
from lifeline_ros.fleet.launching import TEAM, WATCHING, launch_description

ARGUMENTS = {
    "fleet": ("", "The fleet file, the same on every computer"),
    "track": ("", "A path to follow once the companion is up, until a live fix or a goal comes"),
    **TEAM,
    **WATCHING,
}


def describe(values: dict[str, str], _: Path) -> tuple[Fleet, list[str]]:
    file = read_fleet_file(values["fleet"])
    fleet, warnings = base_fleet(
        file,
        track=values["track"],
        team=values["team"],
        record=values["record"],
        view=values["view"],
    )
    return fleet, [*file.notes, *warnings]


def generate_launch_description() -> LaunchDescription:
    return launch_description(ARGUMENTS, describe)
