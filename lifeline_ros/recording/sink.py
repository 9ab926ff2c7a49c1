"""A file that is well-formed MCAP after every commit, so that a crash needs no repair."""

import contextlib
import os
import struct
from pathlib import Path

from lifeline_ros.recording.contents import MAGIC

# The records "data end" and "footer", with no checksum and no summary.
_PROVISIONAL_END = struct.pack("<BQIBQQQI", 0x0F, 4, 0, 0x02, 20, 0, 0, 0) + MAGIC


class Sink:
    """Gathers what the MCAP writer writes. Each commit replaces the last one's provisional end."""

    def __init__(self, path: Path) -> None:
        self._file = path.open("xb", buffering=0)
        self._committed = 0
        self._waiting = bytearray()

    def write(self, data: bytes) -> None:
        self._waiting += data

    def tell(self) -> int:
        return self._committed + len(self._waiting)

    def flush(self) -> None:
        """Only the owner knows when the records are whole, and it calls `commit`."""

    def commit(self, *, final: bool = False) -> None:
        try:
            self._end_with(bytes(self._waiting) + (b"" if final else _PROVISIONAL_END))
        except OSError:
            # On a full disk there is still room for the end that was there before.
            with contextlib.suppress(OSError):
                self._end_with(_PROVISIONAL_END)
                self._file.truncate()
            raise
        self._committed = self.tell()
        self._waiting.clear()

    def sync(self) -> None:
        os.fsync(self._file.fileno())

    def close(self) -> None:
        self._file.close()

    def _end_with(self, data: bytes) -> None:
        self._file.seek(self._committed)
        while data:
            data = data[self._file.write(data) :]
