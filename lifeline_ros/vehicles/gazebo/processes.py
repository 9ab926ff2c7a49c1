"""The processes that make up a Gazebo simulation. The caller starts and stops them."""

import hashlib
import os
import sys
from pathlib import Path

from lifeline_ros.errors import InputError
from lifeline_ros.vehicles.gazebo.installation import Gazebo


def gazebo_commands(
    gazebo: Gazebo, world: str, folder: Path, *, gui: bool
) -> dict[str, tuple[str, ...]]:
    """The server's and the window's, by name. Writes the world to `folder`."""
    has_display = any(os.environ.get(name) for name in ("DISPLAY", "WAYLAND_DISPLAY"))
    if gui and sys.platform == "linux" and not has_display:
        raise InputError(
            "Gazebo's window needs a display, and there is none: use gui:=false, or leave out --gui"
        )
    file = folder.resolve() / "world.sdf"
    file.write_text(world, encoding="utf-8")
    server = {"gazebo": (gazebo.gz, "sim", "-s", "-r", "-v", "2", str(file))}
    # A window of its own can be closed without ending the flight.
    return server | ({"gazebo_gui": (gazebo.gz, "sim", "-g")} if gui else {})


def transport_env(folder: Path) -> dict[str, str]:
    """Keeps Gazebo's transport on loopback, and apart from any other simulation's."""
    digest = hashlib.sha256(os.fsencode(folder.resolve())).hexdigest()[:8]
    partition = os.environ.get("GZ_PARTITION") or f"lifeline_{digest}"
    return {"GZ_IP": "127.0.0.1", "GZ_PARTITION": partition}
