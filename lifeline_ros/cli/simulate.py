"""`lifeline simulate`."""

import argparse
import sys

from lifeline_ros.cli import options
from lifeline_ros.cli.require_link import add_require_link
from lifeline_ros.core.settings.strategy import explain
from lifeline_ros.errors import InputError
from lifeline_ros.sim.mission import Mission
from lifeline_ros.sim.progress import Progress
from lifeline_ros.sim.scenario import load_scenario
from lifeline_ros.sim.summary import summarise
from lifeline_ros.sim.verdict import exit_status, with_required_link
from lifeline_ros.tracks import track_warnings


def register(add_parser: options.AddParser) -> None:
    parser = add_parser("simulate", help="fly a mission without ROS, as fast as it can go")
    options.add_mission(parser)
    add_require_link(parser)
    parser.set_defaults(action=simulate)


def simulate(args: argparse.Namespace) -> int:
    rules = options.rules_from(args)
    scenario = load_scenario(options.request_from(args), rules.settings)
    if scenario.track is None:
        raise InputError("a live team needs `lifeline run`")
    progress = Progress(sys.stderr, enabled=not args.json, every_s=2.0)
    mission = Mission(rules, scenario, progress.event)
    interrupted = False
    try:
        mission.run(progress.status)
    except KeyboardInterrupt:
        interrupted = True
    except OSError as error:
        raise InputError(f"cannot write the trace {scenario.trace}: {error.strerror}") from error
    progress.close()
    if mission.strategy_error:
        print(f"the strategy failed: {explain(mission.strategy_error)}", file=sys.stderr)
    summary = summarise(mission.world, track_warnings(scenario.track, rules))
    summary = with_required_link(summary, args.require_link)
    options.print_summary(summary, as_json=args.json)
    return exit_status(summary) or (130 if interrupted else 0)
