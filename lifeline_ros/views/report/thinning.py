"""Fits a flight of any length into a page, without hiding a worst value."""

from bisect import bisect_left
from collections.abc import Sequence
from itertools import pairwise

from lifeline_ros.core.monitor.logbook import Event
from lifeline_ros.views.report.assessment import Moment

MOST_FRAMES = 12_000
MOST_NUMBERS = 1_100_000
"""In all frames' drones and chains. Each takes about four bytes of the page."""
MOST_EVENTS = 3000
_URGENCY = {"alarm": 0, "recovery": 1, "warning": 2, "mode": 2}


def spans(moments: Sequence[Moment], events: Sequence[Event]) -> list[Sequence[Moment]]:
    """Runs that cover the flight. The first moment of each is a frame of the animation.

    Each stretch of time gets a frame at its worst link, and so does the closest approach.
    So do the events, the gravest first, while there is room for them.
    """
    count = len(moments)
    numbers = count * max(len(moment.drones) + len(moment.chain) for moment in moments)
    stride = max(-(-count // MOST_FRAMES), -(-numbers // MOST_NUMBERS), 1)
    starts = {0, count - 1, min(range(count), key=lambda i: moments[i].clearance)}
    starts.add(min(range(count), key=lambda i: moments[i].margin))
    for start in range(0, count, stride):
        stretch = range(start, min(start + stride, count))
        starts.add(max(stretch, key=lambda i: (moments[i].line, -moments[i].margin)))
    times = [moment.time for moment in moments]
    for event in sorted(events, key=_urgency)[: count // stride // 4]:
        starts.add(min(bisect_left(times, event.time - 1e-3), count - 1))
    return [moments[start:end] for start, end in pairwise([*sorted(starts), count])]


def chosen_events(events: Sequence[Event]) -> list[Event]:
    """Routine gives way to alarms."""
    ranked = sorted(range(len(events)), key=lambda i: _urgency(events[i]))
    return [events[i] for i in sorted(ranked[:MOST_EVENTS])]


def _urgency(event: Event) -> int:
    return _URGENCY.get(event.kind, 3)
