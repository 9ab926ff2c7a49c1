"""Reads a bag from its start, needing neither its index nor metadata.yaml."""

import json
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import BinaryIO

from lifeline_ros.core.settings.schema import SPECS, Settings, settings_from
from lifeline_ros.errors import InputError
from lifeline_ros.recording.contents import FORMAT, MAGIC, METADATA_NAME, require_mcap


def is_bag(path: Path) -> bool:
    """Whether it is meant as one: a folder, or an MCAP file."""
    try:
        if path.is_dir() or path.suffix == ".mcap":
            return True
        if not path.is_file():
            return False
        with path.open("rb") as file:
            return file.read(len(MAGIC)) == MAGIC
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from error


class BagReader:
    def __init__(self, path: Path) -> None:
        require_mcap()
        self.notes: list[str] = []
        self.cut_off = False
        """Known once the messages have been read."""
        self._files = sorted(path.glob("*.mcap"), key=_split_number) if path.is_dir() else [path]
        if not self._files:
            raise InputError(f"{path}: is a folder with no .mcap file, so not a recording")
        self.settings = self._read_settings()
        """None if another program recorded the bag."""

    def messages(self, progress: Callable[[float], None]) -> Iterator[tuple[str, bytes]]:
        """Each message's topic and serialised form."""
        from mcap.records import Channel, Message

        for done, path in enumerate(self._files):
            topics: dict[int, str] = {}
            for record, share in self._records(path):
                if isinstance(record, Channel):
                    topics[record.id] = record.topic
                elif isinstance(record, Message):
                    progress((done + share) / len(self._files))
                    yield topics.get(record.channel_id, ""), record.data

    def _read_settings(self) -> Settings | None:
        from mcap.records import Message, Metadata

        for record, _ in self._records(self._files[0]):
            if isinstance(record, Message):
                break
            if isinstance(record, Metadata) and record.name == METADATA_NAME:
                try:
                    return self._settings_from(record.metadata)
                except (ValueError, TypeError) as error:
                    raise InputError(f"{self._files[0]}: {error}") from error
        return None

    def _settings_from(self, metadata: dict[str, str]) -> Settings:
        if (version := metadata.get("lifeline_format")) != str(FORMAT):
            raise InputError(f"has format {version!r}, and this release reads {FORMAT}: upgrade")
        try:
            values = dict(json.loads(metadata.get("settings", "")))
        except ValueError as error:
            raise InputError(f"its settings are damaged: {error}") from error
        if foreign := sorted(values.keys() - SPECS.keys()):
            self.notes.append(f"ignored settings of another release: {', '.join(foreign)}")
        return settings_from({key: value for key, value in values.items() if key in SPECS})

    def _records(self, path: Path) -> Iterator[tuple[object, float]]:
        from mcap.records import Footer
        from mcap.stream_reader import StreamReader

        try:
            size, file = path.stat().st_size, path.open("rb")
        except OSError as error:
            raise InputError(f"{path}: cannot be read: {error.strerror}") from error
        with file:
            if file.read(len(MAGIC)) != MAGIC:
                raise InputError(f"{path}: is not an MCAP file")
            file.seek(0)
            good = 0
            try:
                for record in StreamReader(file, validate_crcs=True).records:
                    good = file.tell()
                    self.cut_off |= isinstance(record, Footer) and not record.summary_start
                    yield record, good / size
            except Exception as error:  # The library and its decompressors share no base class.
                if not _is_cut(file, size):
                    raise InputError(f"{path}: is damaged after byte {good:,}") from error
                self.cut_off = True


def _is_cut(file: BinaryIO, size: int) -> bool:
    """Whether the data ran out, as against going wrong. A power cut may leave zeros at the end."""
    while block := file.read(1 << 20):
        if any(block):
            return False
    file.seek(size - len(MAGIC))
    return file.read() != MAGIC or size == len(MAGIC)


def _split_number(path: Path) -> tuple[int, str]:
    number = re.search(r"\d+$", path.stem)
    return int(number[0]) if number else 0, path.name
