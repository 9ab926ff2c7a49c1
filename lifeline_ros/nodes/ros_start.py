"""Starts rclpy so that a process which follows a killed one still hears its neighbours."""

import os
from pathlib import Path
from typing import Any

import rclpy

_PROFILE_NAMES = "FASTRTPS_DEFAULT_PROFILES_FILE", "FASTDDS_DEFAULT_PROFILES_FILE"
"""Fast DDS 3 changed the name."""


def start_ros(**options: Any) -> None:
    """Over Fast DDS's shared memory, a writer may keep to a dead reader's port and never reach the
    reader that takes it over. So this process listens on UDP alone, unless the user has a profile.
    """
    if not any(os.environ.get(name) for name in _PROFILE_NAMES):
        profile = str(Path(__file__).with_name("udp_only.xml"))
        os.environ.update(dict.fromkeys(_PROFILE_NAMES, profile))
    rclpy.init(**options)
