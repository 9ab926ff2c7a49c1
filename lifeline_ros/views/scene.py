"""One picture of the fleet, made from the monitor's reports, for RViz and the browser alike."""

import textwrap
from collections import Counter, deque
from collections.abc import Iterable, Iterator
from math import ceil, hypot
from typing import NamedTuple

from lifeline_ros.core.messages.beacon import BASE_STATION
from lifeline_ros.core.monitor.machine import Report
from lifeline_ros.core.monitor.verdict import Check, Level, worst
from lifeline_ros.core.settings.rules import FRESH_TICKS, Rules
from lifeline_ros.core.vehicle import Vec3
from lifeline_ros.paper.model import BASE
from lifeline_ros.terrain import load_terrain
from lifeline_ros.terrain.fence import nearby_zones
from lifeline_ros.views.legend import State
from lifeline_ros.views.scene_fleet import FleetPicture, weakest_link
from lifeline_ros.views.scene_ground import Extent, Trail, ground
from lifeline_ros.views.scene_shapes import GREY, LEVEL_COLOURS, PINK, Shape, on_ground, path, ring

PATIENCE_S = 3.0
"""The least wall time without a report after which the picture is stale."""


class Scene(NamedTuple):
    level: Level
    cause: str
    weakest: str
    """The weakest link's margin, or why there is none."""
    facts: list[tuple[str, str]]
    fleet: dict[State, int]
    troubles: list[Check]
    extent: Extent
    altitude: float
    shapes: list[Shape]

    def banner(self) -> Shape:
        """The verdict as a label north of the fleet, for a viewer that has no panel for it."""
        lines = textwrap.wrap(f"{self.level.name}: {self.cause}", 48)
        has_grid = any(shape.layer == "grid" for shape in self.shapes)
        lines.append(f"weakest link: {self.weakest}" + f"; grid: {self.extent.cell:g} m" * has_grid)
        (x, y), span = self.extent
        drones = (point for shape in self.shapes if shape.kind == "dots" for point in shape.points)
        # In steps, or it would tremble with the northernmost drone.
        north = ceil((max((point[1] for point in drones), default=y) - y) / span * 10) / 10
        at = x, y + (north + 0.15 + 0.02 * len(lines)) * span, self.altitude
        colour = LEVEL_COLOURS[self.level]
        return Shape("label", "verdict", "verdict", colour, 4.5, (at,), "\n".join(lines))


class Scenery:
    """Takes every report, which is cheap, and makes a scene only when asked.

    `now` is wall time: a stopped simulated clock must not keep an old verdict fresh.
    """

    def __init__(self, rules: Rules) -> None:
        self._rules = rules
        self._report: Report | None = None
        self._heard: deque[float] = deque(maxlen=3)
        self._trail = Trail()
        self._extent = Extent()
        self._zones = nearby_zones(rules.settings)
        self.terrain = load_terrain(rules.settings)

    def hear(self, report: Report, now: float) -> None:
        self._report = report
        self._heard.append(now)
        if report.team:
            self._trail.extend(report.team.position)

    def scene(self, now: float) -> Scene:
        rules, report = self._rules, self._report
        if report is None:
            empty = self._draped(ground(rules, self._zones, self._extent))
            cause = "no report yet"
            return Scene(Level.STALE, cause, "unknown", [], {}, [], self._extent, 0.0, empty)
        if (age := now - self._heard[-1]) > self._patience():
            stopped = Check("clock", Level.STALE, f"no report for {age:.0f} s")
            silent = {BASE_STATION, *(drone.airframe for drone in report.drones)}
            report = report._replace(checks=[stopped], silent=silent)
            team_is_fresh = False
        else:
            oldest = report.time - FRESH_TICKS * rules.settings.tick
            team_is_fresh = report.team is not None and report.team.time >= oldest

        points = [BASE, *rules.pads, *(drone.position[:2] for drone in report.drones)]
        if report.team and team_is_fresh:
            points.append(report.team.position)
        self._extent = extent = self._extent.fitted(points)
        fleet = FleetPicture(report, rules, extent.unit)
        shapes = [
            *ground(rules, self._zones, extent),
            *self._team(report, team_is_fresh),
            *fleet.shapes(),
        ]
        counts = Counter(state for _, state in fleet.states)
        verdict = worst(report.checks)
        return Scene(
            level=verdict.level,
            cause=_cause(verdict, report),
            weakest=_weakest(report),
            facts=_facts(report, team_is_fresh),
            fleet={state: counts[state] for state in State if counts[state]},
            troubles=[
                c
                for c in report.checks
                if c.level is not Level.OK and c.applies and c is not verdict
            ],
            extent=extent,
            altitude=max([rules.cruise_level, *(drone.position[2] for drone in report.drones)]),
            shapes=self._draped(shapes),
        )

    def _draped(self, shapes: Iterable[Shape]) -> list[Shape]:
        """What is drawn at height 0 lies on the ground."""
        terrain, lift = self.terrain, self._extent.unit
        drawn = [shape for shape in shapes if shape.points]
        if terrain is None:
            return drawn

        def draped(point: Vec3) -> Vec3:
            x, y, z = point
            return (x, y, terrain.height(x, y) + lift) if z == 0 and terrain.knows(x, y) else point

        return [shape._replace(points=tuple(map(draped, shape.points))) for shape in drawn]

    def _patience(self) -> float:
        """Longer on a slow clock, which two long gaps in a row tell from a pause."""
        heard = self._heard
        usual = min(heard[1] - heard[0], heard[2] - heard[1]) if len(heard) == 3 else 0.0
        return max(PATIENCE_S, 2 * self._rules.beat, 2 * usual)

    def _team(self, report: Report, fresh: bool) -> Iterator[Shape]:
        if report.team is None:
            return
        at, unit = on_ground(report.team.position), self._extent.unit
        colour, text = (PINK, "team") if fresh else (GREY, "team?")
        trail = path([*map(on_ground, self._trail.points), at])
        yield Shape("lines", "trail", "trail", (150, 85, 120), 0.3, trail)
        # A ring, since from above the companion covers the spot itself.
        yield Shape("lines", "team", "team", colour, 0.4, ring(at, 2.4 * unit))
        distance = hypot(*at)
        east, north = (at[0] / distance, at[1] / distance) if distance > unit else (1.0, 0.0)
        beyond = at[0] + 8 * unit * east, at[1] + 6 * unit * north, 0.0
        yield Shape("label", "team", "label", colour, 3.0, (beyond,), text)


def _cause(verdict: Check, report: Report) -> str:
    if verdict.level is Level.OK:
        return "the line is whole" if report.links else "no line is up"
    return f"{verdict.message} [{verdict.name}]"


def _weakest(report: Report) -> str:
    if link := weakest_link(report):
        return f"{link[0]:.1f} m to spare" if link[0] >= 0 else f"{-link[0]:.1f} m too long"
    sure = any(check.name == "chain" and check.level is Level.OK for check in report.checks)
    return "none" if sure and not report.links else "unknown"


def _facts(report: Report, team_is_fresh: bool) -> list[tuple[str, str]]:
    facts = [("Order", report.mode.name.lower())]
    if report.team:
        distance = f"{hypot(*report.team.position):,.0f} m out"
        facts.append(("Team", distance if team_is_fresh else f"last seen {distance}"))
    return facts
