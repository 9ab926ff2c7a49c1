import importlib.util
import resource
import signal
import subprocess
import sys

import pytest
import yaml

from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.errors import InputError
from lifeline_ros.recording import BagReader, BagWriter, check_directory, writer
from lifeline_ros.recording.contents import Topic
from lifeline_ros.terrain import Site, Terrain, load_terrain
from lifeline_ros.terrain.cut_file import write_cut

pytest.importorskip("rosbags", reason="needs the extra [record]")
mcap_reader = pytest.importorskip("mcap.reader", reason="needs the extra [record]")
TOPIC = Topic("/count", "std_msgs/msg/UInt8")
SETTINGS = Settings(radio_range=150, relays=1, pads=(10, 0, 20, 0), battery_swap=None)


def write(folder, count=5):
    bag = BagWriter(folder, SETTINGS, [TOPIC])
    for number in range(count):
        bag.write(TOPIC, bytes([0, 1, 0, 0, number]), 1000 + number, 1000)
        bag.flush()
    return bag


def numbers(reader):
    return [data[-1] for _, data in reader.messages(lambda _: None)]


def information(folder):
    return yaml.safe_load((folder / "metadata.yaml").read_text())["rosbag2_bagfile_information"]


def test_a_bag_returns_its_messages_and_settings(tmp_path):
    write(tmp_path / "new" / "bag").close()
    reader = BagReader(tmp_path / "new" / "bag")
    assert (numbers(reader), reader.settings, reader.cut_off) == ([0, 1, 2, 3, 4], SETTINGS, False)
    described = information(tmp_path / "new" / "bag")
    assert (described["message_count"], described["duration"]) == (5, {"nanoseconds": 4})
    assert described["custom_data"]["lifeline_format"] == str(writer.FORMAT)


def test_a_killed_writer_leaves_a_well_formed_bag(tmp_path):
    script = (
        "import os, pathlib, sys; sys.path[:0] = sys.argv[2:]\n"
        "from recording.test_bag import write\n"
        "bag = write(pathlib.Path(sys.argv[1])); os.kill(os.getpid(), 9)"
    )
    killed = subprocess.run([sys.executable, "-c", script, tmp_path / "bag", *sys.path])
    assert killed.returncode == -signal.SIGKILL
    (name,) = information(tmp_path / "bag")["relative_file_paths"]
    with (tmp_path / "bag" / name).open("rb") as file:
        assert len(list(mcap_reader.make_reader(file).iter_messages())) == 5
    reader = BagReader(tmp_path / "bag")
    assert (numbers(reader), reader.cut_off) == ([0, 1, 2, 3, 4], True)


@pytest.mark.parametrize("padding", [b"", bytes(300)])
def test_a_bag_cut_at_any_byte_reads_up_to_the_cut(tmp_path, padding):
    write(tmp_path / "bag").close()
    whole, cut = (tmp_path / "bag" / writer.FILE_NAME).read_bytes(), tmp_path / "cut.mcap"
    counts = []
    for size in range(whole.index(b'"tiles"') + 200, len(whole) - 1, 13):
        cut.write_bytes(whole[:size] + padding)
        reader = BagReader(cut)
        found = numbers(reader)
        assert (found, reader.cut_off) == (list(range(len(found))), True)
        counts.append(len(found))
    assert counts == sorted(counts)
    assert set(counts) >= {1, 2, 3, 4, 5}


def test_damage_is_not_taken_for_a_cut(tmp_path):
    write(tmp_path / "bag").close()
    path = tmp_path / "bag" / writer.FILE_NAME
    data = bytearray(path.read_bytes())
    data[data.index(b"zstd") + 40] ^= 0xFF
    path.write_bytes(data)
    with pytest.raises(InputError, match="damaged after byte"):
        numbers(BagReader(path))


def test_a_full_disk_keeps_what_was_flushed(tmp_path):
    bag, path = write(tmp_path / "bag"), tmp_path / "bag" / writer.FILE_NAME
    before, limits = path.read_bytes(), resource.getrlimit(resource.RLIMIT_FSIZE)
    bag.write(TOPIC, bytes(range(256)), 2000, 2000)
    resource.setrlimit(resource.RLIMIT_FSIZE, (len(before) + 20, limits[1]))
    try:
        with pytest.raises(OSError, match="too large"):
            bag.flush()
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert path.read_bytes() == before


def test_a_later_format_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(writer, "FORMAT", 99)
    write(tmp_path / "bag").close()
    with pytest.raises(InputError, match=r"format '99'.*upgrade"):
        BagReader(tmp_path / "bag")


def test_the_target_is_checked_without_a_trace(tmp_path, monkeypatch):
    check_directory(tmp_path / "a" / "b")
    assert not list(tmp_path.iterdir())
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="never overwritten"):
        write(tmp_path)
    with pytest.raises(InputError, match="cannot record"):
        check_directory(tmp_path / "file" / "bag")
    monkeypatch.setattr(importlib.util, "find_spec", lambda _: None)
    with pytest.raises(InputError, match=r"needs mcap, rosbags: .*pip"):
        check_directory(tmp_path / "bag")


def test_a_bag_keeps_its_ground(tmp_path):
    ground = Terrain([[0, 1, 2], [-1, 0, 5], [3, 2, 9]], (-10, -10), site=Site(47, 11, 900))
    write_cut(ground, tmp_path / "area.npz")
    settings = Settings(terrain=str(tmp_path / "area.npz"))
    digest = load_terrain(settings).digest
    BagWriter(tmp_path / "bag", settings, [TOPIC]).close()
    (tmp_path / "area.npz").unlink()
    moved = (tmp_path / "bag").rename(tmp_path / "moved")
    assert load_terrain(BagReader(moved).settings).digest == digest
