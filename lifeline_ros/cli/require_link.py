"""The option `--require-link`, which `simulate`, `run` and `report` share."""

import argparse
from math import nan


def add_require_link(parser: argparse.ArgumentParser) -> None:
    meaning = "exit with 1 unless the team is linked for this share of its walk, such as 0.95"
    parser.add_argument("--require-link", type=_share, metavar="SHARE", help=meaning)


def _share(text: str) -> float:
    try:
        share = float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    except ValueError:
        share = nan
    if not 0 <= share <= 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a share: give 0 to 1, or 0% to 100%")
    return round(share, 9)
