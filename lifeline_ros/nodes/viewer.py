"""The console's node. It judges the telemetry itself, with the monitor's code."""

import json
import sys
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PoseStamped
from rclpy.client import Client
from rclpy.clock import Clock, ClockType
from rclpy.task import Future
from std_msgs.msg import String

from lifeline_ros.console.address import check_address
from lifeline_ros.console.orders import EXPIRES_S, Command
from lifeline_ros.core.messages.beacon import BASE_STATION, Mode
from lifeline_ros.core.monitor.machine import Report
from lifeline_ros.nodes import requests, topics
from lifeline_ros.nodes.fleet_node import Options, run_node
from lifeline_ros.nodes.monitor import WatchingNode
from lifeline_ros.nodes.preflight import PreflightCollector, fleet_collector
from lifeline_ros.paper.model import Point

OPTIONS: Options = {
    "address": ("8080", "[HOST:]PORT to listen on; loopback if no host is given"),
    "steerable": (False, "This is a simulation, whose team a click may send"),
    "memory": ("", "A private file, in which the port and the token outlast a restart"),
    "summary": ("", "The file to which a simulation writes its summary as it ends"),
}
PERIOD_S = 0.1
ANSWER_WITHIN_S = 30.0
_WORLDS = {"/simulator", "/world"}
_HARMLESS = {"/recorder"}


class ViewerNode(WatchingNode):
    def __init__(self) -> None:
        super().__init__("viewer", OPTIONS)
        wanted, simulated = check_address(self.options["address"]), self.options["steerable"]
        # Only now, so that a missing library gets the message above and no traceback.
        from lifeline_ros.console.desk import Desk
        from lifeline_ros.console.server import Server

        self._desk = Desk(self.rules, simulated=simulated)
        memory = Path(self.options["memory"]) if self.options["memory"] else None
        self._server = Server(self._desk, wanted, memory)
        self._bridges: PreflightCollector | None = None
        self._callers: dict[str, Client] = {}
        self._calls: list[tuple[Command, Future]] = []
        if simulated:
            self._goals = self.create_publisher(PoseStamped, topics.GOAL, topics.RELIABLE)
            self.create_subscription(String, topics.RECALLED, self._on_recall, topics.RELIABLE)
        self.create_subscription(DiagnosticArray, topics.LINKS, self._on_links, topics.RELIABLE)
        wall = Clock(clock_type=ClockType.STEADY_TIME)
        self.create_timer(PERIOD_S, self._act, clock=wall)
        self.create_timer(1.0, self._read_preflight, clock=wall)
        self.create_timer(1.0, self._call_the_roll, clock=wall)
        address, token = self._server.address, self._server.token
        moved = "" if wanted.port in (0, address.port) else f" (port {wanted.port} is busy)"
        # Not through the logger, which would publish the token on /rosout.
        lines = f"browser view: {address.url}{moved}\nwith commands: {address.url}/#token={token}"
        print(lines, file=sys.stderr, flush=True)

    def on_report(self, report: Report) -> None:
        self._desk.hear(report, self._monitor.peers.beacons.get(BASE_STATION))

    def close(self) -> None:
        # The world writes its summary as it ends, and only then are the other nodes stopped.
        with suppress(OSError, ValueError):
            if summary := self.options["summary"]:
                self._desk.end(_verdict(json.loads(Path(summary).read_bytes())))
                self._server.see_pages_off()
        self._server.close()

    def _on_recall(self, message: String) -> None:
        self._desk.hear_recall(message.data)

    def _call_the_roll(self) -> None:
        """Every watcher listens to the telemetry, with an identity that is new at each start."""
        listeners = self.get_subscriptions_info_by_topic(topics.TELEMETRY)
        self._desk.hear_watchers([(each.node_name, bytes(each.endpoint_gid)) for each in listeners])

    def _on_links(self, message: DiagnosticArray) -> None:
        for status in message.status:
            for pair in status.values:
                kind, _, which = pair.key.partition("/")
                with suppress(ValueError):
                    radio = int(status.hardware_id)
                    if kind == "loss":
                        self._desk.hear_loss(radio, int(which), float(pair.value))
                    elif kind == "dropped":
                        self._desk.hear_drops(radio, which, int(pair.value))

    def _read_preflight(self) -> None:
        """A real fleet must have bridges. A simulated one has them only with PX4."""
        if self._bridges:
            outcome = self._bridges.result()
            self._desk.preflight = outcome.table, outcome.failures
        elif not self._desk.simulated or self.count_publishers(
            f"{topics.namespace(0)}/{topics.PREFLIGHT}"
        ):
            self._bridges = fleet_collector(self, self.rules)

    def _act(self) -> None:
        desk = self._desk
        if desk.goals:
            desk.note("steer", self._steer(desk.goals.pop()))
        # All of them each time: a `land` must not queue behind a service that is missing.
        for command in [desk.outbox.popleft() for _ in range(len(desk.outbox))]:
            self._send(command)
        self._calls = [call for call in self._calls if not self._is_settled(*call)]

    def _send(self, command: Command) -> None:
        kind, service, request = _call(command)
        if service not in self._callers:
            self._callers[service] = self.create_client(kind, service)
        is_served = self._callers[service].service_is_ready()
        if time.monotonic() - command.given_at > EXPIRES_S:
            why = f"it expired {EXPIRES_S:.0f} s after the press"
            self._desk.answer(
                command, False, f"not sent: {why if is_served else f'nobody serves {service}'}"
            )
        elif is_served:
            self._calls.append((command, self._callers[service].call_async(request)))
        else:
            self._desk.outbox.append(command)

    def _is_settled(self, command: Command, future: Future) -> bool:
        if future.done():
            self._desk.answer(command, *requests.answer(future.result()))
        elif time.monotonic() - command.given_at > ANSWER_WITHIN_S:
            self._callers[_call(command).service].remove_pending_request(future)
            self._desk.answer(command, False, "no answer; it may yet have been obeyed")
        else:
            return False
        return True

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
        if (mode := self._desk.mode) in (Mode.DISMISS, Mode.LAND):
            return "Not sent: the fleet is landing, and the mission ends with that."
        message = PoseStamped()
        message.header.frame_id = topics.FRAME
        message.header.stamp = self.get_clock().now().to_msg()
        message.pose.position.x, message.pose.position.y = map(float, goal)
        self._goals.publish(message)
        sent = f"The team was sent to east {goal[0]:.0f} m, north {goal[1]:.0f} m."
        return sent + " The fleet follows once you resume." * (mode in (Mode.HOLD, Mode.RECALL))


def _verdict(summary: dict[str, Any]) -> str:
    share = summary["team_linked_share"]
    words = (
        []
        if share is None
        else [f"The team was linked for {int(share * 1000) / 10:g}% of its walk."]
    )
    if summary["harm"]:
        words.append("A drone came to harm.")
    elif not summary["held"]:
        words.append("The invariants did not hold.")
    if aloft := summary["airborne_at_end"]:
        words.append(f"The simulation was stopped with {aloft} aloft.")
    return " ".join([*words, "The terminal has the whole verdict."])


def _call(command: Command) -> requests.Call:
    if command.place:
        return requests.team_at(east=command.place[0], north=command.place[1])
    return requests.command(command.name, command.airframe)


def main() -> int:
    return run_node(ViewerNode)


if __name__ == "__main__":
    sys.exit(main())
