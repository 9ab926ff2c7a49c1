"""The events that two samples in a row show."""

from collections.abc import Collection, Iterator

from lifeline_ros.sim.trace import Row
from lifeline_ros.sim.verdict import place_text
from lifeline_ros.views.report.flight import in_line, name_of


def doings(
    before: dict[int, Row], after: dict[int, Row], lost: Collection[int]
) -> Iterator[tuple[str, str]]:
    """The kind and the words of each. Both samples are keyed by airframe."""
    held = {row.identifier for row in before.values()}
    for airframe, now in after.items():
        was = before.get(airframe)
        if was is None:
            # Some seconds after the logbook's "takes off", which is when it is told to.
            yield "take_off", f"airframe {airframe} is aloft"
        elif in_line(now) and not in_line(was):
            if now.identifier in held:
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
        if airframe in lost:
            yield "alarm", f"{name_of(was)} is lost in mid-air, {place_text(was.position[:2])}"
        else:
            yield "landing", f"airframe {airframe} touches down"
