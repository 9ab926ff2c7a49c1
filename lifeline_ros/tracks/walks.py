"""Which of a file's paths are one walk, and which walk is played."""

import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import pairwise

import numpy as np

from lifeline_ros.errors import InputError
from lifeline_ros.tracks.dates import DAY_S
from lifeline_ros.tracks.fixes import TIME, Array, extent, known_times, legs
from lifeline_ros.tracks.log import Log, Path
from lifeline_ros.tracks.notes import Notes
from lifeline_ros.tracks.order import JITTER_S, in_order
from lifeline_ros.tracks.spikes import FAR_M, IMPOSSIBLE_MPS, sound_rows

NOWHERE_M = 30.0
"""A receiver that lies still wanders about this far."""
_TOUCHING_M = 100.0
_OTHER_AREA_M = 50_000.0
_DRIVING_MPS = 30.0
MOST_LISTED = 40
HOW_TO_CHOOSE = "Choose with --team NAME or --team NUMBER"
_DATED = (3e8, 1e10)
"""Seconds that can be a date: GPS began in 1980."""


@dataclass(frozen=True, eq=False)
class Segment:
    path: Path
    number: int
    """In the file's order."""
    fixes: Array
    places: Array
    span: tuple[float, float] | None
    notes: Notes
    """Its repairs, which matter only if it is played."""


class Walk:
    def __init__(self, segments: list[Segment]) -> None:
        self.segments = segments
        self.names = list(dict.fromkeys(segment.path.name for segment in segments))
        self.spare = segments[0].path.spare
        spans = [segment.span for segment in segments if segment.span]
        self.span = (spans[0][0], spans[-1][1]) if spans else None
        places = np.concatenate([segment.places for segment in segments])
        self.length_m, self.extent_m = float(legs(places).sum()), extent(places)
        self.points = len(places)
        self.is_loop = math.dist(places[0], places[-1]) < min(_TOUCHING_M, self.extent_m / 4)

    @property
    def name(self) -> str:
        names = [name for name in self.names if name]
        return " + ".join(names if len(names) < 4 else (names[0], "...", names[-1]))

    def __str__(self) -> str:
        when = "no times"
        if self.span:
            start, end = self.span
            when = f"{end - start:,.0f} s" if end >= start else "times that go back"
            if _DATED[0] < start < _DATED[1]:
                when += f" from {datetime(1970, 1, 1) + timedelta(seconds=start):%Y-%m-%d %H:%M}"
        return f"{self.name or 'unnamed'}: {self.length_m:,.0f} m, {when}"


def find_walks(log: Log) -> list[Walk]:
    """In the file's order, the spare ones last."""
    walks: list[Walk] = []
    numbers = iter(range(log.points))
    for path in log.paths:
        segments = [_segment(path, next(numbers), *piece, log) for piece in _cleaned(path, log)]
        walks += _joined([Walk([segment]) for segment in segments], _resumes)
    found: list[Walk] = []
    for spare in (False, True):
        peers = [walk for walk in walks if walk.spare == spare]
        # Where two were out at once, nothing says whose a later track is.
        spans = sorted(walk.span for walk in peers if walk.span)
        if not (log.planar or any(_overlap(a, b) for a, b in pairwise(spans))):
            peers = _joined(peers, _continues)
        found += sorted(peers, key=lambda walk: min(segment.number for segment in walk.segments))
    return found


def choose(walks: list[Walk], team: str, notes: Notes) -> Walk:
    if not walks:
        raise InputError("; ".join(["has no points with a position", *notes.summary()]))
    if team.strip():
        walk = _named(walks, team)
        why = "as asked, and nothing else in the file"
    else:
        main = [walk for walk in walks if not walk.spare] or walks
        moving = [walk for walk in main if walk.extent_m >= NOWHERE_M] or main
        if len(moving) > 1:
            raise InputError(
                f"holds {len(walks):,} walks that cannot be one. {HOW_TO_CHOOSE}:\n{listing(walks)}"
            )
        walk = moving[0]
        why = "and ignored the other walks, which are drawn lines or go nowhere"
    if len(walks) > 1 or walk not in walks:
        notes.add(f"played {walk.name or 'unnamed'!r} {why}")
    elif walk.spare:
        notes.add("no recorded track: played the drawn route")
    if len(walk.segments) > 1:
        names = f": {walk.name}" * (len(walk.names) > 1)
        notes.add(f"joined {len(walk.segments):,} tracks or segments{names}")
    if any(a.number > b.number for a, b in pairwise(walk.segments)):
        notes.add("played the segments in order of time, not in the file's order")
    for segment in walk.segments:
        notes.include(segment.notes)
    return walk


def listing(walks: list[Walk], most: int = MOST_LISTED) -> str:
    rows = [f"{number:4}  {walk}" for number, walk in enumerate(walks[:most], 1)]
    more = [f"      and {len(walks) - most:,} more, which `lifeline track` lists"]
    return "\n".join(rows + more * (len(walks) > most))


