"""A path that is ready to play."""

from array import array
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from lifeline_ros.geodesy import MapFrame
from lifeline_ros.tracks.fixes import Array


class _Points(Sequence[tuple[float, float]]):
    """Reads as a tuple of pairs of plain floats, in a seventh of its memory."""

    def __init__(self, points: Array) -> None:
        self._east, self._north = (array("d", axis.tobytes()) for axis in points.T)

    def __len__(self) -> int:
        return len(self._east)

    def __getitem__(self, index: Any) -> Any:
        east, north = self._east[index], self._north[index]
        return tuple(zip(east, north, strict=True)) if isinstance(index, slice) else (east, north)

    def __iter__(self) -> Iterator[tuple[float, float]]:
        return zip(self._east, self._north, strict=True)

    def __array__(self, dtype: Any = None, copy: Any = None) -> Array:
        return np.column_stack((self._east, self._north))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and tuple(self) == tuple(other)

    def __hash__(self) -> int:
        return hash(tuple(self))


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
        times, points = np.asarray(self.times, float), np.asarray(self.points, float)
        if not len(times) or points.shape != (len(times), 2):
            raise ValueError("a track needs at least one point, and one time for each")
        if times[0] != 0 or not ((np.diff(times) > 0).all() and np.isfinite(times[-1])):
            raise ValueError("a track's times must start at 0 and increase")
        if not np.isfinite(points).all():
            raise ValueError("a track's points must be finite")
        object.__setattr__(self, "times", tuple(times.tolist()))
        object.__setattr__(self, "points", _Points(points))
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
