"""The process that is a rehearsal's air. It passes each radio's frames through the channel.

Each radio is a TAP interface, which this process makes and which is then moved into its computer.
It ends when its input closes. `radio/air.py` is the other end of its control socket.
"""

import contextlib
import fcntl
import json
import os
import select
import socket
import struct
import sys
import time

from lifeline_ros.mesh.channel import Channel
from lifeline_ros.radio.air import MOST_BYTES, control_path

_TUNSETIFF, _TAP_WITHOUT_HEADER = 0x400454CA, 0x1002


def tap_name(radio: int) -> str:
    return f"radio{radio}"


def _make_tap(radio: int) -> int:
    tap = os.open("/dev/net/tun", os.O_RDWR | os.O_NONBLOCK)
    request = struct.pack("16sH22x", tap_name(radio).encode(), _TAP_WITHOUT_HEADER)
    fcntl.ioctl(tap, _TUNSETIFF, request)
    return tap


def _carry(taps: dict[int, int], control: socket.socket, speed: float) -> None:
    channel, sources = Channel(), select.poll()
    radios = {tap: radio for radio, tap in taps.items()}
    for source in (sys.stdin, control, *radios):
        sources.register(source, select.POLLIN)
    while True:
        wait_s = min(max(channel.next_event() / speed - time.monotonic(), 0), 1)
        ready, now = sources.poll(1000 * wait_s), time.monotonic() * speed
        for descriptor, _ in ready:
            if descriptor == sys.stdin.fileno():
                return
            with contextlib.suppress(OSError):  # Whoever asked has gone, or a radio is down.
                if descriptor == control.fileno():
                    _answer(control, channel)
                else:
                    channel.send(radios[descriptor], os.read(descriptor, 65_536), now)
        for radio, frame in channel.arrivals(now):
            with contextlib.suppress(OSError):
                os.write(taps[radio], frame)


def _answer(control: socket.socket, channel: Channel) -> None:
    with control.accept()[0] as caller:
        caller.settimeout(60)
        with caller.makefile("rb") as lines:
            links = json.loads(lines.readline(MOST_BYTES) or "null")
        if links is not None:
            channel.open(links)
        caller.sendall(json.dumps(list(channel.sent.items())).encode())


def main(folder: str, speed: str, *radios: str) -> None:
    try:
        taps = {int(radio): _make_tap(int(radio)) for radio in radios}
    except OSError as error:
        sys.exit(f"cannot use /dev/net/tun: {error.strerror}")
    with socket.socket(socket.AF_UNIX) as control:
        control.bind(control_path(folder))
        control.listen()
        print(flush=True)
        _carry(taps, control, float(speed))


if __name__ == "__main__":
    main(*sys.argv[1:])
