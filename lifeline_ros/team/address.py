"""Where to listen or send: [HOST:]PORT, and for a multicast group optionally @INTERFACE."""

import re
import socket
from ipaddress import IPv4Address
from typing import NamedTuple

from lifeline_ros.errors import InputError

LOOPBACK = "127.0.0.1"


class Address(NamedTuple):
    host: str
    port: int
    interface: str = "0.0.0.0"
    """This computer's address on the network where the group is. By default the routes decide."""

    def __str__(self) -> str:
        return f"{self.host}:{self.port}"

    @property
    def is_group(self) -> bool:
        return IPv4Address(self.host).is_multicast


def parse_address(text: str) -> Address:
    match = re.fullmatch(r"(?:([^:@]+):)?([0-9]{1,5})(?:@(.+))?", text)
    if not match or not 0 < int(match[2]) < 65_536:
        raise InputError(f"{text!r} is not [HOST:]PORT with a port from 1 to 65535")
    address = Address(parse_host(match[1] or LOOPBACK), int(match[2]))
    if match[3] and not address.is_group:
        raise InputError(f"in {text!r}, only a multicast group takes @INTERFACE")
    return address._replace(interface=parse_host(match[3])) if match[3] else address


def parse_host(text: str) -> str:
    """Numbers only: a search area has no name server, and waiting for one would stall a node."""
    try:
        return LOOPBACK if text == "localhost" else str(IPv4Address(text))
    except ValueError:
        raise InputError(f"{text!r} is not an IPv4 address such as 192.168.4.1") from None


def udp_listener(address: Address) -> socket.socket:
    listener = socket.socket(type=socket.SOCK_DGRAM)
    try:
        # A map on the same computer listens to the same group.
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, address.is_group)
        listener.bind(address[:2])
        if address.is_group:
            membership = socket.inet_aton(address.host) + socket.inet_aton(address.interface)
            listener.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, membership)
    except OSError:
        listener.close()
        raise
    return listener


def send(datagrams: list[bytes], address: Address) -> None:
    with socket.socket(type=socket.SOCK_DGRAM) as sender:
        sender.setblocking(False)
        interface = socket.inet_aton(address.interface)
        sender.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_IF, interface)
        for datagram in datagrams:
            sender.sendto(datagram, address[:2])
