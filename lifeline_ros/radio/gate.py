"""Keeps two things from entering this computer by its radio, with nftables.

One is chosen neighbours' Babel packets. Each such entry lapses by itself, so a radio node that dies
leaves the router as it would be without it. The other is DDS: with discovery on localhost, ROS
still talks to any computer that names this one as a static peer, and would take its setpoints.
"""

import ipaddress
import os
import shutil
import subprocess
from math import ceil, inf

from lifeline_ros.errors import InputError

BABEL_PORT = 6696
_DDS_PORT, _PORTS_PER_DOMAIN = 7400, 250
_TABLE = "inet lifeline"


def find_tool(name: str) -> str | None:
    """Debian keeps network tools off an ordinary user's PATH."""
    return shutil.which(name, path=f"{os.environ.get('PATH', os.defpath)}:/usr/sbin:/sbin")


class Gate:
    def __init__(self, interface: str, lapse_s: float, ros_domain: int, port: int) -> None:
        """`port` is the radio's own, which stays open."""
        dds = _DDS_PORT + _PORTS_PER_DOMAIN * ros_domain
        last = min(dds + _PORTS_PER_DOMAIN - 1, 65_535)
        self._lapse_s = lapse_s
        self._shut: set[str] = set()
        self._set_at = -inf
        self._nft = find_tool("nft") or "nft"
        problem = self._run(
            f"add table {_TABLE}\ndelete table {_TABLE}\ntable {_TABLE} {{\n"
            f"set shunned {{ type ipv6_addr; timeout {ceil(lapse_s)}s; }}\n"
            "chain routing { type filter hook input priority 0;\n"
            f'iifname "{interface}" udp dport {dds}-{last} udp dport != {port} drop;\n'
            f'iifname "{interface}" udp dport {BABEL_PORT} ip6 saddr @shunned drop; }}\n}}\n'
        )
        if problem:
            raise InputError(
                f"steering the router needs nftables and CAP_NET_ADMIN: {problem}. "
                "Grant them, or set `router: none` under radio"
            )

    def shut(self, addresses: set[str], now: float) -> str:
        """Returns what went wrong, if anything."""
        if addresses == self._shut and (not addresses or now - self._set_at < self._lapse_s / 2):
            return ""
        script = f"flush set {_TABLE} shunned\n"
        for address in addresses:
            script += f"add element {_TABLE} shunned {{ {ipaddress.IPv6Address(address)} }}\n"
        if not (problem := self._run(script)):
            self._shut, self._set_at = addresses, now
        return problem

    def close(self) -> None:
        self._run(f"delete table {_TABLE}\n")

    def _run(self, script: str) -> str:
        try:
            done = subprocess.run(
                [self._nft, "-f", "-"], input=script, capture_output=True, text=True, timeout=5
            )
        except (OSError, subprocess.TimeoutExpired) as error:
            return str(error)
        return (done.stderr.strip() or "nft failed").splitlines()[0] if done.returncode else ""
