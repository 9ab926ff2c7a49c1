"""The two message types that a report needs, in ROS 2's serialised form (little-endian CDR)."""

import struct
from collections.abc import Sequence
from typing import Any

from lifeline_ros.paper.model import Point

Fields = Sequence[tuple[str, str, int]]
"""The name, `struct` code and count of each field of a point."""
_PREFIX = b"\x00\x01\x00\x00"
_FRAME = "map"
_DATATYPES = {"B": 2, "i": 5, "f": 7, "d": 8}


class _Cursor:
    def __init__(self, message: bytes) -> None:
        if message[:2] != _PREFIX[:2]:
            raise ValueError("not little-endian CDR")
        self._body, self._at = message[len(_PREFIX) :], 0

    def number(self, code: str) -> Any:
        size = struct.calcsize(code)
        self._at += -self._at % size
        return struct.unpack(f"<{code}", self._take(size))[0]

    def sequence(self) -> bytes:
        return self._take(self.number("I"))

    def text(self) -> str:
        return self.sequence()[:-1].decode()

    def header(self) -> tuple[float, str]:
        return self.number("i") + self.number("I") * 1e-9, self.text()

    def _take(self, size: int) -> bytes:
        self._at += size
        if self._at > len(self._body):
            raise ValueError("the message ends early")
        return self._body[self._at - size : self._at]


def read_point(message: bytes) -> tuple[float, Point]:
    """The time and place of a `PointStamped` on the map. Raises ValueError for anything else."""
    cursor = _Cursor(message)
    time, frame = cursor.header()
    if frame != _FRAME:
        raise ValueError("not on the map")
    return time, (cursor.number("d"), cursor.number("d"))


def read_cloud(message: bytes, fields: Fields) -> tuple[float, bytes]:
    """The time and points of a `PointCloud2` with these fields. Raises ValueError otherwise."""
    cursor = _Cursor(message)
    time, _ = cursor.header()
    points = cursor.number("I") * cursor.number("I")
    found = []
    for _ in range(cursor.number("I")):
        found.append((cursor.text(), cursor.number("I"), cursor.number("B"), cursor.number("I")))
    big_endian, _, _ = cursor.number("B"), cursor.number("I"), cursor.number("I")
    data = cursor.sequence()
    layout, size = _layout(fields)
    if big_endian or found != layout or len(data) != points * size:
        raise ValueError("a cloud of another shape")
    return time, data


def write_cloud(time: float, fields: Fields, data: bytes) -> bytes:
    body = bytearray()

    def put(codes: str, *values: int) -> None:
        for code, value in zip(codes, values, strict=True):
            body.extend(bytes(-len(body) % struct.calcsize(code)) + struct.pack(f"<{code}", value))

    def put_sequence(content: bytes) -> None:
        put("I", len(content))
        body.extend(content)

    layout, size = _layout(fields)
    put("iI", *divmod(round(time * 1e9), 10**9))
    put_sequence(f"{_FRAME}\0".encode())
    put("III", 1, len(data) // size, len(layout))
    for name, *numbers in layout:
        put_sequence(f"{name}\0".encode())
        put("IBI", *numbers)
    put("BII", False, size, len(data))
    put_sequence(data)
    put("B", True)
    return _PREFIX + body


def _layout(fields: Fields) -> tuple[list[tuple[str, int, int, int]], int]:
    layout, offset = [], 0
    for name, code, count in fields:
        layout.append((name, offset, _DATATYPES[code], count))
        offset += count * struct.calcsize(code)
    return layout, offset
