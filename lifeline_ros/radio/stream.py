"""The team's own traffic in a simulated mesh: numbered datagrams to the base, which echoes them.

A datagram's number is the tenth of a second in which it is due, so the base knows what to expect.
"""

import contextlib
import select
import socket
import struct
import threading
from collections import Counter
from collections.abc import Callable

STREAM_PORT = 7389
PER_SECOND = 10
_DATAGRAM = struct.Struct("<qdd176x")
"""200 bytes: the number, when it left, and the last round trip (negative if none is new)."""
_IN_FLIGHT_S = 2.0
"""How long a datagram may take before it counts as lost."""

Clock = Callable[[], float]


def start_sending(base: str, clock: Clock, speed: float) -> None:
    """Until the process ends. `speed` is that of the clock."""
    threading.Thread(target=_send, args=(base, clock, speed), daemon=True).start()


def _send(base: str, clock: Clock, speed: float) -> None:
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM | socket.SOCK_NONBLOCK) as out:
        number, round_trip = int(clock() * PER_SECOND), -1.0
        while True:
            wait = number / PER_SECOND - clock()
            with contextlib.suppress(OSError):
                if wait <= 0:
                    datagram = _DATAGRAM.pack(number, clock(), round_trip)
                    number, round_trip = number + 1, -1.0
                    out.sendto(datagram, (base, STREAM_PORT))
                elif select.select([out], [], [], wait / speed)[0]:
                    round_trip = (clock() - _DATAGRAM.unpack(out.recv(_DATAGRAM.size))[1]) / speed


class Tally:
    """What has arrived of the datagrams that were due while they counted."""

    def __init__(self) -> None:
        self.due = self.delivered = self.gap = self.longest_gap = 0
        self._arrived: set[int] = set()
        self._next: int | None = None
        self._round_trips: Counter[float] = Counter()

    def arrive(self, number: int, round_trip_s: float) -> None:
        self._arrived.add(number)
        if round_trip_s >= 0 and self.due:
            self._round_trips[float(f"{1000 * round_trip_s:.2g}")] += 1

    def settle(self, now: float, *, counts: bool) -> list[float]:
        """Judges those that have had their time. Returns the length of each gap that has ended."""
        last, ended = int((now - _IN_FLIGHT_S) * PER_SECOND), []
        for number in range(self._next or last, last) if counts else ():
            self.due += 1
            if number in self._arrived:
                ended += [self.gap / PER_SECOND] * bool(self.gap)
                self.delivered, self.gap = self.delivered + 1, 0
            else:
                self.gap += 1
                self.longest_gap = max(self.longest_gap, self.gap)
        self._next = last
        self._arrived -= {number for number in tuple(self._arrived) if number < last}
        return ended

    def is_flowing(self) -> bool:
        return bool(self._arrived)

    def figures(self) -> dict[str, float | None]:
        trips = sorted(self._round_trips.copy().elements())
        return {
            "delivered_share": round(self.delivered / self.due, 4) if self.due else None,
            "longest_gap_s": self.longest_gap / PER_SECOND if self.due else None,
            "round_trip_ms": trips[len(trips) // 2] if trips else None,
        }


def start_receiving(base: str) -> Tally:
    tally, listener = Tally(), socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    listener.bind((base, STREAM_PORT))
    threading.Thread(target=_receive, args=(listener, tally), daemon=True).start()
    return tally


def _receive(listener: socket.socket, tally: Tally) -> None:
    while True:
        with contextlib.suppress(OSError, struct.error):
            datagram, sender = listener.recvfrom(_DATAGRAM.size)
            number, _, round_trip = _DATAGRAM.unpack(datagram)
            tally.arrive(number, round_trip)
            listener.sendto(datagram, sender)
