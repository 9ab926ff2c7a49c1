"""`lifeline check-bridge`."""

import argparse
import contextlib
import os
import secrets
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from lifeline_ros.cli import options
from lifeline_ros.errors import InputError
from lifeline_ros.fleet.description import NodeSpec
from lifeline_ros.fleet.field import airframe_bridge, read_fleet_file
from lifeline_ros.fleet.simulation import discovery_env
from lifeline_ros.fleet.supervisor import GRACE_S, spawn
from lifeline_ros.vehicles.contract.checks import check_bridge
from lifeline_ros.vehicles.contract.preflight import pad_of
from lifeline_ros.vehicles.px4.preflight import Verdict


def register(add_parser: options.AddParser) -> None:
    text = "start an airframe's bridge, and check it against the contract"
    epilog = "Exit status: 0 if no check failed, 1 if one did, 2 for bad input."
    parser = add_parser("check-bridge", help=text, description=text, epilog=epilog)
    add = parser.add_argument
    add("--fleet", required=True, metavar="FILE", help="the fleet file")
    add("--airframe", default="0", metavar="N", help="its number in that file (default: 0)")
    add("--fly", action="store_true", help="ARM AND FLY it: only for a simulated vehicle")
    waiting = "how long to wait for it to be ready (default: 60)"
    add("--timeout", type=float, default=60.0, metavar="S", help=waiting)
    parser.set_defaults(action=check)


def check(args: argparse.Namespace) -> int:
    if not 1 <= args.timeout <= 3600:
        raise InputError(f"the timeout must be from 1 to 3600 s, not {args.timeout:g}")
    file = read_fleet_file(args.fleet)
    bridge = airframe_bridge(file, args.airframe)
    options.require_ros()
    from lifeline_ros.nodes.bridge_bench import ros_bench

    # No other bridge is in this namespace, so no other vehicle can hear the setpoints.
    bridge = replace(bridge, namespace=f"/check_{secrets.token_hex(4)}{bridge.namespace}")
    os.environ.update(discovery_env())
    pad, failed = pad_of(file.rules, int(args.airframe)), False
    with _running(bridge) as process, ros_bench(bridge.namespace, process) as bench:
        checks = check_bridge(bench, file.rules, pad, fly=args.fly, timeout_s=args.timeout)
        for name, verdict, detail in checks:
            failed |= verdict is Verdict.FAILED
            print(f"{name:<16}  {verdict.word:<11}  {detail}", flush=True)
    print("\nThe bridge FAILED the check." if failed else "\nNo check failed.")
    return int(failed)


@contextlib.contextmanager
def _running(bridge: NodeSpec) -> Iterator[subprocess.Popen[bytes]]:
    with tempfile.TemporaryDirectory(prefix="lifeline_") as folder:
        process = spawn(
            bridge.argv(Path(folder)), dict(os.environ), sys.stderr.fileno(), bridge.cwd
        )
        try:
            yield process
        finally:
            for number in signal.SIGTERM, signal.SIGKILL:
                with contextlib.suppress(ProcessLookupError, subprocess.TimeoutExpired):
                    os.killpg(process.pid, number)
                    process.wait(GRACE_S)
