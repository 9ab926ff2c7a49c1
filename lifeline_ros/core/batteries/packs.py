"""The base's count of the batteries that are in no airframe, and of when each will be full.

Nobody tells the base what the crew does. It takes every landing to use up one pack and to return a
spent one, which goes on the first charger that is free and needs the whole of `charge_time`. A real
pack is seldom quite empty, so the count errs on the safe side.
"""

import heapq
from copy import deepcopy
from math import inf

from lifeline_ros.core.messages.beacon import Packs
from lifeline_ros.core.settings.schema import Settings


class Shelf:
    """All times are on the base's clock, in seconds."""

    def __init__(self, settings: Settings) -> None:
        s = self._settings = settings
        self._is_limited = s.batteries is not None
        self._full_at = [-inf] * ((s.batteries or 0) - s.relays - 1)
        """For each pack that no airframe has a claim to. A heap."""
        self._awaited: list[float] = []
        """The same, for each pack that an airframe on its pad waits for."""
        chargers = (s.batteries or 0) if s.chargers is None else s.chargers
        self._chargers = [-inf] * chargers if s.charge_time else []
        """When each is next free. A heap."""

    def exchange(self, landing: float) -> float:
        """An airframe hands in its pack at this time. Returns when there is a full one for it."""
        if not self._is_limited:
            return landing
        full_at = heapq.heappushpop(self._full_at, self._charged(landing))
        self._awaited = [time for time in (*self._awaited, full_at) if time > landing]
        return max(full_at, landing)

    def copy(self) -> "Shelf":
        """To play landings forward on."""
        return deepcopy(self, {id(self._settings): self._settings}) if self._is_limited else self

    def count(self, now: float) -> Packs | None:
        if not self._is_limited:
            return None
        full = sum(time <= now for time in self._full_at)
        used = sum(time > now for time in (*self._full_at, *self._awaited))
        charging = sum(time > now for time in self._chargers)
        return Packs(full, charging, used - charging)

    def take_up(self, packs: Packs | None, now: float) -> None:
        """After a restart, from the last order. Charging is taken to have only just begun."""
        if packs and self._is_limited:
            full = min(max(packs.full, 0), len(self._full_at))
            self._full_at[full:] = [self._charged(now) for _ in self._full_at[full:]]

    def _charged(self, spent_at: float) -> float:
        if not self._chargers:
            return inf
        done = max(self._chargers[0], spent_at) + (self._settings.charge_time or 0)
        heapq.heapreplace(self._chargers, done)
        return done


class Outlook:
    """The shelf as it will be, for a plan. Its times are seconds from `now`."""

    def __init__(self, shelf: Shelf, now: float) -> None:
        self._shelf, self._now = shelf.copy(), now

    def copy(self) -> "Outlook":
        return Outlook(self._shelf, self._now)

    def exchange(self, landing: float) -> float:
        return self._shelf.exchange(self._now + landing) - self._now
