"""A compact encoding for records of numbers, which gives every float back exactly.

Commitments must arrive to the last bit, so no number is rounded unless its field says so. What
keeps a record small is that most of its numbers are whole, or repeat an earlier one.
"""

import struct
from collections.abc import Callable, Iterable
from enum import IntEnum
from math import isfinite
from typing import Any, NamedTuple

from lifeline_ros.core.messages.layout import Kind

_WHOLE, _THOUSANDTHS, _REPEAT, _DOUBLE = range(4)
"""The two low bits of a real number say how it is written."""
_EIGHT_BYTES = struct.Struct("<d")
_LONGEST_COUNT = 10


class Writer:
    def __init__(self) -> None:
        self.data = bytearray()
        self._reals: list[float] = []
        self._epoch = 0

    def count(self, value: int) -> None:
        """Seven bits to a byte, the lowest first."""
        while value > 0x7F:
            self.data.append(value & 0x7F | 0x80)
            value >>= 7
        self.data.append(value)

    def whole(self, value: int) -> None:
        self.count(_folded(int(value)))

    def moment(self, value: int) -> None:
        self.whole(value - self._epoch)
        self._epoch = self._epoch or value

    def real(self, value: float) -> None:
        if value in self._reals:
            self.count(self._reals.index(value) << 2 | _REPEAT)
            return
        self._reals.append(value)
        small = abs(value) < 1e12
        if small and value == round(value):
            self.count(_folded(round(value)) << 2 | _WHOLE)
        elif small and value == round(value * 1000) / 1000:
            self.count(_folded(round(value * 1000)) << 2 | _THOUSANDTHS)
        else:
            self.count(_DOUBLE)
            self.data += _EIGHT_BYTES.pack(value)

    def block(self, value: bytes) -> None:
        self.count(len(value))
        self.data += value


class Reader:
    """Every method raises ValueError for bytes that no Writer wrote."""

    def __init__(self, data: bytes) -> None:
        self._data, self._at, self._epoch = data, 0, 0
        self._reals: list[float] = []

    def count(self) -> int:
        value = 0
        for place in range(_LONGEST_COUNT):
            (byte,) = self._take(1)
            value |= (byte & 0x7F) << 7 * place
            if byte < 0x80:
                return value
        raise ValueError("a number is too long")

    def whole(self) -> int:
        return _unfolded(self.count())

    def moment(self) -> int:
        value = self._epoch + self.whole()
        if abs(value) >= 2**62:
            raise ValueError("a beat is too large")
        self._epoch = self._epoch or value
        return value

    def real(self) -> float:
        rest, form = divmod(self.count(), 4)
        if form == _REPEAT:
            if rest >= len(self._reals):
                raise ValueError("a number repeats one that is not there")
            return self._reals[rest]
        if form == _DOUBLE:
            self._reals += _EIGHT_BYTES.unpack(self._take(8))
        else:
            self._reals.append(_unfolded(rest) / (1 if form == _WHOLE else 1000))
        return self._reals[-1]

    def block(self) -> bytes:
        return self._take(self.count())

    def end(self) -> None:
        if self._at != len(self._data):
            raise ValueError("there are bytes left over")

    def _take(self, size: int) -> bytes:
        start, self._at = self._at, self._at + size
        if self._at > len(self._data):
            raise ValueError("it is cut short")
        return self._data[start : self._at]


class Codec(NamedTuple):
    write: Callable[[Writer, Any], None]
    read: Callable[[Reader], Any]


class Compact:
    """The `Encoding` of datagrams. `core/messages/layout.py` applies it to each message's class."""

    def simple(self, kind: Kind) -> Codec:
        return _SIMPLE[kind]

    def one_of(self, choices: type[IntEnum]) -> Codec:
        return Codec(Writer.count, lambda source: choices(source.count()))

    def optional(self, part: Codec) -> Codec:
        def write(out: Writer, value: Any) -> None:
            out.count(value is not None)
            if value is not None:
                part.write(out, value)

        return Codec(write, lambda source: part.read(source) if source.count() else None)

    def several(self, part: Codec, most: int) -> Codec:
        def write(out: Writer, values: tuple[Any, ...]) -> None:
            out.count(len(values))
            for value in values:
                part.write(out, value)

        def read(source: Reader) -> tuple[Any, ...]:
            if (count := source.count()) > most:
                raise ValueError("a list is too long")
            return tuple(part.read(source) for _ in range(count))

        return Codec(write, read)

    def record(self, parts: list[Codec], make: Callable[[Iterable[Any]], Any]) -> Codec:
        def write(out: Writer, values: tuple[Any, ...]) -> None:
            for part, value in zip(parts, values, strict=True):
                part.write(out, value)

        return Codec(write, lambda source: make([part.read(source) for part in parts]))


_SIMPLE = {
    Kind.WHOLE: Codec(Writer.whole, Reader.whole),
    # All but a message's first beat are written as their distance from that one.
    Kind.BEAT: Codec(Writer.moment, Reader.moment),
    Kind.EXACT: Codec(Writer.real, Reader.real),
    Kind.MEASURED: Codec(lambda out, x: out.real(round(x, 3) if isfinite(x) else x), Reader.real),
    Kind.FLAG: Codec(Writer.count, lambda source: bool(source.count())),
    Kind.BYTES: Codec(Writer.block, Reader.block),
    Kind.TEXT: Codec(lambda out, text: out.block(text.encode()), lambda s: s.block().decode()),
}


def _folded(value: int) -> int:
    """0, -1, 1, -2 ... become 0, 1, 2, 3 ..., so that a small number of either sign is short."""
    return 2 * value if value >= 0 else -2 * value - 1


def _unfolded(value: int) -> int:
    return ~(value >> 1) if value & 1 else value >> 1
