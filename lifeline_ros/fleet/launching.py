"""A fleet's description as actions for `ros2 launch`."""

import atexit
import contextlib
import difflib
import json
import os
import shutil
import signal
import tempfile
import threading
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from ament_index_python.packages import PackageNotFoundError, get_package_share_directory
from launch.actions import (
    DeclareLaunchArgument,
    ExecuteProcess,
    LogInfo,
    OpaqueFunction,
    Shutdown,
    TimerAction,
)
from launch.logging import get_logger, launch_config
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node

from launch import LaunchContext, LaunchDescription
from lifeline_ros.core.settings.schema import SPECS, finite
from lifeline_ros.errors import InputError
from lifeline_ros.fleet.description import HEAD_START_S, SUMMARY, Fleet, NodeSpec, Restarts
from lifeline_ros.fleet.simulation import Simulation, simulated_fleet
from lifeline_ros.fleet.supervisor import own_domain
from lifeline_ros.settings_file import load_settings
from lifeline_ros.sim.scenario import Request
from lifeline_ros.sim.site import rules_on_site, site_notes
from lifeline_ros.sim.summary import summary_text

PACKAGE = "lifeline_ros"
Arguments = dict[str, tuple[str, str]]
"""The default and the description of each launch argument."""
WATCHING: Arguments = {
    "rviz": ("true", "Start RViz"),
    "record": ("", "Write a rosbag2 to this new folder"),
    "view": ("", "Serve the console on [HOST:]PORT"),
}
TEAM: Arguments = {
    "team": ("", "Which walk, if the track file has several: a name, or a number from 1")
}
_SIMULATION: Arguments = {
    "track": ("", "The team's path as a track file, or 'live'; empty for a demo walk"),
    **TEAM,
    "config": ("", "Settings, as YAML"),
    "relays": ("", "Airframes besides the companion's; if empty, from config, or else 4"),
    "set": ("", "Settings as KEY=VALUE, separated by spaces; they override config"),
    "speed": ("1", "Clock speed"),
    "seed": ("0", "Seeds the noise"),
    "duration": ("", "Stop after this much mission time, s"),
    "faults": ("", "Faults to inject, separated by spaces"),
    "trace": ("", "Write true positions to this CSV file"),
    **WATCHING,
}
DEMO_RELAYS = 4
_PATHS = ("track", "config", "trace", "record", "fleet")


def launch_description(
    arguments: Arguments,
    describe: Callable[[dict[str, str], Path], tuple[Fleet, list[str]]],
    *,
    owns_domain: bool = True,
) -> LaunchDescription:
    """`describe` gets the arguments' values and a scratch folder, and returns a fleet and notes.

    `owns_domain` refuses to start beside another such launch on this machine and ROS domain.
    """

    def start(context: LaunchContext) -> list[Any]:
        values = {name: context.launch_configurations[name] for name in arguments}
        # A shell leaves the tilde in name:=~/file as it is.
        values |= {name: os.path.expanduser(values[name]) for name in _PATHS if name in values}
        rviz = flag("rviz", values.get("rviz", "false"))
        held = _until_exit()
        if owns_domain:
            held.enter_context(own_domain(os.environ.get("ROS_DOMAIN_ID") or "0"))
        folder = Path(held.enter_context(tempfile.TemporaryDirectory(prefix="lifeline_")))
        fleet, notes = describe(values, folder)
        notes = [*_misspelt(context.argv, arguments), *notes]
        actions = [*(LogInfo(msg=note) for note in notes), *_actions(fleet, folder)]
        return [*actions, _rviz(fleet)] if rviz else actions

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
        assignments = [] if config else [f"relays={DEMO_RELAYS}"]
        assignments += values["set"].split()
        assignments += [f"relays={values['relays']}"] if values["relays"] else []
        settings, notes = load_settings(config, assignments)
        if config and values["trace"] and Path(values["trace"]).resolve() == config.resolve():
            raise InputError(f"the trace would overwrite the settings {config}")
        if not (seed := finite("seed", values["seed"])).is_integer():
            raise InputError(f"seed must be a whole number, not {values['seed']}")
        request = Request(
            track=values["track"],
            team=values["team"],
            seed=int(seed),
            duration=finite("duration", values["duration"]) if values["duration"] else None,
            faults=tuple(values["faults"].split()),
            trace=values["trace"],
        )
        simulation = Simulation(
            rules=rules_on_site(settings, request.track, request.team),
            request=request,
            folder=folder,
            vehicle=vehicle(values),
            speed=finite("speed", values["speed"]),
            gui=flag("gui", values.get("gui", "false")),
            record=values["record"],
            view=values["view"],
            summary=folder / SUMMARY,
        )
        notes += site_notes(simulation.rules.settings, request.track, request.team)
        return simulated_fleet(simulation), notes

    return launch_description(_SIMULATION | (arguments or {}), describe)


def flag(name: str, text: str) -> bool:
    if text.lower() not in ("true", "false", "1", "0"):
        raise InputError(f"{name} must be true or false, not {text!r}")
    return text.lower() in ("true", "1")


