"""Bytes to and from an autopilot, over UDP or a serial port, without ever waiting."""

import contextlib
import os
import socket
from typing import Protocol

import serial  # type: ignore[import-untyped, unused-ignore]

from lifeline_ros.errors import InputError
from lifeline_ros.vehicles.px4.address import parse_address

# A flood must not keep a cycle from ending.
_MOST_READS = 500


class Transport(Protocol):
    def read(self) -> bytes: ...

    def write(self, data: bytes) -> None: ...

    def close(self) -> None: ...


def open_transport(address: str) -> Transport:
    kind, place, number = parse_address(address)
    try:
        if kind == "serial":
            return _Serial(place, number)
        return _Udp(place, number, listen=kind == "udpin")
    except (OSError, OverflowError, ValueError) as error:
        raise InputError(f"cannot open {address}: {error}") from error


class _Udp:
    def __init__(self, host: str, port: int, *, listen: bool) -> None:
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self._socket.setblocking(False)
        self._peer: tuple[str, int] | None = None
        try:
            if listen:
                self._socket.bind((host, port))
            else:
                self._socket.connect((host, port))
                self._peer = self._socket.getpeername()
        except (OSError, OverflowError):
            self._socket.close()
            raise

    def read(self) -> bytes:
        datagrams = []
        with contextlib.suppress(OSError):
            for _ in range(_MOST_READS):
                datagram, self._peer = self._socket.recvfrom(65535)
                datagrams.append(datagram)
        return b"".join(datagrams)

    def write(self, data: bytes) -> None:
        # Whatever matters is repeated, and a link that stays down shows as silence.
        if self._peer:
            with contextlib.suppress(OSError):
                self._socket.sendto(data, self._peer)

    def close(self) -> None:
        self._socket.close()


class _Serial:
    """Opens the device again after an error: a USB port vanishes while PX4 reboots."""

    def __init__(self, device: str, baud: int) -> None:
        self._port = serial.Serial(device, baud, timeout=0, exclusive=True)

    def read(self) -> bytes:
        try:
            if not self._port.is_open:
                self._port.open()
            return bytes(self._port.read(65535))
        except OSError:
            self._port.close()
            return b""

    def write(self, data: bytes) -> None:
        # pyserial's own write spins while the port's buffer is full.
        if self._port.is_open:
            with contextlib.suppress(OSError):
                os.write(self._port.fileno(), data)

    def close(self) -> None:
        self._port.close()
