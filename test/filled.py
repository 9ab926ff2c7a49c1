"""Messages in which no field has its default, made from their own declarations."""

import typing
from enum import IntEnum


def filled(kind, count):
    parts = typing.get_args(kind)
    if type(None) in parts:
        return filled(parts[0], count)
    if parts:
        return tuple(filled(parts[0] if part is ... else part, count) for part in parts)
    if hasattr(kind, "_fields"):
        values = {n: filled(t, count) for n, t in typing.get_type_hints(kind).items()}
        flags = {n: not v for n, v in kind._field_defaults.items() if isinstance(v, bool)}
        return kind(**values | flags)
    if issubclass(kind, IntEnum):
        return list(kind)[-1]
    return next(count) + 0.125 if kind is float else kind(next(count))
