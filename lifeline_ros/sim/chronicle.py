"""Follows a simulated flight for its verdict and its mission file: the team's link, and harm."""

from collections.abc import Callable, Collection, Sequence

from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.core.vehicle import Vec3
from lifeline_ros.geodesy import map_frame
from lifeline_ros.paper.model import Point
from lifeline_ros.sim.fence_watch import FenceWatch
from lifeline_ros.sim.ground import Ground
from lifeline_ros.sim.harm import Harm, HarmWatch
from lifeline_ros.sim.mission_file import MissionFile
from lifeline_ros.sim.pack_use import PackUse, PackWatch, Tally
from lifeline_ros.sim.team_link import Look, TeamLink
from lifeline_ros.sim.trace import Row
from lifeline_ros.terrain.fence import load_fence
from lifeline_ros.tracks import Track

LANDMARK_EVERY_S = 120.0


class Chronicle:
    """Takes the simulation's clock, and answers in mission time."""

    def __init__(
        self, settings: Settings, ground: Ground, team_at: Callable[[float], Point | None]
    ) -> None:
        self.knows_batteries = False
        """Whether the vehicles tell their true charge. Only the built-in ones do."""
        self.team = TeamLink(ground, team_at)
        self._settings = settings
        fence = FenceWatch(settings.geofence_radius, load_fence(settings).zones)
        self._watch = HarmWatch(ground, fence)
        self._packs: PackWatch | None = None
        self._zero: float | None = None
        self._rows = self._aloft = 0
        self._clock = self._last_aloft = 0.0
        self._landmarks: list[tuple[float, int, Point]] = []
        self._switches: list[float] = []

    def sample(
        self,
        clock: float,
        zero: float | None,
        rows: Sequence[Row],
        *,
        connected: Sequence[Vec3],
        on_mission: bool,
        empty: Collection[int] | None,
        crashed: Collection[int],
    ) -> None:
        """`empty` are the airframes with no charge left, or None if the vehicles do not tell."""
        self._clock, self._zero, self._aloft = clock, zero, len(rows)
        self.knows_batteries = empty is not None
        self._watch.sample(clock, rows, empty or (), crashed)
        if on_mission != len(self._switches) % 2:
            self._switches.append(clock)
        if not rows:
            return
        self._rows, self._last_aloft = self._rows + len(rows), clock
        if not self._landmarks or clock >= self._landmarks[-1][0] + LANDMARK_EVERY_S:
            self._landmarks.append((clock, rows[0].airframe, rows[0].position[:2]))
        if zero is not None:
            self.team.sample(clock - zero, connected)

    def count_packs(self, tally: Tally, *, wanted: bool) -> None:
        """After `sample`. `wanted` says whether the team still needs the fleet."""
        self._packs = self._packs or PackWatch()
        self._packs.sample(self._clock, tally, wanted=wanted)

    def pack_use(self) -> PackUse | None:
        """None if no crew was simulated."""
        use = self._packs.use if self._packs else None
        if use is None or use.ran_out_at is None:
            return use
        return use._replace(ran_out_at=self._time(use.ran_out_at))

    def harm(self) -> list[Harm]:
        return [case._replace(time=self._time(case.time)) for case in self._watch.found]

    def lost(self) -> list[Harm]:
        return [case._replace(time=self._time(case.time)) for case in self._watch.lost]

    def mission_file(self, track: Track | None, looks: Sequence[Look]) -> MissionFile:
        base = map_frame(self._settings) or (track.origin if track else None)
        return MissionFile(
            settings=self._settings,
            base=(base.latitude_deg, base.longitude_deg) if base else None,
            team=[_rounded(look.place) for look in looks if look.place],
            zero=self._zero,
            rows=self._rows,
            last_aloft=self._time(self._last_aloft) if self._rows else 0.0,
            end=self._time(self._clock),
            aloft_at_end=self._aloft,
            landmarks=[(self._time(clock), a, _rounded(at)) for clock, a, at in self._landmarks],
            switches=[self._time(clock) for clock in self._switches],
            crashes=[(case.time, case.airframe) for case in self.lost()],
            knows_batteries=self.knows_batteries,
            harm=self.harm(),
            packs=self.pack_use(),
        )

    def _time(self, clock: float) -> float:
        """As in the trace, it counts from the first take-off if the companion is never launched."""
        first = self._landmarks[0][0] if self._landmarks else 0.0
        return round(clock - (first if self._zero is None else self._zero), 3)


def _rounded(place: Point) -> Point:
    return round(place[0], 3), round(place[1], 3)
