"""The trace: true positions as CSV, a row for each airframe that is off the ground."""

from pathlib import Path
from typing import NamedTuple

from lifeline_ros.core.vehicle import Vec3
from lifeline_ros.errors import InputError

COLUMNS = ("time", "airframe", "identifier", "x", "y", "z", "light", "alive", "launched")


class Row(NamedTuple):
    airframe: int
    identifier: int
    position: Vec3
    light: bool
    alive: bool
    launched: bool


class TraceWriter:
    """Writes mission time, so it holds the first take-off back until time 0 is known."""

    def __init__(self, path: Path) -> None:
        try:
            self._file = path.open("w", encoding="utf-8", newline="")
        except OSError as error:
            raise InputError(f"cannot write the trace {path}: {error.strerror}") from error
        self._file.write(",".join(COLUMNS) + "\n")
        self._held: list[tuple[float, list[Row]]] = []

    def write(self, clock: float, rows: list[Row], zero: float | None) -> None:
        if rows:
            self._held.append((clock, rows))
        if zero is not None:
            self._flush(zero)

    def close(self) -> None:
        if self._held:
            self._flush(self._held[0][0])
        self._file.close()

    def _flush(self, zero: float) -> None:
        for clock, rows in self._held:
            self._file.writelines(
                f"{clock - zero:.3f},{airframe},{identifier},{x:.3f},{y:.3f},{z:.3f},"
                f"{light:d},{alive:d},{launched:d}\n"
                for airframe, identifier, (x, y, z), light, alive, launched in rows
            )
        self._held.clear()
