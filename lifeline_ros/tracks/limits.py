"""Bounds on a track. A 100-hour walk in a straight line, logged every second, is inside them."""

from lifeline_ros.errors import InputError

MAX_BYTES = 200_000_000
MAX_POINTS = 1_000_000
MAX_DURATION_S = 1000 * 3600.0
MAX_DISTANCE_M = 1_000_000.0


def check_points(count: int, what: str = "points") -> None:
    if count > MAX_POINTS:
        raise InputError(f"has more than the limit of {MAX_POINTS:,} {what}; thin it or split it")


def check_duration(seconds: float, line: int) -> None:
    if not seconds <= MAX_DURATION_S:
        raise InputError(
            f"line {line}: is {seconds / 3600:,.6g} hours after the start, "
            f"past the limit of {MAX_DURATION_S / 3600:,.0f} hours"
        )


def check_distance(metres: float, line: int) -> None:
    if not metres <= MAX_DISTANCE_M:
        raise InputError(
            f"line {line}: is {metres / 1000:,.6g} km from the base, "
            f"past the limit of {MAX_DISTANCE_M / 1000:,.0f} km"
        )
