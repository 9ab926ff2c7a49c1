"""The one channel that all the radios of a rehearsal share. It does no I/O.

A frame takes the channel for as long as its bytes need at `RATE_KBIT_S`. Meanwhile no radio that
hears its sender or its receiver can send, which is why a chain carries much less than one hop does.
Each radio has one queue, first in and first out, and it does not know whose frames matter most.
Frames never collide, and the rate does not fall with distance.
"""

import heapq
import random
from collections import Counter, defaultdict, deque
from collections.abc import Iterable
from itertools import count
from math import inf

RATE_KBIT_S = 2000.0
DELAY_S = 0.005
"""For each hop, besides the time in the queue and on the air."""
QUEUE = 100
"""Frames. A radio drops any more."""
TRIES = 4
"""A radio sends a broadcast once, but repeats a frame for one receiver until that confirms it."""
_OVERHEAD_BYTES = 60
"""For the radio's own header, preamble and acknowledgement."""


class Channel:
    def __init__(self, seed: int = 0) -> None:
        self.sent: Counter[int] = Counter()
        """Each radio's bytes, without what it passes on for the networks behind the two ends."""
        self._random = random.Random(seed)
        self._losses: defaultdict[int, dict[int, float]] = defaultdict(dict)
        self._owners: dict[bytes, int] = {}
        self._queues: defaultdict[int, deque[tuple[float, bytes]]] = defaultdict(deque)
        self._busy_until: defaultdict[int, float] = defaultdict(lambda: -inf)
        self._spoke_at: defaultdict[int, float] = defaultdict(float)
        self._on_their_way: list[tuple[float, int, int, bytes]] = []
        self._order = count()

    def open(self, links: Iterable[tuple[int, int, float]]) -> None:
        """Opens only these links, both ways, each with its share of frames lost."""
        self._losses.clear()
        for a, b, loss in links:
            self._losses[a][b] = self._losses[b][a] = loss

    def send(self, radio: int, frame: bytes, now: float) -> None:
        """`frame` is an Ethernet frame."""
        self._owners[frame[6:12]] = radio
        if not _leaves_the_radios_network(frame):
            self.sent[radio] += len(frame)
        if len(self._queues[radio]) < QUEUE:
            self._queues[radio].append((now, frame))

    def arrivals(self, now: float) -> list[tuple[int, bytes]]:
        """The frames that have arrived since the last call, each with the radio that hears it."""
        while (turn := self._next_turn())[0] <= now:
            self._transmit(turn[2], turn[0])
        arrived = []
        while self._on_their_way and self._on_their_way[0][0] <= now:
            arrived.append(heapq.heappop(self._on_their_way)[2:])
        return arrived

    def next_event(self) -> float:
        """When to ask for `arrivals` again, unless a frame is sent before then."""
        return min(self._next_turn()[0], self._on_their_way[0][0] if self._on_their_way else inf)

    def _next_turn(self) -> tuple[float, float, int]:
        """Its time comes first and its radio last. In a tie, the longest silent radio wins."""
        turns = [
            (self._ready_at(radio, *queue[0]), self._spoke_at[radio], radio)
            for radio, queue in self._queues.items()
            if queue
        ]
        return min(turns, default=(inf, inf, 0))

    def _ready_at(self, radio: int, queued_at: float, frame: bytes) -> float:
        receiver = self._owners.get(frame[:6], radio)
        waits_for = receiver if receiver in self._losses[radio] else radio
        return max(queued_at, self._busy_until[radio], self._busy_until[waits_for])

    def _transmit(self, radio: int, start: float) -> None:
        _, frame = self._queues[radio].popleft()
        near, draw = self._losses[radio], self._random.random
        silenced, tries = {radio, *near}, 1
        if frame[0] & 1:  # A broadcast.
            hearers = [other for other, loss in near.items() if draw() >= loss]
        elif (receiver := self._owners.get(frame[:6])) is not None and receiver in near:
            heard_at = next((n for n in range(1, TRIES + 1) if draw() >= near[receiver]), None)
            hearers, tries = [receiver] if heard_at else [], heard_at or TRIES
            silenced.update(self._losses[receiver])
        else:
            hearers, tries = [], TRIES
        end = start + tries * (len(frame) + _OVERHEAD_BYTES) * 8 / 1000 / RATE_KBIT_S
        self._spoke_at[radio] = end
        for other in silenced:
            self._busy_until[other] = max(self._busy_until[other], end)
        for hearer in hearers:
            heapq.heappush(self._on_their_way, (end + DELAY_S, next(self._order), hearer, frame))


def _leaves_the_radios_network(frame: bytes) -> bool:
    """Whether it is IPv4 between two different networks of 256 addresses."""
    return frame[12:14] == b"\x08\x00" and frame[26:29] != frame[30:33]
