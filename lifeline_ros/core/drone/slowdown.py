"""How much a poor radio slows a drone down, as the drone measures it in flight.

A drone holds for a tick whenever it hears nobody, learns that it goes unheard, or has no news of a
drone nearby. With heavy loss that is common, and the way home can take twice as long.
"""

from lifeline_ros.core.settings.rules import BEATS, STOPS_WITHIN

MEMORY_TICKS = 80
"""The share of ticks with a hold is a mean over about this many."""
BY_CHANCE = 0.03
"""Up to this share is put down to one or two passing faults, and `reserve` covers it."""
TICKS_LOST = 4
"""What one hold costs: the tick itself, braking, a new request, and getting up to speed again."""


class Slowdown:
    def __init__(self) -> None:
        self._share = 0.0

    def note(self, silence: int, *, waited_for_news: bool) -> None:
        """Once a tick in flight. Of a long silence, which is a fault, only the start counts."""
        if silence < STOPS_WITHIN:
            held = silence >= BEATS or waited_for_news
            self._share += (held - self._share) / MEMORY_TICKS

    @property
    def factor(self) -> float:
        return round(1 + TICKS_LOST * max(self._share - BY_CHANCE, 0.0), 2)
