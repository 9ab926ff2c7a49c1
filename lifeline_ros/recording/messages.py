"""Serialised ROS messages without ROS: their schemas, and the two types that a report reads."""

import struct
from functools import cache
from typing import TYPE_CHECKING, Any

from lifeline_ros.paper.model import Point

if TYPE_CHECKING:
    from rosbags.typesys.store import Typestore

Fields = tuple[tuple[str, str, int], ...]
"""The name, `struct` code and count of each field of a point."""
CLOUD = "sensor_msgs/msg/PointCloud2"
_DATATYPES = {"B": 2, "i": 5, "f": 7, "d": 8}
_CODES = {number: code for code, number in _DATATYPES.items()}


@cache
def types() -> "Typestore":
    """The types that we record have the same fields from Humble to Kilted."""
    from rosbags.typesys import Stores, get_typestore

    return get_typestore(Stores.ROS2_JAZZY)


def schema_text(kind: str) -> str:
    return types().generate_msgdef(kind, ros_version=2)[0]


def read_point(message: bytes) -> tuple[float, Point]:
    """The time and place of a `PointStamped` on the map. Raises ValueError for anything else."""
    time, read = _read(message, "geometry_msgs/msg/PointStamped")
    if read.header.frame_id != "map":
        raise ValueError("not on the map")
    return time, (read.point.x, read.point.y)


def read_cloud(message: bytes) -> tuple[float, Fields, bytes]:
    """The time, fields and points of a packed `PointCloud2`. Raises ValueError otherwise."""
    time, cloud = _read(message, CLOUD)
    fields = tuple((f.name, _CODES.get(f.datatype, "B"), f.count) for f in cloud.fields)
    expected, size = layout(fields)
    found = [(f.name, f.offset, f.datatype, f.count) for f in cloud.fields]
    points = cloud.width * cloud.height
    if cloud.is_bigendian or found != expected or len(cloud.data) != points * size:
        raise ValueError("a cloud of another shape")
    return time, fields, cloud.data.tobytes()


@cache
def layout(fields: Fields) -> tuple[list[tuple[str, int, int, int]], int]:
    """Each `PointField`'s name, offset, datatype and count, and the size of a point."""
    described, offset = [], 0
    for name, code, count in fields:
        described.append((name, offset, _DATATYPES[code], count))
        offset += count * struct.calcsize(code)
    return described, offset


def _read(message: bytes, kind: str) -> tuple[float, Any]:
    try:
        read: Any = types().deserialize_cdr(message, kind)
    except Exception as error:  # Its generated readers raise whatever the bytes lead them to.
        raise ValueError(f"not a {kind}") from error
    return read.header.stamp.sec + read.header.stamp.nanosec * 1e-9, read
