"""The team's nodes with no base, no telemetry and no other node."""

import socket
import time
from contextlib import ExitStack
from urllib.request import ProxyHandler, build_opener
from xml.etree.ElementTree import fromstring

import pytest

pytest.importorskip("rclpy")

import rclpy
from geometry_msgs.msg import PointStamped, PoseStamped
from rclpy.executors import SingleThreadedExecutor
from running import LOCAL, free_domain
from sensor_msgs.msg import NavSatFix, NavSatStatus
from team.devices import PLACE, free_port, until

from lifeline_ros.core.monitor.machine import Fix
from lifeline_ros.nodes import topics
from lifeline_ros.nodes.fleet_messages import fix_from_message, message_from_fix
from lifeline_ros.nodes.team import TeamNode
from lifeline_ros.nodes.team_map import TeamMapNode
from lifeline_ros.nodes.vehicle_messages import stamp_from_seconds

ON_MAP = pytest.approx((38.7, 55.6), abs=0.1)
SETTINGS = "base_latitude:=46.0", "base_longitude:=8.0"


class Rig:
    def __init__(self, node):
        self.node, self.fixes = node, []
        self._executor = SingleThreadedExecutor()
        self._executor.add_node(node)
        node.create_subscription(PointStamped, topics.TEAM, self._on_team, topics.RELIABLE)

    def until(self, condition):
        return until(lambda: self._executor.spin_once(0.02) or condition())

    def publisher(self, kind, topic):
        publisher = self.node.create_publisher(kind, topic, topics.RELIABLE)
        self.until(publisher.get_subscription_count)
        return publisher.publish

    def _on_team(self, message):
        self.fixes.append(fix_from_message(message))


@pytest.fixture
def start(monkeypatch):
    for name, value in LOCAL.items():
        monkeypatch.setenv(name, value)

    def start(kind, *assignments):
        args = [word for text in (*SETTINGS, *assignments) for word in ("-p", text)]
        rclpy.init(args=["--ros-args", *args], domain_id=stack.enter_context(free_domain()))
        stack.callback(rclpy.try_shutdown)
        node = kind()
        stack.callback(node.destroy_node)
        stack.callback(node.close)
        return Rig(node)

    with ExitStack() as stack:
        yield start


def navsat(latitude=47.0, age=0, sigma=0.0, status=NavSatStatus.STATUS_FIX):
    message = NavSatFix(latitude=latitude, longitude=PLACE[1], status=NavSatStatus(status=status))
    message.header.stamp = stamp_from_seconds(time.time() - age)
    message.position_covariance[4] = sigma**2
    return message


def test_an_old_poor_or_void_navsatfix_is_ignored_and_an_unset_status_is_not(start):
    rig = start(TeamNode)
    publish = rig.publisher(NavSatFix, topics.TEAM_FIX)
    # Had one of these passed, the older fix after them would count as overtaken.
    for bad in (navsat(sigma=500.0), navsat(status=-1)):
        publish(bad)
    good = navsat(PLACE[0], age=2, sigma=5.0, status=-2)
    sent = time.time()
    publish(good)
    publish(navsat(age=600))
    rig.until(lambda: rig.fixes)
    assert rig.fixes == [(pytest.approx(sent - 2, abs=1), ON_MAP)]


def test_a_phone_s_fix_is_published_with_the_time_of_its_measurement(start):
    pytest.importorskip("h11")
    port = free_port()
    rig = start(TeamNode, f"source:='osmand:{port}'", "device:='4711'")
    until(lambda: rig.node._receiver.is_open)
    measured = time.time() - 3
    url = f"http://127.0.0.1:{port}/?id=4711&lat=46.0005&lon=8.0005&timestamp={measured}"
    build_opener(ProxyHandler({})).open(url, timeout=60).close()
    rig.until(lambda: rig.fixes)
    assert rig.fixes == [(pytest.approx(measured, abs=1), ON_MAP)]
    assert rig.node.count_subscribers(topics.TEAM_FIX) == 0


def test_a_goal_outlasts_an_older_fix_and_yields_to_a_newer_one_from_elsewhere(start):
    rig = start(TeamNode)
    elsewhere = rig.publisher(PointStamped, topics.TEAM)
    elsewhere(message_from_fix(Fix(time.time() - 1, (1, 1))))
    goal = PoseStamped()
    goal.header.frame_id, goal.pose.position.x = topics.FRAME, 80.0
    rig.publisher(PoseStamped, topics.GOAL)(goal)
    rig.until(lambda: rig.fixes and rig.fixes[-1].position == (80, 0))
    rig.until(lambda: elsewhere(message_from_fix(Fix(time.time(), (2, 2)))) or not rig.node._goal)


def test_the_base_sends_the_team_to_each_map(start):
    with ExitStack() as stack:
        maps = [stack.enter_context(socket.socket(type=socket.SOCK_DGRAM)) for _ in range(2)]
        for each in maps:
            each.bind(("127.0.0.1", 0))
            each.setblocking(False)
        rig = start(TeamMapNode, f"cot:='{','.join(str(m.getsockname()[1]) for m in maps)}'")
        rig.publisher(PointStamped, topics.TEAM)(message_from_fix(Fix(time.time(), (38.7, 55.6))))

        def team_on(screen):
            try:
                event = fromstring(screen.recv(2000))
            except BlockingIOError:
                return None
            return event.get("uid") == "lifeline-1-team" and event.find("point").attrib

        for each in maps:
            point = rig.until(lambda each=each: team_on(each))
            assert (float(point["lat"]), float(point["lon"])) == pytest.approx(PLACE, abs=1e-6)
