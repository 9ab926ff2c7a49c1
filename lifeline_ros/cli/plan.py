"""`lifeline plan`."""

import argparse
import json
import sys
from itertools import pairwise
from math import dist, hypot
from pathlib import Path

from lifeline_ros.cli import options
from lifeline_ros.cli.require_link import add_require_link
from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.core.settings.schema import MOST_RELAYS, Settings
from lifeline_ros.errors import InputError
from lifeline_ros.sim.planning.fleet import Answer, least_fleet, small_fleets
from lifeline_ros.sim.planning.following import with_cover
from lifeline_ros.sim.planning.limits import limits
from lifeline_ros.sim.planning.progress import TrialLog
from lifeline_ros.sim.planning.reach import first_probe, reach, walk_out
from lifeline_ros.sim.planning.trial import Flight, Trial, farthest_out
from lifeline_ros.sim.planning.workers import Workers
from lifeline_ros.sim.scenario import LONGEST_S, map_frame, track_warnings
from lifeline_ros.sim.verdict import clock_text
from lifeline_ros.terrain.load import load_terrain, needs_a_grid, radius_for, reaching
from lifeline_ros.terrain.tiles import uncovered
from lifeline_ros.tracks import Track, read_track
from lifeline_ros.views import plan_text
from lifeline_ros.views.plan_map import plan_map

LINKED = 0.995
"""The share of its walk for which the team must be linked, unless the user asks for another."""
FLAT_GROUND = "terrain: the ground is taken to be flat; set terrain to check the route"


def register(add_parser: options.AddParser) -> None:
    parser = add_parser(
        "plan",
        help="fly the fleet at hand, and find the least that is enough",
        description="Flies the fleet at hand, and then finds the least fleet that keeps the team "
        f"linked for {LINKED:.1%} of its walk, or for the share that --require-link gives.",
    )
    add = parser.add_argument
    mission = parser.add_mutually_exclusive_group(required=True)
    mission.add_argument("--track", type=Path, metavar="FILE", help="the team's path")
    mission.add_argument("--distance", type=float, metavar="M", help="walk this far out, and back")
    stay = "with --distance: time spent out there (default: 3600)"
    add("--duration", type=float, metavar="S", help=stay)
    options.add_team(parser)
    options.add_settings(parser)
    add_require_link(parser)
    add("--seed", type=int, default=0, metavar="N", help="seed the noise")
    add("--simulate", action="store_true", help="has no effect: every fleet is flown")
    add("--map", type=Path, metavar="FILE", help="draw what the fleet at hand covers, as SVG")
    add("--json", action="store_true", help="print only the plan, as JSON")
    parser.set_defaults(action=plan)


def plan(args: argparse.Namespace) -> int:
    rules = options.rules_from(args)
    trial = Trial(rules.settings, _track(args, rules.settings), args.seed)
    share = LINKED if args.require_link is None else args.require_link
    if args.map:
        _check_map(args.map)
    _check_possible(trial)
    log = TrialLog(sys.stderr, rules.settings)

    def say(text: str) -> None:
        """Each part of the answer as soon as it is known, since the next may take minutes."""
        log.clear()
        if text and not args.json:
            print(text, flush=True)

    try:
        with Workers(log) as workers:
            workers.queue([first_probe(trial)])
            at_hand = workers.result(trial, small_fleets(trial, share))
            if isinstance(at_hand, InputError):
                raise at_hand
            say(plan_text.at_hand_text(at_hand))
            warnings = _track_warnings(trial.track, rules)
            say("\n".join(f"warning: {warning}" for warning in warnings))
            if args.map:
                _write_map(args.map, at_hand)
            answer = least_fleet(workers, at_hand, share)
            say(plan_text.fleet_text(answer, at_hand, share))
            causes = _causes(answer)
            say("\n".join(f"warning: {cause}" for cause in causes))
            cover = with_cover(workers, answer, share)
            say(plan_text.cover_text(cover, answer, share))
            changes = limits(workers, answer, share)
            say(plan_text.limits_text(changes, answer))
            metres = reach(workers, trial)
            say(plan_text.reach_text(metres, rules.settings))
    finally:
        log.clear()
    if args.json:
        figures = plan_text.figures(at_hand, answer, changes, metres, share)
        figures["with_cover"] = plan_text.cover_figures(cover, answer, share)
        print(json.dumps(figures | {"warnings": warnings + causes}))
    return int(args.require_link is not None and not answer.enough)


