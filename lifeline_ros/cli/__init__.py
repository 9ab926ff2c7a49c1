"""The `lifeline` command."""

import argparse
import sys
from collections.abc import Sequence

from lifeline_ros.cli import commands, plan, preflight, report, run, simulate
from lifeline_ros.errors import InputError


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        prog="lifeline",
        description="Relay drones that keep a radio chain between a base and a rescue team.",
        epilog="Exit status: 0 if the invariants held, 1 if one was broken, 2 for bad input.",
    )
    subparsers = parser.add_subparsers(required=True, metavar="COMMAND")
    for module in (simulate, run, report, plan, preflight, commands):
        module.register(subparsers.add_parser)
    args = parser.parse_args(argv)
    try:
        return int(args.action(args))
    except InputError as error:
        print(f"lifeline: error: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
