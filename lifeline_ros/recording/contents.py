"""What a recording holds. A change to a name or a cloud's fields is a new format."""

from typing import NamedTuple

from lifeline_ros.errors import require

FORMAT = 4
METADATA_NAME = "lifeline"
TERRAIN_FILE = "terrain.npz"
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


def require_libraries() -> None:
    require("a recording", "mcap", "rosbags")
