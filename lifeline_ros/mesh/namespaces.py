"""A network namespace for each computer, each with a radio on the one air.

They hang under a user namespace, so making them needs no privilege and nothing in them can reach
the machine's own network. They have no names, and end with the last process in them.
"""

import contextlib
import os
import subprocess
import sys
from collections.abc import Iterable, Iterator
from ipaddress import IPv4Network
from pathlib import Path

from lifeline_ros.errors import InputError
from lifeline_ros.mesh.air import tap_name
from lifeline_ros.radio.gate import find_tool

INTERFACE = "mesh0"
_PACKAGES = {
    "unshare": "util-linux",
    "nsenter": "util-linux",
    "setpriv": "util-linux",
    "sh": "dash",
    "ip": "iproute2",
    "tc": "iproute2",
    "nft": "nftables",
    "babeld": "babeld",
}
# A holder says when it stands, and lives until its input closes, however this process ends.
_HOLD = "echo; exec cat"
_OWN_MEMORY = "mount -t tmpfs tmpfs /dev/shm"
"""DDS would otherwise pass between the computers through shared memory."""

Prefix = tuple[str, ...]
"""Put before a command, it runs that in a namespace."""


def tool(name: str) -> str:
    if path := find_tool(name):
        return path
    raise InputError(f"--mesh needs Linux and {name}: sudo apt install {_PACKAGES[name]}")


class Namespaces:
    """Each computer is as it boots: its radio is down and has no address, and no link is open."""

    def __init__(
        self, stack: contextlib.ExitStack, numbers: list[int], folder: Path, speed: float
    ) -> None:
        self._stack = stack
        own_user = tool("unshare"), "--user", "--map-root-user", "--net", "--mount"
        self._hub = _enter(_hold(stack, (*own_user, "sh", "-c", _HOLD)))
        air = sys.executable, "-m", "lifeline_ros.mesh.air", str(folder), str(speed)
        _hold(stack, (*self._hub, *air, *map(str, numbers)))
        pids = {number: self._boot() for number in numbers}
        moves = (f"link set {tap_name(n)} netns {pid} name {INTERFACE}" for n, pid in pids.items())
        _ip(self._hub, *moves)
        self.computers = {number: _enter(pid) for number, pid in pids.items()}

    def join_behind(self, computer: int, network: IPv4Network) -> Prefix:
        """A new device at the network's second address, whose gateway is the computer."""
        pid, length = self._boot(), network.prefixlen
        _ip(
            self.computers[computer],
            f"link add name lan0 up type veth peer name lan0 netns {pid}",
            f"address add {network[1]}/{length} dev lan0",
        )
        _ip(
            _enter(pid),
            f"address add {network[2]}/{length} dev lan0",
            # On Wi-Fi or a cable, TCP's segments travel one by one.
            "link set lan0 up gso_max_segs 1",
            f"route add default via {network[1]}",
        )
        return _enter(pid)

    def _boot(self) -> int:
        script = f'{_OWN_MEMORY} && "$0" link set lo up && {{ {_HOLD}; }}'
        unshare = *self._hub, tool("unshare"), "--net", "--mount"
        return _hold(self._stack, (*unshare, "sh", "-c", script, tool("ip")))


@contextlib.contextmanager
def namespaces(numbers: Iterable[int], folder: Path, speed: float = 1.0) -> Iterator[Namespaces]:
    """`Air(folder)` opens the links. `speed` is that of the air's clock."""
    for name in _PACKAGES:
        tool(name)
    with contextlib.ExitStack() as stack:
        yield Namespaces(stack, list(numbers), folder, speed)


def run(command: Prefix, script: str = "") -> None:
    """With the folders of the system's tools on PATH, as systemd would."""
    env = os.environ | {"PATH": f"{os.environ.get('PATH', os.defpath)}:/usr/sbin:/sbin"}
    done = subprocess.run(command, input=script, env=env, capture_output=True, text=True)
    if done.returncode:
        raise _refusal(done.stderr)


def _ip(prefix: Prefix, *commands: str) -> None:
    run((*prefix, tool("ip"), "-batch", "-"), "".join(f"{line}\n" for line in commands))


def _enter(pid: int) -> Prefix:
    spaces = "--user", "--net", "--mount", "--preserve-credentials"
    return tool("nsenter"), f"--target={pid}", *spaces, f"--wd={os.getcwd()}"


def _hold(stack: contextlib.ExitStack, argv: Prefix) -> int:
    pipe = subprocess.PIPE
    holder = stack.enter_context(
        subprocess.Popen(argv, stdin=pipe, stdout=pipe, stderr=pipe, start_new_session=True)
    )
    assert holder.stdout is not None
    if not holder.stdout.readline():
        raise _refusal(holder.communicate()[1].decode(errors="replace"))
    return holder.pid


def _refusal(said: str) -> InputError:
    return InputError(
        f"--mesh cannot make its network namespaces: {' '.join(said.split())}. It needs user "
        "namespaces and /dev/net/tun, which a container or Ubuntu's AppArmor may forbid; there, "
        "run it as root"
    )
