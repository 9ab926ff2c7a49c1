"""Judges a flight again, and keeps of each sample what the page shows."""

from array import array
from enum import IntEnum
from itertools import pairwise
from math import ceil, dist, hypot, inf
from typing import NamedTuple

from lifeline_ros.core.monitor.chain import best_chain, closest_pair
from lifeline_ros.core.monitor.logbook import Event
from lifeline_ros.core.settings.rules import BEATS
from lifeline_ros.errors import InputError
from lifeline_ros.sim.judge import Judge
from lifeline_ros.sim.trace import Row
from lifeline_ros.views.report import crowd
from lifeline_ros.views.report.doings import doings
from lifeline_ros.views.report.flight import (
    NEAR_THE_GROUND,
    Flight,
    OnProgress,
    Sample,
    in_line,
    is_companion,
)
from lifeline_ros.views.report.outcome import Outcome


class Line(IntEnum):
    """From best to worst."""

    DOWN = 0
    """No mission is under way."""
    WHOLE = 1
    UNKNOWN = 2
    BROKEN = 3


class Look(IntEnum):
    TRANSIT = 0
    RELAY = 1
    LIT = 2
    COMPANION = 3
    UNHEARD = 4


class Moment(NamedTuple):
    time: float
    line: Line
    margin: float
    """Of the weakest link of the best chain. Like `clearance`, infinite if there is none."""
    clearance: float
    relays: int
    fewest: int
    drones: "array[int]"
    """For each: airframe, identifier, look, and east, north and up in decimetres."""
    chain: "array[int]"
    """The best chain's airframes, outward."""
    weakest: int = 0
    gaps: tuple[int, ...] = ()
    """Like `weakest`, they count the chain's links from the base's."""


_NEWS = {
    Line.BROKEN: ("alarm", "the line is broken"),
    Line.UNKNOWN: ("warning", "the data does not show whether the line is whole"),
    Line.WHOLE: ("recovery", "the line is whole again"),
}


