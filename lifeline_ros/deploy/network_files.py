"""One computer's network: its radio, its router, its firewall and its clock.

Everything that these files take from a fleet file is a number, an address or the interface's name,
and the fleet file admits only letters, digits, `_`, `.` and `-` in that. A rehearsal gives
the `speed` of its clock, which shortens the intervals and raises the rate to match.
"""

from collections.abc import Iterable, Sequence

from lifeline_ros.core.messages.beacon import BASE_STATION
from lifeline_ros.radio.gate import BABEL_PORT
from lifeline_ros.radio.network import Network
from lifeline_ros.team.address import Address

HELLO_S, UPDATE_S = 0.5, 8.0
"""How often the router greets its neighbours, and how often it repeats all its routes."""
_DDS_PORTS = "7400-7649"
"""Those of ROS domain 0, in which the services run."""
_NTP_PORT, _SSH_PORT = 123, 22
_TEAM_CLASS = "1:1"
_QUEUE_S = 0.25
_FRAME_BYTES = 1514


def radio_script(network: Network, computer: int, fleet_id: int, speed: float = 1.0) -> str:
    """It can be run again, as it is when a radio on USB has reset."""
    radio = network.interface
    lines = ["#!/bin/sh", "# Brings up the radio, and gives it its address.", "set -eu", ""]
    if network.frequency_mhz:
        cell = ":".join(f"{byte:02x}" for byte in (2, 76, *fleet_id.to_bytes(4, "big")))
        lines += [
            "# With a fixed cell, radios that start far apart still join one network.",
            f"ip link set dev {radio} down",
            f"iw dev {radio} set type ibss",
            f"ip link set dev {radio} up",
            f"iw dev {radio} ibss join lifeline-{fleet_id} {network.frequency_mhz} "
            f"fixed-freq {cell}",
        ]
    else:
        lines.append(f"ip link set dev {radio} up")
    lines += [*_addressing(network, computer), "", *_shaping(network, speed)]
    return _text(lines)


def _addressing(network: Network, computer: int) -> list[str]:
    radio, address = network.interface, network.address(computer)
    # In a flooded mesh every radio is on one link. Elsewhere only the router knows who is near.
    lines = [f"ip address replace {address}/{24 if network.flooded else 32} dev {radio}"]
    for owner, behind in network.behind.items():
        if network.flooded and owner != computer:
            lines.append(f"ip route replace {behind} via {network.address(owner)} dev {radio}")
    return [
        *lines,
        "",
        "# A relay sends a packet on by the radio that it came in by. Linux would tell the sender",
        "# to go there directly, which is out of its range.",
        "echo 1 >/proc/sys/net/ipv4/ip_forward",
        "echo 0 >/proc/sys/net/ipv4/conf/all/send_redirects",
        f"echo 0 >/proc/sys/net/ipv4/conf/{radio}/send_redirects",
    ]


def _shaping(network: Network, speed: float) -> list[str]:
    radio, rate = network.interface, round(network.team_rate_kbit_s * speed)
    queue = max(round(network.team_rate_kbit_s * 1000 / 8 * _QUEUE_S), 4 * _FRAME_BYTES)
    return [
        f"# The firewall puts the team's traffic in class {_TEAM_CLASS}, at team_rate.",
        "# The fleet's own is in no class, and never waits in that queue.",
        f"tc qdisc del dev {radio} root 2>/dev/null || true",
        f"tc qdisc add dev {radio} root handle 1: htb",
        f"tc class add dev {radio} parent 1: classid {_TEAM_CLASS} htb rate {rate}kbit "
        f"quantum {_FRAME_BYTES}",
        f"tc qdisc add dev {radio} parent {_TEAM_CLASS} bfifo limit {queue}",
    ]


