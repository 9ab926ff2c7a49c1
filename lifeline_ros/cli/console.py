"""`lifeline console`."""

import argparse
import os
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

from lifeline_ros.cli import options
from lifeline_ros.fleet.description import local_discovery, parameters_from
from lifeline_ros.fleet.field import read_fleet_file
from lifeline_ros.fleet.watchers import watchers


def register(add_parser: options.AddParser) -> None:
    text = "serve the console of a fleet whose base is already running"
    parser = add_parser("console", help=text, description=text)
    parser.add_argument("--fleet", required=True, metavar="FILE", help="the fleet file")
    where = "where to listen (default: on loopback, port 8080)"
    parser.add_argument("--view", default="8080", metavar="[HOST:]PORT", help=where)
    parser.set_defaults(action=console)


def console(args: argparse.Namespace) -> int:
    file = read_fleet_file(args.fleet)
    options.print_notes(file.notes)
    options.require_ros()
    shared = parameters_from(file.rules.settings)
    (node,) = watchers(shared, record="", view=args.view or "8080", steerable=False)
    with tempfile.TemporaryDirectory(prefix="lifeline_") as folder:
        # The base may have a console of its own.
        argv = [sys.executable, "-m", f"lifeline_ros.nodes.{node.module}", "--ros-args"]
        argv += ["-r", f"__node:=console_{os.getpid()}"]
        argv += ["--params-file", str(node.write_parameters(Path(folder)))]
        env = os.environ | (local_discovery() if file.radio else {})
        with subprocess.Popen(argv, env=env) as process:
            for number in signal.SIGINT, signal.SIGTERM, signal.SIGHUP:
                signal.signal(number, lambda *_: process.terminate())
            return abs(process.wait())