class Assessment:
    def __init__(self, flight: Flight, progress: OnProgress) -> None:
        self.flight = flight
        self.judge = Judge(flight.settings, flight.seed)
        # Old positions are good enough for the line, but would show near misses that never were.
        self.spacing = Judge(flight.settings) if flight.source == "telemetry" else self.judge
        self.outcome = Outcome(flight, self.judge.ground)
        self.moments: list[Moment] = []
        self.events = list(flight.events)
        self.crowded_samples = 0
        self.unknown_s = 0.0
        """Time on a mission for which the data shows neither a whole line nor a broken one."""
        self.longest_flight = 0.0
        self.aloft: dict[int, Row] = {}
        self._took_off: dict[int, float] = {}
        self._begun = False
        self._missed_a_link = False
        """Data has been missing since anything was last seen aloft."""
        self._least_clearance = inf
        for done, sample in enumerate(flight.samples):
            progress(min(done / flight.count, 1.0))
            self._take(sample)
        mission = flight.mission
        self.cut_short = flight.cut_short or bool(mission and mission.ended == "interrupted")
        self.airborne = sum(
            abs(self.judge.ground.height_of(row.position)) > NEAR_THE_GROUND
            for row in self.aloft.values()
        )
        if mission and flight.is_whole:
            self.airborne = mission.aloft_at_end
        open_end = self.cut_short or (not mission and self.airborne > 0)
        self.looks = self.outcome.looks(cut_short=open_end)
        if self.moments:
            self.events += self.outcome.events(self.looks)
        self.events.sort(key=lambda event: event.time)

    def _take(self, sample: Sample) -> None:
        time, radio_range = sample.time, self.flight.settings.radio_range
        everyone = [*sample.rows, *sample.unheard]
        if len(everyone) > crowd.MOST_ALOFT:
            raise InputError(
                f"at {time:g} s the flight has {len(everyone):,} airframes aloft, and a fleet has "
                f"at most {crowd.MOST_ALOFT:,}"
            )
        after_gap = self._is_after_gap(sample)
        companion = next(filter(is_companion, everyone), None)
        reach = hypot(*companion.position) if companion else 0.0
        # A dismissed companion holds its role for a tick more, which a trace counts as mission.
        dismissed = self._begun and companion in sample.rows and reach <= radio_range
        self._begun = dismissed or (sample.on_mission and (self._begun or companion is not None))
        if companion and self.outcome.zero is None:
            self.outcome.zero = time

        crowded = crowd.is_crowd([row.position for row in sample.rows], radio_range)
        line, margins, chain = self._line(sample, crowded=crowded)
        margin = min(margins, default=inf)
        if everyone:
            judged = line is not Line.UNKNOWN and not crowded
            self.outcome.link(
                time,
                self.judge.connected if judged else (),
                on_mission=self._begun,
                sure=judged and not sample.doubtful,
                after_gap=self._missed_a_link or after_gap,
            )
        self._missed_a_link = not everyone and (self._missed_a_link or after_gap)
        clearance = self._clearance(sample, crowded=crowded)

        drones = array("i")
        for rank, row in enumerate(everyone):
            look = Look.UNHEARD if rank >= len(sample.rows) else _look(row)
            drones.extend([row.airframe, row.identifier, look])
            drones.extend([round(10 * axis) for axis in row.position])
        relays = max(len(everyone) - 1, 0)
        fewest = max(ceil(reach / radio_range) - 1, 0)
        moment = Moment(time, line, margin, clearance, relays, fewest, drones, array("i", chain))
        if chain:
            gaps = tuple(i for i, spare in enumerate(margins) if spare < 0)
            moment = moment._replace(weakest=margins.index(margin), gaps=gaps)
        self._note(moment, {row.airframe: row for row in everyone}, after_gap=after_gap)
        self.moments.append(moment)

    def _is_after_gap(self, sample: Sample) -> bool:
        """Whether data is missing before it. A first sample with a line up lacks the take-off."""
        if not self.moments:
            zero = self.outcome.zero
            return zero is not None and sample.time > zero + self.flight.settings.tick
        step = sample.time - self.moments[-1].time
        return step > 2 * self.flight.settings.tick and not sample.after_rest

    def _line(self, sample: Sample, *, crowded: bool) -> tuple[Line, list[float], list[int]]:
        """With the best chain: what each link has to spare, and the airframe at its outer end."""
        self.crowded_samples += crowded
        if crowded:
            return Line.UNKNOWN if self._begun else Line.DOWN, [], []
        if self._begun and sample.doubtful:
            margins, _ = self._chain(sample, whole=False)
            if min(margins, default=-1) < 0:
                return Line.UNKNOWN, [], []
        broken = self.judge.broken_samples
        self.judge.sample(sample.time, sample.rows, on_mission=self._begun)
        if not self._begun:
            return Line.DOWN, [], []
        whole = self.judge.broken_samples == broken
        return Line.WHOLE if whole else Line.BROKEN, *self._chain(sample, whole=whole)

    def _chain(self, sample: Sample, *, whole: bool) -> tuple[list[float], list[int]]:
        members = [row for row in sample.rows if in_line(row)]
        end = next((i for i, row in enumerate(members, 1) if is_companion(row)), None)
        if end is None:
            return [], []
        radio_range, ground = self.flight.settings.radio_range, self.judge.ground
        points = [ground.antenna, *(row.position for row in members)]
        link = ground.radios.link if ground.radios else None

        def spares(way: list[int]) -> list[float]:
            hops = [(points[inner], points[outer]) for inner, outer in pairwise(way)]
            return [link(a, b) if link else radio_range - dist(a, b) for a, b in hops]

        # `best_chain` tries the sight of every pair in range, and of all pairs to bridge a gap.
        # Where those are too many, any chain will do that agrees with the judge.
        packed = link and crowd.is_crowd(points, radio_range, crowd.FEW_IN_SIGHT)
        costly = packed or (not whole and len(members) > crowd.FEW)
        way = crowd.shortest_hops(points, end) if costly else []
        if not way or (whole and min(spares(way)) < 0):
            way = [0, *(outer for _, _, outer in best_chain(points, end, radio_range, link).links)]
        margins = spares(way)
        return margins, [members[outer - 1].airframe for outer in way[1:]]

    def _clearance(self, sample: Sample, *, crowded: bool) -> float:
        exact = [row for row in sample.rows if row.airframe not in sample.old]
        points = [row.position for row in exact]
        if crowded:
            clearance = crowd.least_distance(points)
            self.spacing.min_clearance = min(self.spacing.min_clearance, clearance)
        else:
            clearance = closest_pair(points)[0]
            if self.spacing is not self.judge:
                self.spacing.sample(sample.time, exact, on_mission=False)
        if self.spacing.min_clearance < self._least_clearance:
            # The judge also looks between the samples.
            clearance = self._least_clearance = self.spacing.min_clearance
        return clearance

    def _note(self, moment: Moment, aloft: dict[int, Row], *, after_gap: bool) -> None:
        time, before = moment.time, self.moments[-1] if self.moments else moment
        lost = self.outcome.watch(time, list(aloft.values()), after_gap=after_gap)
        if after_gap:
            # What became of the others, the data does not show.
            self.aloft = {a: row for a, row in self.aloft.items() if a in aloft}
        self.events += [Event(time, *doing) for doing in doings(self.aloft, aloft, lost)]
        self.aloft = aloft
        self._took_off = {airframe: self._took_off.get(airframe, time) for airframe in aloft}
        first = min(self._took_off.values(), default=time)
        self.longest_flight = max(self.longest_flight, time - first)

        step = time - before.time
        if after_gap and before is moment:
            self.unknown_s += time - self.outcome.origin
        elif after_gap and max(before.line, moment.line) is not Line.DOWN:
            self.unknown_s += step
            hole = _no_data(before.time + self.flight.settings.tick / BEATS)
            self.moments.append(hole)
            self.events.append(Event(hole.time, "warning", f"no data for {step:.0f} s"))
        elif moment.line is Line.UNKNOWN:
            self.unknown_s += step
        changed = moment.line not in (before.line, Line.DOWN)
        if changed and max(moment.line, before.line) > Line.WHOLE:
            self.events.append(Event(time, *_NEWS[moment.line]))
        limit = self.flight.settings.min_clearance
        if moment.clearance < limit and (before is moment or before.clearance >= limit):
            self.events.append(Event(time, "alarm", f"two drones are within {limit:g} m"))


def _no_data(time: float) -> Moment:
    return Moment(time, Line.UNKNOWN, inf, inf, 0, 0, array("i"), array("i"))


def _look(row: Row) -> Look:
    if not in_line(row):
        return Look.TRANSIT
    return Look.COMPANION if is_companion(row) else Look.LIT if row.light else Look.RELAY
