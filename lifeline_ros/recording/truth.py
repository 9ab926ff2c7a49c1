"""The simulated world's truth as a point cloud: the base, then the rows that its judge saw.

Beacons cannot stand in for it: the node of a crashed or silenced drone goes on sending them.
"""

import struct
from math import hypot

from lifeline_ros.core.messages.beacon import BASE_STATION, FARTHEST, NOBODY, Mode
from lifeline_ros.core.vehicle import ZERO
from lifeline_ros.recording.messages import read_cloud
from lifeline_ros.sim.trace import Row

FIELDS = (
    *((name, "f", 1) for name in "xyz"),
    *((name, "i", 1) for name in ("airframe", "identifier")),
    *((name, "B", 1) for name in ("light", "alive", "launched", "mode")),
)
_POINT = struct.Struct("<" + "".join(code for _, code, _ in FIELDS))
_BASE = Row(BASE_STATION, NOBODY, ZERO, False, True, False)


def points_from_truth(mode: Mode, rows: list[Row]) -> bytes:
    points = (
        _POINT.pack(*r.position, r.airframe, r.identifier, r.light, r.alive, r.launched, mode)
        for r in (_BASE, *rows)
    )
    return b"".join(points)


def truth_from_message(message: bytes) -> tuple[float, Mode, list[Row]]:
    """Raises ValueError if it is malformed."""
    time, fields, data = read_cloud(message)
    if fields != FIELDS:
        raise ValueError("a cloud of another shape")
    base, *points = _POINT.iter_unpack(data)
    rows = [Row(p[3], p[4], p[:3], bool(p[5]), bool(p[6]), bool(p[7])) for p in points]
    if not all(hypot(*row.position) < FARTHEST for row in rows):
        raise ValueError("a position is not on the map")
    return time, Mode(base[-1]), rows
