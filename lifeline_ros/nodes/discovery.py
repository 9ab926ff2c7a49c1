"""Lets a command from a plain shell find nodes that keep DDS inside their computer.

On Humble, a process that keeps to localhost drops every peer that does not, even one on the same
computer. So the two must agree. A command cannot know from its shell which kind of fleet is up:
one with radios keeps to localhost, and one without them needs DDS to cross the network. Each node
that keeps to localhost therefore leaves a mark, and a command that sees one takes the same setting.

The mark is the name of an abstract socket. It belongs to this computer's network, every user can
read it, and it goes with its process however that ends.
"""

import contextlib
import os
import re
import socket
from pathlib import Path

LOCAL_SETTINGS = {"ROS_LOCALHOST_ONLY": "1", "ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST"}
"""Humble's setting, and that of later releases."""


def mark_local_discovery() -> None:
    """Leaves this node's mark until the process ends, if it keeps to localhost."""
    for name, value in LOCAL_SETTINGS.items():
        if os.environ.get(name) == value:
            with contextlib.suppress(OSError), socket.socket(socket.AF_UNIX) as mark:
                mark.bind(f"\0lifeline/{_own_domain()}/{name}/{os.getpid()}")
                mark.detach()


def discovery_of_nodes(domain: int | None = None) -> dict[str, str]:
    """The variables by which this computer's nodes keep to localhost. Empty if none does."""
    try:
        sockets = Path("/proc/net/unix").read_text(errors="replace")
    except OSError:
        return {}
    marked = re.findall(rf"@lifeline/{_own_domain() if domain is None else domain}/(\w+)/", sockets)
    return {name: value for name, value in LOCAL_SETTINGS.items() if name in marked}


def _own_domain() -> int:
    """ROS itself refuses a domain that is no number."""
    text = os.environ.get("ROS_DOMAIN_ID", "")
    return int(text) if text.isdecimal() else 0
