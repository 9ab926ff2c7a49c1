"""Where each airframe takes off and lands."""

from itertools import product
from math import isqrt

from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.errors import InputError
from lifeline_ros.paper.model import Point


def lay_out_pads(s: Settings) -> tuple[Point, ...]:
    """The user's own, or the grid points nearest to the base, which stays free for launches."""
    count = s.relays + 1
    if not s.pads:
        span = range(-isqrt(count) - 1, isqrt(count) + 2)
        cells = sorted(product(span, span), key=lambda cell: cell[0] ** 2 + cell[1] ** 2)
        return tuple((i * s.pad_spacing, j * s.pad_spacing) for i, j in cells[1 : count + 1])
    if len(s.pads) != 2 * count:
        raise InputError(
            f"pads needs {2 * count} numbers, east and north for the companion and "
            f"{s.relays} relays, but has {len(s.pads)}"
        )
    return tuple(zip(s.pads[::2], s.pads[1::2], strict=True))
