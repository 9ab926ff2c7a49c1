"""The file by which a drone's computer remembers, across a restart, that its battery is used."""

import os
from pathlib import Path


def state_folder() -> Path:
    """systemd's, if a unit names one. Otherwise the user's."""
    if named := os.environ.get("STATE_DIRECTORY"):
        return Path(named.split(":")[0])
    return Path(
        os.environ.get("XDG_STATE_HOME") or os.path.expanduser("~/.local/state"), "lifeline"
    )


class UsedBattery:
    """The file is made at take-off, since after a landing the power may be cut at any moment."""

    def __init__(self, folder: Path, airframe: int) -> None:
        self.path = folder / f"airframe_{airframe}.used_battery"
        self._kept: bool | None = None

    def recall(self) -> bool:
        """Raises OSError if the folder cannot be written, since then nothing was ever noted."""
        self.path.parent.mkdir(parents=True, exist_ok=True)
        probe = self.path.with_suffix(".probe")
        probe.touch()
        probe.unlink()
        self._kept = self.path.exists()
        return self._kept

    def keep(self, is_used: bool) -> None:
        """Touches the disk only on a change. Raises OSError, once for each change that fails."""
        if is_used == self._kept:
            return
        self._kept = is_used
        if is_used:
            self.path.touch()
        else:
            self.path.unlink(missing_ok=True)
        folder = os.open(self.path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)
