"""Bounds on a track. A 100-hour walk in a straight line, logged every second, is inside them."""

from lifeline_ros.errors import InputError

MAX_BYTES = 200_000_000
MAX_POINTS = 1_000_000
MAX_SEGMENTS = 50_000
MAX_DURATION_S = 1000 * 3600.0
MAX_DISTANCE_M = 1_000_000.0


class LimitError(InputError):
    """Ends the reading of an archive too, where a file that is merely unreadable is passed over."""


def check_count(count: int, what: str = "points", limit: int = MAX_POINTS) -> None:
    if count > limit:
        raise LimitError(f"has more than the limit of {limit:,} {what}; thin it or split it")
