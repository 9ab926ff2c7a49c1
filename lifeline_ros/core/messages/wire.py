"""A beacon as one point of a point cloud, in bytes. docs/topics.md describes the fields."""

import struct
from typing import Any

from lifeline_ros.core.messages.beacon import NOBODY, Beacon, Claim, Mode, Order, Phase, Role
from lifeline_ros.core.vehicle import Cause
from lifeline_ros.paper.model import Robot

Fields = tuple[tuple[str, str, int], ...]
"""Each field's name, `struct` code and count."""

# rclpy spends its time per field, not per byte, so what only the fleet reads is grouped.
FIELDS: Fields = (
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
    ("state", "d", 5),
    ("claim", "d", 9),
    ("role", "d", 15),
    ("order", "d", 17),
    ("version_2", "d", 10),
    ("version_3", "d", 1),
)
POINT = struct.Struct("<" + "".join(f"{count}{code}" for _, code, count in FIELDS))
_MISSING = {
    FIELDS: b"",
    FIELDS[:-1]: struct.pack("<d", -1),
    FIELDS[:-2]: struct.pack("<11d", *[0] * 7, *[NOBODY] * 3, -1),
}
"""For each version's fields, the bytes that make one of its points a point of today."""

_NOWHERE = Robot(NOBODY, (0.0, 0.0), light=False, alive=True, launched=False)
_NO_ROLE = Role(0, _NOWHERE, _NOWHERE)


def point_from_beacon(beacon: Beacon) -> bytes:
    role, order = beacon.role or _NO_ROLE, beacon.order
    robot, before = role.robot, role.before
    return POINT.pack(
        *beacon.position,
        *(robot.identifier, robot.light, robot.alive, robot.launched),
        *(beacon.phase, role.round, beacon.airframe, beacon.fleet_id),
        *(beacon.beat, beacon.errand, beacon.trouble, beacon.flight_left, beacon.dropped),
        *(*beacon.claim.at, *beacon.claim.stop, *beacon.claim.wish),
        *(*robot.position, before.identifier, *before.position),
        *(before.light, before.alive, before.launched),
        *(role.term, role.target, *role.target_position, role.leash, role.excused, role.successor),
        *(*order[:5], *order.search, *order[6:14], *order.relief_position),
        *(beacon.cause, beacon.doubt, role.rushing, *order.gate, *order[16:]),
    )


def beacon_from_point(point: bytes) -> Beacon | None:
    """None if it cannot be read. Whether it makes sense is for `is_plausible` to say."""
    v = POINT.unpack(point)
    state, claim, role, order, more = v[11:16], v[16:25], v[25:40], v[40:57], v[57:]
    try:
        return Beacon(
            airframe=v[9],
            beat=int(state[0]),
            position=(v[0], v[1], v[2]),
            phase=Phase(v[7]),
            claim=Claim(claim[0:3], claim[3:6], claim[6:9]),
            role=None if v[3] == NOBODY else _role(v[8], v[3:7], (*role, more[2])),
            order=_order((*order, *more[3:])),
            errand=int(state[1]),
            trouble=int(state[2]),
            flight_left=state[3],
            dropped=int(state[4]),
            fleet_id=v[10],
            cause=Cause(int(more[0])),
            doubt=more[1],
        )
    except (ValueError, OverflowError):
        return None


def _role(number: int, robot: tuple[Any, ...], v: tuple[Any, ...]) -> Role:
    return Role(
        number,
        Robot(robot[0], v[0:2], bool(robot[1]), bool(robot[2]), bool(robot[3])),
        Robot(int(v[2]), v[3:5], bool(v[5]), bool(v[6]), bool(v[7])),
        term=int(v[8]),
        target=int(v[9]),
        target_position=v[10:12],
        leash=v[12],
        excused=bool(v[13]),
        successor=int(v[14]),
        rushing=bool(v[15]),
    )


def _order(v: tuple[Any, ...]) -> Order:
    return Order(
        beat=int(v[0]),
        mode=Mode(int(v[1])),
        next_identifier=int(v[2]),
        companion_term=int(v[3]),
        heir=int(v[4]),
        search=v[5:7],
        radius=v[7],
        distance_left=v[8],
        standby=int(v[9]),
        backup=int(v[10]),
        launch=int(v[11]),
        launch_round=int(v[12]),
        relief=int(v[13]),
        relief_identifier=int(v[14]),
        relief_position=v[15:17],
        gate=v[17:19],
        rush=bool(v[19]),
        missing=int(v[20]),
        send_home=int(v[21]),
        give_back=int(v[22]),
        lost=int(v[23]),
        companion_heard=int(v[24]),
    )


def beacons_from_points(data: bytes, fields: Fields = FIELDS) -> tuple[list[Beacon], int]:
    """The beacons, and how many points could not be read. ValueError if `fields` are unknown."""
    if (rest := _MISSING.get(fields)) is None:
        raise ValueError("its beacons have fields that this version does not know")
    size = POINT.size - len(rest)
    points = (data[at : at + size] + rest for at in range(0, len(data) - size + 1, size))
    read = [beacon_from_point(point) for point in points]
    beacons = [beacon for beacon in read if beacon]
    return beacons, len(read) - len(beacons)