def _track(args: argparse.Namespace, settings: Settings) -> Track:
    if args.track:
        if args.duration is not None:
            raise InputError("--duration goes with --distance; a track has its own times")
        return read_track(args.track, origin=map_frame(settings), team=args.team)
    stay = 3600.0 if args.duration is None else args.duration
    if not (0 < args.distance <= 1e6 and 0 <= stay <= LONGEST_S):
        raise InputError(
            "distance must be above 0 and at most 1,000 km, and duration from 0 to 1,000 hours"
        )
    return walk_out(args.distance, stay, settings, back=True)


def _check_possible(trial: Trial) -> None:
    """Refuses only what arithmetic rules out for every fleet, however it were flown."""
    s, distance = trial.settings, farthest_out(trial.track)
    bounds = {f"the limit of {MOST_RELAYS} relays": (MOST_RELAYS + 1) * s.radio_range}
    if not needs_a_grid(s):
        if s.geofence_radius:
            bounds["the geofence"] = s.geofence_radius
        if s.endurance:
            flight = s.endurance * min(s.transit_speed, s.max_speed) / 2
            bounds["one battery's flight out and back"] = flight
    cause, farthest = min(bounds.items(), key=lambda bound: bound[1])
    if distance > farthest + s.radio_range:
        raise InputError(
            f"no fleet can reach the team {distance:.0f} m out: {cause} keeps drones within "
            f"{farthest:.0f} m, and radio_range adds {s.radio_range:g} m. `lifeline simulate` "
            "shows how much of the walk is linked"
        )


def _check_map(path: Path) -> None:
    """So that it is never written over a track, the settings or the ground, nor fails late."""
    if path.suffix.lower() != ".svg":
        raise InputError(f"--map {path}: the name must end in .svg")
    if not path.parent.is_dir():
        raise InputError(f"cannot write {path}: there is no folder {path.parent}")


def _write_map(path: Path, flight: Flight) -> None:
    picture = plan_map(flight)
    try:
        path.write_text(picture, "utf-8")
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from error


def _track_warnings(track: Track, rules: Rules) -> list[str]:
    warnings = track_warnings(track, rules)
    # The fleet at hand reads only the ground that it could use, and a larger one will need more.
    wide = reaching(rules.settings, farthest_out(track))
    if terrain := load_terrain(wide):
        warnings += [
            w for w in uncovered(terrain, track.points, radius_for(wide)) if w not in warnings
        ]
    if not (rules.settings.terrain or any(each.startswith("terrain") for each in warnings)):
        warnings.append(FLAT_GROUND)
    return warnings


def _causes(answer: Answer) -> list[str]:
    """What in the walk itself kept even an ample fleet from being enough."""
    if answer.enough:
        return []
    track, s, summary = answer.ample.trial.track, answer.ample.trial.settings, answer.ample.summary
    causes = []
    if summary["team_outages"] and summary["team_outages"][0][0] == 0:
        start = hypot(*track.points[0])
        causes.append(f"the team starts {start:.0f} m from the base, where no radio hears it")
    if (ran_out := summary["packs_ran_out_s"]) is not None:
        causes.append(
            f"with {s.relays + 1} airframes the charged packs run out at {clock_text(ran_out)}"
        )
    fixes = pairwise(zip(track.times, track.points, strict=True))
    fastest = max((dist(a, b) / (t1 - t0) for (t0, a), (t1, b) in fixes), default=0.0)
    # With follow=cover the companion keeps its distance on purpose.
    lagged = s.follow == "overhead" and summary["farthest_from_team_m"] > s.radio_range / 2
    if fastest > s.step / s.tick and lagged:
        causes.append(
            f"the team reaches {fastest:.1f} m/s, and the line only {s.step / s.tick:g} m/s; "
            "more airframes do not help with that"
        )
    return causes
