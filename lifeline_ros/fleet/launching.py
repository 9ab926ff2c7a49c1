"""A fleet's description as actions for `ros2 launch`."""

import atexit
import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ament_index_python.packages import PackageNotFoundError, get_package_share_directory
from launch.actions import (
    DeclareLaunchArgument,
    ExecuteProcess,
    LogInfo,
    OpaqueFunction,
    SetEnvironmentVariable,
    Shutdown,
)
from launch_ros.actions import Node

from launch import LaunchContext, LaunchDescription
from lifeline_ros.core.rules import Rules
from lifeline_ros.core.settings import finite
from lifeline_ros.errors import InputError
from lifeline_ros.fleet.description import Fleet
from lifeline_ros.fleet.simulation import Simulation, simulated_fleet
from lifeline_ros.settings_file import load_settings
from lifeline_ros.sim.scenario import Request

PACKAGE = "lifeline_ros"
Arguments = dict[str, tuple[str, str]]
"""The default and the description of each launch argument."""
WATCHING: Arguments = {
    "rviz": ("true", "Start RViz"),
    "record": ("", "Write a rosbag2 to this new folder"),
    "view": ("", "Serve the browser view on [HOST:]PORT"),
}
_SIMULATION: Arguments = {
    "track": ("", "The team's path as GPX, KML, KMZ or CSV, or 'live'; empty for a demo walk"),
    "config": ("", "Settings, as YAML"),
    "relays": ("", "Airframes besides the companion's; if empty, from config, or else 4"),
    "speed": ("1", "Clock speed"),
    "seed": ("0", "Seeds the noise"),
    "duration": ("", "Stop after this much mission time, s"),
    "faults": ("", "Faults to inject, separated by spaces"),
    "trace": ("", "Write true positions to this CSV file"),
    **WATCHING,
}
DEMO_RELAYS = 4


def launch_description(
    arguments: Arguments, describe: Callable[[dict[str, str], Path], tuple[Fleet, list[str]]]
) -> LaunchDescription:
    """`describe` gets the arguments' values and a scratch folder, and returns a fleet and notes."""

    def start(context: LaunchContext) -> list[Any]:
        values = {name: context.launch_configurations[name] for name in arguments}
        folder = Path(tempfile.mkdtemp(prefix="lifeline_"))
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
        fleet, notes = describe(values, folder)
        actions = [*(LogInfo(msg=note) for note in notes), *_actions(fleet, folder)]
        if "rviz" in values and flag("rviz", values["rviz"]):
            simulated = any(node.parameters.get("use_sim_time") for node in fleet.nodes)
            actions.append(_rviz(simulated=simulated))
        return actions

    declared = [
        DeclareLaunchArgument(name, default_value=default, description=text)
        for name, (default, text) in arguments.items()
    ]
    return LaunchDescription([*declared, OpaqueFunction(function=start)])


def simulation_description(
    vehicle: Callable[[dict[str, str]], str], arguments: Arguments | None = None
) -> LaunchDescription:
    def describe(values: dict[str, str], folder: Path) -> tuple[Fleet, list[str]]:
        config = Path(values["config"]) if values["config"] else None
        relays = values["relays"] or ("" if config else DEMO_RELAYS)
        settings, notes = load_settings(config, [f"relays={relays}"] if relays else [])
        request = Request(
            track=values["track"],
            seed=int(finite("seed", values["seed"])),
            duration=finite("duration", values["duration"]) if values["duration"] else None,
            faults=tuple(values["faults"].split()),
            trace=values["trace"],
        )
        simulation = Simulation(
            rules=Rules(settings),
            request=request,
            folder=folder,
            vehicle=vehicle(values),
            speed=finite("speed", values["speed"]),
            gui=flag("gui", values.get("gui", "false")),
            record=values["record"],
            view=values["view"],
        )
        return simulated_fleet(simulation), notes

    return launch_description(_SIMULATION | (arguments or {}), describe)


def flag(name: str, text: str) -> bool:
    if text.lower() not in ("true", "false", "1", "0"):
        raise InputError(f"{name} must be true or false, not {text!r}")
    return text.lower() in ("true", "1")


def _actions(fleet: Fleet, folder: Path) -> list[Any]:
    actions: list[Any] = [SetEnvironmentVariable(name, value) for name, value in fleet.env.items()]
    for program in fleet.programs:
        actions.append(
            ExecuteProcess(
                cmd=list(program.argv),
                name=program.name,
                additional_env=program.env,
                cwd=str(program.cwd) if program.cwd else None,
                output="own_log",
                on_exit=[Shutdown(reason=f"{program.name} ended")] if program.essential else None,
            )
        )
    for node in fleet.nodes:
        actions.append(
            Node(
                package=PACKAGE,
                executable=f"lifeline_{node.module}",
                name=node.name,
                namespace=node.namespace,
                parameters=[str(node.write_parameters(folder))],
                output="screen",
                respawn=node.respawn,
                respawn_delay=1.0,
                on_exit=None if node.respawn else [Shutdown(reason=f"{node.full_name} ended")],
            )
        )
    return actions


def _rviz(*, simulated: bool) -> Any:
    try:
        get_package_share_directory("rviz2")
    except PackageNotFoundError:
        return LogInfo(msg="RViz is not installed (ros-$ROS_DISTRO-rviz2); view:=8080 needs none")
    config = Path(get_package_share_directory(PACKAGE), "config", "lifeline.rviz")
    return Node(
        package="rviz2",
        executable="rviz2",
        arguments=["-d", str(config)],
        parameters=[{"use_sim_time": simulated}],
    )
