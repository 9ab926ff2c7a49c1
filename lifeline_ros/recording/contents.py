"""What a recording of format 1 holds. A change to a name or a cloud's fields is a new format."""

import importlib.util
from typing import NamedTuple

from lifeline_ros.errors import InputError

FORMAT = 1
METADATA_NAME = "lifeline"
MAGIC = b"\x89MCAP0\r\n"

TELEMETRY = "/lifeline/telemetry"
TEAM = "/lifeline/team/position"
TRUTH = "/lifeline/truth"


class Topic(NamedTuple):
    name: str
    type: str
    """Such as `sensor_msgs/msg/PointCloud2`."""
    reliable: bool = True
    latched: bool = False


def require_mcap() -> None:
    if importlib.util.find_spec("mcap") is None:
        raise InputError("recordings need the mcap library: install this package's extra [record]")
