"""A network namespace for each computer, all joined by one bridge that stands for the air.

They hang under a user namespace, so making them needs no privilege and nothing in them can reach
the machine's own network. They have no names, and end with the last process in them.
"""

import contextlib
import os
import subprocess
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from lifeline_ros.errors import InputError
from lifeline_ros.radio.air import CLOSED, port_of
from lifeline_ros.radio.gate import find_tool

INTERFACE = "mesh0"
_PACKAGES = {
    "unshare": "util-linux",
    "nsenter": "util-linux",
    "ip": "iproute2",
    "nft": "nftables",
    "babeld": "babeld",
}
# A holder says when it stands, and lives until its input closes, however this process ends.
_HOLD = "echo; exec cat"
_OWN_MEMORY = "mount -t tmpfs tmpfs /dev/shm"
"""DDS would otherwise pass between the computers through shared memory."""
_SYSCTLS = "ipv6/conf/default/accept_dad", "ipv4/conf/default/send_redirects"

Prefix = tuple[str, ...]
"""Put before a command, it runs that in a namespace."""


@dataclass(frozen=True)
class Network:
    air: Prefix
    air_from_computer: Prefix
    """The same, for a process that is in the user namespace already."""
    computers: dict[int, Prefix]


def tool(name: str) -> str:
    if path := find_tool(name):
        return path
    raise InputError(f"--mesh needs Linux and {name}: sudo apt install {_PACKAGES[name]}")


@contextlib.contextmanager
def network(addresses: Mapping[int, str]) -> Iterator[Network]:
    """`addresses` has each computer's. No link is open until an `Air` opens it."""
    unshare, _, ip, nft, _ = map(tool, _PACKAGES)
    with contextlib.ExitStack() as stack:
        hub = _hold(stack, (unshare, "--user", "--map-root-user", "--net", "--mount"), "true")
        air, computers = _enter(hub), {}
        script = "link add name air up type bridge mcast_snooping 0\n"
        setup = [_OWN_MEMORY, *(f"echo 0 >/proc/sys/net/{name}" for name in _SYSCTLS)]
        for number in addresses:
            pid = _hold(stack, (*air, unshare, "--net", "--mount"), " && ".join(setup))
            computers[number] = _enter(pid)
            script += f"link add name {port_of(number)} up master air type veth "
            script += f"peer name {INTERFACE} netns {pid}\n"
        _run((*air, nft, "-f", "-"), CLOSED)
        _run((*air, "sh", "-c", "echo 1 >/proc/sys/net/ipv6/conf/default/disable_ipv6"), "")
        _run((*air, ip, "-batch", "-"), script)
        for number, address in addresses.items():
            script = f"link set lo up\naddress add {address}/32 dev {INTERFACE}\n"
            _run((*computers[number], ip, "-batch", "-"), f"{script}link set {INTERFACE} up\n")
        yield Network(air, (*air[:2], "--net"), computers)


def _enter(pid: int) -> Prefix:
    spaces = "--user", "--net", "--mount", "--preserve-credentials"
    return tool("nsenter"), f"--target={pid}", *spaces, f"--wd={os.getcwd()}"


def _hold(stack: contextlib.ExitStack, command: Prefix, setup: str) -> int:
    pipe = subprocess.PIPE
    argv = [*command, "sh", "-c", f"{setup} && {{ {_HOLD}; }}"]
    holder = stack.enter_context(
        subprocess.Popen(argv, stdin=pipe, stdout=pipe, stderr=pipe, start_new_session=True)
    )
    assert holder.stdout is not None
    if not holder.stdout.readline():
        raise _refusal(holder.communicate()[1].decode(errors="replace"))
    return holder.pid


def _run(command: Prefix, script: str) -> None:
    done = subprocess.run(command, input=script, capture_output=True, text=True)
    if done.returncode:
        raise _refusal(done.stderr)


def _refusal(said: str) -> InputError:
    return InputError(
        f"--mesh cannot make its network namespaces: {' '.join(said.split())}. It needs user "
        "namespaces, which a container or Ubuntu's AppArmor may forbid; there, run it as root"
    )
