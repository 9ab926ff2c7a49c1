"""Where the team is, from a live fix, a goal clicked in RViz or a track, whichever spoke last."""

import sys
from math import hypot
from pathlib import Path

from geometry_msgs.msg import PointStamped, PoseStamped
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import NavSatFix, NavSatStatus

from lifeline_ros.core.messages.beacon import FARTHEST
from lifeline_ros.core.monitor.machine import Fix, Report
from lifeline_ros.core.settings.rules import BEATS
from lifeline_ros.nodes import topics
from lifeline_ros.nodes.fleet_messages import message_from_fix
from lifeline_ros.nodes.fleet_node import run_node
from lifeline_ros.nodes.monitor import WatchingNode
from lifeline_ros.paper.model import Point
from lifeline_ros.sim.scenario import map_frame
from lifeline_ros.tracks import read_track


class TeamNode(WatchingNode):
    def __init__(self) -> None:
        super().__init__("team", {"track": ("", "A track to play once the companion is up")})
        self._frame = map_frame(self.rules.settings)
        path = self.options["track"]
        self._track = read_track(Path(path), origin=self._frame) if path else None
        self._track_started: float | None = None
        self._served: int | None = None
        self._goal: Point | None = None
        self._fix: Fix | None = None
        self._team = self.create_publisher(PointStamped, topics.TEAM, topics.RELIABLE)
        self.create_subscription(NavSatFix, topics.TEAM_FIX, self._on_fix, qos_profile_sensor_data)
        self.create_subscription(PoseStamped, topics.GOAL, self._on_goal, topics.RELIABLE)

    def on_report(self, report: Report) -> None:
        if report.links and self._track_started is None:
            self._track_started = report.time
        # Once a tick, two beats before the next, or as soon after as a busy machine allows.
        tick = (self.beat_at(report.time) + 2) // BEATS
        if tick == self._served:
            return
        self._served = tick
        if self._goal:
            self._fix = Fix(report.time, self._goal)
        elif self._track:
            elapsed = report.time - (self._track_started or report.time)
            self._fix = Fix(report.time, self._track.position_at(elapsed))
        # A live fix keeps its own time, so that the monitor sees when it has stopped.
        if self._fix:
            self._team.publish(message_from_fix(self._fix))

    def _on_fix(self, message: NavSatFix) -> None:
        if self._frame is None:
            self._refuse("a NavSatFix needs the settings base_latitude and base_longitude")
        elif message.status.status < NavSatStatus.STATUS_FIX:
            self._refuse("the team's receiver has no fix")
        elif not (abs(message.latitude) <= 90 and abs(message.longitude) <= 360):
            self._refuse("the team's fix is not a place on Earth")
        elif (
            hypot(*(at := self._frame.map_from_wgs84(message.latitude, message.longitude)))
            < FARTHEST
        ):
            self._fix, self._goal, self._track = Fix(self.seconds(), at), None, None
        else:
            self._refuse("the team's fix is over 1,000 km from the base")

    def _on_goal(self, message: PoseStamped) -> None:
        goal = message.pose.position.x, message.pose.position.y
        if message.header.frame_id == topics.FRAME and hypot(*goal) < FARTHEST:
            self._goal = goal
        else:
            self._refuse(f"a goal must be a finite point in the frame '{topics.FRAME}'")

    def _refuse(self, reason: str) -> None:
        self.get_logger().warning(f"ignored: {reason}", throttle_duration_sec=10)


def main() -> int:
    return run_node(TeamNode)


if __name__ == "__main__":
    sys.exit(main())
