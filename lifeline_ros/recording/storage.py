"""One file of a bag, as this package or `ros2 bag record` left it."""

import contextlib
import io
import re
import shutil
import tempfile
from collections.abc import Iterator, Mapping
from functools import partial
from itertools import islice
from pathlib import Path
from typing import BinaryIO, NamedTuple

from lifeline_ros.errors import InputError
from lifeline_ros.recording.contents import MAGIC, METADATA_NAME

NAME = re.compile(r"(.*?)(\d*)\.(mcap|db3)(\.zstd)?")
_SQLITE = b"SQLite f"
_ZSTD = b"\x28\xb5\x2f\xfd"
_BLOCK, _MOST_BLOCKS = 1 << 16, 64
"""No message that a report reads is larger than these together, so the rest stays packed."""
SIGNATURES = (MAGIC, _SQLITE, _ZSTD)


class Message(NamedTuple):
    topic: str
    data: bytes
    share: float
    """Of the file that has been read."""


class Cut:
    """The file's writer did not finish it."""


Record = Message | Cut | Mapping[str, str]
"""A mapping is our own metadata."""


def records(path: Path) -> Iterator[Record]:
    """Needs neither an index nor metadata.yaml. Undoes rosbag2's two kinds of compression."""
    import zstandard

    try:
        with tempfile.TemporaryDirectory() as scratch, _unpacked(path, Path(scratch)) as plain:
            head = plain.read(len(MAGIC))
            plain.seek(0)
            if head not in (MAGIC, _SQLITE):
                raise InputError(f"{path}: is not an MCAP file or a rosbag2 database")
            read = _mcap(plain, path) if head == MAGIC else _database(plain, path, Path(scratch))
            for record in read:
                if isinstance(record, Message) and record.data.startswith(_ZSTD):
                    stream = zstandard.ZstdDecompressor().stream_reader(record.data)
                    data = b"".join(islice(iter(partial(stream.read, _BLOCK), b""), _MOST_BLOCKS))
                    record = record._replace(data=data)
                yield record
    except zstandard.ZstdError as error:
        raise InputError(f"{path}: is damaged: {error}") from error
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from error


@contextlib.contextmanager
def _unpacked(path: Path, scratch: Path) -> Iterator[BinaryIO]:
    import zstandard

    with path.open("rb") as file:
        if not file.peek().startswith(_ZSTD):
            yield file
            return
        with (scratch / "unpacked").open("w+b") as plain:
            stream = zstandard.ZstdDecompressor().stream_reader(file, read_across_frames=True)
            shutil.copyfileobj(stream, plain)
            plain.seek(0)
            yield plain


def _mcap(file: BinaryIO, path: Path) -> Iterator[Record]:
    """Not through rosbags, which refuses a file whose end is torn."""
    from mcap import records as mcap
    from mcap.stream_reader import StreamReader

    size, good, topics = file.seek(0, io.SEEK_END), 0, dict[int, str]()
    file.seek(0)
    try:
        for record in StreamReader(file, validate_crcs=True).records:
            good = file.tell()
            if isinstance(record, mcap.Message):
                yield Message(topics.get(record.channel_id, ""), record.data, good / size)
            elif isinstance(record, mcap.Channel):
                topics[record.id] = record.topic
            elif isinstance(record, mcap.Metadata) and record.name == METADATA_NAME:
                yield record.metadata
            elif isinstance(record, mcap.Footer) and not record.summary_start:
                yield Cut()
    except Exception as error:  # The library and its decompressors share no base class.
        if not _is_cut(file, size):
            raise InputError(f"{path}: is damaged after byte {good:,}") from error
        yield Cut()


def _is_cut(file: BinaryIO, size: int) -> bool:
    """Whether the data ran out, as against going wrong. A power cut may leave zeros at the end."""
    while block := file.read(1 << 20):
        if any(block):
            return False
    file.seek(size - len(MAGIC))
    return file.read() != MAGIC or size == len(MAGIC)


def _database(file: BinaryIO, path: Path, scratch: Path) -> Iterator[Record]:
    from rosbags.rosbag2 import Reader

    # rosbags goes by the suffix, and takes the name for a URI.
    link = scratch / "bag.db3"
    link.symlink_to(Path(file.name).resolve())
    try:
        with Reader(link) as reader:
            for number, (connection, _, data) in enumerate(reader.messages()):
                yield Message(connection.topic, bytes(data), number / reader.message_count)
    except Exception as error:  # Its own errors, and SQLite's.
        raise InputError(f"{path}: is damaged: {str(error).split(': ')[-1]}") from error
    if any(path.with_name(f"{path.name}-{log}").exists() for log in ("wal", "journal")):
        yield Cut()
