"""The options that several commands share."""

import argparse
import importlib.util
import json
import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.errors import InputError
from lifeline_ros.settings_file import load_settings
from lifeline_ros.sim.faults import FORMS
from lifeline_ros.sim.scenario import Request
from lifeline_ros.sim.site import rules_on_site, site_notes
from lifeline_ros.sim.summary import Summary, summary_text

AddParser = Callable[..., argparse.ArgumentParser]


def add_settings(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--config", type=Path, metavar="FILE", help="settings, as YAML")
    parser.add_argument(
        "--set", action="append", default=[], metavar="KEY=VALUE", help="one setting; repeatable"
    )


class _OneTeam(argparse.Action):
    def __call__(
        self, parser: argparse.ArgumentParser, args: argparse.Namespace, name: Any, _: Any = None
    ) -> None:
        if args.team:
            parser.error(
                f"--team is given twice, as '{args.team}' and '{name}': a fleet follows one"
            )
        args.team = name


def add_team(parser: argparse.ArgumentParser) -> None:
    which = "which walk, if the track file has several: a name, or a number from 1"
    parser.add_argument("--team", action=_OneTeam, default="", metavar="NAME", help=which)


def add_mission(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--track", default="", metavar="FILE", help="the team's path (default: a demo walk)")
    add_team(parser)
    add_settings(parser)
    add("--duration", type=float, metavar="S", help="stop after this much mission time")
    add("--seed", type=int, default=0, metavar="N", help="seed the noise")
    faults = "repeatable: " + ", ".join(FORMS.values())
    add("--fault", action="append", default=[], metavar="SPEC", help=faults)
    commands = (
        "repeatable: hold@T, resume@T, recall@T, clear@T, land@T, team_at:X,Y@T, send_home:N@T, "
        "cancel_send_home:N@T or give_back:N@T"
    )
    add("--command", action="append", default=[], metavar="SPEC", help=commands)
    add("--trace", default="", metavar="FILE", help="write true positions as CSV")
    add("--json", action="store_true", help="print only the summary, as JSON")


def rules_from(args: argparse.Namespace) -> Rules:
    settings, notes = load_settings(args.config, args.set)
    print_notes(notes)
    track = str(args.track or "")
    rules = rules_on_site(settings, track, args.team)
    print_notes(site_notes(rules.settings, track, args.team, getattr(args, "distance", None)))
    return rules


def request_from(args: argparse.Namespace) -> Request:
    if args.trace and args.config and Path(args.trace).resolve() == args.config.resolve():
        raise InputError(f"the trace would overwrite the settings {args.config}")
    return Request(
        track=args.track,
        team=args.team,
        seed=args.seed,
        duration=args.duration,
        faults=tuple(args.fault),
        commands=tuple(args.command),
        trace=args.trace,
    )


def print_notes(notes: Iterable[str]) -> None:
    for note in notes:
        print(f"note: {note}", file=sys.stderr)


def print_summary(summary: Summary, *, as_json: bool) -> None:
    print(json.dumps(summary) if as_json else summary_text(summary))


def require_ros() -> None:
    if importlib.util.find_spec("rclpy") is None:
        raise InputError(
            "this command needs rclpy: source your ROS 2 installation, or on Linux x86-64 install "
            "this package's extra [ros] in a virtual environment. `lifeline simulate` needs no ROS"
        )
