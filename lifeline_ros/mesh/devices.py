"""Stand-ins for the rescuers' own devices: a phone with the team, and a laptop at the base.

The phone reports its position as Traccar Client does, and listens for Cursor on Target. It sends
the laptop numbered datagrams and holds a TCP connection to it, and the laptop echoes both. They
know of the fleet only what the manual tells a user, and they write down what reaches them.
"""

import asyncio
import contextlib
import http.client
import json
import socket
import struct
import sys
import threading
import time
from itertools import count
from typing import NamedTuple
from urllib.parse import urlencode

from defusedxml.ElementTree import fromstring

from lifeline_ros.radio.stream import PER_SECOND, Diary, read_place

PHONE_ID = "4711"
TRACCAR_PORT, MAP_PORT, ECHO_PORT = 5055, 4242, 7389
_DATAGRAM = struct.Struct("<qd184x")
"""200 bytes: its number, and when it left."""
_BLOCK = struct.Struct("<q992x")
"""1,000 bytes of the TCP exchange, with their number."""


class Setting(NamedTuple):
    folder: str
    speed: float
    epoch: float
    """The mission's clock runs at `speed` from this wall time on."""
    team_computer: str
    laptop: str
    fills_link: bool
    """TCP carries as much as it can, instead of one block a second."""

    def now(self) -> float:
        return self.epoch + self.speed * (time.time() - self.epoch)


class Laptop(asyncio.DatagramProtocol):
    def __init__(self, setting: Setting) -> None:
        self._setting, self._diary = setting, Diary(setting.folder)

    async def run(self) -> None:
        address = self._setting.laptop, ECHO_PORT
        loop = asyncio.get_running_loop()
        self._udp, _ = await loop.create_datagram_endpoint(lambda: self, address)
        await (await asyncio.start_server(self._echo, *address)).serve_forever()

    def datagram_received(self, data: bytes, sender: tuple[str, int]) -> None:
        self._diary.write("datagram", _DATAGRAM.unpack(data)[0])
        self._udp.sendto(data, sender)

    async def _echo(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        with contextlib.suppress(OSError), contextlib.closing(writer):
            while data := await reader.read(65_536):
                writer.write(data)
                await writer.drain()


class Phone(asyncio.DatagramProtocol):
    def __init__(self, setting: Setting) -> None:
        self._setting, self._diary = setting, Diary(setting.folder)

    async def run(self) -> None:
        threading.Thread(target=self._report_positions, daemon=True).start()
        loop = asyncio.get_running_loop()
        udp, _ = await loop.create_datagram_endpoint(lambda: self, ("0.0.0.0", MAP_PORT))
        await asyncio.gather(self._send_datagrams(udp), self._exchange())

    def datagram_received(self, data: bytes, sender: tuple[str, int]) -> None:
        now = self._setting.now()
        if sender[1] == ECHO_PORT and sender[0] == self._setting.laptop:
            self._diary.write("round_trip", now - _DATAGRAM.unpack(data)[1])
        elif fromstring(data).attrib["type"].startswith("a-f-A"):  # A friend in the air.
            self._diary.write("map", now)

    def _report_positions(self) -> None:
        """Without buffering: a report that fails is not sent again."""
        form, reported = {"Content-Type": "application/x-www-form-urlencoded"}, None
        while True:
            time.sleep(0.1 / self._setting.speed)
            if (place := read_place(self._setting.folder)) in (None, reported):
                continue
            assert place is not None
            measured, latitude, longitude = reported = place
            # The app sends whole seconds, which would be too coarse for a faster clock.
            stamp = int(measured) if self._setting.speed == 1 else measured
            fields = {"id": PHONE_ID, "lat": latitude, "lon": longitude, "timestamp": stamp}
            server = http.client.HTTPConnection(self._setting.team_computer, TRACCAR_PORT, 5)
            with (
                contextlib.suppress(OSError, http.client.HTTPException),
                contextlib.closing(server),
            ):
                server.request("POST", "/", urlencode(fields | {"accuracy": 5.0}), form)
                server.getresponse()

    async def _send_datagrams(self, udp: asyncio.DatagramTransport) -> None:
        setting = self._setting
        for number in count(int(setting.now() * PER_SECOND)):
            await asyncio.sleep((number / PER_SECOND - setting.now()) / setting.speed)
            udp.sendto(_DATAGRAM.pack(number, setting.now()), (setting.laptop, ECHO_PORT))

    async def _exchange(self) -> None:
        while True:
            try:
                connecting = asyncio.open_connection(self._setting.laptop, ECHO_PORT)
                reader, writer = await asyncio.wait_for(connecting, 1)
            except (OSError, asyncio.TimeoutError):
                await asyncio.sleep(0.2)
                continue
            writer.get_extra_info("socket").setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 65_536)
            sending = asyncio.create_task(self._send_blocks(writer))
            with contextlib.suppress(OSError, EOFError), contextlib.closing(writer):
                for number in count():
                    if await reader.readexactly(_BLOCK.size) != _BLOCK.pack(number):
                        break
                    self._diary.write("tcp", self._setting.now(), _BLOCK.size)
            sending.cancel()
            self._diary.write("tcp_break", self._setting.now())

    async def _send_blocks(self, writer: asyncio.StreamWriter) -> None:
        with contextlib.suppress(OSError):
            for number in count():
                writer.write(_BLOCK.pack(number))
                await writer.drain()
                await asyncio.sleep(0 if self._setting.fills_link else 1 / self._setting.speed)


def command(device: str, setting: Setting) -> tuple[str, ...]:
    """`device` is phone or laptop. Its process names the folder, as all of a run's do."""
    return sys.executable, "-m", __name__, device, setting.folder, json.dumps(setting[1:])


if __name__ == "__main__":
    device = Phone if sys.argv[1] == "phone" else Laptop
    with contextlib.suppress(KeyboardInterrupt):
        asyncio.run(device(Setting(sys.argv[2], *json.loads(sys.argv[3]))).run())
