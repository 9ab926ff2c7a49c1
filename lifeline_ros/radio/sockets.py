"""A radio's two UDP sockets: one for its neighbours, and one for what the mesh routes."""

import contextlib
import ipaddress
import select
import socket
import time
from collections.abc import Iterator
from typing import Any, NamedTuple

from lifeline_ros.core.messages.beacon import BASE_STATION
from lifeline_ros.errors import InputError

ALL_NODES = "ff02::1"
"""IPv6's link-local broadcast. It needs no address set, and no router forwards it."""
_BURST = 200
"""Datagrams read from a socket at a time, so that a flood cannot starve the beat."""


class Source(NamedTuple):
    address: tuple[Any, ...]
    direct: bool


class Sockets:
    def __init__(self, interface: str, base: str, port: int, *, at_base: bool) -> None:
        self.problem = ""
        """Why the last broadcast failed, if it did."""
        self.unrouted = ""
        """Why the last datagram that needed a route did not leave, if it did not."""
        self.neighbours: dict[int, str] = {}
        """Link-local addresses, from which their routers speak too."""
        self._routes: dict[int, tuple[Any, ...]] = {BASE_STATION: (base, port)}
        self._interface, self._port, self._at_base = interface, port, at_base
        self._near: socket.socket | None = None
        self._index = 0
        family = socket.AF_INET if ipaddress.ip_address(base).version == 4 else socket.AF_INET6
        self._far = socket.socket(family, socket.SOCK_DGRAM | socket.SOCK_NONBLOCK)
        try:
            self._attach()
        except OSError as error:
            names = ", ".join(name for _, name in socket.if_nameindex())
            raise InputError(
                f"cannot use port {port} of the radio's interface {interface}: {error}. "
                f"This computer has {names}"
            ) from error
        try:
            self._far.bind((base, port) if at_base else ("", 0))
        except OSError as error:
            raise InputError(f"cannot listen on {base}, the base_address: {error}") from error

    def broadcast(self, datagram: bytes) -> None:
        try:
            near = self._attach()
            near.sendto(datagram, (ALL_NODES, self._port, 0, self._index))
            self.problem = ""
        except OSError as error:
            self.problem = f"cannot send on {self._interface}: {error}"

    def route(self, airframe: int, datagram: bytes) -> None:
        if address := self._routes.get(airframe):
            try:
                self._far.sendto(datagram, address)
                self.unrouted = ""
            except OSError as error:
                self.unrouted = f"cannot send to {address[0]}: {error.strerror}"

    def wait(self, seconds: float) -> bool:
        """Whether there is something to read. Another thread may call this."""
        try:
            return bool(select.select(self._both(), [], [], seconds)[0])
        except (OSError, ValueError):  # A socket has just been replaced.
            time.sleep(seconds)
            return False

    def read(self) -> Iterator[tuple[bytes, Source]]:
        for each in self._both():
            with contextlib.suppress(OSError):
                for _ in range(_BURST):
                    datagram, address = each.recvfrom(65_535)
                    yield datagram, Source(address, each is self._near)

    def learn(self, airframe: int, source: Source) -> None:
        """Only from a datagram whose signature was good."""
        if source.direct:
            self.neighbours[airframe] = source.address[0].partition("%")[0]
        elif self._at_base:
            self._routes[airframe] = source.address

    def close(self) -> None:
        for each in self._both():
            each.close()

    def _both(self) -> list[socket.socket]:
        return [self._near, self._far] if self._near else [self._far]

    def _attach(self) -> socket.socket:
        """A radio on USB that resets comes back as another interface of the same name."""
        index = socket.if_nametoindex(self._interface)
        if self._near is None or index != self._index:
            near = socket.socket(socket.AF_INET6, socket.SOCK_DGRAM | socket.SOCK_NONBLOCK)
            near.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_MULTICAST_LOOP, 0)
            near.bind((ALL_NODES, self._port, 0, index))
            if self._near:
                self._near.close()
            self._near, self._index = near, index
        return self._near
