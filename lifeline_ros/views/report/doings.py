"""The events that two samples in a row show."""

from collections.abc import Iterator

from lifeline_ros.sim.trace import Row
from lifeline_ros.views.report.flight import Gauge, in_line, name_of

MID_AIR = 8.0
"""Metres. An airframe whose rows end higher than this has not landed."""


def doings(
    before: dict[int, Row], after: dict[int, Row], height: Gauge
) -> Iterator[tuple[str, str]]:
    """The kind and the words of each. Both samples are keyed by airframe."""
    for airframe, now in after.items():
        was = before.get(airframe)
        if was is None:
            # Some seconds after the logbook's "takes off", which is when it is told to.
            yield "take_off", f"airframe {airframe} is aloft"
        elif in_line(now) and not in_line(was):
            if any(row.identifier == now.identifier for row in before.values()):
                yield "hand_over", f"{name_of(now)} takes over from a tired airframe"
            else:
                yield "launch" if now.identifier else "companion", f"{name_of(now)} is launched"
        elif in_line(was) and not in_line(now):
            if now.identifier == was.identifier:
                yield "withdrawal", f"{name_of(was)} withdraws"
            else:
                yield "leaving", f"{name_of(was)} leaves the line"
        elif in_line(now) and now.identifier != was.identifier:
            yield "succession", f"{name_of(was)} becomes the companion"
        elif in_line(now) and now.light and not was.light:
            yield "light", f"{name_of(now)} turns its light on and yields"
    for airframe, was in before.items():
        if airframe in after:
            continue
        if height(was.position) > MID_AIR:
            yield "alarm", f"{name_of(was)} is lost at a height of {height(was.position):.0f} m"
        else:
            yield "landing", f"airframe {airframe} touches down"
