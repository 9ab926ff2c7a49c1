"""Reads the team's device on a thread of its own, and opens it again whenever it is lost."""

import asyncio
import os
import threading
import time
from collections import Counter, deque
from collections.abc import Callable
from contextlib import closing, suppress

from lifeline_ros.errors import InputError, require
from lifeline_ros.team import cot, gpsd, nmea, osmand
from lifeline_ros.team.address import Address, udp_listener
from lifeline_ros.team.config import SerialPort, Source
from lifeline_ros.team.reading import Reading, Refused, check_device

MOST_BYTES = 8192
"""Of a datagram or a request."""
LONGEST_LINE = 65_536
"""gpsd reports all the satellites in one line, with about 80 bytes for each signal."""
MOST_A_SECOND = 200
"""Datagrams or requests from one sender. All senders together may have five times as many."""
MOST_CONNECTIONS = 4
"""Open at once from one sender, and again five times as many from all."""
PATIENCE_S = 5.0
"""For a whole request, or for the next line."""
RETRY_S = 1.0
_LIBRARIES = {"serial": ["serial"], "cot": ["takproto"], "osmand": ["h11"]}


def _cause(error: Exception) -> str:
    return os.strerror(error.errno) if isinstance(error, OSError) and error.errno else str(error)


class Receiver:
    def __init__(self, source: Source) -> None:
        kind = "serial" if isinstance(source.place, SerialPort) else source.protocol
        require(f"the team's {kind} source", *_LIBRARIES.get(kind, ()))
        self.readings: deque[Reading] = deque(maxlen=64)
        """For the caller to take from the left."""
        self.problem = ""
        """Why the last message gave no reading, or why none can come."""
        self.is_open = False
        self._source = source
        self._sentences = nmea.Sentences()
        self._second = 0
        self._messages: Counter[str] = Counter()
        self._connections: list[str] = []
        self._closing = threading.Event()
        self._thread = threading.Thread(target=lambda: asyncio.run(self._run()), daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._closing.set()
        self._thread.join()

    async def _run(self) -> None:
        reading = asyncio.create_task(self._keep_reading())
        while not (self._closing.is_set() or reading.done()):
            await asyncio.sleep(0.1)

    async def _keep_reading(self) -> None:
        protocol, place, _ = self._source
        # Before Python 3.12, wait_for loses a cancellation that comes together with its result.
        while not self._closing.is_set():
            try:
                if isinstance(place, SerialPort):
                    await self._read_serial(place)
                elif protocol == "gpsd":
                    await self._read_gpsd(place)
                elif protocol == "osmand":
                    await self._serve_http(place)
                else:
                    await self._read_udp(place)
            except (OSError, ValueError, asyncio.TimeoutError) as error:
                # What it said before it fell silent may be the cause.
                if str(error) or not self.problem:
                    cause = _cause(error) or "it is silent"
                    self.problem = f"cannot read {protocol} at {place}: {cause}"
            self.is_open = False
            await asyncio.sleep(RETRY_S)

    async def _read_serial(self, place: SerialPort) -> None:
        from serial import Serial

        lines = asyncio.StreamReader(LONGEST_LINE)
        with Serial(place.path, place.baud) as port:
            pipe, _ = await asyncio.get_running_loop().connect_read_pipe(
                lambda: asyncio.StreamReaderProtocol(lines), port
            )
            with closing(pipe):
                self.problem = f"no NMEA position has come from {place} at {place.baud} baud"
                await self._read_lines(lines, self._sentences.read)

    async def _read_gpsd(self, place: Address) -> None:
        connecting = asyncio.open_connection(place.host, place.port, limit=LONGEST_LINE)
        lines, writer = await asyncio.wait_for(connecting, PATIENCE_S)
        with closing(writer):
            self.problem = ""
            reports = gpsd.Reports(self._source.device)
            writer.write(reports.request)
            await self._read_lines(lines, reports.read)

    async def _read_lines(
        self, lines: asyncio.StreamReader, read: Callable[[bytes, float], Reading | None]
    ) -> None:
        """Every line is read, however many come: one that was left out could be the fix."""
        self.is_open = True
        while not self._closing.is_set():
            try:
                line = await asyncio.wait_for(lines.readline(), PATIENCE_S)
            except ValueError:
                self.problem = f"a line has more than {LONGEST_LINE} bytes"
                continue
            if not line:
                raise OSError("it has closed")
            self._take(read, line)

    async def _read_udp(self, place: Address) -> None:
        loop, readable = asyncio.get_running_loop(), asyncio.Event()
        with udp_listener(place) as listener:
            listener.setblocking(False)
            loop.add_reader(listener, readable.set)
            self.is_open = True
            try:
                while await readable.wait():
                    readable.clear()
                    with suppress(BlockingIOError):
                        datagram, (sender, _) = listener.recvfrom(MOST_BYTES + 1)
                        self._on_datagram(datagram, sender)
            finally:
                loop.remove_reader(listener)

    def _on_datagram(self, datagram: bytes, sender: str) -> None:
        protocol, _, device = self._source

        def read_line(line: bytes, now: float) -> Reading | None:
            check_device(device, sender)
            return self._sentences.read(line, now)

        if len(datagram) > MOST_BYTES:
            self.problem = f"{sender} sent more than {MOST_BYTES} bytes at once"
        elif protocol == "nmea":
            for line in datagram.splitlines():
                if self._allows(sender):
                    self._take(read_line, line)
        elif self._allows(sender):
            self._take(lambda event, now: cot.read_event(event, device, now), datagram)

    async def _serve_http(self, place: Address) -> None:
        with closing(await asyncio.start_server(self._on_connection, place.host, place.port)):
            self.is_open = True
            await asyncio.Future()

    async def _on_connection(
        self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter
    ) -> None:
        from lifeline_ros.team.http import answer

        sender, others = (writer.get_extra_info("peername") or [""])[0], self._connections
        crowded = others.count(sender) >= MOST_CONNECTIONS or len(others) >= 5 * MOST_CONNECTIONS
        device = self._source.device

        def take(content: bytes) -> None:
            self._take(lambda fields, now: osmand.read_request(fields, device, now), content)

        others.append(sender)
        try:
            if not crowded and self._allows(sender):
                await asyncio.wait_for(answer(reader, writer, take, MOST_BYTES), PATIENCE_S)
        except (OSError, Refused, asyncio.TimeoutError) as error:
            self.problem = f"a request from {sender} failed: {_cause(error) or 'it took too long'}"
        except asyncio.CancelledError:
            pass  # Closing. Before Python 3.12, asyncio logs a handler that ends as cancelled.
        finally:
            others.remove(sender)
            writer.close()

    def _allows(self, sender: str) -> bool:
        """One sender's flood does not use up another's share."""
        if (second := int(time.monotonic())) != self._second:
            self._second, self._messages = second, Counter()
        if self._messages[sender] >= MOST_A_SECOND or self._messages.total() >= 5 * MOST_A_SECOND:
            self.problem = f"too many messages a second, the last from {sender}"
            return False
        self._messages[sender] += 1
        return True

    def _take(self, read: Callable[[bytes, float], Reading | None], message: bytes) -> None:
        try:
            if reading := read(message, time.time()):
                self.readings.append(reading)
                self.problem = ""
        except (Refused, InputError) as error:
            self.problem = str(error)
        except Exception:  # Each format's library has its own, and none may end the node.
            start = ascii(message[:60].decode("latin-1"))
            self.problem = f"an unreadable {self._source.protocol} message, which begins {start}"
