"""Finds Gazebo and a way to talk to it, or says what to install."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

from lifeline_ros.errors import InputError

HARMONIC = 8
PIPE = Path(__file__).with_name("pipe.py")


class Gazebo(NamedTuple):
    gz: str
    version: int
    """The simulator's major version."""


def find_gazebo() -> Gazebo:
    gz = shutil.which("gz")
    if gz is None:
        raise InputError(f"Gazebo was not found: there is no 'gz' on PATH. {_advice()}")
    # Gazebo Classic has a `gz` too, with no `sim`. The first version listed is the one that runs.
    version = re.match(r"\s*(\d+)\.\d+", _ask(gz, "sim", "--versions").stdout)
    if version is None or int(version[1]) < HARMONIC:
        raise InputError(f"{gz} is not Gazebo Harmonic or newer. {_advice()}")
    return Gazebo(gz, int(version[1]))


def find_bridge() -> str | None:
    """The path of `parameter_bridge`, from PATH or from a sourced ROS installation."""
    prefixes = filter(None, os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep))
    folders = [*os.get_exec_path(), *(str(Path(p, "lib", "ros_gz_bridge")) for p in prefixes)]
    return shutil.which("parameter_bridge", path=os.pathsep.join(folders))


def find_pipe(gazebo: Gazebo) -> list[str]:
    """The command that runs `pipe.py` on a Python that has Gazebo's bindings."""
    for python in (Path(gazebo.gz).with_name("python3"), Path("/usr/bin/python3"), sys.executable):
        argv = [str(python), str(PIPE), str(gazebo.version)]
        if os.access(python, os.X_OK) and _ask(*argv).returncode == 0:
            return argv
    raise InputError(
        f"Gazebo {gazebo.version} was found, but neither ros_gz_bridge nor its own Python "
        f"bindings. {_advice()}"
    )


def _ask(*argv: str) -> subprocess.CompletedProcess[str]:
    try:
        return subprocess.run(argv, capture_output=True, text=True, timeout=120, check=False)
    except (OSError, subprocess.TimeoutExpired) as error:
        raise InputError(f"'{' '.join(argv)}' failed: {error}. {_advice()}") from error


def _advice() -> str:
    distro = os.environ.get("ROS_DISTRO")
    apt = "From Gazebo's apt repository: 'sudo apt install gz-harmonic"
    if not distro:
        return (
            f"{apt} python3-gz-transport13 python3-gz-msgs10'. From conda-forge: 'conda install "
            "-c conda-forge gz-sim gz-tools gz-transport-python gz-msgs-python'."
        )
    # Humble's own ros_gz is built for Fortress.
    if distro == "humble":
        return f"{apt} ros-humble-ros-gzharmonic'."
    return f"Run 'sudo apt install ros-{distro}-ros-gz', then source /opt/ros/{distro}/setup.bash."
