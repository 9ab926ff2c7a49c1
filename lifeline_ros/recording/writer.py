"""Writes a rosbag2 folder that can be read at any moment."""

import json
import os
import tempfile
import time
from collections.abc import Collection
from dataclasses import asdict
from pathlib import Path
from typing import IO, Any, cast

from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.errors import InputError
from lifeline_ros.recording.contents import (
    FORMAT,
    METADATA_NAME,
    TERRAIN_FILE,
    Topic,
    require_libraries,
)
from lifeline_ros.recording.messages import schema_text
from lifeline_ros.recording.metadata import metadata_text, qos_text
from lifeline_ros.recording.sink import Sink
from lifeline_ros.terrain import load_terrain
from lifeline_ros.terrain.cut_file import write_cut

FILE_NAME = "lifeline_0.mcap"
"""`ros2 bag reindex` looks for a name that ends in a number."""
SYNC_EVERY = 10
"""Flushes. Syncing the disk and writing metadata.yaml cost more than a flush does."""


def check_directory(path: str | os.PathLike[str]) -> None:
    """Raises InputError unless a recording can be started there. Leaves nothing behind."""
    require_libraries()
    folder = Path(path)
    try:
        if folder.is_symlink() or folder.exists():
            raise InputError(f"{folder} exists, and is never overwritten: record to a new folder")
        parent = next(p for p in folder.absolute().parents if os.path.lexists(p))
        # Permissions do not tell: the disk may be full or read-only, or the parent a file.
        os.rmdir(tempfile.mkdtemp(dir=parent))
    except OSError as error:
        raise InputError(f"cannot record to {folder}: {error.strerror}") from error


class BagWriter:
    """Not rosbags' writer, whose bags cannot be read until they are closed.

    Once started, it raises OSError.
    """

    def __init__(self, folder: Path, settings: Settings, topics: Collection[Topic]) -> None:
        check_directory(folder)
        from mcap.writer import Writer

        self._folder = folder
        self._custom = {"lifeline_format": str(FORMAT), "settings": json.dumps(asdict(settings))}
        self._counts = dict.fromkeys(topics, 0)
        self._span_ns: tuple[int, int] | None = None
        self._flushes = 0
        try:
            folder.mkdir(parents=True)
            # The report may be made on another computer, long after the ground's file has gone.
            if (terrain := load_terrain(settings)) and terrain.site:
                write_cut(terrain, folder / TERRAIN_FILE)
            self._sink = Sink(folder / FILE_NAME)
            self._mcap: Any = Writer(cast(IO[bytes], self._sink))
            self._mcap.start(profile="ros2")
            self._mcap.add_metadata(METADATA_NAME, self._custom)
            self._channels = self._register(topics)
            self._sink.commit()
            self._describe()
        except OSError as error:
            raise InputError(f"cannot record to {folder}: {error.strerror}") from error

    def write(self, topic: Topic, message: bytes, received_ns: int, sent_ns: int) -> None:
        first, last = self._span_ns or (received_ns, received_ns)
        # A player follows these times, so they keep their order if the clock is set back.
        self._span_ns = first, max(last, received_ns)
        self._counts[topic] += 1
        self._mcap.add_message(self._channels[topic], self._span_ns[1], message, sent_ns)

    def flush(self) -> None:
        """All that was written so far now outlives this process."""
        if self._span_ns is None:
            return
        self._mcap.flush()
        self._sink.commit()
        if self._flushes % SYNC_EVERY == 0:
            self._describe()
        self._flushes += 1

    def close(self) -> None:
        try:
            self._mcap.finish()
            self._sink.commit(final=True)
            self._describe()
        finally:
            self._sink.close()

    def _register(self, topics: Collection[Topic]) -> dict[Topic, int]:
        texts = {topic.type: schema_text(topic.type).encode() for topic in topics}
        ids = {name: self._mcap.register_schema(name, "ros2msg", texts[name]) for name in texts}
        channels = {}
        for topic in topics:
            qos = {"offered_qos_profiles": qos_text(reliable=topic.reliable, latched=topic.latched)}
            channels[topic] = self._mcap.register_channel(topic.name, "cdr", ids[topic.type], qos)
        return channels

    def _describe(self) -> None:
        self._sink.sync()
        span_ns = self._span_ns or (time.time_ns(),) * 2
        draft = self._folder / "metadata.yaml.new"
        with draft.open("w", encoding="utf-8") as file:
            file.write(metadata_text(FILE_NAME, self._counts, span_ns, self._custom))
            file.flush()
            os.fsync(file.fileno())
        draft.replace(self._folder / "metadata.yaml")
