"""The base's node: the operator's services, and the base's own beacon."""

import sys
import time
from functools import partial
from itertools import product

from geometry_msgs.msg import PointStamped
from rcl_interfaces.srv import SetParametersAtomically
from rclpy.clock import Clock, ClockType
from sensor_msgs.msg import PointCloud2
from std_srvs.srv import Trigger

from lifeline_ros.core.base.commands import AIRFRAME_COMMANDS, COMMANDS, TEAM_AT
from lifeline_ros.core.base.machine import Base
from lifeline_ros.core.messages.beacon import NOBODY, Mode
from lifeline_ros.core.monitor.machine import Fix
from lifeline_ros.errors import InputError
from lifeline_ros.geodesy import map_frame
from lifeline_ros.nodes import requests, topics
from lifeline_ros.nodes.fleet_messages import Clouds, fix_from_message
from lifeline_ros.nodes.fleet_node import BeatNode, run_node
from lifeline_ros.nodes.inbox import Inbox
from lifeline_ros.nodes.preflight import fleet_collector
from lifeline_ros.route_file import load_route
from lifeline_ros.terrain.fence import zone_notes

STALL_S = 5.0
"""A command that has waited through a longer stall of this process is refused."""
BACKLOG_S = 0.5
"""After a stall, the requests that have waited are all delivered within this time."""


class BaseNode(BeatNode):
    def __init__(self) -> None:
        super().__init__("base", {"preflight": (True, "Refuse to start unless preflight passes")})
        self._base: Base | None = None
        self._zone_notes = zone_notes(self.rules.settings)
        self._route = load_route(self.rules.settings)
        self._team: Fix | None = None
        self.create_subscription(PointStamped, topics.TEAM, self._on_team, topics.RELIABLE)
        self._clouds = Clouds(self.rules)
        self._neighbours = Inbox(self, topics.NEIGHBOURS, self._clouds)
        self._telemetry = Inbox(self, topics.TELEMETRY, self._clouds)
        self._beacons = self.create_publisher(PointCloud2, topics.BEACONS, topics.RELIABLE)
        self._preflight = fleet_collector(self, self.rules) if self.options["preflight"] else None
        self._awake_at, self._stalled_until = time.monotonic(), 0.0
        self.create_timer(
            BACKLOG_S, self._has_stalled, clock=Clock(clock_type=ClockType.STEADY_TIME)
        )
        self.create_service(
            SetParametersAtomically, topics.command_service(TEAM_AT), self._on_team_at
        )
        for command in COMMANDS:
            callback = partial(self._on_command, command, NOBODY)
            self.create_service(Trigger, topics.command_service(command), callback)
        for command, airframe in product(AIRFRAME_COMMANDS, range(self.rules.airframes)):
            name = topics.command_service(f"airframe_{airframe}/{command}")
            self.create_service(Trigger, name, partial(self._on_command, command, airframe))

    def _on_team(self, message: PointStamped) -> None:
        self._team = fix_from_message(message) or self._team

    def has_inputs(self, beat: int) -> bool:
        return self._neighbours.is_complete(beat) and self._telemetry.is_complete(beat)

    def on_beat(self, beat: int) -> None:
        base = self._base = self._base or Base(self.rules, beat, self._route)
        (heard, unreadable), (telemetry, _) = self._neighbours.take(), self._telemetry.take()
        base.neighbourhood.peers.dropped += unreadable
        if beacons := base.step(beat, heard, telemetry, self._team):
            self._beacons.publish(self._clouds.pack(beat * self.rules.beat, beacons))

    def _has_stalled(self) -> bool:
        """A request bears no time, so only the base can tell that it has lain in a queue."""
        now = time.monotonic()
        if now - self._awake_at > STALL_S:
            self._stalled_until = now + BACKLOG_S
        self._awake_at = now
        return now < self._stalled_until

    def _on_command(
        self, command: str, airframe: int, _: Trigger.Request, reply: Trigger.Response
    ) -> Trigger.Response:
        # Vehicles in flight send no preflight reports, and the base refuses that start itself.
        starts = command == "start" and (self._base is None or self._base.order.mode is Mode.IDLE)
        if self._has_stalled():
            reply.message = (
                f"{command} refused: the base had stalled; give it again if it still holds"
            )
        elif starts and self._preflight and (failures := self._preflight.result().failures):
            reply.message = "start refused: preflight failed:\n" + "\n".join(failures)
        elif self._base is None:
            reply.message = f"{command} refused: the base's clock has not started"
        else:
            reply.success, reply.message = self._base.command(command, airframe)
            if starts and reply.success:
                reply.message = "\n".join([reply.message, *self._zone_notes])
        return reply

    def _on_team_at(
        self, request: SetParametersAtomically.Request, reply: SetParametersAtomically.Response
    ) -> SetParametersAtomically.Response:
        try:
            place = requests.place_from(request, map_frame(self.rules.settings))
            if self._has_stalled() or self._base is None:
                raise InputError("the base had stalled, or has only just started; give it again")
            reply.result.successful, reply.result.reason = self._base.team_at(place)
        except InputError as error:
            reply.result.reason = f"{TEAM_AT} refused: {error}"
        return reply


def main() -> int:
    return run_node(BaseNode)


if __name__ == "__main__":
    sys.exit(main())
