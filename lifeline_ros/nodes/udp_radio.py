"""The radio of one computer, whose ROS graph ends there: only signed datagrams leave it."""

import sys
import threading
from pathlib import Path

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from geometry_msgs.msg import PointStamped
from sensor_msgs.msg import PointCloud2

from lifeline_ros.core.messages.beacon import BASE_STATION
from lifeline_ros.core.monitor.machine import Fix
from lifeline_ros.core.settings.rules import BEATS
from lifeline_ros.core.settings.schema import MOST_RELAYS
from lifeline_ros.nodes import topics
from lifeline_ros.nodes.carrier import BaseEnd, DroneEnd
from lifeline_ros.nodes.fleet_messages import Clouds, fix_from_message, message_from_fix
from lifeline_ros.nodes.fleet_node import BeatNode, Options, run_node
from lifeline_ros.nodes.link_reports import message_from_reports, mixed_versions, radio_name
from lifeline_ros.radio.config import PORT
from lifeline_ros.radio.gate import Gate
from lifeline_ros.radio.keys import read_key
from lifeline_ros.radio.messages import TEAM, Drop, Message, Position
from lifeline_ros.radio.sockets import Sockets
from lifeline_ros.radio.station import Station

OPTIONS: Options = {
    "airframe": (BASE_STATION, "Whose it is: -2 the base's, -4 the team's", TEAM, MOST_RELAYS),
    "key_file": ("", "The path of the fleet's key"),
    "interface": ("", "The network interface on which its neighbours are heard"),
    "base_address": ("", "The base's IP address in the mesh"),
    "port": (PORT, "UDP port", 1024, 65_535),
    "router": ("babel", "babel: steer babeld; none: leave the routes alone"),
    "flooded": (False, "The mesh repeats broadcasts, so take only those within radio_range"),
}
_COMPLAIN_EVERY_S = 30.0
_ROUTE_PATIENCE_S = 15.0
"""A router that has just started, or lost a link, needs some seconds to find a route."""


