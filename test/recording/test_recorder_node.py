import os
import signal
import subprocess
import sys
import time

import pytest

from lifeline_ros.core.beacon import Mode
from lifeline_ros.fleet.simulation import discovery_env
from lifeline_ros.recording import BagReader, contents
from lifeline_ros.recording.cdr import read_cloud, read_point
from lifeline_ros.recording.truth import FIELDS, message_from_truth
from lifeline_ros.sim.trace import Row

rclpy = pytest.importorskip("rclpy", reason="needs ROS 2")
pytest.importorskip("mcap", reason="needs the extra [record]")


def test_our_cdr_is_that_of_ros():
    from rclpy.serialization import deserialize_message, serialize_message
    from sensor_msgs.msg import PointCloud2

    from lifeline_ros.core.monitor import Fix
    from lifeline_ros.nodes import topics
    from lifeline_ros.nodes.fleet_messages import message_from_fix

    ours = message_from_truth(12.5, Mode.HOLD, [Row(3, 1, (1.0, 2.0, 40.0), True, True, True)])
    cloud = deserialize_message(ours, PointCloud2)
    assert (cloud.width, cloud.header.frame_id, cloud.fields[3].name) == (2, "map", "airframe")
    assert read_cloud(serialize_message(cloud), FIELDS) == read_cloud(ours, FIELDS)
    assert read_point(serialize_message(message_from_fix(Fix(2.5, (3, 4))))) == (2.5, (3, 4))
    assert (contents.TELEMETRY, contents.TEAM) == (topics.TELEMETRY, topics.TEAM)


def test_the_recorder_keeps_a_burst_sent_just_before_it_is_stopped(tmp_path, monkeypatch):
    from rclpy.qos import QoSProfile
    from sensor_msgs.msg import PointCloud2

    for name, value in discovery_env().items():
        monkeypatch.setenv(name, value)
    # A domain of its own, or it would record the fleets of other tests.
    monkeypatch.setenv("ROS_DOMAIN_ID", "69")
    monkeypatch.setenv("ROS_LOG_DIR", str(tmp_path / "log"))
    argv = [sys.executable, "-m", "lifeline_ros.nodes.recorder", "--ros-args"]
    argv += ["-p", f"directory:={tmp_path / 'bag'}", "-p", "use_sim_time:=true", "-p", "relays:=1"]
    sent = [message_from_truth(number, Mode.IDLE, []) for number in range(1500)]
    context = rclpy.Context()
    context.init()
    recorder = subprocess.Popen(argv, env=os.environ)
    try:
        node = rclpy.create_node("sender", context=context)
        publisher = node.create_publisher(PointCloud2, contents.TELEMETRY, QoSProfile(depth=2000))
        deadline = time.monotonic() + 120
        while not (publisher.get_subscription_count() and (tmp_path / "bag").exists()):
            assert recorder.poll() is None
            assert time.monotonic() < deadline
            time.sleep(0.05)
        time.sleep(1)
        for message in sent:
            publisher.publish(message)
        assert publisher.wait_for_all_acked(rclpy.duration.Duration(seconds=60))
        recorder.send_signal(signal.SIGTERM)
        assert recorder.wait(60) == 0
    finally:
        recorder.kill()
        context.shutdown()
    bag = BagReader(tmp_path / "bag")
    heard = [read_cloud(data, FIELDS)[0] for _, data in bag.messages(lambda _: None)]
    assert (heard, bag.cut_off, bag.settings.relays) == (list(range(1500)), False, 1)
