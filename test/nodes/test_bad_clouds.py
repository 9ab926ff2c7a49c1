"""What is not a beacon of this fleet is dropped and counted, and stops no node."""

import copy
import math
import random
import re
from array import array

import pytest

pytest.importorskip("rclpy")

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from nodes.probe import probing
from running import lifeline_run, settings
from sensor_msgs.msg import PointCloud2

from lifeline_ros.core.messages.beacon import BASE_STATION, Beacon, Phase
from lifeline_ros.core.messages.wire import POINT
from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.nodes import topics
from lifeline_ros.nodes.fleet_messages import PREFIX, Clouds

LIVE = ["--track", "live", "--speed", "30", "--json", *settings(relays=1)]


def bad_clouds(beat):
    """Each counts as one. They are dated ahead, since old news is ignored without being counted."""
    clouds = Clouds(Rules(Settings(relays=1)))
    beacon = Beacon(1, beat + 10_000, (5.0, 5.0, 20.0), Phase.OUTBOUND)

    def cloud(*beacons, **changes):
        message = copy.deepcopy(clouds.pack(0.0, beacons))
        message.header.frame_id = "bad"
        for name, value in changes.items():
            setattr(message, name, value)
        return message

    return [
        PointCloud2(),
        cloud(beacon, data=array("B", bytes(POINT.size - 1))),
        cloud(beacon, width=7),
        cloud(beacon, fields=[]),
        cloud(beacon, is_bigendian=True),
        cloud(beacon, data=array("B", random.Random(1).randbytes(POINT.size))),
        cloud(beacon._replace(position=(math.nan, 0.0, 0.0))),
        cloud(beacon._replace(beat=math.nan)),
        cloud(beacon._replace(fleet_id=2)),
        cloud(beacon._replace(airframe=77)),
        cloud(*[beacon] * 100),
    ]


@pytest.mark.slow
def test_the_drone_the_base_and_the_monitor_count_bad_clouds_and_fly_on(tmp_path):
    with lifeline_run(tmp_path, *LIVE) as run, probing(run) as probe:

        def monitor_count():
            number = re.match(r"\d*", probe.checks["beacons"].message)[0]
            return int(number or 0)

        def send(topic, count):
            """One at a time, so that no queue overflows."""
            publisher = publishers[topic]
            for cloud in bad_clouds(probe.beat):
                before = count()
                publisher.publish(cloud)
                probe.until(lambda before=before: count() > before)

        drone, base = (f"{topics.namespace(a)}/{topics.NEIGHBOURS}" for a in (0, BASE_STATION))
        publishers = {
            topic: probe.node.create_publisher(PointCloud2, topic, topics.RELIABLE)
            for topic in (drone, base, topics.TELEMETRY, topics.BEACONS)
        }
        checks = probe.node.create_publisher(DiagnosticArray, topics.DIAGNOSTICS, topics.RELIABLE)
        probe.until(lambda: probe.holder(0) and "beacons" in probe.checks)
        processes, each = run.processes(), len(bad_clouds(0))
        assert monitor_count() == 0

        send(topics.TELEMETRY, monitor_count)
        send(drone, lambda: probe.beacons[0].dropped)
        send(base, lambda: probe.beacons[BASE_STATION].dropped)
        for cloud in bad_clouds(probe.beat):
            publishers[topics.BEACONS].publish(cloud)
            probe.wait_beats(1)
        odd = DiagnosticStatus(name=f"{PREFIX}chain", level=b"\x09", values=[KeyValue(value="x")])
        checks.publish(DiagnosticArray(status=[odd]))

        probe.send_goal(30, 0)
        probe.until(lambda: probe.companion_from((30, 0)) < 1)
        assert [probe.beacons[a].dropped for a in (0, 1, BASE_STATION)] == [each, 0, each]
        assert monitor_count() == 3 * each
        assert run.processes() == processes
        assert "Traceback" not in run.output
