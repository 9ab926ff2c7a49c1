"""Live progress in the terminal."""

import time
from math import hypot
from typing import TextIO

from lifeline_ros.core.monitor.logbook import Event
from lifeline_ros.core.monitor.verdict import SAFETY_CHECKS, worst
from lifeline_ros.paper.model import COMPANION
from lifeline_ros.sim.world import World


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
        checks = [check for check in world.logbook.checks if check.name in SAFETY_CHECKS]
        out = [hypot(*row.position[:2]) for row in world.rows if row.identifier == COMPANION]
        text = "waiting for the companion to fly" if world.zero is None else "coming home"
        if checks and out:
            margin = next((check.margin for check in checks if check.name == "chain"), None)
            text = f"[{worst(checks).level.name}] {out[0]:.0f} m out, {len(world.rows)} aloft"
            text += "" if margin is None else f", weakest link {margin:.0f} m to spare"
        self._write(f"{_when(world.event_time)}  {text}" + ("" if self._in_place else "\n"))

    def close(self) -> None:
        self._write("")

    def _write(self, text: str) -> None:
        if self._stream:
            print("\r\x1b[K" * self._in_place + text, end="", file=self._stream, flush=True)


def _when(seconds: float) -> str:
    return f"{'before':>10}" if seconds < 0 else f"{seconds:8.0f} s"
