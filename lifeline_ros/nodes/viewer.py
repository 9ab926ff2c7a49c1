"""The browser view's node. It judges the telemetry itself, with the monitor's code."""

import sys
import time

from geometry_msgs.msg import PoseStamped
from rclpy.clock import Clock, ClockType

from lifeline_ros.core.monitor.machine import Report
from lifeline_ros.nodes import topics
from lifeline_ros.nodes.fleet_node import Options, run_node
from lifeline_ros.nodes.monitor import WatchingNode
from lifeline_ros.paper.model import Point
from lifeline_ros.views.browser_address import check_address
from lifeline_ros.views.scene import Scenery

OPTIONS: Options = {
    "address": ("8080", "[HOST:]PORT to listen on; loopback if no host is given"),
    "steerable": (False, "A click sends the simulated team there"),
}
PERIOD_S = 0.2
_WORLDS = {"/simulator", "/world"}
_HARMLESS = {"/recorder"}


class ViewerNode(WatchingNode):
    def __init__(self) -> None:
        super().__init__("viewer", OPTIONS)
        wanted, steerable = check_address(self.options["address"]), self.options["steerable"]
        # Only now, so that a missing viser gets the message above and no traceback.
        from lifeline_ros.views.browser import Browser

        self._scenery = Scenery(self.rules)
        self._browser = Browser(wanted, clickable=steerable)
        if steerable:
            self._goals = self.create_publisher(PoseStamped, topics.GOAL, topics.RELIABLE)
        self.create_timer(PERIOD_S, self._refresh, clock=Clock(clock_type=ClockType.STEADY_TIME))
        address = self._browser.address
        moved = "" if wanted.port in (0, address.port) else f" (port {wanted.port} is busy)"
        print(f"browser view: {address.url}{moved}", file=sys.stderr, flush=True)

    def on_report(self, report: Report) -> None:
        self._scenery.hear(report, time.monotonic())

    def close(self) -> None:
        self._browser.close()

    def _refresh(self) -> None:
        if goal := self._browser.take_click():
            self._browser.note = self._steer(goal)
        if self._browser.is_watched:
            self._browser.show(self._scenery.scene(time.monotonic()))
        else:
            self._browser.hide()

    def _steer(self, goal: Point) -> str:
        """A real fleet takes goals from the same topic, so any unknown listener stops the click."""
        listeners = {
            f"{info.node_namespace.rstrip('/')}/{info.node_name}"
            for info in self.get_subscriptions_info_by_topic(self._goals.topic_name)
        }
        if others := listeners - _WORLDS - _HARMLESS:
            return f"Not sent: {min(others)} listens for goals, and may lead a real fleet."
        if not listeners & _WORLDS:
            return "Not sent: no simulated world listens for goals."
        message = PoseStamped()
        message.header.frame_id = topics.FRAME
        message.header.stamp = self.get_clock().now().to_msg()
        message.pose.position.x, message.pose.position.y = map(float, goal)
        self._goals.publish(message)
        return f"The team was sent to east {goal[0]:.0f} m, north {goal[1]:.0f} m."


def main() -> int:
    return run_node(ViewerNode)


if __name__ == "__main__":
    sys.exit(main())
