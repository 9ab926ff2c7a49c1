"""What a past flight gave the team and what it did to the drones, by the simulator's own rules."""

from bisect import bisect_right
from collections.abc import Sequence
from math import inf

from lifeline_ros.core.monitor.logbook import Event
from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.core.vehicle import Vec3
from lifeline_ros.errors import InputError
from lifeline_ros.paper.model import Point
from lifeline_ros.sim.fence_watch import FenceWatch
from lifeline_ros.sim.ground import Ground
from lifeline_ros.sim.harm import (
    EMPTY_BATTERY,
    GEOFENCE,
    HIT_GROUND,
    KINDS,
    STEEP_LANDING,
    Harm,
    HarmWatch,
)
from lifeline_ros.sim.team_link import EVERY_S, Look, TeamLink, spans
from lifeline_ros.sim.trace import Row
from lifeline_ros.sim.verdict import duration_text, harm_words, place_text
from lifeline_ros.terrain.fence import Zone, load_fence
from lifeline_ros.views.report.flight import MID_AIR, Flight

FRESH_FIX_S = 15.0
"""For so long, or for three ticks if that is longer, a fix says where the team is."""
DAY_S = 86_400.0


class Outcome:
    """Takes the flight's own clock, and answers in mission time."""

    def __init__(self, flight: Flight, ground: Ground) -> None:
        self._flight, self._ground = flight, ground
        mission, settings = flight.mission, flight.settings
        self.zero = mission.zero if mission else None
        """When the companion was launched."""
        self._first = inf
        zones = _zones(settings)
        self._watch = HarmWatch(ground, FenceWatch(settings.geofence_radius, zones or ()))
        self._judged = _kinds_to_judge(flight, has_zones=zones is not None)
        self._recorded: set[str] = set()
        """The kinds of harm that cannot be judged again, but that the simulator wrote down."""
        if mission and mission.ended:
            self._recorded = {GEOFENCE, *[EMPTY_BATTERY] * mission.knows_batteries} - self._judged
        self._crashes = {airframe: time for time, airframe in mission.crashes} if mission else {}
        self._aloft: Sequence[Row] = ()
        self._path = mission.team if mission else []
        self._fix_times = [fix.time for fix in flight.team]
        self._link = TeamLink(ground, self._team_at)
        self._line_until = -inf
        # A clock that jumps by years must not make it look at all the time in between.
        self._longest_s = EVERY_S * len(self._path) or DAY_S + flight.count * settings.tick

    @property
    def origin(self) -> float:
        """Where mission time counts from, also if the companion was never launched."""
        return self._first if self.zero is None else self.zero

    @property
    def unchecked(self) -> set[str]:
        return set(KINDS) - self._judged - self._recorded

    def watch(self, time: float, rows: Sequence[Row], *, after_gap: bool) -> set[int]:
        """Returns the airframes that are lost if they are not in `rows`."""
        self._first = min(self._first, time)
        if after_gap:
            self._watch.skip()
        lost = {row.airframe for row in self._aloft if self._may_be_lost(time, row)}
        self._watch.sample(time, rows, (), lost)
        self._aloft = rows
        return lost

    def link(
        self, time: float, drones: Sequence[Vec3], *, on_mission: bool, sure: bool, after_gap: bool
    ) -> None:
        """With the drones from which hops lead to the base, whenever anything is aloft."""
        if self.zero is not None and (self._path or self._fix_times):
            self._line_until = time if on_mission else self._line_until
            time = min(time - self.zero, self._longest_s + EVERY_S)
            self._link.sample(time, drones, complete=sure, after_gap=after_gap)

    def looks(self, *, cut_short: bool) -> list[Look]:
        if self._path:
            return self._link.looks(EVERY_S * len(self._path), cut_short=cut_short)
        if not self._fix_times or self.zero is None:
            return []
        walk_s = max(self._fix_times[-1], self._line_until) - self.zero
        return self._link.looks(min(walk_s, self._longest_s), cut_short=cut_short)

    def harm(self) -> list[Harm]:
        found = [harm for harm in self._watch.found if harm.kind in self._judged]
        recorded = self._flight.mission.harm if self._flight.mission else []
        return sorted(self._timed(found) + [h for h in recorded if h.kind in self._recorded])

    def lost(self) -> list[Harm]:
        return self._timed(self._watch.lost)

    def events(self, looks: Sequence[Look]) -> list[Event]:
        """On the flight's own clock, like the other events."""
        trees = self._flight.settings.tree_height
        news = [
            (time, "alarm", f"airframe {airframe} {harm_words(kind, trees)}, {place_text(place)}")
            for time, airframe, kind, place in self.harm()
        ]
        for start, end, place in spans(looks, False):
            where = f"for {duration_text(end - start)}, {place_text(place or (0, 0))}"
            news.append((start, "alarm", f"the team has no link {where}"))
        for start, end, _ in spans(looks, None):
            length = duration_text(end - start)
            news.append((start, "warning", f"the team's link is not known for {length}"))
        for span in spans(looks, True):
            news += [(span.start, "recovery", "the team is linked")] * (span.start > 0)
        return [Event(self.origin + time, kind, text) for time, kind, text in news]

    def _timed(self, cases: list[Harm]) -> list[Harm]:
        return [case._replace(time=case.time - self.origin) for case in cases]

    def _may_be_lost(self, time: float, row: Row) -> bool:
        if self._flight.is_whole:
            return time - self.origin > self._crashes.get(row.airframe, inf) - 0.01
        return self._ground.height_of(row.position) > MID_AIR

    def _team_at(self, time: float) -> Point | None:
        if self._path:
            return self._path[min(round(time / EVERY_S), len(self._path) - 1)]
        time += self.origin
        fresh_s = max(FRESH_FIX_S, 3 * self._flight.settings.tick)
        newest = bisect_right(self._fix_times, time) - 1
        if newest < 0 or time - self._fix_times[newest] > fresh_s:
            return None
        return self._flight.team[newest].position


def _zones(settings: Settings) -> tuple[Zone, ...] | None:
    """None if they cannot be read: their file need not be on this computer."""
    try:
        return load_fence(settings).zones
    except InputError:
        return None


def _kinds_to_judge(flight: Flight, *, has_zones: bool) -> set[str]:
    """Harm needs true positions, and the ground and the geofence that the flight had."""
    if flight.source == "telemetry":
        return set()
    s, kinds = flight.settings, set()
    if (flight.own_settings or s.terrain or s.tree_height) and not flight.lacks_true_ground:
        kinds |= {HIT_GROUND, STEEP_LANDING}
    if has_zones and (flight.own_settings or s.geofence_radius or s.geofence or s.no_fly):
        kinds.add(GEOFENCE)
    return kinds
