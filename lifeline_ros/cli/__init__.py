"""The `lifeline` command. Each module here that has `register(add_parser)` adds its subcommands."""

import argparse
import importlib
import importlib.metadata
import pkgutil
import sys
from collections.abc import Sequence

from lifeline_ros.errors import InputError

_LISTED_FIRST = ("simulate", "run", "report", "plan", "track")


def make_parser(command: str = "") -> argparse.ArgumentParser:
    """For one of the main commands it imports only that module, which starts sooner."""
    parser = argparse.ArgumentParser(
        prog="lifeline",
        description="Relay drones that keep a radio chain between a base and a rescue team.",
        epilog="Exit status: 0 if all held, 1 if an invariant was broken or a drone came to harm, "
        "2 for bad input.",
    )
    parser.add_argument("--version", action="version", version=f"lifeline {_version()}")
    subparsers = parser.add_subparsers(required=True, metavar="COMMAND")
    modules = pkgutil.iter_modules(__path__)
    names = [command] if command in _LISTED_FIRST else [module.name for module in modules]
    for name in sorted(names, key=lambda name: (*_LISTED_FIRST, name).index(name)):
        module = importlib.import_module(f"{__name__}.{name}")
        if hasattr(module, "register"):
            module.register(subparsers.add_parser)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    argv = sys.argv[1:] if argv is None else argv
    args = make_parser(*argv[:1]).parse_args(argv)
    try:
        return int(args.action(args))
    except InputError as error:
        print(f"lifeline: error: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130


def _version() -> str:
    try:
        return importlib.metadata.version("lifeline_ros")
    except importlib.metadata.PackageNotFoundError:
        return "(not installed, so of no known version)"
