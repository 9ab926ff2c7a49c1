"""What radios tell each other, and the one declaration of its format.

Any change to a table here needs a new VERSION. Radios of different versions refuse each other.
"""

from enum import IntEnum
from typing import NamedTuple

from lifeline_ros.core.messages.beacon import Beacon, Claim, Mode, Order, Phase, Role
from lifeline_ros.core.vehicle import Cause
from lifeline_ros.paper.model import Point, Robot
from lifeline_ros.radio.codec import (
    BYTES,
    EXACT,
    FLAG,
    MEASURED,
    MOMENT,
    TEXT,
    WHOLE,
    Codec,
    Reader,
    Writer,
    one_of,
    optional,
    record,
    row,
    several,
)

VERSION = 2
TEAM = -4
"""The number of the team's radio among the airframes."""


class Drop(IntEnum):
    """Why a datagram was refused."""

    UNREADABLE = 0
    FOREIGN = 1
    FORGED = 2
    STALE = 3
    REPLAYED = 4
    OVERTAKEN = 5
    """Never seen, but a newer one has been. A changing route does that, so it raises no alarm."""


class Hello(NamedTuple):
    """To the neighbours, once a beat."""

    beacon: Beacon | None
    """The team has none."""
    losses: tuple[tuple[int, int], ...]
    """Some of the sender's neighbours, each with the percentage of its hellos that were missed."""
    in_line: int = 0
    """How many of those, which come first, are in the line."""


class Hearsay(NamedTuple):
    """To the neighbours: the last beacon of a silent drone."""

    beacon: Beacon


class Position(NamedTuple):
    """To the neighbours, who pass it on: where the team was, and when."""

    time: float
    place: Point


class Telemetry(NamedTuple):
    """To the base, once a beat."""

    hello: Hello
    drops: tuple[int, ...]
    """How many datagrams the sender has refused, for each `Drop`."""


class Carried(NamedTuple):
    """To the base: a ROS message of the sender's, serialised and compressed."""

    topic: str
    data: bytes


class BatteryChanged(NamedTuple):
    """From the base, until it has the answer."""

    airframe: int
    request: int


class Answer(NamedTuple):
    request: int
    success: bool
    text: str


Message = Hello | Hearsay | Position | Telemetry | Carried | BatteryChanged | Answer

_POINT = row(EXACT, EXACT)
_VEC3 = row(EXACT, EXACT, EXACT)
_ROBOT = record(Robot, identifier=WHOLE, position=_POINT, light=FLAG, alive=FLAG, launched=FLAG)
_ROLE = record(
    Role,
    round=WHOLE,
    robot=_ROBOT,
    before=_ROBOT,
    term=MOMENT,
    target=WHOLE,
    target_position=_POINT,
    leash=EXACT,
    excused=FLAG,
    successor=WHOLE,
    rushing=FLAG,
)
_ORDER = record(
    Order,
    beat=MOMENT,
    mode=one_of(Mode),
    next_identifier=WHOLE,
    companion_term=MOMENT,
    heir=WHOLE,
    search=_POINT,
    radius=MEASURED,
    distance_left=MEASURED,
    standby=WHOLE,
    backup=WHOLE,
    launch=WHOLE,
    launch_round=WHOLE,
    relief=WHOLE,
    relief_identifier=WHOLE,
    relief_position=_POINT,
    gate=_POINT,
    rush=FLAG,
    missing=WHOLE,
    send_home=WHOLE,
    give_back=WHOLE,
    lost=WHOLE,
    companion_heard=MOMENT,
)
_BEACON = record(
    Beacon,
    airframe=WHOLE,
    beat=MOMENT,
    position=row(MEASURED, MEASURED, MEASURED),
    phase=one_of(Phase),
    claim=record(Claim, at=_VEC3, stop=_VEC3, wish=_VEC3),
    role=optional(_ROLE),
    order=_ORDER,
    errand=WHOLE,
    trouble=WHOLE,
    flight_left=MEASURED,
    dropped=WHOLE,
    fleet_id=WHOLE,
    cause=one_of(Cause),
    doubt=MEASURED,
)
_HELLO = record(Hello, beacon=optional(_BEACON), losses=several(row(WHOLE, WHOLE)), in_line=WHOLE)
_FORMATS: dict[type, Codec] = {
    Hello: _HELLO,
    Hearsay: record(Hearsay, beacon=_BEACON),
    Position: record(Position, time=MEASURED, place=row(MEASURED, MEASURED)),
    Telemetry: record(Telemetry, hello=_HELLO, drops=row(*[WHOLE] * len(Drop))),
    Carried: record(Carried, topic=TEXT, data=BYTES),
    BatteryChanged: record(BatteryChanged, airframe=WHOLE, request=WHOLE),
    Answer: record(Answer, request=WHOLE, success=FLAG, text=TEXT),
}
_KINDS = list(_FORMATS)
"""A message's first byte is its place in this list."""


def encode(message: Message) -> bytes:
    out = Writer()
    out.count(_KINDS.index(type(message)))
    _FORMATS[type(message)].write(out, message)
    return bytes(out.data)


def decode(data: bytes) -> Message:
    """Raises ValueError if it cannot be read. Whether it makes sense is for its reader to say."""
    source = Reader(data)
    if (kind := source.count()) >= len(_KINDS):
        raise ValueError(f"there is no message of kind {kind}")
    message: Message = _FORMATS[_KINDS[kind]].read(source)
    source.end()
    return message
