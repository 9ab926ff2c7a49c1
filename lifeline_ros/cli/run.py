"""`lifeline run`."""

import argparse
import contextlib
import json
import tempfile
from pathlib import Path

from lifeline_ros.cli import options
from lifeline_ros.cli.require_link import add_require_link
from lifeline_ros.errors import InputError
from lifeline_ros.fleet.description import SUMMARY
from lifeline_ros.fleet.simulation import Simulation, simulated_fleet
from lifeline_ros.fleet.supervisor import Supervisor
from lifeline_ros.fleet.vehicles import VEHICLES
from lifeline_ros.mesh.fleet import mesh_fleet
from lifeline_ros.sim.verdict import exit_status, with_required_link


def register(add_parser: options.AddParser) -> None:
    parser = add_parser("run", help="fly a simulated mission on real ROS 2 nodes")
    options.add_mission(parser)
    add_require_link(parser)
    add = parser.add_argument
    add("--speed", type=float, default=1.0, metavar="X", help="clock speed (default: real time)")
    add("--vehicle", default="builtin", metavar="NAME", help=", ".join(VEHICLES))
    add("--gui", action="store_true", help="open Gazebo's window")
    add("--record", default="", metavar="DIR", help="write a rosbag2 to this new folder")
    view = "serve the console (default: on loopback, port 8080)"
    add("--view", nargs="?", const="8080", default="", metavar="[HOST:]PORT", help=view)
    mesh = "give each computer a network namespace, and send the team's packets through the chain"
    add("--mesh", action="store_true", help=mesh)
    fill = "with --mesh: the team sends all that the chain will take"
    add("--fill-link", action="store_true", help=fill)
    parser.set_defaults(action=run)


def run(args: argparse.Namespace) -> int:
    if args.fill_link and not args.mesh:
        raise InputError("--fill-link needs --mesh, since only there has the team any traffic")
    rules = options.rules_from(args)
    options.require_ros()
    with tempfile.TemporaryDirectory(prefix="lifeline_") as name, contextlib.ExitStack() as held:
        folder = Path(name)
        result = folder / SUMMARY
        simulation = Simulation(
            rules=rules,
            request=options.request_from(args),
            folder=folder,
            vehicle=args.vehicle,
            speed=args.speed,
            gui=args.gui,
            record=args.record,
            view=args.view,
            summary=result,
            progress=not args.json,
        )
        fleet = (
            held.enter_context(mesh_fleet(simulation, fills_link=args.fill_link))
            if args.mesh
            else simulated_fleet(simulation)
        )
        supervisor = Supervisor(fleet, folder)
        supervisor.run()
        status = 0
        if result.exists():
            summary = json.loads(result.read_text(encoding="utf-8"))
            summary = with_required_link(summary, args.require_link)
            options.print_summary(summary, as_json=args.json)
            status = exit_status(summary)
    return status or (128 + supervisor.signal if supervisor.signal else 0)
