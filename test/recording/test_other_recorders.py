"""Bags as `ros2 bag record` stores them, written here by rosbags' writer."""

import json
import sqlite3
from pathlib import Path

import pytest

pytest.importorskip("rosbags", reason="needs the extra [record]")

from rosbags.rosbag2 import CompressionFormat, CompressionMode, Reader, StoragePlugin, Writer

from lifeline_ros.cli import main
from lifeline_ros.recording.messages import types

OURS = Path(__file__).with_name("format_1") / "bag"


def copy(folder, storage="SQLITE3", compression="NONE"):
    writer = Writer(folder, version=8, storage_plugin=StoragePlugin[storage])
    writer.set_compression(CompressionMode[compression], CompressionFormat.ZSTD)
    with Reader(OURS) as reader, writer:
        new = {
            old.id: writer.add_connection(old.topic, old.msgtype, typestore=types())
            for old in reader.connections
        }
        for old, time, data in reader.messages():
            writer.write(new[old.id], time, data)
    (file,) = (path for path in folder.iterdir() if path.name != "metadata.yaml")
    return file


@pytest.fixture
def report(tmp_path, capsys):
    def run(path):
        status = main(["report", str(path), "--out", str(tmp_path / "page.html"), "--json"])
        out, err = capsys.readouterr()
        return err if status == 2 else json.loads(out)

    return run


def figures(summary):
    return [summary[key] for key in ("held", "launches", "reach_m", "min_clearance_m")]


@pytest.mark.parametrize("storage", ["SQLITE3", "MCAP"])
@pytest.mark.parametrize("compression", ["NONE", "FILE", "MESSAGE"])
def test_every_storage_and_compression_gives_the_same_report(
    storage, compression, report, tmp_path
):
    file = copy(tmp_path / "bag", storage, compression)
    file = file.parent.rename(tmp_path / "été 100% #1?") / file.name
    expected = figures(report(OURS))
    assert figures(report(file.parent)) == figures(report(file)) == expected


def test_a_database_with_humbles_tables_and_no_metadata(report, tmp_path):
    file = copy(tmp_path / "bag")
    (tmp_path / "bag" / "metadata.yaml").unlink()
    database = sqlite3.connect(file)
    database.executescript(
        "DROP TABLE message_definitions; UPDATE schema SET schema_version = 3;"
        "ALTER TABLE topics DROP COLUMN type_description_hash;"
    )
    database.close()
    found = report(tmp_path / "bag")
    assert figures(found) == figures(report(OURS))
    assert any("holds no settings" in note for note in found["notes"])


@pytest.mark.parametrize("compression", ["NONE", "FILE"])
def test_half_a_database_is_refused_by_name(compression, report, tmp_path):
    file = copy(tmp_path / "bag", compression=compression)
    file.write_bytes(file.read_bytes()[: file.stat().st_size // 2])
    assert f"{file}: is " in report(tmp_path / "bag")
