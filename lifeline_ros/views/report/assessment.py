"""Judges a flight again, and keeps of each sample what the page shows."""

from array import array
from enum import IntEnum
from math import ceil, hypot, inf
from typing import NamedTuple

from lifeline_ros.core.monitor.chain import best_chain, closest_pair
from lifeline_ros.core.monitor.logbook import Event
from lifeline_ros.sim.judge import Judge
from lifeline_ros.sim.trace import Row
from lifeline_ros.views.report.doings import doings
from lifeline_ros.views.report.flight import (
    Flight,
    OnProgress,
    Sample,
    height_gauge,
    in_line,
    is_companion,
)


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
        self.judge = Judge(flight.settings)
        # Old positions are good enough for the line, but would show near misses that never were.
        self.spacing = Judge(flight.settings) if flight.source == "telemetry" else self.judge
        self.height = height_gauge(flight.settings)
        self.moments: list[Moment] = []
        self.events = list(flight.events)
        self.zero: float | None = None
        """When the companion was launched."""
        self.unknown_s = 0.0
        """Time on a mission for which the data shows neither a whole line nor a broken one."""
        self.longest_flight = 0.0
        self.aloft: dict[int, Row] = {}
        self._took_off: dict[int, float] = {}
        self._begun = False
        for done, sample in enumerate(flight.samples):
            progress(done / flight.count)
            self._take(sample)
        self.events.sort(key=lambda event: event.time)

    def _take(self, sample: Sample) -> None:
        time, radio_range = sample.time, self.flight.settings.radio_range
        everyone = [*sample.rows, *sample.unheard]
        companion = next(filter(is_companion, everyone), None)
        reach = hypot(*companion.position) if companion else 0.0
        # A dismissed companion holds its role for a tick more, which a trace counts as mission.
        dismissed = self._begun and companion in sample.rows and reach <= radio_range
        self._begun = dismissed or (sample.on_mission and (self._begun or companion is not None))
        if companion and self.zero is None:
            self.zero = time
        margins, chain = self._chain(sample) if self._begun else ([], [])
        margin = min(margins, default=inf)

        broken, least = self.judge.broken_samples, self.spacing.min_clearance
        if self._begun and sample.doubtful and not 0 <= margin < inf:
            line, margin, chain = Line.UNKNOWN, inf, []
        else:
            self.judge.sample(time, sample.rows, on_mission=self._begun)
            line = Line.WHOLE if self._begun else Line.DOWN
            line = Line.BROKEN if self.judge.broken_samples > broken else line
        exact = [row for row in sample.rows if row.airframe not in sample.old]
        if self.spacing is not self.judge:
            self.spacing.sample(time, exact, on_mission=False)
        clearance = closest_pair([row.position for row in exact])[0]
        if self.spacing.min_clearance < least:
            # The judge also looks between the samples.
            clearance = self.spacing.min_clearance

        drones = array("i")
        for row in everyone:
            look = Look.UNHEARD if row in sample.unheard else _look(row)
            drones.extend([row.airframe, row.identifier, look])
            drones.extend([round(10 * axis) for axis in row.position])
        relays = max(len(everyone) - 1, 0)
        fewest = max(ceil(reach / radio_range) - 1, 0)
        moment = Moment(time, line, margin, clearance, relays, fewest, drones, array("i", chain))
        if chain:
            gaps = tuple(i for i, spare in enumerate(margins) if spare < 0)
            moment = moment._replace(weakest=margins.index(margin), gaps=gaps)
        self._note(moment, {row.airframe: row for row in everyone})
        self.moments.append(moment)

    def _chain(self, sample: Sample) -> tuple[list[float], list[int]]:
        members = [row for row in sample.rows if in_line(row)]
        end = next((i for i, row in enumerate(members, 1) if is_companion(row)), None)
        if end is None:
            return [], []
        radio_range = self.flight.settings.radio_range
        ground = self.judge.ground
        points, radios = [ground.antenna, *(row.position for row in members)], ground.radios
        chain = best_chain(points, end, radio_range, radios.link if radios else None)
        airframes = [members[outer - 1].airframe for _, _, outer in chain.links]
        return [radio_range - length for length, _, _ in chain.links], airframes

    def _note(self, moment: Moment, aloft: dict[int, Row]) -> None:
        time, before = moment.time, self.moments[-1] if self.moments else moment
        self.events += [Event(time, *doing) for doing in doings(self.aloft, aloft, self.height)]
        self.aloft = aloft
        self._took_off = {airframe: self._took_off.get(airframe, time) for airframe in aloft}
        first = min(self._took_off.values(), default=time)
        self.longest_flight = max(self.longest_flight, time - first)

        step = time - before.time
        if before.line is not Line.DOWN and step > 2 * self.flight.settings.tick:
            self.unknown_s += step
            self.events.append(Event(before.time, "warning", f"no data for {step:.0f} s"))
        elif moment.line is Line.UNKNOWN:
            self.unknown_s += step
        changed = moment.line not in (before.line, Line.DOWN)
        if changed and max(moment.line, before.line) > Line.WHOLE:
            self.events.append(Event(time, *_NEWS[moment.line]))
        limit = self.flight.settings.min_clearance
        if moment.clearance < limit and (before is moment or before.clearance >= limit):
            self.events.append(Event(time, "alarm", f"two drones are within {limit:g} m"))


def _look(row: Row) -> Look:
    if not in_line(row):
        return Look.TRANSIT
    return Look.COMPANION if is_companion(row) else Look.LIT if row.light else Look.RELAY
