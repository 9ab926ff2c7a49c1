"""A path that is ready to play."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from lifeline_ros.geodesy import MapFrame


@dataclass(frozen=True)
class Track:
    times: Sequence[float] = field(repr=False)
    """Seconds from 0, strictly increasing."""
    points: Sequence[tuple[float, float]] = field(repr=False)
    """Metres east and north in `map`."""
    origin: MapFrame | None = None
    """Where `map` is on Earth, if that is known."""
    climb_m: float | None = None
    """The highest elevation above the first point's, if the file has elevations."""
    notes: tuple[str, ...] = ()
    """What was dropped or assumed."""

    def __post_init__(self) -> None:
        # Plain floats in tuples: they cannot change under us, and index faster than an array.
        times = tuple(map(float, self.times))
        points = tuple((float(east), float(north)) for east, north in self.points)
        if not times or len(times) != len(points):
            raise ValueError("a track needs at least one point, and one time for each")
        if times[0] != 0 or not all(a < b < math.inf for a, b in pairwise(times)):
            raise ValueError("a track's times must start at 0 and increase")
        if not all(math.isfinite(east + north) for east, north in points):
            raise ValueError("a track's points must be finite")
        object.__setattr__(self, "times", times)
        object.__setattr__(self, "points", points)
        object.__setattr__(self, "notes", tuple(self.notes))

    @property
    def duration(self) -> float:
        return self.times[-1]

    def position_at(self, t: float) -> tuple[float, float]:
        """Linear between points. The team waits at the first before 0, and at the last after."""
        times, points = self.times, self.points
        after = bisect_right(times, t)
        if after == 0:
            return points[0]
        if after == len(times):
            return points[-1]
        (east0, north0), (east1, north1) = points[after - 1], points[after]
        share = (float(t) - times[after - 1]) / (times[after] - times[after - 1])
        return east0 + share * (east1 - east0), north0 + share * (north1 - north0)
