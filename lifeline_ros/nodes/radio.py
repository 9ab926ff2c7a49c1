"""The radio of a fleet that shares one ROS graph: of all beacons, those that its node is to hear.

DDS brings every beacon to every computer, so distance must stand in for a link. A fleet file with
`radio` gets `udp_radio.py` instead, and in simulation the world node does this job.
"""

import sys
from math import dist

from nav_msgs.msg import Odometry
from sensor_msgs.msg import PointCloud2

from lifeline_ros.core.messages.beacon import BASE_STATION, FARTHEST, Beacon, Phase
from lifeline_ros.core.messages.vetting import is_plausible
from lifeline_ros.core.settings.schema import MOST_RELAYS
from lifeline_ros.core.vehicle import ZERO, Vec3
from lifeline_ros.nodes import topics
from lifeline_ros.nodes.fleet_messages import Clouds
from lifeline_ros.nodes.fleet_node import BeatNode, Options, run_node
from lifeline_ros.nodes.vehicle_messages import seconds_from_stamp, xyz

OPTIONS: Options = {
    "airframe": (BASE_STATION, "Whose radio this is; -2 is the base's", BASE_STATION, MOST_RELAYS)
}


class RadioNode(BeatNode):
    # Telemetry goes out as one cloud, at mid-beat, when the beat's beacons are in.
    phase = 0.5

    def __init__(self) -> None:
        super().__init__("radio", OPTIONS)
        self._airframe: int = self.options["airframe"]
        self._position: Vec3 | None = None
        self._parked = False
        self._senders: dict[int, Beacon] = {}
        self._clouds = Clouds(self.rules)
        self._neighbours = self.create_publisher(PointCloud2, topics.NEIGHBOURS, topics.BURSTS)
        self._telemetry = None
        if self._airframe == BASE_STATION:
            self._position = ZERO
            self._telemetry = self.create_publisher(PointCloud2, topics.TELEMETRY, topics.RELIABLE)
        else:
            self.create_subscription(Odometry, topics.ODOMETRY, self._on_odometry, topics.NEWEST)
        self.create_subscription(PointCloud2, topics.BEACONS, self._on_cloud, topics.BURSTS)

    def on_beat(self, beat: int) -> None:
        senders, self._senders = self._senders, {}
        if self._telemetry:
            self._telemetry.publish(self._clouds.pack(beat * self.rules.beat, senders.values()))

    def _on_cloud(self, message: PointCloud2) -> None:
        beacons, unreadable = self._clouds.unpack(message)
        if unreadable or not beacons or not is_plausible(beacons[0], None, self.rules):
            # Its sender's place is unknown, so none of it may be heard. A cloud without fields
            # stands for it, which the node counts as one drop.
            self._neighbours.publish(PointCloud2())
            return
        sender = self._senders[beacons[0].airframe] = beacons[0]
        if sender.airframe == self._airframe:
            self._parked = sender.phase is Phase.PARKED
        elif sender.phase is not Phase.PARKED and self._is_in_range(sender):
            if not self._parked:
                self._neighbours.publish(message)
            elif sender.airframe == BASE_STATION:
                sent = seconds_from_stamp(message.header.stamp)
                self._neighbours.publish(self._clouds.pack(sent, [sender]))

    def _is_in_range(self, sender: Beacon) -> bool:
        here = self._position
        return here is not None and self.rules.space.link(here, sender.position) >= 0

    def _on_odometry(self, message: Odometry) -> None:
        position = xyz(message.pose.pose.position)
        if dist(position, ZERO) < FARTHEST:
            self._position = position


def main() -> int:
    return run_node(RadioNode)


if __name__ == "__main__":
    sys.exit(main())
