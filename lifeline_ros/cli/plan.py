"""`lifeline plan`."""

import argparse
import json
import sys
from datetime import timedelta
from itertools import pairwise
from math import dist, hypot
from pathlib import Path
from typing import Any

from lifeline_ros.cli import options
from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.errors import InputError
from lifeline_ros.sim import planning
from lifeline_ros.sim.scenario import LONGEST_S, map_frame, track_warnings
from lifeline_ros.terrain.airspace import rules_for
from lifeline_ros.terrain.load import reaching
from lifeline_ros.tracks import Track, read_track
from lifeline_ros.views.plan_map import plan_map

WALKING_M_S = 1.2
BRIEF = 30_000
"""Airframes times seconds. A mission up to this size is simulated unasked, in a few seconds."""
MOST_GAPS = 8
ESTIMATED = "That is from a sketch of the line: --simulate flies the whole mission to check it."
FLAT_GROUND = "terrain: the ground is taken to be flat; set terrain to check the route"


def register(add_parser: options.AddParser) -> None:
    parser = add_parser("plan", help="find the fleet that a mission needs")
    mission = parser.add_mutually_exclusive_group(required=True)
    mission.add_argument("--track", type=Path, metavar="FILE", help="the team's path")
    mission.add_argument("--distance", type=float, metavar="M", help="walk this far out, and back")
    stay = "with --distance: time spent out there (default: 3600)"
    parser.add_argument("--duration", type=float, metavar="S", help=stay)
    options.add_team(parser)
    options.add_settings(parser)
    check = "fly each likely fleet through the whole mission, however long that takes"
    parser.add_argument("--simulate", action="store_true", help=check)
    cover = "draw what the fleet at hand can cover, as SVG"
    parser.add_argument("--map", type=Path, metavar="FILE", help=cover)
    parser.add_argument("--json", action="store_true", help="print only the plan, as JSON")
    parser.set_defaults(action=plan)


def plan(args: argparse.Namespace) -> int:
    rules = options.rules_from(args)
    track = _track(args, rules)
    if args.map:
        _check_map(args.map)
    distance = max(hypot(*point) for point in track.points)
    planning.check_possible(distance, rules)
    ample = rules_for(reaching(rules.settings, distance))
    found = planning.survey(track, ample)
    relays, flights, lag = found.relays, found.flights, found.lag
    if simulated := args.simulate or track.duration * (relays + 1) <= BRIEF:
        print(f"simulating {track.duration / 3600:.1f} h with each likely fleet", file=sys.stderr)
        world = planning.smallest_fleet(track, ample, found, _print_trial)
        relays, flights = world.rules.settings.relays, world.logbook.counts["take_off"]
        lag = world.team_gap
    at_hand = found
    if rules.settings.relays < relays:
        at_hand = planning.survey(track, ample, rules.settings.relays)
    answer: dict[str, Any] = {
        "distance_m": round(distance),
        "relays": relays,
        "airframes": relays + 1,
        "batteries": max(relays + 1, flights) if rules.settings.endurance else relays + 1,
        "simulated": simulated,
        "unlinked": _gaps(found, track),
        "relays_at_hand": rules.settings.relays,
        "reach_at_hand_m": int(planning.estimated_reach(rules)),
        "unlinked_at_hand": _gaps(at_hand, track),
        "team_speed_m_s": round(planning.team_speed(rules), 2),
        "warnings": _warnings(track, ample, 0.0 if rules.hills and found.gaps else lag),
    }
    if args.map:
        try:
            args.map.write_text(plan_map(track, ample, rules.settings.relays, at_hand), "utf-8")
        except OSError as error:
            raise InputError(f"cannot write {args.map}: {error.strerror}") from error
    print(json.dumps(answer) if args.json else _text(answer, rules))
    return 0


def _check_map(path: Path) -> None:
    """So that it can never be written over a track, the settings or the ground."""
    if path.suffix.lower() != ".svg":
        raise InputError(f"--map {path}: the name must end in .svg")


def _print_trial(relays: int, enough: bool) -> None:
    print(f"  {relays} relays: {'enough' if enough else 'too few'}", file=sys.stderr)


