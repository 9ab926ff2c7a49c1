"""`lifeline preflight`."""

import argparse
import sys

from lifeline_ros.cli import options
from lifeline_ros.fleet.field import read_fleet_file


def register(add_parser: options.AddParser) -> None:
    text = "check every vehicle of a running fleet, as `start` does"
    epilog = "Exit status: 0 if no check failed, 1 if one did, 2 for bad input."
    parser = add_parser("preflight", help=text, description=text, epilog=epilog)
    parser.add_argument("--fleet", required=True, metavar="FILE", help="the fleet file")
    waiting = "how long to wait for a silent bridge (default: 15)"
    parser.add_argument("--timeout", type=float, default=15.0, metavar="S", help=waiting)
    parser.set_defaults(action=preflight)


def preflight(args: argparse.Namespace) -> int:
    file = read_fleet_file(args.fleet)
    options.print_notes(file.notes)
    options.require_ros()
    from lifeline_ros.nodes.preflight import collect

    table, failures = collect(file.rules, args.timeout)
    print(table, flush=True)
    if failures:
        print("\npreflight FAILED:", *failures, sep="\n  ", file=sys.stderr)
        return 1
    print("\nNo check failed. See for yourself to any that is not checked.")
    return 0