def _until_exit() -> contextlib.ExitStack:
    held = contextlib.ExitStack()
    atexit.register(held.close)

    def terminate(number: int, _: object) -> None:
        held.close()
        signal.signal(number, signal.SIG_DFL)
        signal.raise_signal(number)

    # SIGTERM ends `ros2 launch` on the spot, without its exit handlers.
    unhandled = signal.getsignal(signal.SIGTERM) is signal.SIG_DFL
    if unhandled and threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGTERM, terminate)
    return held


def _misspelt(argv: list[str], arguments: Arguments) -> list[str]:
    """Only notes, since a launch file that includes ours may have a use for these names."""
    notes = []
    for name, _, value in (word.partition(":=") for word in argv):
        nearest = difflib.get_close_matches(name, arguments, n=1)
        if name in SPECS and name not in arguments:
            hint = f"set:={name}={value}" if "set" in arguments else "a settings file"
            notes.append(f"WARNING: the argument '{name}' is ignored; use {hint}")
        elif nearest and name not in arguments:
            notes.append(f"WARNING: the argument '{name}' is ignored; did you mean '{nearest[0]}'?")
    return notes


def _actions(fleet: Fleet, folder: Path) -> list[Any]:
    programs = [
        ExecuteProcess(
            cmd=list(program.argv),
            name=program.name,
            prefix=_prefix(),
            additional_env=fleet.env | program.env,
            cwd=str(program.cwd) if program.cwd else None,
            output="own_log",
            on_exit=partial(_on_exit, program.name, False) if program.essential else None,
        )
        for program in fleet.programs
    ]
    nodes = [_node(node, fleet, folder) for node in fleet.nodes]
    if first := fleet.first_nodes():
        nodes[first:] = [TimerAction(period=HEAD_START_S, actions=nodes[first:])]
    return programs + nodes


def _node(node: NodeSpec, fleet: Fleet, folder: Path, restarts: Restarts | None = None) -> Any:
    if node.is_watcher:
        on_exit = partial(_on_watcher_exit, node, fleet, folder, restarts or Restarts(node))
    elif node.final:
        on_exit = partial(_on_verdict, node.full_name, folder / SUMMARY)
    else:
        on_exit = partial(_on_exit, node.full_name, node.respawn)
    label = node.full_name.strip("/").replace("/", ".")
    if node.command:
        process = partial(ExecuteProcess, cmd=node.argv(folder), name=label, cwd=str(node.cwd))
    else:
        process = partial(
            Node,
            package=PACKAGE,
            executable=f"lifeline_{node.module}",
            exec_name=label,
            name=node.name,
            namespace=node.namespace,
            parameters=[str(node.write_parameters(folder))],
        )
    return process(
        prefix=_prefix(),
        additional_env=fleet.env,
        output="screen",
        respawn=node.respawn and not node.is_watcher,
        respawn_delay=1.0,
        # On a busy machine the default 5 s would cut the trace or the recording short.
        sigterm_timeout="30",
        on_exit=on_exit,
    )


def _on_watcher_exit(
    node: NodeSpec,
    fleet: Fleet,
    folder: Path,
    restarts: Restarts,
    event: Any,
    context: LaunchContext,
) -> list[Any]:
    if context.is_shutdown:
        return []
    get_logger("launch.user").error(restarts.after_death(event.returncode))
    return [TimerAction(period=restarts.pause_s, actions=[_node(node, fleet, folder, restarts)])]


def _on_exit(name: str, respawn: bool, event: Any, context: LaunchContext) -> list[Any]:
    """Status 2 is bad input, which a restart would not mend."""
    if context.is_shutdown or (respawn and event.returncode != 2):
        return []
    # Only an exception gives `ros2 launch` a status other than 0. It shuts the rest down too.
    raise RuntimeError(
        f"{name} ended with status {event.returncode}; the logs are in {launch_config.log_dir}"
    )


def _on_verdict(name: str, file: Path, event: Any, context: LaunchContext) -> list[Any]:
    if file.exists():
        summary = json.loads(file.read_text(encoding="utf-8"))
        print(summary_text(summary), flush=True)
        if event.returncode == 0 and not summary["held"]:
            cause = "a drone came to harm" if summary["harm"] else "the invariants did not hold"
            raise RuntimeError(cause)
    if event.returncode:
        return _on_exit(name, False, event, context)
    return [] if context.is_shutdown else [Shutdown(reason="the mission is over")]


def _prefix() -> list[Any] | None:
    """`ros2 launch` abandons its children on SIGTERM and SIGKILL, so have the kernel end them."""
    if shutil.which("setpriv") is None:
        return None
    return ["setpriv --pdeathsig TERM ", LaunchConfiguration("launch-prefix", default="")]


def _rviz(fleet: Fleet) -> Any:
    try:
        get_package_share_directory("rviz2")
    except PackageNotFoundError:
        return LogInfo(msg="RViz is not installed (ros-$ROS_DISTRO-rviz2); view:=8080 needs none")
    config = Path(get_package_share_directory(PACKAGE), "config", "lifeline.rviz")
    # No use_sim_time: RViz ages markers on its own clock, which must run on when ours has stopped.
    return Node(
        package="rviz2",
        executable="rviz2",
        exec_name="rviz2",
        arguments=["-d", str(config)],
        prefix=_prefix(),
        additional_env=fleet.env,
    )