def _gaps(found: planning.Survey, track: Track) -> list[dict[str, float]]:
    gaps = []
    for first, *rest in found.gaps:
        gap = {"from_s": first.time, "to_s": (rest or [first])[-1].time}
        gap |= {"east_m": round(first.team[0]), "north_m": round(first.team[1])}
        if track.origin:
            latitude, longitude = track.origin.wgs84_from_map(*first.team)
            gap |= {"latitude": round(latitude, 5), "longitude": round(longitude, 5)}
        gaps.append(gap)
    return gaps


def _warnings(track: Track, rules: Rules, lag: float) -> list[str]:
    warnings = track_warnings(track, rules)
    if not (rules.settings.terrain or any(each.startswith("terrain") for each in warnings)):
        warnings.append(FLAT_GROUND)
    fixes = pairwise(zip(track.times, track.points, strict=True))
    fastest = max((dist(a, b) / (t1 - t0) for (t0, a), (t1, b) in fixes), default=0.0)
    if lag > rules.settings.radio_range / 2:
        warnings.append(
            f"the team reaches {fastest:.1f} m/s and gets {lag:.0f} m ahead of the "
            "companion; more airframes do not help with that"
        )
    return warnings


def _track(args: argparse.Namespace, rules: Rules) -> Track:
    if args.track:
        if args.duration is not None:
            raise InputError("--duration goes with --distance; a track has its own times")
        return read_track(args.track, origin=map_frame(rules.settings), team=args.team)
    stay = 3600.0 if args.duration is None else args.duration
    if not (0 < args.distance <= 1e6 and 0 <= stay <= LONGEST_S):
        raise InputError(
            "distance must be above 0 and at most 1,000 km, and duration from 0 to 1,000 hours"
        )
    walk, out = args.distance / min(WALKING_M_S, planning.team_speed(rules)), (args.distance, 0.0)
    stay = max(stay, rules.settings.tick)
    return Track(times=(0, walk, walk + stay, 2 * walk + stay), points=((0, 0), out, out, (0, 0)))


def _text(answer: dict[str, Any], rules: Rules) -> str:
    batteries = "one for each flight, if none is recharged"
    if rules.settings.endurance is None:
        batteries = "taken to last for ever: set endurance to plan for real ones"
    lines = [
        f"To follow the team {answer['distance_m']} m out:",
        f"  airframes    {answer['airframes']} (relays={answer['relays']}, and the companion)",
        f"  batteries    {answer['batteries']} ({batteries})",
        f"  team's speed {answer['team_speed_m_s']:g} m/s at the most",
        *([] if answer["simulated"] else [ESTIMATED]),
        *_gap_lines(answer["unlinked"], "However large the fleet, the"),
    ]
    fleet = f"With relays={answer['relays_at_hand']}, as set, the"
    flat = " over flat ground" * bool(rules.settings.terrain)
    lines.append(f"{fleet} line can stay up about {answer['reach_at_hand_m']} m out{flat}.")
    if answer["unlinked_at_hand"] != answer["unlinked"]:
        lines += _gap_lines(answer["unlinked_at_hand"], fleet)
    elif not answer["unlinked"]:
        lines.append(f"{fleet} team keeps its link all the way.")
    return "\n".join([*lines, *(f"warning: {warning}" for warning in answer["warnings"])])


def _gap_lines(gaps: list[dict[str, float]], opening: str) -> list[str]:
    lines = [f"{opening} team loses its link:"] if gaps else []
    longest = sorted(gaps, key=lambda gap: gap["from_s"] - gap["to_s"])[:MOST_GAPS]
    for gap in sorted(longest, key=lambda gap: gap["from_s"]):
        where = f"east {gap['east_m']} m, north {gap['north_m']} m"
        if "latitude" in gap:
            where += f" ({gap['latitude']:.5f}, {gap['longitude']:.5f})"
        start, end = (timedelta(seconds=round(gap[key])) for key in ("from_s", "to_s"))
        lines.append(f"  from {start} to {end}, beginning at {where}")
    return lines + [f"  and {len(gaps) - MOST_GAPS} shorter times"] * (len(gaps) > MOST_GAPS)
