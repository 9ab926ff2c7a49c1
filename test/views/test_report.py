"""`lifeline report` on whole missions, against what the simulator said of them."""

import json
import shutil
import subprocess
import sys
from functools import cache
from pathlib import Path

import pytest
from missions import assert_alike
from recording.stand_in_recorder import TOPICS, record, write_cloud, write_point

from lifeline_ros.cli import main
from lifeline_ros.core.messages import wire
from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.recording import BagReader, BagWriter
from lifeline_ros.recording.contents import TEAM, TELEMETRY, Topic
from lifeline_ros.recording.messages import read_cloud

pytest.importorskip("rosbags", reason="needs the extra [record]")
FORMAT_1 = Path(__file__).parents[1] / "recording" / "format_1"
CRASH, SILENCE = "crash:1@270", "silence:1@270+30"


@pytest.fixture(scope="module")
def flown(tmp_path_factory):
    @cache
    def fly(*faults):
        folder = tmp_path_factory.mktemp("flight")
        return folder, record(folder, *faults)

    return fly


@pytest.fixture
def report(tmp_path, capsys):
    def run(path, *more):
        status = main(["report", str(path), "--out", str(tmp_path / "page.html"), "--json", *more])
        out, error = capsys.readouterr()
        return status, json.loads(out) if out else error

    return run


@pytest.mark.parametrize("source", ["trace.csv", "simulated"])
@pytest.mark.parametrize(("faults", "status"), [((), 0), ((CRASH,), 1), ((SILENCE,), 0)])
def test_true_positions_give_the_simulators_figures(flown, report, source, faults, status):
    folder, expected = flown(*faults)
    code, summary = report(folder / source)
    assert (code, summary["held"]) == (status, status == 0)
    exact = ("broken_samples", "longest_outage_s", "peak_relays", "longest_flight_s")
    for key in (*exact, "mission_s", "launches", "lights", "withdrawals", "take_offs"):
        assert summary[key] == expected[key], key
    for key in ("reach_m", "min_clearance_m", "relays_over_fewest"):
        assert summary[key] == pytest.approx(expected[key], rel=0.02), key


def test_a_bag_and_a_trace_of_one_flight_agree(flown, report):
    folder, _ = flown(CRASH)
    (_, of_bag), (_, of_trace) = report(folder / "simulated"), report(folder / "trace.csv")
    own = {"source", "notes", "unchecked", "invariants_unchecked", "invariants_unknown_s"}
    assert_alike(of_bag, of_trace, of_bag.keys() - own)
    assert of_bag["team_outages"]


@pytest.mark.parametrize(
    ("faults", "status", "held"), [((), 0, True), ((CRASH,), 1, False), ((SILENCE,), 0, None)]
)
def test_telemetry_alone_tells_a_crash_from_a_silence(flown, report, faults, status, held):
    folder, expected = flown(*faults)
    code, summary = report(folder / "field")
    assert (code, summary["held"], summary["source"]) == (status, held, "telemetry")
    assert summary["broken_samples"] == pytest.approx(expected["broken_samples"], abs=8)
    assert summary["unknown_s"] == pytest.approx(25 * (held is None), abs=3)


def rewritten(source, folder, change, **settings):
    bag = BagWriter(folder, Settings(relays=5, **settings), TOPICS.values())
    for number, (topic, data) in enumerate(BagReader(source).messages(lambda _: None)):
        if data := change(number, topic, data):
            bag.write(TOPICS[topic], data, number, number)
    bag.close()
    return folder


def test_commitments_are_checked_again(flown, report, tmp_path):
    def unlit(beacon):
        role = beacon.role
        if role is None:
            return beacon
        return beacon._replace(role=role._replace(robot=role.robot._replace(light=False)))

    def change(_, topic, data):
        if topic != TELEMETRY:
            return data
        time, _, points = read_cloud(data)
        beacons = map(unlit, wire.beacons_from_points(points)[0])
        return write_cloud(time, wire.FIELDS, b"".join(map(wire.point_from_beacon, beacons)))

    status, summary = report(rewritten(flown()[0] / "simulated", tmp_path / "bag", change))
    assert (status, summary["broken_samples"]) == (1, 0)
    assert "executed_means_light_on" in summary["broken_invariants"]


