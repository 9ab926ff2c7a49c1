"""TF from a running fleet."""

import pytest

pytest.importorskip("rclpy", reason="needs ROS 2")
pytest.importorskip("tf2_msgs", reason="needs a sourced ROS 2 with tf2_msgs")

from nodes.probe import probing
from running import lifeline_run, settings
from tf2_msgs.msg import TFMessage

from lifeline_ros.nodes import topics


@pytest.mark.slow
def test_the_companion_the_team_and_the_base_are_frames_on_the_map(tmp_path):
    frames = {}

    def hear(message):
        for transform in message.transforms:
            assert transform.header.frame_id == "map"
            assert transform.transform.rotation.w == 1
            frames[transform.child_frame_id] = transform.transform.translation

    options = "--speed", 20, *settings(relays=1, altitude=45)
    with lifeline_run(tmp_path, *options) as run, probing(run) as probe:
        probe.node.create_subscription(TFMessage, "/tf", hear, topics.RELIABLE)
        probe.node.create_subscription(TFMessage, "/tf_static", hear, topics.LATCHED)
        probe.until(lambda: len(frames) == 5 and frames["companion"].z > 44)
    assert set(frames) == {"base_station", "airframe_0", "airframe_1", "companion", "team"}
    assert frames["companion"] == frames["airframe_0"]
