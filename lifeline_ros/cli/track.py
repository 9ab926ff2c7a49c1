"""`lifeline track`."""

import argparse
import json
from math import hypot
from pathlib import Path

import numpy as np

from lifeline_ros.cli import options
from lifeline_ros.errors import InputError
from lifeline_ros.geodesy import map_frame
from lifeline_ros.settings_file import load_settings
from lifeline_ros.tracks.fixes import legs
from lifeline_ros.tracks.read import open_track
from lifeline_ros.tracks.walks import MOST_LISTED, listing
from lifeline_ros.tracks.warnings import doubts


def register(add_parser: options.AddParser) -> None:
    parser = add_parser("track", help="show how a track file is read, before anything flies")
    parser.add_argument("file", type=Path, metavar="FILE", help="the team's path")
    options.add_team(parser)
    options.add_settings(parser)
    parser.add_argument("--json", action="store_true", help="print only the figures, as JSON")
    parser.set_defaults(action=show)


def show(args: argparse.Namespace) -> int:
    settings, notes = load_settings(args.config, args.set)
    options.print_notes(notes)
    origin = map_frame(settings)
    file = open_track(args.file)
    count = len(file.walks)
    heading = (
        f"{file.format} with {count:,} walk{'s' * (count != 1)}:\n{listing(file.walks, count)}"
    )
    try:
        track = file.play(origin=origin, team=args.team)
    except InputError:
        if count > MOST_LISTED and not args.json:
            print(heading)
        raise
    warnings = doubts(track)
    figures = {
        "points": len(track.points),
        "duration_s": round(track.duration, 1),
        "length_m": round(float(legs(np.array(track.points)).sum()), 1),
        "farthest_m": round(max(hypot(*point) for point in track.points), 1),
    }
    if args.json:
        print(json.dumps(figures | {"notes": [*warnings, *track.notes]}))
        return 0
    base = track.origin and f"{track.origin.latitude_deg:.6f}, {track.origin.longitude_deg:.6f}"
    rows = {
        "points": f"{figures['points']:,}",
        "duration": f"{figures['duration_s']:,.0f} s ({track.duration / 3600:.1f} h)",
        "length": f"{figures['length_m']:,.0f} m",
        "farthest": f"{figures['farthest_m']:,.0f} m from the base at {base or 'x = 0, y = 0'}",
        "climb": "unknown" if track.climb_m is None else f"{track.climb_m:,.0f} m above the start",
    }
    print(heading, "As played:", *(f"  {name:<10}{text}" for name, text in rows.items()), sep="\n")
    for label, sentences in (("note", track.notes), ("warning", warnings)):
        for sentence in sentences:
            print(f"{label}: {sentence}")
    return 0
