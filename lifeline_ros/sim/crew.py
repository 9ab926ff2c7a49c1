"""The simulated battery crew: the packs that there truly are, and the chargers.

A pack that comes out of an airframe goes to the next free charger, in the order of landing, and
only a full one is fitted. The base plans with its own count of packs, and sees none of this.
"""

from bisect import insort
from collections import deque
from collections.abc import Collection, Sequence
from math import dist, inf

from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.sim.pack_use import Tally
from lifeline_ros.terrain.forest import airfield_radius
from lifeline_ros.vehicles.builtin import BuiltinVehicle


class Crew:
    def __init__(self, rules: Rules, vehicles: Sequence[BuiltinVehicle]) -> None:
        s = self._settings = rules.settings
        self._vehicles, self._airfield = vehicles, airfield_radius(s)
        self._untouched = inf if s.batteries is None else s.batteries - len(vehicles)
        """Spare packs that have not flown yet."""
        self._full_at: list[float] = []
        """When each pack that has flown is charged again, the earliest first."""
        self._chargers = None if s.chargers is None else [-inf] * s.chargers
        """When each is free, the earliest first."""
        self._flying: set[int] = set()
        self._has_untouched = set(range(len(vehicles)))
        self._waiting: deque[int] = deque()
        self._ready_at: dict[int, float] = {}
        """When the change is done, for each airframe that had to wait for its pack."""
        self._unconfirmed: set[int] = set()
        self._used = self._changes = 0

    def work(self, clock: float, crashed: Collection[int]) -> Tally:
        """Once a beat, after the vehicles have flown it."""
        flying = {a for a, vehicle in enumerate(self._vehicles) if vehicle.airborne}
        for airframe in flying - self._flying:
            self._took_off(airframe)
        for airframe in sorted(self._flying - flying):
            vehicle = self._vehicles[airframe]
            # Nobody fetches a pack from the hillside during a mission.
            if airframe not in crashed and dist(vehicle.position[:2], (0, 0)) <= self._airfield:
                self._charge(clock, vehicle.charge_at_landing)
                self._waiting.append(airframe)
        self._flying = flying
        while self._waiting and self._fit(clock, self._waiting[0]):
            airframe = self._waiting.popleft()
            # A drone times a change that begins at its landing by itself.
            if self._vehicles[airframe].awaits_pack:
                self._ready_at[airframe] = clock + (self._settings.battery_swap or 0.0)
        for airframe in self._waiting:
            self._vehicles[airframe].awaits_pack = True
        for airframe in [a for a, time in self._ready_at.items() if time <= clock]:
            self._vehicles[airframe].awaits_pack = False
            del self._ready_at[airframe]
        return Tally(self._used, self._changes, len(self._waiting))

    def _took_off(self, airframe: int) -> None:
        self._used += airframe in self._has_untouched
        self._changes += airframe in self._unconfirmed
        self._has_untouched.discard(airframe)
        self._unconfirmed.discard(airframe)

    def _charge(self, clock: float, charge: float) -> None:
        if self._settings.charge_time is None or self._chargers == []:
            return
        start = clock if self._chargers is None else max(clock, self._chargers.pop(0))
        full_at = start + self._settings.charge_time * (1 - charge)
        insort(self._full_at, full_at)
        if self._chargers is not None:
            insort(self._chargers, full_at)

    def _fit(self, clock: float, airframe: int) -> bool:
        """A recharged pack goes first, so that the packs used are as few as would have done."""
        if self._full_at and self._full_at[0] <= clock:
            del self._full_at[0]
        elif self._untouched:
            self._untouched -= 1
            self._has_untouched.add(airframe)
        else:
            return False
        if self._settings.battery_swap is None:
            # The operator says when it is changed, which shows here only when it flies again.
            self._unconfirmed.add(airframe)
        else:
            self._changes += 1
        return True