def _named(walks: list[Walk], team: str) -> Walk:
    """A whole name, or else a number, or else words of a name. A name may be part of a walk."""
    wanted = " ".join(team.casefold().split())

    def matching(test: Callable[[str], object]) -> list[Walk]:
        whole = [walk for walk in walks if test(walk.name.casefold()) and len(walk.names) == 1]
        parts = (
            [segment for segment in walk.segments if segment.path.name == name]
            for walk in walks
            for name in walk.names * (len(walk.names) > 1)
            if test(name.casefold())
        )
        return whole + list(map(Walk, parts))

    found = matching(lambda name: wanted in (name, name.partition(" (")[0]))
    found = found or [walk for walk in walks if walk.name.casefold() == wanted]
    if len(found) != 1 and re.fullmatch(r"[0-9]{1,9}", wanted) and 0 < int(wanted) <= len(walks):
        found = [walks[int(wanted) - 1]]
    elif not found:
        found = matching(re.compile(rf"(?<!\w){re.escape(wanted)}(?!\w)").search)
    if len(found) != 1:
        problem = "several walks match" if found else "no walk matches"
        raise InputError(f"{problem} --team {team!r}. Give a name or a number:\n{listing(walks)}")
    return found[0]


def _cleaned(path: Path, log: Log) -> Iterator[tuple[Array, Notes]]:
    # One fix is no segment: with its neighbours, it can be judged as a spike.
    groups: list[list[Array]] = []
    for fixes in path.segments:
        if not groups or (len(fixes) > 1 and (len(groups[-1]) > 1 or len(groups[-1][0]) > 1)):
            groups.append([])
        groups[-1].append(fixes)
    for group in groups:
        notes, fixes = Notes(), np.concatenate(group) if len(group) > 1 else group[0]
        if log.planar:
            yield fixes, notes
            continue
        fixes = in_order(fixes, notes, planned=path.planned)
        fixes = fixes[sound_rows(fixes, notes)]
        steps, metres = np.diff(fixes[:, TIME]), legs(log.places(fixes))
        # A receiver's whole memory may hold outings on other days, in other places. And where the
        # place leaps as the time goes back, no clock was set: another's rows were pasted below.
        leap = max(_TOUCHING_M, 3 * np.median(metres)) if len(metres) else 0.0
        apart = ((steps > DAY_S) & (metres > FAR_M)) | ((steps < -JITTER_S) & (metres > leap))
        for piece in np.split(fixes, np.flatnonzero(apart) + 1):
            yield piece, notes
            notes = Notes()


def _segment(path: Path, number: int, fixes: Array, notes: Notes, log: Log) -> Segment:
    times = known_times(fixes)
    span = (float(times[0]), float(times[-1])) if len(times) else None
    return Segment(path, number, fixes, log.places(fixes), span, notes)


def _joined(walks: list[Walk], follows: Callable[[Walk, Walk], bool]) -> list[Walk]:
    if all(walk.span for walk in walks):
        walks = sorted(walks, key=lambda walk: walk.span or ())
    chains = [walks[:1]] if walks else []
    for a, b in pairwise(walks):
        if not follows(a, b):
            chains.append([])
        chains[-1].append(b)
    return [
        Walk([s for walk in chain for s in walk.segments]) if len(chain) > 1 else chain[0]
        for chain in chains
    ]


def _overlap(a: tuple[float, float], b: tuple[float, float]) -> bool:
    return a[1] - b[0] > min(JITTER_S, (a[1] - a[0]) / 2, (b[1] - b[0]) / 2) and b[1] > a[0]


def _stem(name: str) -> str:
    return re.sub(r"[\W\d]", "", name)


def _gap_m(a: Walk, b: Walk) -> float:
    return math.dist(a.segments[-1].places[-1], b.segments[0].places[0])


def _resumes(a: Walk, b: Walk) -> bool:
    """Whether one receiver went on after a pause, during which it may have been driven."""
    gap = _gap_m(a, b)
    if not (a.span and b.span):
        return gap <= FAR_M
    pause = b.span[0] - a.span[1]
    driven = pause <= DAY_S and gap <= min(_OTHER_AREA_M, IMPOSSIBLE_MPS * pause)
    return not _overlap(a.span, b.span) and (gap <= FAR_M or driven)


def _continues(a: Walk, b: Walk) -> bool:
    """Whether another path takes up where one left off, as the next day's or the next leg's."""
    if a.segments[0].path.device or b.segments[0].path.device:
        return False
    gap = _gap_m(a, b)
    if a.span and b.span:
        pause = b.span[0] - a.span[1]
        # One that sets out where the other did, and not where it ended, is a second party.
        starts = (walk.segments[0].places[0] for walk in (a, b))
        if a.name != b.name and gap > _TOUCHING_M > math.dist(*starts):
            return False
        # A receiver numbers or dates its tracks, and may have been driven between them.
        reach = _OTHER_AREA_M if _stem(a.name) == _stem(b.name) else FAR_M
        return -JITTER_S <= pause <= DAY_S and gap <= min(
            reach, _TOUCHING_M + _DRIVING_MPS * abs(pause)
        )
    # Loops from one trailhead, and an area's outline, are each complete.
    return not (a.span or b.span or a.is_loop or b.is_loop) and gap <= _TOUCHING_M
