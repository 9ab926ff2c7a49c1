"""Beacons that wait for a node's next beat."""

from collections import deque

from sensor_msgs.msg import PointCloud2

from lifeline_ros.core.messages.beacon import Beacon
from lifeline_ros.nodes import topics
from lifeline_ros.nodes.fleet_messages import Clouds
from lifeline_ros.nodes.fleet_node import BeatNode
from lifeline_ros.nodes.vehicle_messages import seconds_from_stamp

MOST_WAITING = 20_000


class Inbox:
    def __init__(self, node: BeatNode, topic: str, clouds: Clouds) -> None:
        self._node = node
        self._clouds = clouds
        self._beacons: list[Beacon] = []
        self._dropped = 0
        # Not only the newest: a stray cloud may bear any stamp.
        self._stamps: deque[int] = deque(maxlen=64)
        node.create_subscription(PointCloud2, topic, self._on_cloud, topics.BURSTS)

    def is_complete(self, beat: int) -> bool:
        """In lockstep the simulator sends one cloud a beat, empty or not."""
        return beat - 1 in self._stamps

    def take(self) -> tuple[list[Beacon], int]:
        """The beacons since the last call, and the number that could not be read."""
        taken = self._beacons, self._dropped
        self._beacons, self._dropped = [], 0
        return taken

    def _on_cloud(self, message: PointCloud2) -> None:
        beacons, dropped = self._clouds.unpack(message)
        if len(self._beacons) > MOST_WAITING:
            beacons, dropped = [], dropped + len(beacons)
        self._beacons += beacons
        self._dropped += dropped
        if not dropped or beacons:
            self._stamps.append(self._node.beat_at(seconds_from_stamp(message.header.stamp)))
        self._node.poll()
