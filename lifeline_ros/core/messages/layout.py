"""Turns a message's class into a codec for it, from its type annotations.

An `Encoding` says how to write each simple kind of value, and how to put such values together.
`codec_for` walks a class and does the rest, so that no encoding keeps its own list of fields.
"""

from collections.abc import Callable, Iterable
from enum import Enum, IntEnum, auto
from typing import Annotated, Any, NamedTuple, Protocol, TypeVar, get_args, get_origin
from typing import get_type_hints as annotations_of


class Kind(Enum):
    WHOLE = auto()
    BEAT = auto()
    """A whole number that is close to the other beats in its message."""
    EXACT = auto()
    """A real number that must arrive to the last bit, as commitments must."""
    MEASURED = auto()
    """A real number that may be rounded to a thousandth."""
    FLAG = auto()
    TEXT = auto()
    BYTES = auto()


class AtMost(NamedTuple):
    """Marks the bound on a list's length."""

    items: int


Beat = Annotated[int, Kind.BEAT]
Measured = Annotated[float, Kind.MEASURED]
_PLAIN = {int: Kind.WHOLE, float: Kind.EXACT, bool: Kind.FLAG, str: Kind.TEXT, bytes: Kind.BYTES}
C = TypeVar("C")


class Encoding(Protocol[C]):
    def simple(self, kind: Kind) -> C: ...

    def one_of(self, choices: type[IntEnum]) -> C: ...

    def optional(self, part: C) -> C: ...

    def several(self, part: C, most: int) -> C: ...

    def record(self, parts: list[C], make: Callable[[Iterable[Any]], Any]) -> C:
        """A fixed number of parts. `make` builds the value from them."""


def codec_for(declared: Any, encoding: Encoding[C]) -> C:
    origin, arguments = get_origin(declared), get_args(declared)
    if origin is Annotated:
        inner, mark = arguments
        if isinstance(mark, AtMost):
            return encoding.several(codec_for(get_args(inner)[0], encoding), mark.items)
        return encoding.simple(mark)
    if origin is tuple:
        return encoding.record([codec_for(part, encoding) for part in arguments], tuple)
    if type(None) in arguments:
        return encoding.optional(codec_for(arguments[0], encoding))
    if declared in _PLAIN:
        return encoding.simple(_PLAIN[declared])
    if issubclass(declared, IntEnum):
        return encoding.one_of(declared)
    fields = annotations_of(declared, include_extras=True).values()
    return encoding.record([codec_for(field, encoding) for field in fields], declared._make)
