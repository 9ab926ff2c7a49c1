"""`lifeline keygen`."""

import argparse
from pathlib import Path

from lifeline_ros.cli import options
from lifeline_ros.radio.keys import make_key
from lifeline_ros.textfile import user_path


def register(add_parser: options.AddParser) -> None:
    text = "make the key with which a fleet's radios sign"
    parser = add_parser("keygen", help=text, description=text)
    parser.add_argument("file", type=Path, metavar="FILE", help="a new file, for you alone to read")
    parser.set_defaults(action=keygen)


def keygen(args: argparse.Namespace) -> int:
    make_key(user_path(args.file))
    print(f"Wrote {args.file}. Copy it to every computer of the fleet with `scp -p`.")
    return 0
