"""Where the console listens. This module needs neither ROS nor the console's libraries."""

import errno
import re
import socket
from typing import NamedTuple

from lifeline_ros.errors import InputError, require

LOOPBACK = "127.0.0.1"
_FORM = re.compile(r"(?:(?P<host>[\w.-]+|\[[0-9a-fA-F:.]+\]):)?(?P<port>\d{1,5})", re.ASCII)


class Address(NamedTuple):
    host: str
    port: int
    """0 takes any free one."""

    @property
    def url(self) -> str:
        host = {"0.0.0.0": LOOPBACK, "::": "::1"}.get(self.host, self.host)
        return f"http://{f'[{host}]' if ':' in host else host}:{self.port}"


def check_address(text: str) -> Address:
    """Raises InputError unless the console can be served at [HOST:]PORT. A busy port will do."""
    match = _FORM.fullmatch(text.strip())
    if not match or int(match["port"]) > 65_535:
        raise InputError(
            f"the view's address must be [HOST:]PORT with a port up to 65535, such as 8080 or "
            f"0.0.0.0:8080, not {text!r}"
        )
    require("the console", "bokeh", "tornado", "utm")
    address = Address((match["host"] or LOOPBACK).strip("[]"), int(match["port"]))
    try:
        listen(address).close()
    except (OSError, UnicodeError) as error:
        raise InputError(f"the view cannot listen on {text}: {error}") from error
    return address


def listen(address: Address) -> socket.socket:
    """On any free port if this one is busy."""
    family, _, _, _, place = socket.getaddrinfo(*address, type=socket.SOCK_STREAM)[0]
    try:
        return socket.create_server(place, family=family)
    except OSError as error:
        if error.errno != errno.EADDRINUSE or not address.port:
            raise
    return listen(address._replace(port=0))
