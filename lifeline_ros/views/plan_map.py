"""The map of `lifeline plan`: what the fleet at hand can cover, and where the link would fail."""

from base64 import b64encode
from collections.abc import Iterable
from math import floor, log10

import numpy as np

from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.paper.model import BASE, Point
from lifeline_ros.sim.coverage import covered
from lifeline_ros.sim.planning import Survey
from lifeline_ros.terrain import Terrain, load_terrain, relief
from lifeline_ros.terrain.grid import widened
from lifeline_ros.tracks import Track

SIDE, FOOT = 800, 66
"""Pixels of the map, and of the legend under it."""
ROUTE, GAP, LINE, INK = "#0b5d57", "#d11f2f", "#1d4fd1", "#1b2530"
_BEYOND, _EDGE = np.array([70, 70, 90]), (255, 255, 255)


def plan_map(track: Track, rules: Rules, relays: int, found: Survey) -> str:
    """As SVG."""
    places = np.array([BASE, *track.points])
    low, high = places.min(axis=0), places.max(axis=0)
    span = 1.4 * float((high - low).max()) + 2 * rules.settings.radio_range
    west, south = ((low + high - span) / 2).tolist()
    terrain = load_terrain(rules.settings) or Terrain(
        np.zeros((SIDE + 3, SIDE + 3)), (west, south), span / SIDE
    )
    shaded = relief(terrain, (west, south), (west + span, south + span), SIDE)
    rows, columns = shaded.heights.shape
    x, y = west + shaded.spacing * np.arange(columns), south + shaded.spacing * np.arange(rows)
    inside = covered(rules, relays, x, y[:, None])
    shaded.colours[~inside] = (shaded.colours[~inside] + _BEYOND) // 2
    shaded.colours[widened(inside) & ~inside] = _EDGE

    def spot(place: Point) -> tuple[float, float]:
        east, north = place[0] - west, south + span - place[1]
        return round(east / span * SIDE, 1), round(north / span * SIDE, 1)

    def line(points: Iterable[Point], colour: str, width: int) -> str:
        spots = " ".join(f"{x},{y}" for x, y in map(spot, points))
        return f'<polyline points="{spots}" stroke="{colour}" stroke-width="{width}"/>'

    def dot(place: Point, colour: str, radius: int) -> str:
        x, y = spot(place)
        return f'<circle cx="{x}" cy="{y}" r="{radius}" fill="{colour}" stroke="white"/>'

    def text(x: float, y: int, words: str, colour: str = INK) -> str:
        return f'<text x="{x:.0f}" y="{SIDE + y}" fill="{colour}">{words}</text>'

    bar = 10 ** floor(log10(span / 4))
    length = bar / span * SIDE
    flat = " The ground is taken to be flat." * (rules.settings.terrain is None)
    parts = [
        f'<rect width="{SIDE}" height="{SIDE + FOOT}" fill="white"/>',
        f'<image width="{SIDE}" height="{SIDE}" preserveAspectRatio="none" '
        f'href="data:image/png;base64,{b64encode(shaded.png()).decode()}"/>',
        line(track.points[:: len(track.points) // 5000 + 1], ROUTE, 2),
        *(line([stage.team for stage in (*gap, gap[-1])], GAP, 5) for gap in found.gaps),
        line([*found.longest, BASE], LINE, 1),
        *(dot(post, LINE, 4) for post in found.longest),
        dot(BASE, INK, 7),
        text(12, 24, f"Bright: where relays={relays}, placed at best, hold the companion.{flat}"),
        text(12, 50, "\N{BLACK CIRCLE} base"),
        text(85, 50, "\N{EM DASH} route", ROUTE),
        text(165, 50, "\N{EM DASH} no link", GAP),
        text(255, 50, "\N{BLACK CIRCLE} the line at its longest", LINE),
        text(SIDE - 160 - length, 50, f"north is up; {bar:,} m"),
        f'<path d="M{SIDE - 12},{SIDE + 46}h-{length:.0f}" stroke="{INK}" stroke-width="3"/>',
    ]
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {SIDE} {SIDE + FOOT}" fill="none" '
        f'font-family="sans-serif" font-size="14" stroke-linecap="round">{"".join(parts)}</svg>\n'
    )
