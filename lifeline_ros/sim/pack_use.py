"""What a flight asked of the battery crew, for the verdict and the mission file."""

from collections import deque
from typing import NamedTuple

HOUR_S = 3600.0


class Tally(NamedTuple):
    """What the crew has done so far."""

    packs_used: int = 0
    changes: int = 0
    waiting: int = 0
    """Airframes for which there is no full pack at this moment."""


class PackUse(NamedTuple):
    used: int = 0
    """Different packs that flew. One that was recharged and flew again counts once."""
    ran_out_at: float | None = None
    """When an airframe first landed and there was no full pack for it."""
    changes_in_worst_hour: int = 0


class PackWatch:
    """Changes and shortages count only while the team still needs the fleet."""

    def __init__(self) -> None:
        self.use = PackUse()
        self._tally = Tally()
        self._last_hour: deque[float] = deque()

    def sample(self, time: float, tally: Tally, *, wanted: bool) -> None:
        before, self._tally = self._tally, tally
        if tally == before:
            return
        _, ran_out_at, worst = self.use
        if wanted:
            self._last_hour += [time] * (tally.changes - before.changes)
            while self._last_hour and self._last_hour[0] <= time - HOUR_S:
                self._last_hour.popleft()
            if tally.waiting and ran_out_at is None:
                ran_out_at = time
        self.use = PackUse(tally.packs_used, ran_out_at, max(worst, len(self._last_hour)))
