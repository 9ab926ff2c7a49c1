"""Opens and closes the links of a rehearsal's air, which is the process in `mesh/air.py`."""

import json
import os
import socket
from collections.abc import Mapping
from pathlib import Path

from lifeline_ros.errors import InputError

MOST_BYTES = 10**6


def control_path(folder: str | Path) -> str:
    """By the folder's descriptor, since a socket's path may be no longer than 107 bytes."""
    return f"/proc/self/fd/{os.open(folder, os.O_PATH)}/air"


class Air:
    def __init__(self, folder: str | Path) -> None:
        self._path = control_path(folder)

    def open(self, losses: Mapping[tuple[int, int], float]) -> None:
        """Opens only these links, both ways, each with its share of frames lost."""
        self._ask([(a, b, loss) for (a, b), loss in losses.items()])

    def sent(self) -> dict[int, int]:
        """The bytes that each radio has sent, with all headers, but for the team's traffic."""
        return self._ask(None)

    def _ask(self, links: list[tuple[int, int, float]] | None) -> dict[int, int]:
        try:
            with socket.socket(socket.AF_UNIX) as air, air.makefile("rb") as answer:
                air.connect(self._path)
                air.sendall(json.dumps(links).encode() + b"\n")
                return dict(json.load(answer))
        except (OSError, ValueError) as error:
            raise InputError(f"the rehearsal's air has ended: {error}") from error
