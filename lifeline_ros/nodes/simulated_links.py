"""The losses on the simulated radio's links, measured and reported as real radios do it."""

from collections import defaultdict

from diagnostic_msgs.msg import DiagnosticArray
from rclpy.node import Node

from lifeline_ros.core.settings.rules import BEATS, Rules
from lifeline_ros.nodes import topics
from lifeline_ros.nodes.link_reports import message_from_reports
from lifeline_ros.radio.links import Links, Peer
from lifeline_ros.radio.messages import Drop, Hello, Telemetry
from lifeline_ros.sim.radio import GROUND_STATION, Inboxes


class SimulatedLinks:
    def __init__(self, node: Node, rules: Rules) -> None:
        self._beat_s = rules.beat
        self._links: defaultdict[int, Links] = defaultdict(lambda: Links(rules.beat))
        self._publisher = node.create_publisher(DiagnosticArray, topics.LINKS, topics.RELIABLE)

    def hear(self, beat: int, inboxes: Inboxes) -> None:
        if not self._publisher.get_subscription_count():
            return
        now = beat * self._beat_s
        for radio in inboxes.keys() - {GROUND_STATION}:
            # Neither hearsay nor a late beacon says that the link works.
            for sender in {beacon.airframe for beacon in inboxes[radio] if beacon.beat == beat}:
                self._links[radio].hear(Peer(sender, None, None, {}), now)
        if beat % BEATS == 0:
            heard = (beacon.airframe for beacon in inboxes[GROUND_STATION])
            reports = {radio: _report(self._links[radio], now) for radio in heard}
            self._publisher.publish(message_from_reports(now, reports))


def _report(links: Links, now: float) -> Telemetry:
    losses = tuple((peer.airframe, links.loss(peer.airframe, now)) for peer in links.peers(now))
    return Telemetry(Hello(None, losses), (0,) * len(Drop))
