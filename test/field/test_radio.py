"""The radio node, in this process, through its topics."""

import time

import pytest
from running import LOCAL, free_domain

from lifeline_ros.core.messages.beacon import BASE_STATION, Beacon, Claim, Phase, Role
from lifeline_ros.paper.model import BASE, Robot

rclpy = pytest.importorskip("rclpy")
from rclpy.executors import SingleThreadedExecutor  # noqa: E402
from sensor_msgs.msg import PointCloud2  # noqa: E402

from lifeline_ros.nodes import topics  # noqa: E402
from lifeline_ros.nodes.fleet_messages import Clouds  # noqa: E402
from lifeline_ros.nodes.radio import RadioNode  # noqa: E402
from lifeline_ros.nodes.vehicle_messages import odometry_message  # noqa: E402

STATION = Beacon(
    BASE_STATION, 1, (0, 0, 0), Phase.BASE, role=Role(0, Robot(9, BASE), Robot(9, BASE))
)


def drone(airframe, east, phase=Phase.OUTBOUND):
    at = (east, 0, 0 if phase is Phase.PARKED else 30)
    return Beacon(airframe, 1, at, phase, Claim.resting(at))


class Bench:
    def __init__(self):
        self.radio = RadioNode()
        self.node = rclpy.create_node("bench")
        self.clouds = Clouds(self.radio.rules)
        self.heard, self.telemetry = [], set()
        self._executor = SingleThreadedExecutor()
        for node in (self.radio, self.node):
            self._executor.add_node(node)
        self._mesh = self.node.create_publisher(PointCloud2, topics.BEACONS, topics.BURSTS)
        self.node.create_subscription(PointCloud2, topics.NEIGHBOURS, self._hear, topics.BURSTS)
        self.node.create_subscription(PointCloud2, topics.TELEMETRY, self._note, topics.BURSTS)
        self.until(lambda: self.heard, lambda: self._mesh.publish(PointCloud2()))
        self.settle()

    def until(self, condition, repeat=lambda: None):
        deadline = time.monotonic() + 60
        while not condition():
            assert time.monotonic() < deadline
            repeat()
            self.settle(0.05)

    def settle(self, seconds=0.2):
        end = time.monotonic() + seconds
        for _ in range(20):
            self._executor.spin_once(timeout_sec=0)
        while time.monotonic() < end:
            self._executor.spin_once(timeout_sec=0.01)

    def move_to(self, east):
        message = odometry_message(0.0, 1, (east, 0.0, 30.0), (0.0, 0.0, 0.0))
        odometry = self.node.create_publisher(type(message), topics.ODOMETRY, topics.RELIABLE)
        self.until(odometry.get_subscription_count)
        odometry.publish(message)
        self.settle()

    def passes(self, *clouds):
        """For each cloud that comes through: its airframes, and the drops that a node counts."""
        self.heard.clear()
        for cloud in clouds:
            self._mesh.publish(self.clouds.pack(1.0, cloud) if isinstance(cloud, list) else cloud)
        # An unreadable cloud always comes through, so it marks the end.
        self._mesh.publish(PointCloud2())
        self.until(lambda: self.heard and self.heard[-1] == ([], 1))
        self.settle()
        return self.heard[:-1]

    def _hear(self, message):
        beacons, dropped = self.clouds.unpack(message)
        self.heard.append(([beacon.airframe for beacon in beacons], dropped))

    def _note(self, message):
        self.telemetry |= {beacon.airframe for beacon in self.clouds.unpack(message)[0]}


@pytest.fixture
def bench(request, monkeypatch):
    for name, value in LOCAL.items():
        monkeypatch.setenv(name, value)
    with free_domain() as domain:
        parameters = ["-p", f"radio:airframe:={request.param}", "-p", "radio_range:=100"]
        rclpy.init(args=["--ros-args", *parameters], domain_id=domain)
        try:
            yield Bench()
        finally:
            rclpy.shutdown()


on_airframe_1 = pytest.mark.parametrize("bench", [1], indirect=True)


@on_airframe_1
def test_a_drone_hears_flying_senders_in_range_with_their_hearsay(bench):
    near, far = drone(2, 249), drone(3, 251)
    assert bench.passes([near], [STATION]) == [], "it has no position yet"
    bench.move_to(150.0)
    assert bench.passes([near, far], [far, near], [STATION]) == [([2, 3], 0)]
    assert bench.passes([drone(1, 150), near], [drone(4, 140, Phase.PARKED)]) == []
    bench.move_to(90.0)
    assert bench.passes([near], [STATION, drone(1, 90)]) == [([BASE_STATION, 1], 0)]


@on_airframe_1
def test_a_parked_drone_hears_only_the_base(bench):
    bench.move_to(10.0)
    others = [drone(2, 20)], [STATION, drone(3, 20)]
    assert bench.passes([drone(1, 10, Phase.PARKED)], *others) == [([BASE_STATION], 0)]
    assert len(bench.passes([drone(1, 10, Phase.TAKING_OFF)], *others)) == 2


@on_airframe_1
def test_each_unreadable_or_foreign_cloud_is_counted_once_and_never_heard(bench):
    bench.move_to(10.0)
    lost = drone(2, 20)._replace(position=(float("nan"), 0, 0))
    foreign = drone(1, 20, Phase.PARKED)._replace(fleet_id=2)
    bad = PointCloud2(width=3), [lost, drone(3, 20)], [foreign], [drone(2, 20)._replace(phase=99)]
    assert bench.passes(*bad, [drone(2, 20)]) == [*[([], 1)] * 4, ([2], 0)]


@pytest.mark.parametrize("bench", [BASE_STATION], indirect=True)
def test_the_base_hears_its_neighbours_and_has_telemetry_of_every_sender(bench):
    clouds = [STATION], [drone(0, 400), drone(5, 390)], [drone(1, 50)], [drone(2, 9, Phase.PARKED)]
    assert bench.passes(*clouds) == [([1], 0)]
    bench.until(lambda: 2 in bench.telemetry)
    assert bench.telemetry == {BASE_STATION, 0, 1, 2}