def test_a_hole_in_a_recording_is_not_called_fine(flown, report, tmp_path):
    def change(number, _, data):
        return data[:50] if 400 <= number < 480 else data

    # The strategy would be refused if the report imported it.
    bag = rewritten(flown()[0] / "simulated", tmp_path / "bag", change, strategy="absent:Class")
    status, summary = report(bag)
    assert (status, summary["held"], summary["unknown_s"]) == (0, None, 41)
    assert "ignored malformed messages: 80" in summary["notes"]
    assert summary["lost"] == []


def test_no_input_is_overwritten(flown, tmp_path, capsys):
    folder, _ = flown()
    (tmp_path / "link.html").symlink_to(folder / "trace.csv")
    for source, out in (
        ("trace.csv", tmp_path / "link.html"),
        ("field", folder / "field" / "metadata.yaml"),
        ("field", folder / "field" / "lifeline_0.mcap"),
    ):
        before = out.read_bytes()
        assert main(["report", str(folder / source), "--out", str(out)]) == 2
        assert "would overwrite" in capsys.readouterr().err
        assert out.read_bytes() == before


def test_settings_come_from_the_bag_or_are_stated(flown, report):
    folder, _ = flown()
    assert "its own settings" in report(folder / "field", "--set", "radio_range=50")[1]
    status, summary = report(folder / "trace.csv", "--set", "radio_range=50")
    assert status == 1
    assert summary["notes"] == ["judged with other settings than it was flown: radio_range"]


def test_a_recording_that_was_cut_short_is_not_called_fine(flown, report, tmp_path):
    bag = shutil.copytree(flown()[0] / "simulated", tmp_path / "bag")
    whole = list(BagReader(bag).messages(lambda _: None))
    cut = rewritten(bag, tmp_path / "cut", lambda n, _, data: data * (n < len(whole) // 2))
    shutil.copy(bag / "mission.json", cut)
    (bag / "mission.json").unlink()
    file = bag / "lifeline_0.mcap"
    file.write_bytes(file.read_bytes()[:-30])
    for path in (bag, cut):
        status, summary = report(path)
        assert (status, summary["held"], summary["cut_short"]) == (0, None, True)
        assert 'class="good"' not in (tmp_path / "page.html").read_text()
    assert summary["team_unknown_s"] > 0
    assert summary["team_linked_share"] < 1
    assert summary["team_outages"] == []


def test_a_real_flight_is_judged_by_the_fixes_that_came_and_harm_is_not(flown, report, tmp_path):
    fixes = Topic(TEAM, "geometry_msgs/msg/PointStamped")
    bag = BagWriter(tmp_path / "bag", Settings(relays=5), [*TOPICS.values(), fixes])
    zero = json.loads((flown()[0] / "trace.csv.mission.json").read_text())["zero"]
    for topic, data in BagReader(flown()[0] / "field").messages(lambda _: None):
        bag.write(TOPICS[topic], data, 0, 0)
        # The team's fixes stop for 100 s, and it is heard for a while from out of everyone's reach.
        time = read_cloud(data)[0] - zero
        if time >= 0 and time % 5 == 0 and not 100 < time <= 200:
            bag.write(fixes, write_point(time + zero, 900 * (250 <= time < 280), 0), 0, 0)
    bag.close()
    _, summary = report(tmp_path / "bag")
    assert (summary["team_outages"], summary["team_unknown_s"]) == ([[250, 280]], 85)
    assert len(summary["harm_unchecked"]) == 4
    assert summary["unlimited"] == []


@pytest.mark.parametrize("name", ["bag", "trace.csv"])
def test_format_1_still_opens_and_needs_no_ros(name, tmp_path):
    script = "import sys; sys.modules['rclpy'] = None; from lifeline_ros.cli import main"
    argv = ["report", FORMAT_1 / name, "--out", tmp_path / "page.html", "--json"]
    done = subprocess.run([sys.executable, "-c", f"{script}; main()", *argv], capture_output=True)
    summary = json.loads(done.stdout)
    assert (summary["held"], summary["launches"]) == (True, 1)
    assert summary["reach_m"] == pytest.approx(173.3, abs=0.1)
    assert not any("malformed" in note for note in summary["notes"])
