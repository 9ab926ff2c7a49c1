"""The monitor's node: diagnostics on every beat, and markers for RViz."""

import sys
import time

from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PointStamped

from lifeline_ros.core.messages.beacon import BASE_STATION
from lifeline_ros.core.monitor.logbook import Event, Logbook
from lifeline_ros.core.monitor.machine import Monitor, Report
from lifeline_ros.nodes import topics
from lifeline_ros.nodes.fleet_messages import Clouds, fix_from_message, message_from_checks
from lifeline_ros.nodes.fleet_node import BeatNode, Options, run_node
from lifeline_ros.nodes.inbox import Inbox
from lifeline_ros.nodes.markers import MarkerPublisher
from lifeline_ros.nodes.transforms import TransformPublisher
from lifeline_ros.views.scene import Scenery


class WatchingNode(BeatNode):
    """Runs a monitor on the telemetry, and hands each beat's report to `on_report`."""

    def __init__(self, name: str, options: Options | None = None) -> None:
        super().__init__(name, options)
        self._monitor = Monitor(self.rules)
        self._telemetry = Inbox(self, topics.TELEMETRY, Clouds(self.rules))
        self.create_subscription(PointStamped, topics.TEAM, self._on_team, topics.RELIABLE)

    def on_report(self, report: Report) -> None:
        raise NotImplementedError

    def has_inputs(self, beat: int) -> bool:
        return self._telemetry.is_complete(beat)

    def on_beat(self, beat: int) -> None:
        beacons, unreadable = self._telemetry.take()
        self._monitor.peers.dropped += unreadable
        self._monitor.hear(beat, beacons)
        self.on_report(self._monitor.check(beat))

    def _on_team(self, message: PointStamped) -> None:
        self._monitor.team = fix_from_message(message) or self._monitor.team


class MonitorNode(WatchingNode):
    def __init__(self) -> None:
        narrate = False, "Log events and alarms, where there is no simulator to print them"
        super().__init__("monitor", {"narrate": narrate})
        self._logbook = Logbook(self._log)
        self._diagnostics = self.create_publisher(
            DiagnosticArray, topics.DIAGNOSTICS, topics.RELIABLE
        )
        self._scenery = Scenery(self.rules)
        self._markers = MarkerPublisher(self, self._scenery)
        self._transforms = TransformPublisher(self, self.rules.settings)

    def on_report(self, report: Report) -> None:
        self._diagnostics.publish(message_from_checks(report.time, report.checks))
        self._transforms.publish(report)
        self._scenery.hear(report, time.monotonic())
        if self.options["narrate"]:
            self._narrate(report)

    def _narrate(self, report: Report) -> None:
        self._logbook.hear(report.time, report.mode, report.drones)
        if report.drones and BASE_STATION in self._monitor.peers.beacons:
            self._logbook.verdicts(report.time, report.checks)

    def _log(self, event: Event) -> None:
        # rclpy ties a severity to each place of call.
        if event.kind == "alarm":
            self.get_logger().error(event.text)
        elif event.kind == "warning":
            self.get_logger().warning(event.text)
        else:
            self.get_logger().info(event.text)


def main() -> int:
    return run_node(MonitorNode)


if __name__ == "__main__":
    sys.exit(main())
