"""Finds Gazebo and `ros_gz_bridge`, or says what to install."""

import os
import re
import shutil
import subprocess
from pathlib import Path

from lifeline_ros.errors import InputError

HARMONIC = 8


def find_gazebo() -> str:
    """The path of a `gz` whose simulator is Harmonic or newer."""
    gz = shutil.which("gz")
    if gz is None:
        raise InputError(f"Gazebo was not found: there is no 'gz' on PATH. {_advice()}")
    try:
        answer = subprocess.run(
            [gz, "sim", "--versions"], capture_output=True, text=True, timeout=60, check=False
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise InputError(f"'{gz} sim --versions' failed: {error}. {_advice()}") from error
    # Gazebo Classic has a `gz` too, with no `sim`. The first version listed is the one that runs.
    version = re.match(r"\s*(\d+)\.\d+", answer.stdout)
    if version is None or int(version[1]) < HARMONIC:
        raise InputError(f"{gz} is not Gazebo Harmonic or newer. {_advice()}")
    return gz


def find_bridge() -> str:
    """The path of `parameter_bridge`, from PATH or from a sourced ROS installation."""
    prefixes = filter(None, os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep))
    folders = [*os.get_exec_path(), *(str(Path(p, "lib", "ros_gz_bridge")) for p in prefixes)]
    bridge = shutil.which("parameter_bridge", path=os.pathsep.join(folders))
    if bridge is None:
        raise InputError(f"ros_gz_bridge was not found. {_advice()}")
    return bridge


def _advice() -> str:
    distro = os.environ.get("ROS_DISTRO") or "jazzy"
    # Humble's own ros_gz is built for Fortress.
    package = (
        "gz-harmonic and ros-humble-ros-gzharmonic from Gazebo's own apt repository"
        if distro == "humble"
        else f"Gazebo and its bridge with 'sudo apt install ros-{distro}-ros-gz'"
    )
    return f"Install {package}, then source /opt/ros/{distro}/setup.bash."
