"""A beacon as one point of a ROS point cloud, in bytes.

The point starts with the public fields, which docs/topics.md describes and RViz can show. They are
copies. The fleet itself reads only the last field, which holds the whole beacon as numbers.
"""

import struct
from collections.abc import Callable, Iterable, Iterator
from enum import IntEnum
from itertools import islice
from typing import Any, NamedTuple

from lifeline_ros.core.messages.beacon import NOBODY, Beacon
from lifeline_ros.core.messages.layout import Kind, codec_for
from lifeline_ros.paper.model import BASE, Robot

Fields = tuple[tuple[str, str, int], ...]
"""Each field's name, `struct` code and count."""


class _Slots(NamedTuple):
    """A codec that always takes `width` numbers, because all points of a cloud have one size."""

    width: int
    write: Callable[[list[float], Any], None]
    read: Callable[[Iterator[float]], Any]


class _AsNumbers:
    def simple(self, kind: Kind) -> _Slots:
        types = {Kind.WHOLE: _whole, Kind.BEAT: _whole, Kind.FLAG: bool}
        convert: Any = types.get(kind, float)
        return _Slots(1, list.append, lambda numbers: convert(next(numbers)))

    def one_of(self, choices: type[IntEnum]) -> _Slots:
        return _Slots(1, list.append, lambda numbers: choices(int(next(numbers))))

    def optional(self, part: _Slots) -> _Slots:
        some = self.several(part, 1)
        return _Slots(
            some.width,
            lambda out, value: some.write(out, () if value is None else (value,)),
            lambda numbers: (*some.read(numbers), None)[0],
        )

    def several(self, part: _Slots, most: int) -> _Slots:
        def write(out: list[float], values: tuple[Any, ...]) -> None:
            out.append(len(values))
            for value in values:
                part.write(out, value)
            out += [0.0] * (part.width * (most - len(values)))

        def read(numbers: Iterator[float]) -> tuple[Any, ...]:
            count = int(next(numbers))
            if not 0 <= count <= most:
                raise ValueError("a list is too long")
            mine = iter(tuple(islice(numbers, most * part.width)))
            return tuple(part.read(mine) for _ in range(count))

        return _Slots(1 + most * part.width, write, read)

    def record(self, parts: list[_Slots], make: Callable[[Iterable[Any]], Any]) -> _Slots:
        def write(out: list[float], values: tuple[Any, ...]) -> None:
            for part, value in zip(parts, values, strict=True):
                part.write(out, value)

        width = sum(part.width for part in parts)
        return _Slots(width, write, lambda numbers: make([part.read(numbers) for part in parts]))


def _whole(number: float) -> int:
    if not abs(number) <= 2**53:
        raise ValueError("a whole number is too large")
    return int(number)


_BEACON = codec_for(Beacon, _AsNumbers())
PUBLIC_FIELDS: Fields = (
    ("x", "f", 1),
    ("y", "f", 1),
    ("z", "f", 1),
    ("identifier", "i", 1),
    ("light", "B", 1),
    ("alive", "B", 1),
    ("launched", "B", 1),
    ("phase", "B", 1),
    ("round", "i", 1),
    ("airframe", "i", 1),
    ("fleet", "i", 1),
)
# rclpy spends its time on each field and not on each byte, so the rest is one field.
FIELDS: Fields = (*PUBLIC_FIELDS, ("version_4", "d", _BEACON.width))
_NO_ROBOT = Robot(NOBODY, BASE, light=False, alive=True, launched=False)


def point_format(fields: Fields) -> struct.Struct:
    return struct.Struct("<" + "".join(f"{count}{code}" for _, code, count in fields))


POINT = point_format(FIELDS)


def point_from_beacon(beacon: Beacon) -> bytes:
    numbers: list[float] = []
    _BEACON.write(numbers, beacon)
    return POINT.pack(*_public_values(beacon), *numbers)


def beacons_from_points(data: bytes) -> tuple[list[Beacon], int]:
    """The beacons, and how many points could not be read. `vetting` says if they make sense."""
    beacons, whole_points = [], data[: len(data) - len(data) % POINT.size]
    for values in POINT.iter_unpack(whole_points):
        try:
            beacon = _BEACON.read(iter(values[len(PUBLIC_FIELDS) :]))
            # Whoever reads the public fields must see the same beacon as the fleet does.
            if _PUBLIC.pack(*_public_values(beacon)) == _PUBLIC.pack(*values[: len(PUBLIC_FIELDS)]):
                beacons.append(beacon)
        except (ValueError, OverflowError, struct.error):
            continue
    return beacons, len(whole_points) // POINT.size - len(beacons)


_PUBLIC = point_format(PUBLIC_FIELDS)


def _public_values(beacon: Beacon) -> tuple[float, ...]:
    robot, number = (beacon.role.robot, beacon.role.round) if beacon.role else (_NO_ROBOT, 0)
    return (
        *beacon.position,
        *(robot.identifier, robot.light, robot.alive, robot.launched),
        *(beacon.phase, number, beacon.airframe, beacon.fleet_id),
    )
