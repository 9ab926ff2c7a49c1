"""In a simulated mesh: what joins one drone to the simulated world, as wires do to a vehicle.

It brings a drone its sensors and takes its setpoints, and shows the judge its beacons. Nothing
passes here between two computers.
"""

import contextlib
import os
import socket
import sys
from collections.abc import Iterator
from functools import partial

from diagnostic_msgs.msg import DiagnosticStatus
from nav_msgs.msg import Odometry
from sensor_msgs.msg import PointCloud2
from trajectory_msgs.msg import MultiDOFJointTrajectory

from lifeline_ros.core.settings.schema import MOST_RELAYS
from lifeline_ros.nodes import topics
from lifeline_ros.nodes.fleet_node import BeatNode, Options, run_node

SHARED: Options = {"folder": ("", "Where the world's sockets are")}
FROM_DRONE = {topics.SETPOINT: MultiDOFJointTrajectory, topics.BEACONS: PointCloud2}
_TO_DRONE = {
    topics.ODOMETRY: (Odometry, topics.RELIABLE),
    topics.STATUS: (DiagnosticStatus, topics.LATCHED),
}


class Wire:
    """Serialised ROS messages over a socket in the file system, which no namespace divides."""

    def __init__(self, folder: str, airframe: int, *, at_world: bool) -> None:
        # By its descriptor, since a socket's path may be no longer than 107 bytes.
        stem = f"/proc/self/fd/{os.open(folder, os.O_PATH)}/{airframe}"
        mine, self._theirs = f"{stem}.{at_world:d}", f"{stem}.{not at_world:d}"
        self._socket = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM | socket.SOCK_NONBLOCK)
        self._socket.bind(mine)

    def send(self, topic: str, data: bytes) -> None:
        with contextlib.suppress(OSError):  # The other end is not up yet.
            self._socket.sendto(topic.encode() + b"\0" + data, self._theirs)

    def read(self) -> Iterator[tuple[str, bytes]]:
        with contextlib.suppress(BlockingIOError):
            while True:
                topic, _, data = self._socket.recv(200_000).partition(b"\0")
                yield topic.decode(), data


class TetherNode(BeatNode):
    # After the world's turn, and before the drone's.
    phase = 0.8

    def __init__(self) -> None:
        super().__init__("tether", {**SHARED, "airframe": (0, "Whose it is", 0, MOST_RELAYS)})
        given = self.options
        self._wire = Wire(given["folder"], given["airframe"], at_world=False)
        self._outlets = {
            topic: self.create_publisher(kind, topic, quality)
            for topic, (kind, quality) in _TO_DRONE.items()
        }
        for topic, kind in FROM_DRONE.items():
            send = partial(self._wire.send, topic)
            self.create_subscription(kind, topic, send, topics.RELIABLE, raw=True)

    def on_beat(self, beat: int) -> None:
        for topic, data in self._wire.read():
            self._outlets[topic].publish(data)


def main() -> int:
    return run_node(TetherNode)


if __name__ == "__main__":
    sys.exit(main())
