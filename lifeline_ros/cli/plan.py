"""`lifeline plan`."""

import argparse
import json
import sys
from itertools import pairwise
from math import dist, hypot
from pathlib import Path
from typing import Any

from lifeline_ros.cli import options
from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.errors import InputError
from lifeline_ros.sim import planning
from lifeline_ros.sim.scenario import LONGEST_S, map_frame, track_warnings
from lifeline_ros.tracks import Track, read_track

WALKING_M_S = 1.2
FLAT_GROUND = "terrain: the ground is taken to be flat; check the route against a map"


def register(add_parser: options.AddParser) -> None:
    parser = add_parser("plan", help="find the fleet that a mission needs")
    mission = parser.add_mutually_exclusive_group(required=True)
    mission.add_argument("--track", type=Path, metavar="FILE", help="the team's path")
    mission.add_argument("--distance", type=float, metavar="M", help="walk this far out, and back")
    stay = "with --distance: time spent out there (default: 3600)"
    parser.add_argument("--duration", type=float, metavar="S", help=stay)
    options.add_team(parser)
    options.add_settings(parser)
    parser.add_argument("--json", action="store_true", help="print only the plan, as JSON")
    parser.set_defaults(action=plan)


def plan(args: argparse.Namespace) -> int:
    rules = options.rules_from(args)
    track = _track(args, rules)

    def on_trial(relays: int, enough: bool) -> None:
        print(f"  {relays} relays: {'enough' if enough else 'too few'}", file=sys.stderr)

    print(f"simulating {track.duration / 3600:.1f} h with each likely fleet", file=sys.stderr)
    world = planning.smallest_fleet(track, rules, on_trial)
    airframes, flights = world.rules.airframes, world.logbook.counts["take_off"]
    warnings = track_warnings(track, rules)
    if not rules.settings.terrain and not any(
        warning.startswith("terrain") for warning in warnings
    ):
        warnings.append(FLAT_GROUND)
    if world.team_gap > rules.settings.radio_range / 2:
        fastest = max(
            dist(a, b) / (t1 - t0)
            for (t0, a), (t1, b) in pairwise(zip(track.times, track.points, strict=True))
        )
        warnings.append(
            f"the team reaches {fastest:.1f} m/s and gets {world.team_gap:.0f} m ahead of the "
            "companion; more airframes do not help with that"
        )
    answer: dict[str, Any] = {
        "distance_m": round(max(hypot(*point) for point in track.points)),
        "relays": airframes - 1,
        "airframes": airframes,
        "batteries": max(airframes, flights) if rules.settings.endurance else airframes,
        "relays_at_hand": rules.settings.relays,
        "reach_at_hand_m": int(planning.estimated_reach(rules)),
        "team_speed_m_s": round(planning.team_speed(rules), 2),
        "warnings": warnings,
    }
    print(json.dumps(answer) if args.json else _text(answer, rules))
    return 0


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
        f"With relays={answer['relays_at_hand']}, as set, the line can stay up about "
        f"{answer['reach_at_hand_m']} m out.",
    ]
    return "\n".join([*lines, *(f"warning: {warning}" for warning in answer["warnings"])])
