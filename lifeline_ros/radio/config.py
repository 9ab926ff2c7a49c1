"""The fleet file's `radio` section, as the parameters of a radio node."""

import ipaddress
import re
from pathlib import Path
from typing import Any

from lifeline_ros.core.settings.schema import finite
from lifeline_ros.errors import InputError
from lifeline_ros.radio.network import KEYS, network_options
from lifeline_ros.textfile import user_path

PORT = 7388
REQUIRED = ("key_file", "interface", "base_address")
OPTIONAL = ("port", "router", "flooded", *KEYS)


def radio_parameters(section: dict[str, Any], folder: Path) -> dict[str, object]:
    """A relative `key_file` is beside the fleet file, in `folder`."""
    key_file, interface, address = (str(section[key] or "") for key in REQUIRED)
    if re.fullmatch(r"[0-9a-fA-F]{64}", key_file) or not key_file:
        raise InputError("key_file is the path of the key's file, and never the key itself")
    if not re.fullmatch(r"\w[\w.-]{0,14}", interface, re.ASCII):
        raise InputError(f"interface must be a name such as wlan0, not {interface!r}")
    try:
        base = ipaddress.ip_address(address)
    except ValueError:
        raise InputError(f"base_address must be one IP address, not {address!r}") from None
    if base.is_multicast or base.is_unspecified or (base.version == 6 and base.is_link_local):
        raise InputError(f"base_address must be an address that the mesh routes, not {base}")
    port = finite("port", section.get("port", PORT))
    if not (port.is_integer() and 1024 <= port <= 65_535):
        raise InputError(f"port must be a whole number from 1024 to 65535, not {port:g}")
    flooded = _choice(section, "flooded", ("false", "true")) == "true"
    router = _choice(section, "router", ("none",) if flooded else ("babel", "none"))
    if base.version == 6 and router == "babel":
        raise InputError(f"the mesh routes IPv4, so base_address cannot be {base}: try 10.0.0.1")
    network_options(section)  # A mistake in these is named by whichever command reads the file.
    return {
        "key_file": str((folder / user_path(key_file)).absolute()),
        "interface": interface,
        "base_address": str(base),
        "port": int(port),
        "router": router,
        "flooded": flooded,
    }


def _choice(section: dict[str, Any], key: str, words: tuple[str, ...]) -> str:
    """The first word is the default."""
    if (word := str(section.get(key, words[0])).lower()) not in words:
        raise InputError(f"{key} must be {' or '.join(words)} here, not {section[key]!r}")
    return word
