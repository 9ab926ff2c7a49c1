"""The rows behind the map and the profile. `figures.py` says how each named layer is drawn."""

from collections.abc import Iterator
from itertools import pairwise
from math import cos, dist, hypot, inf, pi, sin
from typing import Any

import numpy as np

from lifeline_ros.console.situation import Link, Situation
from lifeline_ros.console.words import length
from lifeline_ros.core.messages.beacon import Beacon, Mode, Phase
from lifeline_ros.core.monitor.verdict import Level
from lifeline_ros.core.vehicle import Vec3
from lifeline_ros.paper.model import BASE, COMPANION, Point
from lifeline_ros.terrain import Terrain
from lifeline_ros.views.legend import State

MARKERS = {
    State.COMPANION: "star",
    State.RELAY: "circle",
    State.LIT: "circle_dot",
    State.OUTBOUND: "triangle",
    State.HOMEBOUND: "inverted_triangle",
    State.PARKED: "square",
    State.SILENT: "circle_x",
    State.LOST: "x",
}
"""Shapes say what colours say."""
_SIZES = {State.COMPANION: 22, State.SILENT: 17, State.LOST: 17, State.PARKED: 7}
_SIZES |= {State.RELAY: 14, State.LIT: 14}
"""Where names would overlap, the larger mark keeps its own."""
PROFILE_SAMPLES = 300
Row = dict[str, Any]
"""A mark has `x`, `y` and `marker`; a line `xs` and `ys`. Colours are names from the legend."""


def map_layers(
    now: Situation, trail: list[Point], said_to_be: Point | None
) -> dict[str, list[Row]]:
    report, rules = now.report, now.rules
    lines = [*_bounds(now)]
    marks = [_mark(BASE, "square", "ink", "base", 13, below=True)]
    if report.team:
        lines.append(_line([*trail, report.team.position], "team", width=2))
        marks.append(_team(now, report.team.position))
    if said_to_be:
        marks.append(_mark(said_to_be, "plus", "team", "team, as told", 18, below=True))
    for link in now.links:
        ends = [link.inner.position[:2] if link.inner else BASE, link.outer.position[:2]]
        lines.append(_link(link, ends))
    shown = (drone for drone in report.drones if drone.airframe not in now.fetched)
    marks += [_drone(drone, drone.position[:2], now) for drone in shown]
    notes = [row for line in lines if (row := _note(line))]
    return {"lines": lines, "marks": marks, "notes": notes, "pads": _pads(rules.pads)}


def profile_layers(now: Situation, terrain: Terrain | None) -> dict[str, list[Row]]:
    """Unrolled along the chain, so that under each link lies the ground that it must clear."""
    mast = now.rules.settings.mast if terrain else 0.0
    stops: list[Vec3] = [(0.0, 0.0, mast), *(link.outer.position for link in now.links)]
    team = now.report.team
    if team:
        stops.append((*team.position, terrain.height(*team.position) if terrain else 0.0))
    along = np.cumsum([0.0, *(dist(a[:2], b[:2]) for a, b in pairwise(stops))])
    samples = np.union1d(along, np.linspace(0, along[-1], PROFILE_SAMPLES if terrain else 2))
    x, y = (np.interp(samples, along, [stop[axis] for stop in stops]) for axis in (0, 1))
    heights = terrain.heights_at(x, y) if terrain else np.zeros_like(x)
    known = heights < 1e4
    spots = [(float(s), stop[2]) for s, stop in zip(along, stops, strict=True)]
    lines = [_link(link, spots[i : i + 2]) for i, link in enumerate(now.links)]
    marks = [_mark(spots[0], "square", "ink", "base", 13)]
    marks += [_drone(link.outer, spots[i + 1], now) for i, link in enumerate(now.links)]
    if team and known[-1]:
        marks.append(_team(now, spots[-1]) | {"text": "", "size": 20})
        if now.links:
            colour = "team" if now.check("team").level is Level.OK else "bad"
            lines.append(_line(spots[-2:], colour, dash="dotted", width=2))
    ground = [
        {"x": round(s, 1), "y": round(h, 1)}
        for s, h in zip(samples[known], heights[known], strict=True)
    ]
    return {"ground": ground, "lines": lines, "marks": marks}


def reach_left(now: Situation) -> float | None:
    """How much farther the companion can go, if the base and the companion are there to say."""
    following = now.order.mode in (Mode.FOLLOW, Mode.HOLD) and COMPANION in now.line
    whole = following and all(link.margin is not None for link in now.links)
    return now.order.distance_left if whole and now.order.distance_left < inf else None


def _bounds(now: Situation) -> Iterator[Row]:
    if radius := now.rules.settings.geofence_radius:
        yield _line(_ring(radius), "doubt", dash="dashdot", width=2, words="geofence")
    if (left := reach_left(now)) is not None:
        x, y, _ = now.line[COMPANION][0].position
        ring = _ring(hypot(x, y) + left, float(np.arctan2(y, x)) + pi)
        yield _line(ring, "ink", dash="dotted", width=2, words=f"reach: {length(left)} more")


def _ring(radius: float, start: float = -pi / 2) -> list[Point]:
    angles = (start + 2 * pi * n / 96 for n in range(97))
    return [(radius * cos(angle), radius * sin(angle)) for angle in angles]


def _pads(pads: tuple[Point, ...]) -> list[Row]:
    return [{"x": x, "y": y} for x, y in pads]


def _link(link: Link, ends: list[Point]) -> Row:
    dash = {"good": "solid", "doubt": "dashed", "bad": "dotted"}[link.colour]
    return _line(ends, link.colour, dash=dash, width=4, words=link.words)


def _line(
    points: list[Point], colour: str, *, width: int, dash: str = "solid", words: str = ""
) -> Row:
    xs, ys = ([round(point[axis], 1) for point in points] for axis in (0, 1))
    return {"xs": xs, "ys": ys, "colour": colour, "dash": dash, "width": width, "text": words}


def _note(line: Row) -> Row | None:
    """Its words, at its middle."""
    if not line["text"]:
        return None
    middle = (len(line["xs"]) - 1) // 2
    x, y = (sum(line[axis][middle : middle + 2]) / 2 for axis in ("xs", "ys"))
    return {"x": x, "y": y, "text": line["text"], "colour": line["colour"]}


def _team(now: Situation, at: Point) -> Row:
    fresh = now.team_is_fresh
    text = "team" if fresh else "team?"
    return _mark(at, "diamond", "team", text, 30, below=True, hollow=not fresh)


def _drone(drone: Beacon, at: Point, now: Situation) -> Row:
    state, quiet = now.states[drone.airframe], drone.airframe in now.unheard_s
    at_home = drone.phase is Phase.PARKED and not now.is_afield(drone)
    text = "" if at_home else f"{drone.airframe}{'?' * quiet}"
    state = State.SILENT if drone in now.flying_unheard else state
    size = _SIZES.get(state, 13)
    return _mark(at, MARKERS[state], state.colour, text, size, hollow=quiet)


def _mark(
    at: Point,
    marker: str,
    colour: str,
    text: str,
    size: int,
    *,
    below: bool = False,
    hollow: bool = False,
) -> Row:
    fill, edge = ("card", colour) if hollow else (colour, "card")
    row = {"x": round(at[0], 1), "y": round(at[1], 1), "marker": marker, "size": size}
    return row | {"fill": fill, "edge": edge, "text": text, "offset": 24 if below else -18}
