"""What radios tell each other. These classes and the beacon's are the declaration of the format.

The datagram is not public. Any change to a field needs a new VERSION, and radios of different
versions refuse each other, and say so.
"""

from enum import IntEnum
from typing import Annotated, NamedTuple, get_args

from lifeline_ros.core.messages.beacon import Beacon
from lifeline_ros.core.messages.layout import AtMost, Measured, codec_for
from lifeline_ros.radio.codec import Compact, Reader, Writer

VERSION = 3
TEAM = -4
"""The number of the team's radio among the airframes."""
MOST_LOSSES = 5
"""Links in a hello, which must not grow with the fleet. Those to the line come first."""


class Drop(IntEnum):
    """Why a datagram was refused."""

    UNREADABLE = 0
    FOREIGN = 1
    FORGED = 2
    STALE = 3
    REPLAYED = 4
    OVERTAKEN = 5
    """Never seen, but a newer one has been. A changing route does that, so it raises no alarm."""
    OTHER_VERSION = 6
    """Signed with this fleet's key, but by a release whose datagrams this one cannot read."""


class Hello(NamedTuple):
    """To the neighbours, once a beat."""

    beacon: Beacon | None
    """The team has none."""
    losses: Annotated[tuple[tuple[int, int], ...], AtMost(MOST_LOSSES)]
    """Some of the sender's neighbours, each with the percentage of its hellos that were missed."""
    in_line: int = 0
    """How many of those, which come first, are in the line."""


class Hearsay(NamedTuple):
    """To the neighbours: the last beacon of a silent drone."""

    beacon: Beacon


class Position(NamedTuple):
    """To the neighbours, who pass it on: where the team was, and when."""

    time: Measured
    place: tuple[Measured, Measured]


class Telemetry(NamedTuple):
    """To the base, once a beat."""

    hello: Hello
    drops: Annotated[tuple[int, ...], AtMost(len(Drop))]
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

_KINDS = get_args(Message)
"""A message's first byte is its place in this list."""
_FORMATS = {kind: codec_for(kind, Compact()) for kind in _KINDS}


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
    if isinstance(message, Telemetry) and len(message.drops) != len(Drop):
        raise ValueError("it lacks some of the counts of drops")
    return message
