"""Live progress in the terminal."""

import time
from math import hypot
from typing import TextIO

from lifeline_ros.core.messages.beacon import Phase, Trouble
from lifeline_ros.core.monitor.logbook import Event
from lifeline_ros.core.monitor.verdict import SAFETY_CHECKS, worst
from lifeline_ros.paper.model import COMPANION
from lifeline_ros.sim.world import World

_RANKED = (*SAFETY_CHECKS, "vehicles", "contact")


class Progress:
    """Events scroll by. A status line stays under them on a terminal, and is rare in a log."""

    def __init__(self, stream: TextIO, *, enabled: bool, every_s: float) -> None:
        self._stream = stream if enabled else None
        self._in_place = stream.isatty()
        self._every_s = 0.2 if self._in_place else 5 * every_s
        self._shown_at = time.monotonic()

    def event(self, event: Event) -> None:
        label = f"{event.kind.upper()} " if event.kind in ("alarm", "warning", "fault") else ""
        self._write(f"{_when(event.time)}  {label}{event.text}\n")

    def status(self, world: World) -> None:
        if self._stream is None or (now := time.monotonic()) < self._shown_at + self._every_s:
            return
        self._shown_at = now
        text = status_line(world)
        self._write(f"{_when(world.event_time)}  {text}" + ("" if self._in_place else "\n"))

    def close(self) -> None:
        self._write("")

    def _write(self, text: str) -> None:
        if self._stream:
            print("\r\x1b[K" * self._in_place + text, end="", file=self._stream, flush=True)


def status_line(world: World) -> str:
    if world.zero is None:
        return "waiting for the companion to fly"
    checks = [check for check in world.logbook.checks if check.name in _RANKED]
    out = [hypot(*row.position[:2]) for row in world.rows if row.identifier == COMPANION]
    parts = [f"{len(world.rows)} aloft"]
    if checks and out:
        parts[0] = f"[{worst(checks).level.name}] {out[0]:.0f} m out, {parts[0]}"
        if (margin := next((c.margin for c in checks if c.name == "chain"), None)) is not None:
            parts.append(f"weakest link {margin:.0f} m to spare")
    aloft, homebound = {row.airframe for row in world.rows}, 0
    for airframe, beacon in sorted(world.latest.items()):
        if beacon.trouble & Trouble.OVERRIDDEN:
            state = "is taken over" if airframe in aloft else "is down"
            parts.append(f"airframe {airframe} {state}")
        elif airframe in aloft and beacon.phase in (Phase.HOMEBOUND, Phase.LANDING):
            homebound += 1
    return ", ".join(parts + [f"{homebound} coming home"] * bool(homebound and not out))


def _when(seconds: float) -> str:
    return f"{'before':>10}" if seconds < 0 else f"{seconds:8.0f} s"
