"""The processes that make up a Gazebo simulation. The caller starts and stops them."""

import hashlib
import os
import sys
from pathlib import Path
from typing import NamedTuple

from lifeline_ros.errors import InputError
from lifeline_ros.vehicles.gazebo.bridge import bridge_yaml
from lifeline_ros.vehicles.gazebo.installation import find_bridge, find_gazebo
from lifeline_ros.vehicles.gazebo.world import Pads, world_sdf


class Process(NamedTuple):
    name: str
    argv: tuple[str, ...]
    env: dict[str, str]
    """To be added to the caller's own environment."""


def gazebo_processes(
    pads: Pads, folder: Path, *, gui: bool = False, speed: float = 1.0
) -> list[Process]:
    """Our quadcopters on `pads`. Writes the world and the bridge's configuration to `folder`."""
    return processes_for(world_sdf(pads, speed), bridge_yaml(len(pads)), folder, gui=gui)


def processes_for(world: str, bridge_config: str, folder: Path, *, gui: bool) -> list[Process]:
    gz, bridge = find_gazebo(), find_bridge()
    has_display = any(os.environ.get(name) for name in ("DISPLAY", "WAYLAND_DISPLAY"))
    if gui and sys.platform == "linux" and not has_display:
        raise InputError("Gazebo's window needs a display, and there is none: use gui:=false")
    folder = folder.resolve()
    world_file, bridge_file = folder / "world.sdf", folder / "bridge.yaml"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        world_file.write_text(world)
        bridge_file.write_text(bridge_config)
    except OSError as error:
        raise InputError(f"cannot write Gazebo's files to {folder}: {error.strerror}") from error
    commands = {
        "gazebo": (gz, "sim", "-s", "-r", str(world_file)),
        "gazebo_bridge": (bridge, "--ros-args", "-p", f"config_file:={bridge_file}"),
    }
    # A window of its own can be closed without ending the flight.
    if gui:
        commands["gazebo_gui"] = (gz, "sim", "-g")
    return [Process(name, argv, transport_env(folder)) for name, argv in commands.items()]


def transport_env(folder: Path) -> dict[str, str]:
    """Keeps Gazebo's transport on loopback, and apart from any other simulation's."""
    digest = hashlib.sha256(os.fsencode(folder.resolve())).hexdigest()[:8]
    partition = os.environ.get("GZ_PARTITION") or f"lifeline_{digest}"
    return {"GZ_IP": "127.0.0.1", "GZ_PARTITION": partition}
