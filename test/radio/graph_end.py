"""Stands in for the other nodes of one computer, and prints what reaches it, as lines of JSON."""

import json
import sys

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from geometry_msgs.msg import PointStamped
from sensor_msgs.msg import PointCloud2
from std_srvs.srv import Trigger

from lifeline_ros.core.messages.beacon import BASE_STATION, Beacon, Phase
from lifeline_ros.core.monitor.machine import Fix
from lifeline_ros.nodes import topics
from lifeline_ros.nodes.fleet_messages import Clouds, message_from_fix
from lifeline_ros.nodes.fleet_node import BeatNode, run_node

ME = int(sys.argv[1])


def say(*words):
    print(json.dumps(words), flush=True)


class End(BeatNode):
    def __init__(self):
        super().__init__("end")
        self.clouds, here, drone = Clouds(self.rules), topics.namespace(ME), topics.namespace(0)
        self.beacons = self.create_publisher(PointCloud2, topics.BEACONS, 10)
        for topic in (f"{here}/{topics.NEIGHBOURS}", topics.TELEMETRY, topics.BEACONS):
            self.listen(
                PointCloud2, topic, lambda m: [b.airframe for b in self.clouds.unpack(m)[0]]
            )
        if ME == BASE_STATION:
            self.listen(DiagnosticArray, f"{drone}/preflight", lambda m: [len(m.status)])
            self.listen(DiagnosticStatus, f"{drone}/status", lambda m: [m.message])
            self.listen(PointStamped, topics.TEAM, lambda m: [m.point.x])
            self.listen(DiagnosticArray, topics.LINKS, self.values)
        else:
            self.preflight = self.create_publisher(DiagnosticArray, f"{drone}/preflight", 10)
            self.status = self.create_publisher(DiagnosticStatus, f"{drone}/status", topics.LATCHED)
            self.team = self.create_publisher(PointStamped, topics.TEAM, 10)
            self.create_service(Trigger, f"{drone}/battery_changed", self.on_battery)

    def listen(self, kind, topic, items):
        self.create_subscription(kind, topic, lambda m: [say(topic, i) for i in items(m)], 10)

    def values(self, message):
        pairs = ((s.hardware_id, pair) for s in message.status for pair in s.values)
        return [f"{who} {pair.key}" for who, pair in pairs if pair.value != "0"]

    def on_battery(self, _, reply):
        say("battery")
        reply.success, reply.message = True, "back in the queue"
        return reply

    def on_beat(self, beat):
        phase = Phase.BASE if ME == BASE_STATION else Phase.OUTBOUND
        self.beacons.publish(self.clouds.pack(beat, [Beacon(ME, beat, (0, 0, 0), phase)]))
        if ME != BASE_STATION:
            checks = [DiagnosticStatus(name=f"check {n}", message="fine " * 9) for n in range(40)]
            self.preflight.publish(DiagnosticArray(status=checks))
            self.status.publish(DiagnosticStatus(message=f"beat {beat % 2}"))
            self.team.publish(message_from_fix(Fix(self.seconds(), (12.5, 0))))


if __name__ == "__main__":
    sys.exit(run_node(End))
