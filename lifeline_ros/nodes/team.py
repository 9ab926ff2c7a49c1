"""Where the team is, from a live fix, a goal clicked in RViz or a track, whichever spoke last.

A live fix needs no telemetry, so the node also runs on a computer that the team carries.
"""

import sys
import time
from math import hypot, inf, sqrt
from pathlib import Path

from geometry_msgs.msg import PointStamped, PoseStamped
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import NavSatFix, NavSatStatus

from lifeline_ros.core.messages.beacon import FARTHEST
from lifeline_ros.core.monitor.machine import Fix, Report
from lifeline_ros.core.settings.rules import BEATS, FRESH_TICKS
from lifeline_ros.errors import InputError
from lifeline_ros.geodesy import map_frame
from lifeline_ros.nodes import topics
from lifeline_ros.nodes.fleet_messages import message_from_fix
from lifeline_ros.nodes.fleet_node import Options, run_node
from lifeline_ros.nodes.monitor import WatchingNode
from lifeline_ros.nodes.vehicle_messages import seconds_from_stamp
from lifeline_ros.paper.model import Point
from lifeline_ros.team.config import MAX_ERROR, MAX_ERROR_RANGE, ROS, parse_source
from lifeline_ros.team.reading import NO_FIX, Gate, Reading, Refused
from lifeline_ros.team.receiver import Receiver
from lifeline_ros.tracks import read_track

OPTIONS: Options = {
    "track": ("", "A track to play once the companion is up"),
    "team": ("", "Which walk to play, if the track's file has several"),
    "source": (ROS, "Where live fixes come from: ros, gpsd, nmea, cot or osmand, and its address"),
    "device": ("", "The one device whose fixes are accepted"),
    "max_error": (MAX_ERROR, "A fix that may be farther off is ignored, m", *MAX_ERROR_RANGE),
}
_NEEDS_BASE = "a live fix needs the settings base_latitude and base_longitude"


class TeamNode(WatchingNode):
    def __init__(self) -> None:
        super().__init__("team", OPTIONS)
        options, frame = self.options, map_frame(self.rules.settings)
        self._max_age = FRESH_TICKS * self.rules.settings.tick
        limits = {"max_age": self._max_age, "max_error": options["max_error"]}
        self._gate = Gate(frame, **limits) if frame else None
        path = options["track"]
        self._track = read_track(Path(path), origin=frame, team=options["team"]) if path else None
        self._track_started: float | None = None
        self._served: int | None = None
        self._goal: Point | None = None
        self._spoke_at = -inf
        """When the goal or the track last did."""
        self._unsent: Fix | None = None
        self._fresh_until = -inf
        self._team = self.create_publisher(PointStamped, topics.TEAM, topics.RELIABLE)
        self.create_subscription(PoseStamped, topics.GOAL, self._on_goal, topics.RELIABLE)
        source = parse_source(options["source"], options["device"])
        if source and not frame:
            raise InputError(_NEEDS_BASE)
        self._receiver = Receiver(source) if source else None
        if not source:
            self.create_subscription(
                NavSatFix, topics.TEAM_FIX, self._on_fix, qos_profile_sensor_data
            )

    def close(self) -> None:
        if self._receiver:
            self._receiver.close()

    def on_report(self, report: Report) -> None:
        if self._receiver:
            self._drain(self._receiver)
        # A live fix, here or on another computer. The margin allows for a rounded echo of our own.
        if self._unsent or (report.team and report.team.time > self._spoke_at + 0.1):
            self._goal = self._track = None
        fix, self._unsent = self._unsent or self._played(report), None
        if fix:
            self._team.publish(message_from_fix(fix))

    def _played(self, report: Report) -> Fix | None:
        if report.links and self._track_started is None:
            self._track_started = report.time
        # Once a tick, two beats before the next, or as soon after as a busy machine allows.
        tick = (self.beat_at(report.time) + 2) // BEATS
        if tick == self._served:
            return None
        self._served, self._spoke_at = tick, report.time
        if self._goal:
            return Fix(report.time, self._goal)
        elapsed = report.time - (self._track_started or report.time)
        return Fix(report.time, self._track.position_at(elapsed)) if self._track else None

    def _drain(self, receiver: Receiver) -> None:
        waiting = len(receiver.readings)
        for _ in range(waiting):
            self._admit(receiver.readings.popleft(), time.time())
        # Other people's devices share the network, and are no news while the team's is heard.
        if not waiting and self.seconds() > self._fresh_until:
            reason = receiver.problem or f"nothing new comes from {self.options['source']}"
            self.get_logger().warning(f"no fix: {reason}", throttle_duration_sec=10)

    def _on_fix(self, message: NavSatFix) -> None:
        # Since Jazzy an unset status is -2, which does not say that there is no fix.
        if message.status.status == NavSatStatus.STATUS_NO_FIX:
            self._refuse(NO_FIX)
            return
        stamp = seconds_from_stamp(message.header.stamp) or self.seconds()
        # A real receiver may steer a simulated fleet, and stamps by the wall clock.
        now = min(self.seconds(), time.time(), key=lambda clock: abs(clock - stamp))
        variances = (message.position_covariance[axis] for axis in (0, 4))
        error = sqrt(max(0.0, *variances))
        self._admit(Reading(message.latitude, message.longitude, stamp, error), now)

    def _admit(self, reading: Reading, now: float) -> None:
        try:
            if self._gate is None:
                raise Refused(_NEEDS_BASE)
            admitted = self._gate.admit(reading, now)
        except Refused as reason:
            self._refuse(str(reason))
            return
        if admitted:
            age, place = admitted
            self._unsent = fix = Fix(max(self.seconds() - age, 0.0), place)
            if fix.time > self._fresh_until:
                self.get_logger().info(f"the team is {hypot(*place):.0f} m from the base")
            self._fresh_until = fix.time + self._max_age

    def _on_goal(self, message: PoseStamped) -> None:
        goal = message.pose.position.x, message.pose.position.y
        if message.header.frame_id == topics.FRAME and hypot(*goal) < FARTHEST:
            self._goal, self._unsent, self._spoke_at = goal, None, self.seconds()
        else:
            self._refuse(f"a goal must be a finite point in the frame '{topics.FRAME}'")

    def _refuse(self, reason: str) -> None:
        self.get_logger().warning(f"ignored: {reason}", throttle_duration_sec=10)


def main() -> int:
    return run_node(TeamNode)


if __name__ == "__main__":
    sys.exit(main())
