"""The map of `lifeline plan`: what the fleet at hand covered, and where the team had no link."""

import textwrap
from base64 import b64encode
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from math import floor, log10
from typing import NamedTuple
from xml.sax.saxutils import escape

import numpy as np

from lifeline_ros.paper.model import BASE, Point
from lifeline_ros.sim.planning.cover import covered
from lifeline_ros.sim.planning.trial import Flight, farthest_out
from lifeline_ros.sim.verdict import findings
from lifeline_ros.terrain import Hillshade, Terrain, hillshade, load_terrain
from lifeline_ros.terrain.fence import Zone, nearby_zones
from lifeline_ros.terrain.grid import Grid, widened
from lifeline_ros.tracks import Track
from lifeline_ros.views.legend import LIGHT
from lifeline_ros.views.plan_text import fleet_words

SIDE, ROW = 800, 22
"""Pixels of the map, and of a row of the legend under it."""
LETTERS_A_ROW = 95
ROUGH_CELLS, CELLS = 50, 160
"""The cover is worked out for this many places a side: first to find the frame, then to draw it."""
MARGIN = 0.05
MOST_POINTS = 5000
ROUTE, OUTAGE, LINE, INK = (LIGHT[name] for name in ("team", "bad", "relay", "ink"))
KEEP_OUT, STAY_INSIDE = "#a21caf", "#b45309"
_SHADOW, _EDGE = np.array([70, 70, 90]), (255, 255, 255)


class Frame(NamedTuple):
    """A square of the `map` frame, in metres."""

    west: float
    south: float
    side: float

    @classmethod
    def about(cls, places: Sequence[Point], margin: float) -> "Frame":
        low, high = np.min(places, axis=0), np.max(places, axis=0)
        side = float((high - low).max()) + 2 * margin
        west, south = ((low + high - side) / 2).tolist()
        return cls(west, south, side)

    def pixel(self, place: Sequence[float]) -> Point:
        east, down = place[0] - self.west, self.south + self.side - place[1]
        return round(east / self.side * SIDE, 1), round(down / self.side * SIDE, 1)

    def pixels(self, places: Iterable[Sequence[float]]) -> str:
        return " ".join(f"{x},{y}" for x, y in map(self.pixel, places))


class Layer(NamedTuple):
    """Everything is drawn as a layer, so that nothing is on the map without a row of the legend."""

    words: str
    style: str
    """The attributes that its shapes and its symbol share."""
    shapes: str
    symbol: str
    """In a box of 28 by 14 pixels."""


_STROKE, _DOT = '<path d="M2,7h24"/>', '<circle cx="14" cy="7" r="5"/>'
_PATCH = '<rect width="28" height="14"/>'


def plan_map(flight: Flight) -> str:
    """As SVG."""
    frame = _frame(flight)
    layers = [*_ground(flight, frame), *_zones(flight, frame), *_mission(flight, frame)]
    drawn = "".join(f"<g {layer.style}>{layer.shapes}</g>" for layer in layers)
    team, *others = findings(flight.summary)
    headlines = [team.headline, *(each.headline for each in others if each.tone == "bad")]
    rows = [("", row) for row in _wrapped(f"{fleet_words(flight)}. {' '.join(headlines)}")]
    for layer in [*layers, _scale(frame)]:
        first, *rest = _wrapped(layer.words)
        rows += [(f"<g {layer.style}>{layer.symbol}</g>", first), *(("<g/>", row) for row in rest)]
    legend = "".join(
        f'<g transform="translate(12,{SIDE + 12 + ROW * n})">{symbol}'
        f'<text x="{38 if symbol else 0}" y="12" fill="{INK}">{escape(words)}</text></g>'
        for n, (symbol, words) in enumerate(rows)
    )
    height = SIDE + 18 + ROW * len(rows)
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {SIDE} {height}" fill="none" '
        'font-family="sans-serif" font-size="14" stroke-linecap="round" stroke-linejoin="round">'
        f'<rect width="{SIDE}" height="{height}" fill="white"/>'
        f'<svg width="{SIDE}" height="{SIDE}">{drawn}{_scale(frame).shapes}</svg>{legend}</svg>\n'
    )


