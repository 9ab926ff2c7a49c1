"""The simulated radio: a limited range, loss and delay, and a mesh that forwards to the ground."""

import random
from collections import defaultdict
from collections.abc import Iterable
from math import nan

from lifeline_ros.core.messages.beacon import BASE_STATION, Beacon, Claim
from lifeline_ros.core.settings.rules import BEATS
from lifeline_ros.core.settings.schema import Settings

GROUND_STATION = -3
"""The inbox of whatever the mesh forwards to the base and the monitor."""
Inboxes = defaultdict[int, list[Beacon]]


class Radio:
    def __init__(self, settings: Settings, seed: int) -> None:
        self._settings = settings
        self._perfect = not (settings.radio_loss or settings.radio_late or settings.radio_doubled)
        self._random = random.Random(f"{seed}/radio")
        self._delayed: defaultdict[int, list[tuple[int, Beacon]]] = defaultdict(list)

    def carry(
        self,
        beat: int,
        sent: dict[int, list[Beacon]],
        in_range: Iterable[tuple[int, int]],
        parked: Iterable[int],
        silent: set[int],
    ) -> Inboxes:
        """`in_range` pairs the base and the flying drones; `parked` are those that hear the base.

        Parked airframes are no concern of other drones, so they talk with the base alone.
        """
        inboxes: Inboxes = defaultdict(list)
        links: defaultdict[int, list[int]] = defaultdict(list)
        for a, b in in_range:
            if a not in silent and b not in silent:
                inboxes[a] += sent.get(b, ())
                inboxes[b] += sent.get(a, ())
                links[a].append(b)
                links[b].append(a)
        connected, frontier = {BASE_STATION}, [BASE_STATION]
        while frontier:
            for other in links[frontier.pop()]:
                if other not in connected:
                    connected.add(other)
                    frontier.append(other)
        if BASE_STATION not in silent:
            orders = sent.get(BASE_STATION, [])[:1]
            for airframe in parked:
                if airframe not in silent:
                    inboxes[airframe] = orders
                    connected.add(airframe)
        inboxes[GROUND_STATION] = [
            sent[sender][0] for sender in sorted(connected) if sent.get(sender)
        ]
        if not self._perfect:
            self._impair(beat, inboxes, silent)
        return inboxes

    def _impair(self, beat: int, inboxes: Inboxes, silent: set[int]) -> None:
        s, draw = self._settings, self._random.random
        for receiver in sorted(inboxes):
            prompt = []
            for beacon in inboxes[receiver]:
                if draw() < s.radio_loss:
                    continue
                late = draw() < s.radio_late
                for _ in range(late + (draw() < s.radio_doubled)):
                    self._delayed[beat + 1 + int(draw() * 2 * BEATS)].append((receiver, beacon))
                if not late:
                    prompt.append(beacon)
            inboxes[receiver] = prompt
        for receiver, beacon in self._delayed.pop(beat, ()):
            if receiver not in silent:
                inboxes[receiver].append(beacon)

    def garble(self, inboxes: Inboxes) -> None:
        """Put a spoilt copy of a real beacon ahead of the rest in each inbox."""
        for receiver in sorted(inboxes):
            if inboxes[receiver]:
                good = self._random.choice(inboxes[receiver])
                spoilt = self._random.choice(
                    (
                        good._replace(position=(nan, 0.0, 0.0)),
                        good._replace(claim=Claim.resting((1e30, 0.0, 0.0))),
                        good._replace(airframe=10**6),
                        good._replace(fleet_id=good.fleet_id ^ 1),
                    )
                )
                inboxes[receiver] = [spoilt, *inboxes[receiver]]
