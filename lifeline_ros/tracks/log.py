"""What every format is read into: named paths, each in segments of fixes."""

from array import array
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from math import nan
from statistics import median
from unicodedata import normalize

import numpy as np

from lifeline_ros.tracks.fixes import LAT, LINE, LON, TIME, Array, ecef_from_fixes, legs
from lifeline_ros.tracks.limits import MAX_POINTS, MAX_SEGMENTS, check_count
from lifeline_ros.tracks.notes import Notes
from lifeline_ros.tracks.numbers import is_missing, parse_elevation, parse_latitude, parse_longitude
from lifeline_ros.tracks.times import parse_times

NO_POSITION = "dropped a point with no position"
VOID = "dropped a point that the file itself marks as no fix"
CUT_SHORT = "the file was cut short: played its whole points"


@dataclass(frozen=True)
class Path:
    name: str
    segments: list[Array]
    planned: bool = False
    """Drawn on a map, so that its times may only say when it was drawn."""
    spare: bool = False
    """Played only if it is asked for or there is nothing else, as a route beside a track."""
    device: bool = False
    """The file says whose it is, so it never continues another."""


class Log:
    def __init__(self) -> None:
        self.notes = Notes()
        self.paths: list[Path] = []
        self.planar = False
        """Whether `LAT` and `LON` hold metres north and east of the base."""
        self.points = 0
        self._segments = 0

    def places(self, fixes: Array) -> Array:
        """Positions in metres, good for distances."""
        return fixes[:, [LON, LAT]] if self.planar else ecef_from_fixes(fixes)

    def add(self, name: str, segments: Iterable[Array], **traits: bool) -> None:
        kept = [fixes for fixes in map(self._with_a_fix, segments) if len(fixes)]
        self._segments += len(kept)
        check_count(self._segments, "segments", MAX_SEGMENTS)
        if kept:
            self.paths.append(Path(printable(name), kept, **traits))

    def add_rows(
        self, name: str, fixes: Array, devices: Sequence[str], labels: Iterable[Sequence[str]]
    ) -> None:
        """Rows that may be several walkers'. `devices` and each of `labels` has a cell for each.

        A label, such as a column `name`, may as well describe the point. It names a walker only
        if sorting the rows by it takes a zigzag out of the path.
        """
        if any(devices):
            for device, rows in _groups(devices).items():
                self.add(device, [fixes[rows]], device=True)
            return
        for cells in labels:
            groups = _groups(cells)
            named = 2 * len(groups.get("", ())) < len(cells)
            if len(groups) > 1 and named and median(map(len, groups.values())) > 1:
                check_count(len(groups), "segments", MAX_SEGMENTS)
                places = self.places(fixes)
                apart = sum(np.nansum(legs(places[rows])) for rows in groups.values())
                if apart < 0.9 * np.nansum(legs(places)):
                    for label, rows in groups.items():
                        self.add(label, [fixes[rows]])
                    return
        self.add(name, [fixes])

    def _with_a_fix(self, fixes: Array) -> Array:
        """Receivers write 0, 0 until they have a fix, but an invented track may start there."""
        missing = np.isnan(fixes[:, LAT] + fixes[:, LON])
        self.notes.add_each(NO_POSITION, fixes[missing, LINE])
        zero = (fixes[:, LAT] == 0) & (fixes[:, LON] == 0)
        near = (abs(fixes[:, LAT]) < 1) & (abs(fixes[:, LON]) < 1)
        if not self.planar and not (near & ~zero).any():
            no_fix = "dropped a point at latitude 0, longitude 0, which means no fix"
            self.notes.add_each(no_fix, fixes[zero, LINE])
            missing |= zero
        return fixes[~missing] if missing.any() else fixes


class Points:
    """Gathers one segment's fixes, in 40 bytes each, and stops at the limit."""

    def __init__(self, log: Log) -> None:
        self._log = log
        self._numbers = array("d")
        self._times: list[str] = []

    def add(self, latitude: float, longitude: float, height: float, time: float, line: int) -> None:
        self._numbers.fromlist([latitude, longitude, height, time, line])
        self._log.points += 1
        if self._log.points > MAX_POINTS:
            check_count(self._log.points, limit=MAX_POINTS)

    def add_text(self, latitude: str, longitude: str, elevation: str, time: str, line: int) -> None:
        """Times wait for `take`, since what one leaves open the others may settle."""
        try:
            north, east, up = float(latitude), float(longitude), float(elevation or "nan")
            plain = -90 <= north <= 90 and -180 <= east <= 180
        except ValueError:
            plain = False
        if not plain:
            north = east = nan
            if not (is_missing(latitude.strip()) or is_missing(longitude.strip())):
                north, east = parse_latitude(latitude, line), parse_longitude(longitude, line)
            up = parse_elevation(elevation, line, self._log.notes)
        self._times.append(time.strip())
        self.add(north, east, up, nan, line)

    def take(self) -> Array:
        fixes = np.frombuffer(self._numbers).reshape(-1, 5) if self._numbers else np.empty((0, 5))
        if any(self._times):
            fixes[:, TIME] = parse_times(self._times, fixes[:, LINE], self._log.notes)
        self._numbers, self._times = array("d"), []
        return fixes


def printable(name: str) -> str:
    """A name ends up in a terminal, where a control character would be a command."""
    return " ".join("".join(c if c.isprintable() else " " for c in name[:200]).split())[:80]


def _groups(cells: Sequence[str]) -> dict[str, list[int]]:
    """A name that is typed in several ways stands as it was first typed."""
    first: dict[str, str] = {}
    names = {
        cell: first.setdefault(normalize("NFKC", cell).casefold().rstrip("."), cell)
        for cell in dict.fromkeys(cells)
    }
    groups = defaultdict(list)
    for row, cell in enumerate(cells):
        groups[names[cell]].append(row)
    return groups
