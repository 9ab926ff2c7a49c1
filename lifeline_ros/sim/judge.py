"""Judges a flight from true positions, whatever the drones and the monitor believed."""

from collections.abc import Collection
from math import ceil, hypot, inf

from lifeline_ros.core.airspace.claims import segment_distance
from lifeline_ros.core.messages.beacon import BASE_STATION
from lifeline_ros.core.monitor.chain import Link, closest_pair
from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.core.vehicle import ZERO, Vec3
from lifeline_ros.paper.geometry import close_pairs
from lifeline_ros.paper.model import COMPANION
from lifeline_ros.sim.ground import Ground
from lifeline_ros.sim.heights import Heights
from lifeline_ros.sim.sightlines import Sightlines
from lifeline_ros.sim.trace import Row


class Judge:
    def __init__(self, settings: Settings, seed: int | None = None) -> None:
        self.broken_samples = 0
        self.longest_outage = 0.0
        self.min_clearance = inf
        self.longest_flight = 0.0
        self.reach = 0.0
        self.peak_relays = self.take_offs = 0
        self.duplicate_samples = 0
        """Samples in which two airframes were live under one identifier."""
        self.ground = ground = Ground(settings, seed)
        self.sightlines = Sightlines(ground.radios) if ground.radios else None
        self.heights = Heights(ground, settings) if ground.terrain else None
        self.connected: list[Vec3] = []
        """The drones of the line from which hops led to the base, in the last sample."""
        self.settings = settings
        self.mission_s = 0.0
        """From the first sample with a live companion to the last with anything aloft."""
        self._launched: float | None = None
        self._relay_samples = self._fewest_samples = 0
        self._last_linked: float | None = None
        self._time = 0.0
        self._before: dict[int, Vec3] = {}
        self._took_off: dict[int, float] = {}

    @property
    def relays_over_fewest(self) -> float | None:
        return self._relay_samples / self._fewest_samples if self._fewest_samples else None

    @property
    def broken(self) -> list[str]:
        """The limits that were broken, besides the line and the clearance between drones."""
        heights = self.heights.broken if self.heights else []
        return ["unique_identifiers"] * bool(self.duplicate_samples) + heights

    @property
    def held(self) -> bool:
        clear = self.min_clearance >= self.settings.min_clearance
        return clear and not self.broken_samples and not self.broken

    def sample(self, time: float, rows: list[Row], *, on_mission: bool) -> list[Link]:
        """Returns the pairs that have a link: index 0 is the base, and `i + 1` is `rows[i]`."""
        radio_range = self.settings.radio_range
        points = [self.ground.antenna, *(row.position for row in rows)]
        pairs = list(close_pairs(points, radio_range))
        self._clearance(time, rows, pairs)
        if self.heights:
            self.heights.sample(rows)
        if self.sightlines:
            linked, names = self.sightlines.linked, [BASE_STATION, *(row.airframe for row in rows)]
            pairs = [
                (d, i, j) for d, i, j in pairs if linked((names[i], names[j]), points[i], points[j])
            ]
        if self._took_off.keys() != self._before.keys():
            self.take_offs += len(self._before.keys() - self._took_off.keys())
            self._took_off = {a: self._took_off.get(a, time) for a in self._before}
        if rows:
            self.longest_flight = max(self.longest_flight, time - min(self._took_off.values()))
        live = {i: row for i, row in enumerate(rows, 1) if row.alive and row.launched}
        self.duplicate_samples += len({row.identifier for row in live.values()}) < len(live)
        companion = next((i for i, row in live.items() if row.identifier == COMPANION), None)
        if companion:
            self._launched = time if self._launched is None else self._launched
            self._count(hypot(*live[companion].position), len(rows) - 1)
        if rows and self._launched is not None:
            self.mission_s = time - self._launched
        connected = _connected(live, pairs)
        self.connected = [live[i].position for i in connected]
        if not on_mission:
            self._last_linked = None
        elif companion or self._last_linked is not None:
            self._line(time, whole=companion in connected)
        return pairs

    def _line(self, time: float, *, whole: bool) -> None:
        if whole or self._last_linked is None:
            self._last_linked = time
        if not whole:
            self.broken_samples += 1
            self.longest_outage = max(self.longest_outage, time - self._last_linked)

    def _count(self, reach: float, relays: int) -> None:
        self.reach = max(self.reach, reach)
        self.peak_relays = max(self.peak_relays, relays)
        self._relay_samples += relays
        self._fewest_samples += max(ceil(reach / self.settings.radio_range) - 1, 0)

    def _clearance(self, time: float, rows: list[Row], pairs: list[Link]) -> None:
        """Drones are taken to fly straight from one sample to the next."""
        before = self._before
        self._before = {row.airframe: row.position for row in rows}
        closing = 2 * (self.settings.max_speed + self.settings.max_climb) * (time - self._time)
        self._time = time
        if self.min_clearance > self.settings.radio_range:
            self.min_clearance = min(
                self.min_clearance, closest_pair([r.position for r in rows])[0]
            )
        for distance, i, j in pairs if self.min_clearance else ():
            if i and j and distance < self.min_clearance + closing:
                a, b = rows[i - 1], rows[j - 1]
                if a.airframe in before and b.airframe in before:
                    gap_then = _difference(before[a.airframe], before[b.airframe])
                    gap_now = _difference(a.position, b.position)
                    distance = segment_distance((gap_then, gap_now), (ZERO, ZERO))
                self.min_clearance = min(self.min_clearance, distance)


def _connected(live: Collection[int], pairs: list[Link]) -> list[int]:
    links: dict[int, list[int]] = {i: [] for i in (0, *live)}
    for _, i, j in pairs:
        if i in links and j in links:
            links[i].append(j)
            links[j].append(i)
    frontier = links.pop(0)
    while frontier:
        frontier += links.pop(frontier.pop(), ())
    return [i for i in live if i not in links]


def _difference(a: Vec3, b: Vec3) -> Vec3:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]
