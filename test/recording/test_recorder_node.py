"""The real recorder node."""

import json
import signal
import sys

import pytest

pytest.importorskip("rclpy", reason="needs ROS 2")
pytest.importorskip("rosbags", reason="needs the extra [record]")

from nodes.probe import probing
from rclpy.duration import Duration
from rclpy.qos import QoSProfile
from rclpy.serialization import serialize_message
from rosbags.highlevel import AnyReader
from running import PATIENCE_S, Running, lifeline_run
from sensor_msgs.msg import PointCloud2

from lifeline_ros.cli import main
from lifeline_ros.core.messages.beacon import Mode
from lifeline_ros.core.monitor.machine import Fix
from lifeline_ros.nodes import topics
from lifeline_ros.nodes.fleet_messages import message_from_fix
from lifeline_ros.nodes.truth_message import message_from_truth
from lifeline_ros.recording import BagReader, contents
from lifeline_ros.recording.messages import read_cloud, read_point
from lifeline_ros.recording.truth import truth_from_message
from lifeline_ros.sim.trace import Row


def test_what_ros_serialises_is_read_without_it():
    truth = 12.5, Mode.HOLD, [Row(3, 1, (1.0, 2.0, 40.0), True, True, True)]
    assert truth_from_message(serialize_message(message_from_truth(*truth))) == truth
    assert read_point(serialize_message(message_from_fix(Fix(2.5, (3, 4))))) == (2.5, (3, 4))
    assert (contents.TELEMETRY, contents.TEAM) == (topics.TELEMETRY, topics.TEAM)


def test_the_recorder_keeps_a_burst_sent_just_before_it_is_stopped(tmp_path):
    argv = [sys.executable, "-m", "lifeline_ros.nodes.recorder", "--ros-args"]
    argv += ["-p", f"directory:={tmp_path / 'bag'}", "-p", "use_sim_time:=true", "-p", "relays:=1"]
    with Running(argv, tmp_path) as run, probing(run) as probe:
        publisher = probe.node.create_publisher(PointCloud2, topics.BEACONS, QoSProfile(depth=2000))
        probe.until(lambda: publisher.get_subscription_count() and (tmp_path / "bag").exists())
        # The first acknowledgement shows that the recorder has found this publisher in its turn.
        for numbers in ([0], range(1, 1500)):
            for number in numbers:
                publisher.publish(message_from_truth(number, Mode.IDLE, []))
            assert publisher.wait_for_all_acked(Duration(seconds=PATIENCE_S))
        run.process.send_signal(signal.SIGTERM)
        assert run.wait() == 0
    bag = BagReader(tmp_path / "bag")
    heard = [read_cloud(data)[0] for _, data in bag.messages(lambda _: None)]
    assert [number for number in heard if number] == list(range(1, 1500))
    assert (bag.cut_off, bag.settings.relays) == (False, 1)


@pytest.mark.slow
def test_the_report_on_a_recorded_run_agrees_with_the_run(tmp_path, capsys):
    options = "--set", "relays=1", "--speed", 1000, "--duration", 110, "--json"
    with lifeline_run(tmp_path, *options, "--record", tmp_path / "bag") as run:
        flown = run.summary()
    assert main(["report", str(tmp_path / "bag"), "--out", str(tmp_path / "a.html"), "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert (found["held"], found["source"], found["launches"]) == (True, "truth", 1)
    assert (found["team_linked_share"], found["harm_unchecked"]) == (1, [])
    assert found["unchecked"] == []
    # Another reader decodes all of it from the bag's own schemas.
    with AnyReader([tmp_path / "bag"]) as other:
        kinds = {type(other.deserialize(data, c.msgtype)) for c, _, data in other.messages()}
    assert len(kinds) >= 5
    for key in ("reach_m", "min_clearance_m"):
        assert found[key] == pytest.approx(flown[key], abs=0.11), key
