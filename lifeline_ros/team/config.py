"""The fleet file's `team` and `cot`, checked and turned into their nodes' parameters."""

from ipaddress import IPv4Address
from typing import NamedTuple

from lifeline_ros.core.settings.schema import finite, unknown
from lifeline_ros.errors import InputError
from lifeline_ros.team.address import LOOPBACK, Address, parse_address, parse_host

ROS = "ros"
MAX_ERROR = 50.0
MAX_ERROR_RANGE = 1.0, 1000.0
_USUAL_PORTS = {"gpsd": 2947, "nmea": 10110, "cot": 4242, "osmand": 5055}
_DEVICE_NAMES = {
    "nmea": "its sender's IP address",
    "cot": "its callsign or UID",
    "osmand": "its identifier in the app",
}


class SerialPort(NamedTuple):
    path: str
    baud: int

    def __str__(self) -> str:
        return self.path


class Source(NamedTuple):
    protocol: str
    place: Address | SerialPort
    device: str


def parse_source(text: str, device: str) -> Source | None:
    """None stands for the ROS topic."""
    protocol, _, rest = text.partition(":")
    if text != ROS and protocol not in _USUAL_PORTS:
        raise InputError(unknown("source", text, [ROS, *_USUAL_PORTS]))
    is_serial = protocol == "nmea" and rest.startswith("/")
    if device and (text == ROS or is_serial):
        raise InputError(f"remove device: the source {text} does not name its sender")
    if text == ROS:
        return None
    if is_serial:
        return Source(protocol, _serial_port(rest), "")
    address = parse_address(rest or str(_USUAL_PORTS[protocol]))
    if address.is_group and protocol in ("gpsd", "osmand"):
        raise InputError(f"{protocol} uses TCP, and {address.host} is a multicast group")
    if protocol == "nmea" and (device or IPv4Address(address.host).is_loopback):
        device = parse_host(device or LOOPBACK)
    if not device and protocol in _DEVICE_NAMES:
        raise InputError(f"the source {text} needs the team's device: {_DEVICE_NAMES[protocol]}")
    return Source(protocol, address, device)


def _serial_port(text: str) -> SerialPort:
    path, _, baud = text.rpartition(":")
    # The names under /dev/serial/by-path hold colons.
    if not baud.isdecimal():
        return SerialPort(text, 9600)
    if len(baud) > 7 or int(baud) < 300:
        raise InputError(f"{baud} is not a baud rate, such as 4800 or 9600")
    return SerialPort(path, int(baud))


def team_parameters(section: object) -> dict[str, object]:
    if not isinstance(section, dict) or not section.get("source"):
        raise InputError("team must hold a line such as 'source: gpsd'")
    known = "source", "device", "max_error"
    for key in section:
        if key not in known:
            raise InputError(f"in team: {unknown('key', key, known)}")
    source, device = str(section["source"]), section.get("device")
    if not isinstance(device, str | None):
        raise InputError(f"in team: device must be one name, not {device!r}")
    try:
        parse_source(source, device or "")
        max_error = finite("max_error", section.get("max_error", MAX_ERROR))
    except InputError as error:
        raise InputError(f"in team: {error}") from error
    low, high = MAX_ERROR_RANGE
    if not low <= max_error <= high:
        raise InputError(f"in team: max_error must be from {low:g} to {high:g}, not {max_error:g}")
    return {"source": source, "device": device or "", "max_error": max_error}


def parse_maps(text: str) -> list[Address]:
    return [parse_address(part.strip()) for part in text.split(",")]


def cot_parameters(value: object) -> dict[str, object]:
    """One address, or a list of them."""
    text = ",".join(map(str, value)) if isinstance(value, list) else str(value or "")
    try:
        parse_maps(text)
    except InputError as error:
        raise InputError(f"in cot: {error}") from error
    return {"cot": text}
