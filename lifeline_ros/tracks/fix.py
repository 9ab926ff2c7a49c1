"""What every geographic format is read into."""

from typing import NamedTuple


class Fix(NamedTuple):
    latitude_deg: float
    longitude_deg: float
    elevation_m: float | None
    time_s: float | None
    """On any clock: only differences matter."""
    segment: int
    """Changes where the recording was interrupted."""
    line: int
