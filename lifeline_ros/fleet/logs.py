"""Where the output of Gazebo and PX4 is kept: beside that of `ros2 launch`, to outlive the run."""

import os
import tempfile
import time
from pathlib import Path

from lifeline_ros.errors import InputError


def new_log_folder() -> Path:
    ros_home = Path(os.environ.get("ROS_HOME") or "~/.ros")
    logs = Path(os.environ.get("ROS_LOG_DIR") or ros_home / "log").expanduser()
    try:
        logs.mkdir(parents=True, exist_ok=True)
        return Path(tempfile.mkdtemp(prefix=time.strftime("%Y-%m-%d-%H-%M-%S-lifeline-"), dir=logs))
    except OSError as error:
        raise InputError(
            f"cannot keep logs in {logs}: {error.strerror}; set ROS_LOG_DIR to another folder"
        ) from error
