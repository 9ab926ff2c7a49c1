"""The operator's commands, each of which calls one service of a running fleet."""

import argparse
import sys

from lifeline_ros.cli import options

_HELP = {
    "start": "take off and follow the team",
    "hold": "stop the companion where it is",
    "resume": "follow the team again, after hold, recall or clear",
    "recall": "bring everyone home, with the line whole to the end",
    "clear": "clear the air for a helicopter: every drone flies home at once",
    "land": "land every drone now, where it is",
}
_FOR_ONE_AIRFRAME = {
    "battery-changed": "put a landed airframe back in the queue",
    "send-home": "bring one airframe home, once another has taken its place",
    "cancel-send-home": "keep an airframe that still waits for its relief at its post",
    "give-back": "let an airframe fly on after a failsafe",
}


def register(add_parser: options.AddParser) -> None:
    for command, text in (_HELP | _FOR_ONE_AIRFRAME).items():
        parser = add_parser(command, help=text, description=text)
        if command in _FOR_ONE_AIRFRAME:
            parser.add_argument("airframe", type=int, choices=range(1001), metavar="AIRFRAME")
        parser.add_argument("--timeout", type=float, default=10.0, metavar="S", help="default: 10")
        parser.set_defaults(action=send, order=command)


def send(args: argparse.Namespace) -> int:
    options.require_ros()
    from lifeline_ros.nodes import commander, requests

    call = requests.command(args.order.replace("-", "_"), getattr(args, "airframe", None))
    accepted, message = commander.call(call, args.timeout)
    print(message, file=sys.stdout if accepted else sys.stderr)
    return 0 if accepted else 1
