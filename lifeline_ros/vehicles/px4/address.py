"""Where a bridge finds its PX4. Checking an address needs neither link's libraries."""

import re

from lifeline_ros.errors import InputError


def parse_address(address: str) -> tuple[str, str, int]:
    """A MAVLink address as its kind, its host or device, and its port or baud rate."""
    kind, _, rest = address.partition(":")
    place, _, number = rest.rpartition(":")
    if kind not in ("udpin", "udpout", "serial") or not place or not number.isdecimal():
        raise InputError(
            f"'{address}' is not udpin:HOST:PORT, udpout:HOST:PORT or serial:DEVICE:BAUD"
        )
    return kind, place, int(number)


def parse_namespace(address: str) -> str:
    """A DDS address as an absolute namespace. It is empty if PX4 has none."""
    namespace = f"/{address.strip('/')}".rstrip("/")
    if not re.fullmatch(r"(/[A-Za-z_]\w*)*", namespace, re.ASCII):
        raise InputError(f"'{address}' is not a ROS namespace such as /uav_1")
    return namespace
