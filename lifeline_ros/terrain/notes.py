"""What the user is told of the ground and the zones before anything flies."""

from collections.abc import Sequence
from math import atan, degrees, hypot

import numpy as np

from lifeline_ros.core.settings.pads import lay_out_pads
from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.paper.model import Point
from lifeline_ros.terrain.airspace import GENTLE
from lifeline_ros.terrain.fence import zone_notes
from lifeline_ros.terrain.forest import reach_under_trees
from lifeline_ros.terrain.grid import HIGHEST, LARGEST_RADIUS, Terrain
from lifeline_ros.terrain.load import MARGIN, altitude_notes, load_terrain, needs_a_grid, radius_for
from lifeline_ros.terrain.tiles import missing_ground

CLIMB_RATIO, CLIMB_M = 2.5, 100.0
"""A walk's own climb and the file's may differ by this factor or these metres, but not both."""


def ground_notes(
    settings: Settings,
    route: Sequence[Point] | None = None,
    *,
    farthest: float | None = None,
    climb_m: float | None = None,
) -> list[str]:
    """`farthest` stands in for a route that is not known. `climb_m` is the track's own."""
    s, reach = settings, radius_for(settings) - MARGIN
    if route is not None:
        farthest = max(hypot(*point) for point in route)
    notes = zone_notes(s, farthest or 0.0)
    if terrain := load_terrain(s):
        found = [*terrain.notes, *altitude_notes(s, terrain), *_pad_notes(s, terrain)]
        found += missing_ground(
            terrain, min(reach, farthest + MARGIN) if farthest else reach, route
        )
        if route is not None and climb_m is not None:
            found += _climb_notes(terrain, route, climb_m)
        notes += [f"terrain: {note}" for note in found]
    limit = LARGEST_RADIUS - MARGIN
    if needs_a_grid(s) and reach >= limit and (farthest or 1e9) > limit:
        walk = f", and the walk goes {farthest / 1000:.1f} km out" if farthest else ""
        notes.append(
            f"with terrain or zones, no drone goes more than {LARGEST_RADIUS / 1000:g} km east, "
            f"west, north or south of the base{walk}"
        )
    return [*notes, _tree_note(s)] if s.tree_height else notes


def _pad_notes(s: Settings, terrain: Terrain) -> list[str]:
    if (slope := max(terrain.slope(*pad) for pad in lay_out_pads(s))) <= GENTLE:
        return []
    return [
        f"by the map, the pads stand on a slope of {degrees(atan(slope)):.0f} degrees, on which a "
        "drone may tip over: check the base's position, or move the base to level ground"
    ]


def _tree_note(s: Settings) -> str:
    trees = f"under trees of {s.tree_height:g} m, a drone at altitude={s.altitude:g}"
    if (reach := reach_under_trees(s)) is None:
        return (
            f"{trees} cannot reach the team even from straight overhead: lower altitude, or use a "
            "radio with a longer radio_range"
        )
    return f"{trees} reaches the team only from within {reach:.0f} m of straight overhead"


def _climb_notes(terrain: Terrain, route: Sequence[Point], by_track: float) -> list[str]:
    heights = terrain.heights_at(*np.array(route).T)
    by_file = float(heights.max() - heights[0])
    low, high = sorted((by_file, by_track))
    if heights.max() >= HIGHEST or high < max(CLIMB_RATIO * low, low + CLIMB_M):
        return []
    return [
        f"the walk climbs {by_track:,.0f} m by its own heights, but {by_file:,.0f} m by the "
        "elevation file: check the unit of both"
    ]
