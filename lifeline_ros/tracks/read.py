"""From a file to a track: detect, read the fixes, choose a walk, repair it."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from lifeline_ros.errors import InputError
from lifeline_ros.geodesy import MapFrame
from lifeline_ros.textfile import read_bytes
from lifeline_ros.tracks.archive import unpack
from lifeline_ros.tracks.climb import climb
from lifeline_ros.tracks.detect import READERS, detect
from lifeline_ros.tracks.fixes import ELE, LAT, LINE, LON, Array, legs, lengths, map_from_fixes
from lifeline_ros.tracks.limits import MAX_BYTES, MAX_DISTANCE_M, MAX_DURATION_S, LimitError
from lifeline_ros.tracks.log import Log, printable
from lifeline_ros.tracks.notes import Notes
from lifeline_ros.tracks.planar import as_written
from lifeline_ros.tracks.spikes import sound_rows
from lifeline_ros.tracks.timeline import play_times
from lifeline_ros.tracks.track import Track
from lifeline_ros.tracks.walks import Walk, choose, find_walks


@dataclass(frozen=True)
class TrackFile:
    """A file that has been read, before one of its walks is chosen."""

    path: str | os.PathLike[str]
    format: str
    walks: list[Walk]
    planar: bool
    notes: Notes

    def play(self, *, origin: MapFrame | None = None, team: str = "") -> Track:
        notes = Notes()
        notes.unit = self.notes.unit
        notes.include(self.notes)
        with _naming(self.path):
            parts = [segment.fixes for segment in choose(self.walks, team, notes).segments]
            fixes = np.concatenate(parts) if len(parts) > 1 else parts[0]
            if self.planar:
                fixes, times = as_written(fixes, notes)
                points = fixes[:, [LON, LAT]]
            else:
                seams = np.cumsum([len(part) for part in parts[:-1]], dtype=int)
                if len(seams):
                    # A spike at a seam shows only once the segments are joined.
                    rows = sound_rows(fixes, notes, joined=True)
                    fixes, seams = fixes[rows], np.searchsorted(rows, seams)
                    seams = seams[(seams > 0) & (seams < len(rows))]
                origin = origin or MapFrame(float(fixes[0, LAT]), float(fixes[0, LON]))
                points = map_from_fixes(fixes, origin)
                times = play_times(fixes, legs(points), seams.tolist(), notes)
            metres = lengths(points)
            _check(metres / 1000, MAX_DISTANCE_M / 1000, "km", "from the base", fixes, notes)
            _check(times / 3600, MAX_DURATION_S / 3600, "hours", "after the start", fixes, notes)
        arrays: tuple[Any, Any] = times, points
        return Track(*arrays, origin, climb(points, fixes[:, ELE]), notes.summary())


def open_track(path: str | os.PathLike[str]) -> TrackFile:
    log, formats = Log(), []
    data = read_bytes(path, max_bytes=MAX_BYTES)
    with _naming(path):
        files = unpack(data)
        del data
        several = len(files) > 1
        while files:
            name, before = printable(files[0][0]), len(log.paths)
            try:
                formats.append(_read(files, log))
            except InputError as error:
                if not several or isinstance(error, LimitError):
                    raise
                log.notes.add(f"ignored {name!r} in the archive: {error}")
                del log.paths[before:]
            if several:
                log.paths[before:] = [
                    replace(each, name=f"{each.name} ({name})" if each.name else name)
                    for each in log.paths[before:]
                ]
        if not formats:
            raise InputError("; ".join(log.notes.summary()[:3]))
        walks = find_walks(log)
    return TrackFile(path, ", ".join(dict.fromkeys(formats)), walks, log.planar, log.notes)


def read_track(
    path: str | os.PathLike[str], *, origin: MapFrame | None = None, team: str = ""
) -> Track:
    """The base is at `origin`, or else at the first point of a geographic track.

    `team` is the name or the number, from 1, of one of several walks in the file.
    """
    return open_track(path).play(origin=origin, team=team)


def demo_track() -> Track:
    """An invented ten-minute loop that reaches about 450 m from the base."""
    return read_track(Path(__file__).with_name("demo.csv"))


def _read(files: list[tuple[str, bytes]], log: Log) -> str:
    """Takes the first file off the list, so that its bytes are freed as soon as they are read."""
    name, data = detect(files.pop(0)[1], log.notes)
    if log.planar and name != "CSV":
        raise InputError("mixes x and y with latitude and longitude")
    READERS[name](data, log)
    return name


def _check(values: Array, limit: float, unit: str, words: str, fixes: Array, notes: Notes) -> None:
    for row in np.flatnonzero(~(values <= limit))[:1]:
        raise InputError(
            f"{notes.unit} {fixes[row, LINE]:.0f}: is {values[row]:,.6g} {unit} {words}, "
            f"past the limit of {limit:,.0f} {unit}"
        )


@contextmanager
def _naming(path: str | os.PathLike[str]) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
