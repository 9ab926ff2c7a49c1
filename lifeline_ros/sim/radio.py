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


def loss(spare_m: float, settings: Settings) -> float:
    """The share of datagrams lost on a link with this many metres of range to spare."""
    return 1 - (1 - settings.radio_loss) * _strength(spare_m, settings)


def _strength(spare_m: float, settings: Settings) -> float:
    fading = settings.radio_fade * settings.radio_range
    return 0.0 if spare_m < 0 else 1.0 if spare_m >= fading else spare_m / fading


class Radio:
    def __init__(self, settings: Settings, seed: int) -> None:
        self._settings = settings
        self._perfect = not (settings.radio_loss or settings.radio_late or settings.radio_doubled)
        self._random = random.Random(f"{seed}/radio")
        self._team_random = random.Random(f"{seed}/team")
        self._links: defaultdict[int, list[int]] = defaultdict(list)
        self._silent: set[int] = set()
        self._delayed: defaultdict[int, list[tuple[int, Beacon]]] = defaultdict(list)

    def carry(
        self,
        beat: int,
        sent: dict[int, list[Beacon]],
        in_range: Iterable[tuple[int, int, float]],
        parked: list[int],
        silent: set[int],
    ) -> Inboxes:
        """`in_range` pairs the base and the flying drones, with the metres to spare.

        `parked` are those that hear the base. They are no concern of other drones, so they talk
        with the base alone.
        """
        inboxes: Inboxes = defaultdict(list)
        links = self._links = defaultdict(list)
        self._silent, fades = silent, self._settings.radio_fade
        for a, b, spare in in_range:
            if a in silent or b in silent:
                continue
            a_hears = b_hears = True
            if fades and (strength := _strength(spare, self._settings)) < 1:
                a_hears, b_hears = (self._random.random() < strength for _ in range(2))
            if a_hears:
                inboxes[a] += sent.get(b, ())
            if b_hears:
                inboxes[b] += sent.get(a, ())
            # What is routed gets a second try on each hop, which a broadcast does not.
            if a_hears or b_hears:
                links[a].append(b)
                links[b].append(a)
        connected = self._connected({BASE_STATION})
        if BASE_STATION not in silent:
            parked = [a for a in parked if a not in silent] if silent else parked
            inboxes.update(dict.fromkeys(parked, sent.get(BASE_STATION, [])))
            connected.update(parked)
        inboxes[GROUND_STATION] = [
            sent[sender][0] for sender in sorted(connected) if sent.get(sender)
        ]
        if not self._perfect:
            self._impair(beat, inboxes, silent)
        return inboxes

    def carry_fix(self, spares: dict[int, float]) -> set[int]:
        """Who gets a fix over this beat's links, given each radio's metres to spare to the team."""
        s, draw = self._settings, self._team_random.random
        near = {r for r in sorted(spares.keys() - self._silent) if draw() < _strength(spares[r], s)}
        return {radio for radio in sorted(self._connected(near)) if draw() >= s.radio_loss}

    def _connected(self, radios: set[int]) -> set[int]:
        connected, frontier = set(radios), list(radios)
        while frontier:
            for other in self._links[frontier.pop()]:
                if other not in connected:
                    connected.add(other)
                    frontier.append(other)
        return connected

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
