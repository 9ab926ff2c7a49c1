"""`lifeline terrain`."""

import argparse
import json
from math import hypot
from pathlib import Path

from lifeline_ros.cli import options
from lifeline_ros.errors import InputError
from lifeline_ros.geodesy import map_frame
from lifeline_ros.settings_file import load_settings
from lifeline_ros.terrain.cut_file import SUFFIX, write_cut
from lifeline_ros.terrain.grid import CELL, LARGEST_RADIUS
from lifeline_ros.terrain.load import MARGIN, altitude_notes, cut_elevation, radius_for
from lifeline_ros.terrain.tiles import check_covered, missing_ground
from lifeline_ros.textfile import user_path
from lifeline_ros.tracks import read_track


def register(add_parser: options.AddParser) -> None:
    parser = add_parser("terrain", help="cut the ground about the base into a file for the fleet")
    add = parser.add_argument
    add("source", nargs="?", metavar="ELEVATION", help="file or folder (default: the setting)")
    add("-o", "--output", type=Path, default=Path(f"terrain{SUFFIX}"), metavar="FILE")
    add("--track", type=Path, metavar="FILE", help="a route that it must cover, from the base")
    options.add_team(parser)
    add("--radius", type=float, metavar="M", help="how far from the base (default: the reach)")
    options.add_settings(parser)
    add("--json", action="store_true", help="print only the result, as JSON")
    parser.set_defaults(action=cut)


def cut(args: argparse.Namespace) -> int:
    settings, notes = load_settings(args.config, args.set)
    if not (source := args.source or settings.terrain):
        raise InputError("name the elevation file or folder to cut from")
    if args.output.suffix != SUFFIX:
        raise InputError(f"the output's name must end in {SUFFIX}, by which the fleet knows it")
    if not (source := user_path(source)).exists():
        raise InputError(f"terrain {source}: No such file or directory")
    if source.suffix == SUFFIX:
        raise InputError(f"{source} is already cut: name the elevation files")
    base, route = map_frame(settings), [(0.0, 0.0)]
    if args.track:
        track = read_track(args.track, origin=base, team=args.team)
        base, route = base or track.origin, list(track.points)
    if base is None:
        raise InputError(
            "say where the base is: give --track with latitudes and longitudes, or "
            "--set base_latitude=... --set base_longitude=..."
        )
    radius = args.radius
    if radius is None:
        farthest = max(hypot(*point) for point in route)
        radius = min(max(radius_for(settings), farthest + 2 * MARGIN), LARGEST_RADIUS)
    if not MARGIN <= radius <= LARGEST_RADIUS:
        raise InputError(f"--radius must be from {MARGIN:g} to {LARGEST_RADIUS:g} m")
    if (farthest := max(max(map(abs, point)) for point in route)) > radius:
        most = "raise --radius" if farthest <= LARGEST_RADIUS else "no cut is larger: move the base"
        raise InputError(
            f"the track goes {farthest:,.0f} m from the base, and the cut only {radius:,.0f} m: "
            f"{most}"
        )
    terrain = cut_elevation(source, base, radius)
    check_covered(terrain, route)
    notes += [*terrain.notes, *altitude_notes(settings, terrain)]
    notes += missing_ground(terrain, radius - CELL, route if args.track else None)
    write_cut(terrain, args.output)
    assert terrain.site
    options.print_notes(notes)
    rows, columns = terrain.heights.shape
    answer = {
        "file": str(args.output),
        "bytes": args.output.stat().st_size,
        "digest": terrain.digest,
        "base_latitude": terrain.site.latitude,
        "base_longitude": terrain.site.longitude,
        "base_altitude": terrain.site.altitude,
    }
    text = (
        f"{args.output}: {columns * terrain.cell / 1000:.1f} by {rows * terrain.cell / 1000:.1f} "
        f"km in {args.output.stat().st_size / 1e6:.1f} MB, digest {terrain.digest}\n"
        f"The base's ground is {terrain.site.altitude:.0f} m above the sea: check that on a map.\n"
        f"Copy the file to every computer, and set terrain={args.output}"
    )
    print(json.dumps(answer) if args.json else text)
    return 0