class UdpRadioNode(BeatNode):
    # By mid-beat the beat's hellos are in.
    phase = 0.5

    def __init__(self) -> None:
        super().__init__("radio", OPTIONS)
        rules, given = self.rules, self.options
        self._me: int = given["airframe"]
        key, at_base = read_key(Path(given["key_file"])), self._me == BASE_STATION
        self._sockets = Sockets(
            given["interface"], given["base_address"], given["port"], at_base=at_base
        )
        self._station = Station(
            rules, self._me, key, self._sockets, self.seconds(), flooded=given["flooded"]
        )
        self._gate = None
        if given["router"] == "babel":
            domain = self.context.get_domain_id()
            self._gate = Gate(given["interface"], 3 * rules.settings.tick, domain, given["port"])
        self._clouds = Clouds(rules)
        self._suspect = 0
        self._complained: dict[str, float] = {}
        self._last_beat_at = self._routed_at = self.seconds()
        self._neighbours = self.create_publisher(PointCloud2, topics.NEIGHBOURS, topics.BURSTS)
        self._team = self.create_publisher(PointStamped, topics.TEAM, topics.RELIABLE)
        self._carrier = (BaseEnd if at_base else DroneEnd)(self, self._send)
        if at_base:
            self._telemetry = self.create_publisher(PointCloud2, topics.TELEMETRY, topics.RELIABLE)
            self._links = self.create_publisher(DiagnosticArray, topics.LINKS, topics.RELIABLE)
        self.create_subscription(PointCloud2, topics.BEACONS, self._on_beacons, topics.RELIABLE)
        self.create_subscription(PointStamped, topics.TEAM, self._on_team, topics.RELIABLE)
        # rclpy cannot wait on a socket, so a thread does, and leaves the reading to the executor.
        self._readable = self.create_guard_condition(self._on_readable)
        self._drained, self._closing = threading.Event(), False
        self._watcher = threading.Thread(target=self._watch, daemon=True)
        # What came while this node was being built is old by now, and would look replayed.
        list(self._sockets.read())
        self._watcher.start()

    def on_beat(self, beat: int) -> None:
        station, now = self._station, self.seconds()
        if self._me == TEAM:
            station.announce([], now)
        self._carrier.on_beat(now)
        if self._me == BASE_STATION:
            self._report(beat, now)
        self._count_drops(now)
        self._complain("interface", self._sockets.problem)
        self._watch_route(now)
        if self._gate:
            known = self._sockets.neighbours
            shunned = {known[peer] for peer in station.shunned(now) if peer in known}
            self._complain("router", self._gate.shut(shunned, now))
        self._last_beat_at = now

    def close(self) -> None:
        self._closing = True
        self._drained.set()
        self._watcher.join()
        self._sockets.close()
        if self._gate:
            self._gate.close()

    def _watch(self) -> None:
        while not self._closing:
            if self._sockets.wait(0.5):
                self._drained.clear()
                self._readable.trigger()
                self._drained.wait(0.5)

    def _on_readable(self) -> None:
        station, now = self._station, self.seconds()
        heard = []
        for datagram, source in self._sockets.read():
            if opened := station.seal.open(datagram, now):
                sender, message = opened
                self._sockets.learn(sender, source)
                heard += station.take(sender, message, now)
                self._carrier.hear(sender, message)
                if isinstance(message, Position) and station.locate(message, now):
                    self._team.publish(message_from_fix(Fix(*message)))
        self._drained.set()
        if heard:
            self._neighbours.publish(self._clouds.pack(now, heard))

    def _on_beacons(self, message: PointCloud2) -> None:
        beacons, _ = self._clouds.unpack(message)
        if beacons and beacons[0].airframe == self._me:
            self._station.announce(beacons, self.seconds())

    def _on_team(self, message: PointStamped) -> None:
        if fix := fix_from_message(message):
            self._station.locate(Position(fix.time, fix.position), self.seconds())

    def _send(self, airframe: int, message: Message) -> None:
        self._station.send(airframe, message, self.seconds())

    def _report(self, beat: int, now: float) -> None:
        station, length = self._station, self.rules.beat
        beacons = station.telemetry(self._last_beat_at)
        self._telemetry.publish(self._clouds.pack(beat * length, beacons))
        fresh = {a: r for a, (at, r) in station.reports.items() if now - at < BEATS * length}
        message = message_from_reports(now, fresh)
        self._links.publish(message)
        for status in message.status:
            if status.level != DiagnosticStatus.OK:
                self._complain(status.name, f"{status.name} {status.message}")

    def _watch_route(self, now: float) -> None:
        """The base sends by a route only now and then, and reports a missing answer itself."""
        if self._me == BASE_STATION or not self._sockets.unrouted:
            self._routed_at = now
        elif now - self._routed_at > _ROUTE_PATIENCE_S:
            advice = "If the base is on and in range, check the router on both computers"
            self._complain("route", f"{self._sockets.unrouted}. {advice}")

    def _count_drops(self, now: float) -> None:
        seal = self._station.seal
        suspect = sum(seal.drops) - seal.drops[Drop.OVERTAKEN]
        if suspect == self._suspect:
            return
        counts = (f"{n} {why.name.lower()}" for why, n in zip(Drop, seal.drops, strict=True) if n)
        self._complain("drops", f"datagrams dropped so far: {', '.join(counts)}")
        self._suspect = suspect
        # A cloud without fields counts as a drop in the next beacon, which the monitor reads.
        self._neighbours.publish(PointCloud2())
        for sender, (at, ahead) in seal.off_clock.items():
            if at > self._last_beat_at:
                late = f"{radio_name(sender)} is not heard: its datagrams are dated {ahead:+.1f} s"
                advice = "Unless a computer has just stalled, synchronise the clocks"
                self._complain(f"clock {sender}", f"{late} from this clock. {advice}")
        for sender, (at, version) in seal.other_versions.items():
            if at > self._last_beat_at:
                self._complain(f"version {sender}", mixed_versions(sender, version))

    def _complain(self, subject: str, problem: str) -> None:
        now = self.seconds()
        if problem and now >= self._complained.get(subject, now):
            self._complained[subject] = now + _COMPLAIN_EVERY_S
            self.get_logger().warning(problem)


def main() -> int:
    return run_node(UdpRadioNode)


if __name__ == "__main__":
    sys.exit(main())
