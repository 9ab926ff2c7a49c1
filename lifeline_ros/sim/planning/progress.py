"""Shows the trials of a plan in the terminal, as they fly and as they end."""

import shutil
import time
from typing import TextIO

from lifeline_ros.core.settings.schema import SPECS, Settings
from lifeline_ros.errors import InputError
from lifeline_ros.sim.planning.trial import Flight, Trial
from lifeline_ros.sim.verdict import percent

IN_A_LOG_EVERY_S = 15.0


class TrialLog:
    """A line for each trial that ends. A status line stays under them, and is rare in a log."""

    def __init__(self, stream: TextIO, at_hand: Settings) -> None:
        self._stream, self._at_hand = stream, at_hand
        self._in_place = stream.isatty()
        self._shown_at = time.monotonic()

    def flying(self, progress: dict[Trial, float]) -> None:
        if not progress:
            return
        each = (f"{self._name(trial)}: {share:.0%}" for trial, share in progress.items())
        status = "flying " + "; ".join(each)
        if self._in_place:
            self._write(status[: shutil.get_terminal_size().columns - 1])
        elif time.monotonic() > self._shown_at + IN_A_LOG_EVERY_S:
            self._write(status + "\n")

    def flown(self, trial: Trial, result: Flight | InputError) -> None:
        self._write(f"  [{self._name(trial)}: {_outcome(result)}]\n")

    def clear(self) -> None:
        """Removes the status line, so that something else can be printed."""
        self._write("")

    def _name(self, trial: Trial) -> str:
        s = trial.settings
        if trial.most_lag is not None:
            return f"relays={s.relays}, straight out to {trial.track.points[-1][0]:.0f} m"
        changed = [name for name in SPECS if getattr(s, name) != getattr(self._at_hand, name)]
        names = dict.fromkeys(["relays", *(name for name in changed if name != "pads")])
        return " ".join(assignment(name, getattr(s, name)) for name in names)

    def _write(self, text: str) -> None:
        self._shown_at = time.monotonic()
        print("\r\x1b[K" * self._in_place + text, end="", file=self._stream, flush=True)


def assignment(name: str, value: float | str | None) -> str:
    """As it is given to `--set`."""
    if isinstance(value, str):
        return f"{name}={value}"
    return f"{name}={'null' if value is None else format(value, '.10g')}"


def _outcome(result: Flight | InputError) -> str:
    if isinstance(result, InputError):
        return f"cannot be flown: {str(result).splitlines()[0]}"
    if result.summary["harm"]:
        return "a drone came to harm"
    if result.summary["held"] is False:
        return "the invariants did not hold"
    if result.trial.most_lag is not None:
        return "held there" if result.whole else "the companion is left behind"
    if not result.whole:
        return "the team loses its link"
    return f"linked for {percent(result.share)}" + ", but never lands" * (not result.sound)
