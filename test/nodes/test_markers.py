"""The real monitor node's markers, and the RViz configuration that shows them."""

import sys
from pathlib import Path

import pytest
import yaml

pytest.importorskip("rclpy")

from nodes.probe import probing
from rosgraph_msgs.msg import Clock
from running import Running
from sensor_msgs.msg import PointCloud2
from views.test_scene import RULES, line_report, scene_of
from visualization_msgs.msg import Marker, MarkerArray

from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.nodes import topics
from lifeline_ros.nodes.fleet_messages import Clouds
from lifeline_ros.nodes.markers import MarkerPublisher, message_from_scene
from lifeline_ros.nodes.vehicle_messages import stamp_from_seconds
from lifeline_ros.terrain.airspace import rules_for
from lifeline_ros.views.scene import Scenery

MONITOR = sys.executable, "-m", "lifeline_ros.nodes.monitor", "--ros-args", "-p"


def test_a_message_replaces_the_picture_and_then_expires():
    wipe, *markers = message_from_scene(scene_of(line_report(*range(5000, 0, -165)))).markers
    assert (wipe.action, wipe.ns) == (Marker.DELETEALL, "")
    # RViz 2 reports an error for a repeated name, even that of the wipe.
    assert len({(m.ns, m.id) for m in [wipe, *markers]}) == len(markers) + 1
    assert len(markers) < 31 + 25
    for marker in markers:
        assert marker.header.frame_id == topics.FRAME
        assert marker.lifetime.sec > 0
        assert marker.pose.orientation.w == marker.color.a == 1
        assert marker.text if marker.type == Marker.TEXT_VIEW_FACING else marker.points
        assert marker.type != Marker.LINE_LIST or len(marker.points) % 2 == 0


def test_no_scene_is_made_until_someone_subscribes(tmp_path):
    made, ticks, received = [], [], []
    scenery = Scenery(RULES)
    make = scenery.scene
    scenery.scene = lambda now: made.append(now) or make(now)
    with Running(["sleep", "infinity"], tmp_path) as idle, probing(idle) as probe:
        MarkerPublisher(probe.node, scenery)
        probe.node.create_timer(0.3, lambda: ticks.append(None))
        probe.until(lambda: len(ticks) > 1)
        assert not made
        probe.node.create_subscription(MarkerArray, topics.MARKERS, received.append, 1)
        probe.until(lambda: received)


def test_the_ground_is_sent_once_to_a_viewer(tmp_path):
    scenery, grounds, scenes = Scenery(rules_for(Settings(terrain="generated:hill"))), [], []
    with Running(["sleep", "infinity"], tmp_path) as idle, probing(idle) as probe:
        MarkerPublisher(probe.node, scenery)
        probe.node.create_subscription(Marker, topics.GROUND, grounds.append, 1)
        probe.until(lambda: grounds)
        probe.node.create_subscription(MarkerArray, topics.MARKERS, scenes.append, 1)
        probe.until(lambda: len(scenes) > 2)
    [ground] = grounds
    assert (ground.type, len(ground.points) % 3) == (Marker.TRIANGLE_LIST, 0)
    assert len(ground.colors) == len(ground.points)
    top = max(ground.points, key=lambda point: point.z)
    assert top.z == pytest.approx(scenery.terrain.height(top.x, top.y))
    assert top.z > 50


def test_the_monitor_draws_the_line_and_greys_it_when_the_clock_stops(tmp_path):
    beacons, clouds, received = line_report(260, 100).drones, Clouds(RULES), []

    def says(layer, words):
        latest = received[-1].markers if received else []
        return any(marker.ns == layer and words in marker.text for marker in latest)

    with Running([*MONITOR, "use_sim_time:=true"], tmp_path) as run, probing(run) as probe:
        node, until = probe.node, probe.until
        node.create_subscription(MarkerArray, topics.MARKERS, received.append, 1)
        clock = node.create_publisher(Clock, topics.CLOCK, topics.RELIABLE)
        telemetry = node.create_publisher(PointCloud2, topics.TELEMETRY, topics.RELIABLE)
        beats = iter(range(100, 10_000))

        def beat():
            now = next(beats)
            telemetry.publish(clouds.pack(now, [beacon._replace(beat=now) for beacon in beacons]))
            clock.publish(Clock(clock=stamp_from_seconds((now + 1) * RULES.beat)))

        until(lambda: says("verdict", "STALE: no report yet"))
        timer = node.create_timer(0.1, beat)
        until(lambda: says("weakest", "weakest: 40 m"))
        timer.cancel()
        until(lambda: says("verdict", "STALE: no report for"))
        assert says("identifiers", "1?")
        assert not says("weakest", "weakest")
    assert run.process.returncode == 0


def test_the_rviz_configuration_names_our_frame_and_topics():
    text = (Path(__file__).parents[2] / "config" / "lifeline.rviz").read_text()
    manager = yaml.safe_load(text)["Visualization Manager"]
    assert manager["Global Options"]["Fixed Frame"] == topics.FRAME
    parts = [*manager["Displays"], *manager["Tools"]]
    assert {part["Class"]: part["Topic"]["Value"] for part in parts if "Topic" in part} == {
        "rviz_default_plugins/MarkerArray": topics.MARKERS,
        "rviz_default_plugins/Marker": topics.GROUND,
        "rviz_default_plugins/SetGoal": topics.GOAL,
    }