def _frame(flight: Flight) -> Frame:
    """About the cover and the route. Hills may keep the cover far inside the radios' range."""
    radios = [BASE, *(post[:2] for post in flight.posts)]
    in_range = Frame.about(radios, flight.trial.settings.radio_range)
    cover = _cover(flight, in_range, ROUGH_CELLS)
    rows, columns = np.nonzero(widened(cover.heights > 0))
    seen = zip(
        in_range.west + columns * cover.cell, in_range.south + rows * cover.cell, strict=True
    )
    places = [*radios, *seen, *flight.trial.track.points]
    return Frame.about(places, max(MARGIN * Frame.about(places, 0).side, cover.cell))


def _cover(flight: Flight, frame: Frame, cells: int) -> Grid:
    """1 where there is cover and 0 where not, from the frame's corner to just past the far one."""
    offsets = np.arange(cells + 2) * (frame.side / cells)
    inside = covered(flight, frame.west + offsets, frame.south + offsets)
    return Grid(inside, (frame.west, frame.south), frame.side / cells)


def _ground(flight: Flight, frame: Frame) -> list[Layer]:
    picture, terrain = _hillshade(flight, frame)
    rows, columns = picture.heights.shape
    x, y = (start + picture.spacing * np.arange(columns) for start in picture.corner)
    inside = _cover(flight, frame, CELLS).heights_at(x, y[:rows, None]) > 0.5
    colours, known = picture.colours, ~np.isnan(picture.heights)
    bright = np.median(colours[known], axis=0).astype(int)
    colours[known & ~inside] = (colours[known & ~inside] + _SHADOW) // 2
    colours[widened(inside) & ~inside] = _EDGE
    image = (
        f'<image width="{SIDE}" height="{SIDE}" preserveAspectRatio="none" '
        f'href="data:image/png;base64,{b64encode(picture.png()).decode()}"/>'
    )

    def patch(words: str, colour: Iterable[int], shapes: str = "") -> Layer:
        return Layer(words, f'fill="rgb({",".join(map(str, colour))})"', shapes, _PATCH)

    words = "Bright, with a white edge: in reach of the line or the base at some time of the flight"
    layers = [patch(words, bright, image), patch("Dark: never in reach", (bright + _SHADOW) // 2)]
    if not known.all():
        unknown = np.median(colours[~known], axis=0).astype(int)
        layers.append(patch("Ground that is not known, or beyond what this fleet reads", unknown))
    ground = "The ground is taken to be flat, as terrain is unset"
    if terrain:
        ground = (
            "The ground is lit from the north-west, and tinted from green (low) to white (high)"
        )
    return [*layers, Layer(ground, "", "", "")]


def _hillshade(flight: Flight, frame: Frame) -> tuple[Hillshade, bool]:
    """One sample for each pixel, and whether the ground is real."""
    corner, cell = (frame.west, frame.south), frame.side / SIDE
    heights = np.zeros((SIDE + 3, SIDE + 3))
    if terrain := load_terrain(flight.trial.settings):
        offsets = cell * np.arange(SIDE + 3)
        heights = terrain.heights_at(frame.west + offsets, frame.south + offsets[:, None])
    far_corner = frame.west + frame.side, frame.south + frame.side
    return hillshade(Terrain(heights, corner, cell), corner, far_corner, SIDE), terrain is not None


def _zones(flight: Flight, frame: Frame) -> list[Layer]:
    settings = flight.trial.settings
    zones = nearby_zones(settings, farthest_out(flight.trial.track))
    layers = [_zone(zone, n, frame) for n, zone in enumerate(zones, 1)]
    if radius := settings.geofence_radius:
        x, y = frame.pixel(BASE)
        circle = f'<circle cx="{x}" cy="{y}" r="{radius / frame.side * SIDE:.1f}"/>'
        style = f'stroke="{STAY_INSIDE}" stroke-width="2" stroke-dasharray="2 5"'
        layers.append(Layer(f"geofence_radius, {radius:g} m: stay inside", style, circle, _STROKE))
    return layers


def _zone(zone: Zone, number: int, frame: Frame) -> Layer:
    colour = KEEP_OUT if zone.keep_out else STAY_INSIDE
    style = f'stroke="{colour}" stroke-width="2" fill-rule="evenodd"'
    style += f' fill="{colour}" fill-opacity="0.25"' * zone.keep_out
    shapes = '<path d="' + "".join(f"M{frame.pixels(ring)}z" for ring in zone.rings) + '"/>'
    outline = np.array([frame.pixel(corner) for corner in zone.rings[0]])
    # Its number goes where the outline comes nearest to the middle of the map.
    starts, edges = outline[:-1], np.diff(outline, axis=0)
    along = ((SIDE / 2 - starts) * edges).sum(axis=1) / np.maximum((edges**2).sum(axis=1), 1e-9)
    nearest = starts + along.clip(0, 1)[:, None] * edges
    x, y = nearest[np.hypot(*(nearest - SIDE / 2).T).argmin()]
    words = f"Zone {number}, {zone.name or 'which has no name'}: {zone.taken}"
    if 0 <= x <= SIDE and 0 <= y <= SIDE:
        shapes += (
            f'<g fill-opacity="1"><circle cx="{x:.1f}" cy="{y:.1f}" r="11" fill="white"/><text '
            f'x="{x:.1f}" y="{y + 5:.1f}" fill="{INK}" stroke="none" text-anchor="middle">'
            f"{number}</text></g>"
        )
    else:
        words += " (its edge is off this map)"
    return Layer(words, style, shapes, _PATCH)


def _mission(flight: Flight, frame: Frame) -> list[Layer]:
    def path(places: Sequence[Sequence[float]]) -> str:
        return f'<polyline fill="none" points="{frame.pixels(places)}"/>'

    def dots(places: Iterable[Sequence[float]], radius: int) -> str:
        spots = map(frame.pixel, places)
        return "".join(f'<circle cx="{x}" cy="{y}" r="{radius}"/>' for x, y in spots)

    track, summary = flight.trial.track, flight.summary
    outages = "".join(path(_walked(track, *outage)) for outage in summary["team_outages"])
    harm = dots((each["place"] for each in summary["harm"]), 9)
    line = path([*flight.longest, BASE]) + dots(flight.longest, 4) if flight.longest else ""
    route = path(_walked(track, 0, track.duration))
    layers = [
        Layer("The team's route", f'stroke="{ROUTE}" stroke-width="3"', route, _STROKE),
        Layer("The team had no link", f'stroke="{OUTAGE}" stroke-width="6"', outages, _STROKE),
        Layer(
            "The line and its drones, at its farthest",
            f'stroke="{LINE}" fill="{LINE}"',
            line,
            _STROKE + _DOT,
        ),
        Layer("A drone came to harm", f'stroke="{OUTAGE}" stroke-width="3"', harm, _DOT),
        Layer("The base", f'fill="{INK}" stroke="white"', dots([BASE], 7), _DOT),
    ]
    return [layer for layer in layers if layer.shapes]


def _walked(track: Track, start: float, end: float) -> list[Point]:
    first, last = bisect_right(track.times, start), bisect_right(track.times, end)
    between = track.points[first : last : len(track.points) // MOST_POINTS + 1]
    return [track.position_at(start), *between, track.position_at(end)]


def _scale(frame: Frame) -> Layer:
    metres = 10 ** floor(log10(frame.side / 3))
    bar = f'd="M16,{SIDE - 16}h{metres / frame.side * SIDE:.0f}" stroke-linecap="butt"'
    shapes = f'<path {bar} stroke="white" stroke-width="7"/><path {bar} stroke="{INK}" '
    words = f"The bar at the bottom left is {metres:,} m long. North is up"
    return Layer(words, f'stroke="{INK}" stroke-width="3"', shapes + 'stroke-width="3"/>', _STROKE)


def _wrapped(words: str) -> list[str]:
    """A zone's name may hold characters that XML cannot."""
    printable = "".join(letter if letter.isprintable() else " " for letter in words)
    return textwrap.wrap(printable, LETTERS_A_ROW, max_lines=3)
