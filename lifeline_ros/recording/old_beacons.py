"""The beacons in recordings of formats 1 to 3, as beacons of today."""

import struct
from typing import Any

from lifeline_ros.core.messages import wire
from lifeline_ros.core.messages.beacon import (
    NOBODY,
    Assignment,
    Beacon,
    Claim,
    Grant,
    Holding,
    Job,
    Mode,
    Order,
    Phase,
    Role,
    Tenure,
)
from lifeline_ros.core.vehicle import Cause
from lifeline_ros.paper.model import BASE, COMPANION, Robot

_FORMAT_3: wire.Fields = (
    *wire.PUBLIC_FIELDS,
    *(("state", "d", 5), ("claim", "d", 9), ("role", "d", 15), ("order", "d", 17)),
    *(("version_2", "d", 10), ("version_3", "d", 1)),
)
_POINT = wire.point_format(_FORMAT_3)
_PADDING = {
    _FORMAT_3: b"",
    _FORMAT_3[:-1]: struct.pack("<d", -1),
    _FORMAT_3[:-2]: struct.pack("<11d", *[0] * 7, *[NOBODY] * 3, -1),
}
"""For the fields of each format, the bytes that make one of its points a point of format 3."""


def recorded_beacons(data: bytes, fields: wire.Fields) -> tuple[list[Beacon], int]:
    """The beacons, and how many points could not be read. ValueError if `fields` are unknown."""
    if fields == wire.FIELDS:
        return wire.beacons_from_points(data)
    if (padding := _PADDING.get(fields)) is None:
        raise ValueError("its beacons have fields that this version does not know")
    size, beacons = _POINT.size - len(padding), []
    for at in range(0, len(data) - size + 1, size):
        try:
            beacons.append(_beacon(_POINT.unpack(data[at : at + size] + padding)))
        except (ValueError, OverflowError):
            continue
    return beacons, len(data) // size - len(beacons)


def _beacon(v: tuple[Any, ...]) -> Beacon:
    identifier, phase, airframe = v[3], Phase(v[7]), v[9]
    state, claim, role, order, added = v[11:16], v[16:25], v[25:40], v[40:57], v[57:]
    tenure = Tenure()
    if phase is Phase.IN_LINE:
        term, successor = int(role[8]), int(role[14])
        holding = Holding.HELD if successor == NOBODY else Holding.OFFERED
        tenure = Tenure(holding, term, Grant(identifier, airframe, term), successor)
    return Beacon(
        airframe=airframe,
        beat=int(state[0]),
        position=v[0:3],
        phase=phase,
        claim=Claim(claim[0:3], claim[3:6], claim[6:9]),
        role=None if identifier == NOBODY else _role(v[8], v[3:7], role, rushing=bool(added[2])),
        order=_order(order, added[3:]),
        tenure=tenure,
        relieves=int(state[1]),
        trouble=int(state[2]),
        flight_left=state[3],
        dropped=int(state[4]),
        fleet_id=v[10],
        cause=Cause(int(added[0])),
        extra_error=added[1],
    )


def _role(number: int, robot: tuple[Any, ...], v: tuple[Any, ...], *, rushing: bool) -> Role:
    identifier, leash = robot[0], v[12]
    is_companion = identifier == COMPANION
    return Role(
        number,
        Robot(identifier, v[0:2], bool(robot[1]), bool(robot[2]), bool(robot[3])),
        Robot(int(v[2]), v[3:5], bool(v[5]), bool(v[6]), bool(v[7])),
        target=int(v[9]),
        target_position=BASE if is_companion else v[10:12],
        leash=leash if leash and not is_companion else None,
        held_back=bool(leash),
        deviated=bool(v[13]),
        rushing=rushing,
        goal=v[10:12] if is_companion else BASE,
    )


def _order(v: tuple[Any, ...], added: tuple[Any, ...]) -> Order:
    beat, term, standby, launch = int(v[0]), int(v[3]), int(v[9]), int(v[11])
    assignments = [
        Assignment(standby if launch != NOBODY else NOBODY, Job.LAUNCH, beat, launch),
        Assignment(standby, Job.STAND_BY, beat),
        Assignment(int(v[10]), Job.BACK_UP, beat),
        Assignment(int(v[13]), Job.RELIEVE, beat, int(v[14]), v[15:17]),
        Assignment(int(v[4]), Job.TAKE, beat, COMPANION),
        Assignment(int(added[4]), Job.GO_HOME, beat),
        Assignment(int(added[5]), Job.GIVE_BACK, beat),
    ]
    assignments = [each for each in assignments if each.airframe != NOBODY]
    assignments += [Assignment(NOBODY, Job.RUSH, beat)] * bool(added[2])
    return Order(
        beat=beat,
        mode=Mode(int(v[1])),
        assignments=tuple(assignments),
        companion=Grant(COMPANION, NOBODY, term) if term >= 0 else None,
        next_identifier=int(v[2]),
        round=int(v[12]),
        launch_point=added[0:2],
        search=v[5:7],
        radius=v[7],
        drawing_in=v[7] == 0,
        distance_left=v[8],
        missing=int(added[3]),
        hazard=int(added[6]),
    )