def babeld_configuration(network: Network, computer: int, speed: float = 1.0) -> str:
    behind = network.behind.get(computer)
    return _text(
        [
            "# A dead neighbour is noticed after a few hellos. Changes are sent at once, so full",
            "# updates can be rare.",
            f"interface {network.interface} type wireless "
            f"hello-interval {HELLO_S / speed:.2f} update-interval {UPDATE_S / speed:.2f}",
            "",
            "# Leave a worsening link at once. The radio node makes one look so before it closes.",
            "smoothing-half-life 0",
            "",
            "# A restarted router is believed at once, without a state file.",
            "random-id true",
            "",
            "# Take routes only to the fleet's own networks.",
            *(f"in ip {routed} allow" for routed in network.routed),
            "in deny",
            "",
            "# Announce this computer, and the network behind it if it has one.",
            f"redistribute local ip {network.address(computer)}/32 allow",
            *([f"redistribute ip {behind} proto 2 allow"] if behind else []),
            "redistribute local deny",
            "redistribute deny",
        ]
    )


def firewall(network: Network, maps: Sequence[Address]) -> str:
    """The same on every computer. `maps` are where the base sends Cursor on Target."""
    radio, port = f'"{network.interface}"', network.port
    routed = _set(network.routed)
    between_radios = f"ip saddr {network.radios} ip daddr {network.radios}"
    own_ports = _set([port, _NTP_PORT])
    to_maps = [
        f"ip saddr {network.base} ip daddr {each.host} udp dport {each.port} accept"
        for each in maps
    ]
    # Only babeld and the radio node are known to need a port. Another router has its own.
    others = "drop" if network.router == "babel" or network.flooded else "accept"
    chains = {
        "input": [
            f"iifname {radio} udp dport {port} accept",
            "# Whoever reaches a drone's ROS can arm it.",
            f'iifname != "lo" udp dport {_DDS_PORTS} drop',
            f"iifname != {radio} accept",
            "ct state established,related accept",
            "meta l4proto { icmp, ipv6-icmp } accept",
            f"udp dport {_set([BABEL_PORT, _NTP_PORT])} accept",
            f"tcp dport {_SSH_PORT} accept",
            *to_maps,
            others,
        ],
        "forward": [
            "# The radio carries only what passes between the fleet's own networks.",
            f"ip saddr {routed} ip daddr {routed} accept",
            f"iifname {radio} drop",
            f"oifname {radio} drop",
        ],
        "postrouting": [
            f"oifname != {radio} accept",
            "# The fleet's own traffic: beacons, telemetry, routes, the time and the maps.",
            "meta l4proto ipv6-icmp accept",
            f"meta nfproto ipv6 udp dport {_set([port, BABEL_PORT])} accept",
            f"{between_radios} udp dport {own_ports} accept",
            f"{between_radios} udp sport {own_ports} accept",
            *to_maps,
            "# All the rest is held to team_rate.",
            f"meta priority set {_TEAM_CLASS}",
        ],
    }
    table = "table inet lifeline_firewall"
    lines = ["# It replaces this one table, and leaves any other alone.", table, f"delete {table}"]
    lines += ["", f"{table} {{"]
    for hook, rules in chains.items():
        lines += [f"  chain {hook} {{", f"    type filter hook {hook} priority filter;"]
        lines += [*(f"    {rule}" for rule in rules), "  }"]
    return _text([*lines, "}"])


def chrony_configuration(network: Network, computer: int) -> str:
    if computer == BASE_STATION:
        return _text(
            [
                "# The base's clock is the fleet's. It has no source, because finding the internet",
                "# in flight would change the time that it serves.",
                "local stratum 8",
                f"allow {network.radios}",
            ]
        )
    return _text(
        [
            "# The base is the only source. The clock may jump only just after the start.",
            f"server {network.base} iburst minpoll 2 maxpoll 4",
            "makestep 0.1 3",
            "driftfile /var/lib/chrony/chrony.drift",
        ]
    )


def _set(items: Iterable[object]) -> str:
    return f"{{ {', '.join(dict.fromkeys(map(str, items)))} }}"


def _text(lines: Iterable[str]) -> str:
    return "".join(f"{line}\n" for line in lines)
