"""The one place where every node and every command starts rclpy."""

import os
from pathlib import Path
from typing import Any

import rclpy

from lifeline_ros.nodes.discovery import discovery_of_nodes, mark_local_discovery

_PROFILE_NAMES = "FASTRTPS_DEFAULT_PROFILES_FILE", "FASTDDS_DEFAULT_PROFILES_FILE"
"""Fast DDS 3 changed the name."""


def start_ros(*, as_node: bool = False, **options: Any) -> None:
    """A node's discovery is set by whoever starts it. A command takes that of the running nodes.

    Over Fast DDS's shared memory, a writer may keep to a dead reader's port and never reach the
    reader that takes it over. So this process listens on UDP alone, unless the user has a profile.
    """
    if as_node:
        mark_local_discovery()
    else:
        os.environ.update(discovery_of_nodes())
    if not any(os.environ.get(name) for name in _PROFILE_NAMES):
        profile = str(Path(__file__).with_name("udp_only.xml"))
        os.environ.update(dict.fromkeys(_PROFILE_NAMES, profile))
    rclpy.init(**options)
