"""The air of a simulated mesh: nftables rules on the bridge that joins its computers.

It has range, line of sight and loss. It has no limit on rate, no delay and no collisions.
"""

import json
import subprocess
from collections.abc import Mapping, Sequence

from lifeline_ros.errors import InputError
from lifeline_ros.radio.gate import find_tool
from lifeline_ros.radio.stream import STREAM_PORT

TRIES = 4
"""A radio sends a broadcast once, but repeats a frame for one receiver until that confirms it."""
CLOSED = f"""table bridge air {{
  map links {{ type ifname . ifname : verdict; }}
  set sent {{ type ifname; flags dynamic; }}
  chain carry {{
    type filter hook forward priority filter; policy drop;
    iifname . oifname vmap @links
  }}
  chain weigh {{
    type filter hook prerouting priority filter;
    udp dport {STREAM_PORT} accept
    udp sport {STREAM_PORT} accept
    update @sent {{ iifname counter }}
  }}
}}"""
"""The rules before any link is open. At priority 0, br_netfilter would take packets past them."""
_ETHERNET_BYTES = 14
_MILLION = 10**6


def port_of(airframe: int) -> str:
    return f"radio{airframe}"


class Air:
    def __init__(self, prefix: Sequence[str]) -> None:
        """`prefix` runs a command in the bridge's namespace."""
        self._nft = [*prefix, find_tool("nft") or "nft"]
        self._links: dict[tuple[int, int], int] = {}

    def open(self, losses: Mapping[tuple[int, int], float]) -> None:
        """Opens only these links, both ways, each with its share of frames lost."""
        links = {pair: round(100 * loss) for pair, loss in losses.items()}
        if links == self._links:
            return
        self._links, script = links, "flush map bridge air links\n"
        for percent in set(links.values()):
            chain, loss = f"bridge air lose{percent}", percent / 100
            script += f"add chain {chain}\nflush chain {chain}\n"
            broadcast = "ether daddr & 01:00:00:00:00:00 == 01:00:00:00:00:00"
            for frames, share in ((broadcast, loss), ("", loss**TRIES)):
                if lost := round(share * _MILLION):
                    draw = f"numgen random mod {_MILLION} <= {lost - 1}"
                    script += f"add rule {chain} {frames} {draw} drop\n"
                script += f"add rule {chain} {frames} accept\n"
        for (a, b), percent in links.items():
            for ends in ((a, b), (b, a)):
                element = f"{' . '.join(map(port_of, ends))} : goto lose{percent}"
                script += f"add element bridge air links {{ {element} }}\n"
        self._run("-f", "-", script=script)

    def sent(self) -> dict[str, int]:
        """The bytes that each radio has sent, with all headers, but for the team's stream."""
        listing = json.loads(self._run("-j", "list", "set", "bridge", "air", "sent"))
        elements = [entry["elem"] for entry in listing["nftables"][1]["set"].get("elem", ())]
        return {
            e["val"]: e["counter"]["bytes"] + _ETHERNET_BYTES * e["counter"]["packets"]
            for e in elements
        }

    def _run(self, *words: str, script: str = "") -> str:
        done = subprocess.run([*self._nft, *words], input=script, capture_output=True, text=True)
        if done.returncode:
            raise InputError(f"nft failed: {done.stderr.strip()}")
        return done.stdout
