"""A node in the test's own process, with which to watch a running fleet and talk to it."""

from contextlib import contextmanager
from math import dist
from unittest import mock

import rclpy
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PoseStamped
from rclpy.executors import SingleThreadedExecutor
from running import LOCAL
from sensor_msgs.msg import PointCloud2
from std_srvs.srv import Trigger

from lifeline_ros.core.messages.beacon import BASE_STATION
from lifeline_ros.core.messages.wire import beacons_from_points
from lifeline_ros.nodes import topics
from lifeline_ros.nodes.fleet_messages import checks_from_message


@contextmanager
def probing(running):
    context = rclpy.Context()
    with mock.patch.dict("os.environ", LOCAL):
        rclpy.init(args=[], context=context, domain_id=running.domain)
        node = rclpy.create_node("probe", context=context)
    try:
        yield Probe(running, node)
    finally:
        node.destroy_node()
        context.try_shutdown()


class Probe:
    def __init__(self, running, node):
        self.node = node
        self.beacons = {}
        """The newest of each airframe, as the ground station hears them."""
        self.checks = {}
        self._running = running
        self._executor = SingleThreadedExecutor(context=node.context)
        self._executor.add_node(node)
        self._goals = node.create_publisher(PoseStamped, topics.GOAL, topics.RELIABLE)
        node.create_subscription(PointCloud2, topics.TELEMETRY, self._on_cloud, topics.NEWEST)
        node.create_subscription(
            DiagnosticArray, topics.DIAGNOSTICS, self._on_checks, topics.NEWEST
        )

    @property
    def beat(self):
        return max((beacon.beat for beacon in self.beacons.values()), default=0)

    @property
    def mode(self):
        return self.beacons[BASE_STATION].order.mode if BASE_STATION in self.beacons else None

    def holder(self, identifier):
        """The beacon of the drone that is in the line under this identifier."""
        for airframe, beacon in self.beacons.items():
            if airframe >= 0 and beacon.live_role and beacon.role.robot.identifier == identifier:
                return beacon
        return None

    def companion_from(self, point):
        return dist(self.holder(0).role.robot.position, point)

    def until(self, condition):
        return self._running.until(condition, lambda: self._executor.spin_once(timeout_sec=0.05))

    def wait_beats(self, count):
        end = self.beat + count
        self.until(lambda: self.beat >= end)

    def send_goal(self, x, y, frame=topics.FRAME):
        """Needs `--track live`, with which both the world and the team node listen."""
        self.until(lambda: self._goals.get_subscription_count() >= 2)
        goal = PoseStamped()
        goal.header.frame_id = frame
        goal.pose.position.x, goal.pose.position.y = float(x), float(y)
        # A reader may learn of this writer a little later than the writer learns of it.
        for _ in range(3):
            self._goals.publish(goal)
            self.wait_beats(1)

    def call(self, service, kind=Trigger, **fields):
        client = self.node.create_client(kind, service)
        self.until(client.service_is_ready)
        # For the same reason, a reply that came at once could be lost.
        self.wait_beats(3)
        future = client.call_async(kind.Request(**fields))
        self.until(future.done)
        self.node.destroy_client(client)
        return future.result()

    def command(self, name):
        return self.call(topics.command_service(name))

    def _on_cloud(self, message):
        if message.header.frame_id == topics.FRAME:
            self.beacons |= {b.airframe: b for b in beacons_from_points(bytes(message.data))[0]}

    def _on_checks(self, message):
        if message.header.stamp.sec:
            self.checks |= {check.name: check for check in checks_from_message(message)}
