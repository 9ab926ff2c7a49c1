"""One fleet on one walk, flown and judged as by `lifeline simulate`."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from math import hypot

from lifeline_ros.core.settings.rules import BEATS
from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.core.settings.strategy import explain
from lifeline_ros.core.vehicle import Vec3
from lifeline_ros.errors import InputError
from lifeline_ros.route_file import load_route
from lifeline_ros.sim.mission import Mission
from lifeline_ros.sim.scenario import Scenario
from lifeline_ros.sim.summary import Summary, summarise
from lifeline_ros.sim.world import World
from lifeline_ros.terrain.airspace import rules_for
from lifeline_ros.tracks import Track

CHECKS = 40
"""How often in a walk the team's outages are added up, to see whether the trial has failed."""
SQUARES_A_RANGE = 12
"""One position of a drone is kept for each square, of which this many make `radio_range`."""


@dataclass(frozen=True)
class Trial:
    settings: Settings
    track: Track = field(hash=False)
    seed: int = 0
    least_share: float | None = None
    """If set, the flight ends as soon as it cannot be sound and link the team for this share."""
    most_lag: float | None = None
    """If set, it ends once the companion is this many metres from the team, or with the walk."""

    def with_relays(self, relays: int, least_share: float | None = None) -> "Trial":
        """A fleet too large for the user's own pads gets the grid."""
        s, numbers = self.settings, 2 * (relays + 1)
        pads = s.pads[:numbers] if len(s.pads) >= numbers else ()
        return Trial(replace(s, relays=relays, pads=pads), self.track, self.seed, least_share)


@dataclass(frozen=True)
class Flight:
    trial: Trial
    summary: Summary
    whole: bool
    """False if it was ended early, because it had failed."""
    posts: list[Vec3]
    """Positions at which a drone of the line had a link to the base, thinned out."""
    longest: list[Vec3]
    """The line when its head was farthest from the base, from the head inward."""

    @property
    def relays(self) -> int:
        return self.trial.settings.relays

    @property
    def share(self) -> float:
        """Of the walk, for which the team was linked."""
        return float(self.summary["team_linked_share"])

    @property
    def sound(self) -> bool:
        """It ended by itself, with no harm done and no invariant broken."""
        return self.summary["held"] is True and self.summary["ended"] in ("landed", "duration")

    @property
    def reach(self) -> float:
        return _reach(self.longest)

    def gives(self, share: float) -> bool:
        return self.sound and self.share >= share


def farthest_out(track: Track) -> float:
    return max(hypot(*point) for point in track.points)


def fly(trial: Trial, on_progress: Callable[[float], None]) -> Flight:
    """Raises InputError if the settings cannot be flown."""
    walk_s = max(trial.track.duration, trial.settings.tick)
    duration = None if trial.most_lag is None else walk_s
    scenario = Scenario(
        track=trial.track, seed=trial.seed, duration=duration, route=load_route(trial.settings)
    )
    mission = Mission(rules_for(trial.settings), scenario)
    world, trail, next_check = mission.world, _Trail(trial.settings), 0.0
    while not world.ended:
        mission.step()
        if mission.strategy_error:
            raise InputError(f"the strategy failed: {explain(mission.strategy_error)}")
        if mission.beat % BEATS:
            continue
        trail.add(world)
        on_progress(min(world.time / walk_s, 1.0))
        if trial.most_lag is not None and world.team_gap > trial.most_lag:
            break
        if trial.least_share is not None and world.time > next_check:
            next_check = world.time + walk_s / CHECKS
            if _has_failed(world, trial.least_share):
                break
    posts = list(trail.posts.values())
    return Flight(trial, summarise(world, []), world.ended is not None, posts, trail.longest)


def _has_failed(world: World, least_share: float) -> bool:
    summary = summarise(world, [])
    lost_s = sum(end - start for start, end in summary["team_outages"])
    return summary["held"] is False or 1 - lost_s / summary["team_walk_s"] < least_share - 1e-9


class _Trail:
    """What the map needs of where the line has been."""

    def __init__(self, settings: Settings) -> None:
        self._square = settings.radio_range / SQUARES_A_RANGE
        self.posts: dict[tuple[float, float], Vec3] = {}
        self.longest: list[Vec3] = []

    def add(self, world: World) -> None:
        connected = set(world.judge.connected)
        rows = sorted(world.rows, key=lambda row: row.identifier)
        line = [row.position for row in rows if row.position in connected]
        for x, y, z in line:
            self.posts[x // self._square, y // self._square] = x, y, z
        if _reach(line) > _reach(self.longest):
            self.longest = line


def _reach(line: list[Vec3]) -> float:
    return hypot(*line[0][:2]) if line else 0.0
