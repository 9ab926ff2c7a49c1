"""`lifeline deploy`."""

import argparse
from pathlib import Path

from lifeline_ros.cli import options
from lifeline_ros.deploy.folders import Deployment, computer_name
from lifeline_ros.textfile import user_path

_SETUP = "ros2_ws/install/setup.bash"


def register(add_parser: options.AddParser) -> None:
    text = "write the set-up of every computer of a fleet; it changes nothing on this one"
    parser = add_parser("deploy", help=text, description=text)
    add = parser.add_argument
    add("--fleet", required=True, metavar="FILE", help="the fleet file")
    add("--out", required=True, type=Path, metavar="DIR", help="a new folder")
    add("--user", required=True, metavar="NAME", help="who runs the nodes on each computer")
    setup = f"the workspace's setup.bash there, from that user's home (default: {_SETUP})"
    add("--setup", default=_SETUP, metavar="FILE", help=setup)
    parser.set_defaults(action=deploy)


def deploy(args: argparse.Namespace) -> int:
    deployment = Deployment(args.fleet, user=args.user, setup=args.setup)
    deployment.write(user_path(args.out))
    options.print_notes(deployment.notes)
    print(f"Wrote {args.out}, with a folder for each computer:")
    for computer, address in deployment.addresses.items():
        print(f"  {computer_name(computer):<14}{address}")
    print("Copy each to its computer, and run `sudo sh install.sh` in it. They hold the key.")
    return 0
