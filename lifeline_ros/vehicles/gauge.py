"""How long a battery will last, from nothing but its charge and how fast that falls."""

from statistics import fmean
from typing import NamedTuple

LANDS_AT = 0.07
"""The charge at which PX4 lands a vehicle, unless BAT_CRIT_THR says otherwise."""
_SPAN_S = 10.0
_SPAN_PERCENT = 3
_ALIKE = 1.25
"""Spans this near the slowest count too, or noise alone would make the answer hopeful."""


class _Step(NamedTuple):
    time: float
    percent: int


class Gauge:
    """One battery in one flight.

    A charge that is derived from voltage drops at once when the load rises, as in a climb, and
    stays there. So the rate is measured over the last three spans, and the slowest counts: a drop
    shows in two of them at most, a drain in all. Autopilots report whole percents, so a span runs
    from one new low to another.
    """

    def __init__(self) -> None:
        self._lows: list[_Step] = []
        self._first: int | None = None
        self._per_s = 0.0

    def time_left_s(self, time: float, charge: float, lands_at: float = LANDS_AT) -> float | None:
        """Call with each reading. None until the charge has fallen far enough to tell."""
        percent = round(100 * charge)
        if self._first is None:
            self._first = percent
        if percent < (self._lows[-1].percent if self._lows else self._first):
            self._lows.append(_Step(time, percent))
            self._per_s = self._rate()
        usable = percent - 100 * lands_at
        if usable < 0.5:
            return 0.0
        return float(round(usable / self._per_s)) if self._per_s else None

    def _rate(self) -> float:
        end, rates = self._lows[-1], []
        for start in reversed(self._lows):
            fall, span_s = start.percent - end.percent, end.time - start.time
            if fall >= _SPAN_PERCENT and span_s >= _SPAN_S:
                rates.append(fall / span_s)
                end = start
                if len(rates) == 3:
                    return fmean(rate for rate in rates if rate <= _ALIKE * min(rates))
        return 0.0
