"""Reads a bag from its start: its settings, then the messages of each of its files."""

import json
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path

from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.errors import InputError
from lifeline_ros.recording import storage
from lifeline_ros.recording.contents import FORMAT, TERRAIN_FILE, require_libraries
from lifeline_ros.sim.mission_file import stored_settings


def is_bag(path: Path) -> bool:
    """Whether it is meant as one: a folder, or one of a bag's files."""
    try:
        if path.is_dir() or storage.NAME.fullmatch(path.name):
            return True
        if not path.is_file():
            return False
        with path.open("rb") as file:
            return file.read(8).startswith(storage.SIGNATURES)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from error


def bag_files(folder: Path) -> list[Path]:
    """In the order of recording. Of a file that is there packed and unpacked, the unpacked one."""
    parts: dict[tuple[int, str, str], Path] = {}
    for path in sorted(folder.glob("*")):
        if name := storage.NAME.fullmatch(path.name):
            parts.setdefault((int(name[2] or 0), name[1], name[3]), path)
    return [parts[key] for key in sorted(parts)]


class BagReader:
    def __init__(self, path: Path) -> None:
        require_libraries()
        self.notes: list[str] = []
        self.cut_off = False
        """Known once the messages have been read."""
        self._files = bag_files(path) if path.is_dir() else [path]
        if not self._files:
            raise InputError(f"{path}: is a folder with no .mcap or .db3 file, so not a recording")
        self.settings: Settings | None = None
        """None if another program recorded the bag."""
        if isinstance(first := next(storage.records(self._files[0]), None), Mapping):
            try:
                self.settings = self._settings_from(first)
            except (ValueError, TypeError) as error:
                raise InputError(f"{self._files[0]}: {error}") from error

    def messages(self, progress: Callable[[float], None]) -> Iterator[tuple[str, bytes]]:
        """Each message's topic and serialised form."""
        for done, path in enumerate(self._files):
            for record in storage.records(path):
                if isinstance(record, storage.Message):
                    progress((done + record.share) / len(self._files))
                    yield record.topic, record.data
                self.cut_off |= isinstance(record, storage.Cut)

    def _settings_from(self, metadata: Mapping[str, str]) -> Settings:
        if (version := metadata.get("lifeline_format", "")) not in map(str, range(1, FORMAT + 1)):
            raise InputError(
                f"has format {version!r}, and this release reads up to {FORMAT}: upgrade"
            )
        try:
            values = dict(json.loads(metadata.get("settings", "")))
        except ValueError as error:
            raise InputError(f"its settings are damaged: {error}") from error
        if values.get("terrain") and (ground := self._files[0].with_name(TERRAIN_FILE)).exists():
            values["terrain"] = str(ground)
        return stored_settings(values, self.notes)
