"""The built-in simulator: the world node, with the built-in vehicles and the clock.

The clock advances only when every node has answered the last beat, so a slow machine changes wall
time and nothing else. A node that stays silent is left behind until it answers again.
"""

import os
import sys
import time
from functools import partial

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from nav_msgs.msg import Odometry
from rclpy.clock import Clock, ClockType
from rclpy.task import Future
from rosgraph_msgs.msg import Clock as ClockMessage
from sensor_msgs.msg import PointCloud2
from trajectory_msgs.msg import MultiDOFJointTrajectory

from lifeline_ros.core.messages.beacon import BASE_STATION, Mode
from lifeline_ros.core.settings.rules import BEATS
from lifeline_ros.core.vehicle import Vec3, VehicleStatus
from lifeline_ros.nodes import topics
from lifeline_ros.nodes.fleet_node import run_node
from lifeline_ros.nodes.vehicle_messages import (
    message_from_status,
    odometry_message,
    setpoint_from_message,
    stamp_from_seconds,
)
from lifeline_ros.nodes.world import OPTIONS, WorldNode
from lifeline_ros.sim.airfield import Airfield
from lifeline_ros.sim.mission import FIRST_BEAT
from lifeline_ros.sim.summary import Summary

PATIENCE_S = 3.0
"""Wall time for which the clock waits for a node, on a machine that is not overloaded."""
_MONITOR = -10


class SimulatorNode(WorldNode):
    def __init__(self) -> None:
        speed = 1.0, "Clock speed; 1 is real time", 0.01, 1000.0
        super().__init__("simulator", {**OPTIONS, "speed": speed})
        self._airfield = Airfield(self.rules, self.world.scenario.seed)
        self._beat = FIRST_BEAT
        self._positions: dict[int, Vec3] = {}
        self._statuses: dict[int, VehicleStatus] = {}
        self._everyone = {_MONITOR, BASE_STATION, *range(self.rules.airframes)}
        self._present: set[int] = set()
        self._commanded: dict[int, int] = {}
        self._missed_ticks = 0
        self._exchanged = True
        self._deadline = 0.0
        self._due = time.monotonic()
        self._started: tuple[int, float] | None = None
        steady = Clock(clock_type=ClockType.STEADY_TIME)
        self._alarm = self.create_timer(0.01, self._advance, clock=steady)

    def connect_vehicles(self) -> None:
        self._time = self.create_publisher(ClockMessage, topics.CLOCK, topics.RELIABLE)
        self._odometry, self._status = [], []
        for airframe in range(self.rules.airframes):
            odometry, status, setpoint = (
                f"{topics.namespace(airframe)}/{topic}"
                for topic in (topics.ODOMETRY, topics.STATUS, topics.SETPOINT)
            )
            self._odometry.append(self.create_publisher(Odometry, odometry, topics.RELIABLE))
            self._status.append(self.create_publisher(DiagnosticStatus, status, topics.LATCHED))
            callback = partial(self._on_setpoint, airframe)
            self.create_subscription(MultiDOFJointTrajectory, setpoint, callback, topics.RELIABLE)

    def on_beat(self, beat: int) -> None:
        """This node makes the beats; it does not follow them."""

    def on_beacons(self, message: PointCloud2) -> None:
        super().on_beacons(message)
        self._advance()

    def on_checks(self, message: DiagnosticArray) -> None:
        super().on_checks(message)
        self._advance()

    def on_reply(self, command: str, future: Future) -> None:
        super().on_reply(command, future)
        self._advance()

    def absent(self) -> list[str]:
        """Being heard is not enough: all of a node's topics must have been connected."""
        late = sorted(self._everyone - self._present)
        return ["the monitor" if node == _MONITOR else topics.namespace(node) for node in late]

    def summary(self) -> Summary:
        beat, wall = self._started or (self._beat, 0.0)
        speed = (self._beat - beat) * self.rules.beat / (time.monotonic() - wall)
        return super().summary() | {"missed_ticks": self._missed_ticks, "speed": round(speed, 2)}

    def _on_setpoint(self, airframe: int, message: MultiDOFJointTrajectory) -> None:
        try:
            setpoint = setpoint_from_message(message)
        except ValueError as error:
            self.get_logger().warning(f"airframe {airframe}: {error}", throttle_duration_sec=10)
            return
        self._airfield.vehicles[airframe].setpoint = setpoint
        self._commanded[airframe] = self.beat_at(setpoint.knots[0].time) // BEATS
        self._advance()

    def _answered(self) -> set[int]:
        beat = self._beat
        answered = {
            radio
            for radio, beacons in self.sent.items()
            if beacons[0].beat == beat
            and (radio < 0 or self._commanded.get(radio) == beat // BEATS)
        }
        return answered | {_MONITOR} if self.judged_beat == beat else answered

    def _advance(self) -> None:
        now = time.monotonic()
        if not self._exchanged:
            answered = self._answered()
            waited_out = now >= self._deadline
            # A newcomer has until the next beat is due, since nobody waits for it.
            everyone = answered == self._everyone
            if not (waited_out or (answered >= self._present and (everyone or now >= self._due))):
                self._wake(self._due if now < self._due else self._deadline)
                return
            if self._started and self._beat % BEATS == 0:
                self._missed_ticks += self.rules.airframes - sum(radio >= 0 for radio in answered)
            self._present, self._exchanged = answered, True
            self.exchange(self._beat, self._positions)
        if now < self._due:
            self._wake(self._due)
        elif self.reply and not self.reply.done() and now < self._deadline:
            self._wake(self._deadline)
        else:
            self._next_beat(now)

    def _next_beat(self, now: float) -> None:
        self._beat += 1
        clock, world = self._beat * self.rules.beat, self.world
        if self._started is None and world.mode is not Mode.IDLE:
            self._started = self._beat, now
        self._positions = self._airfield.step(clock, world.time, world.mishaps)
        for airframe, vehicle in enumerate(self._airfield.vehicles):
            measured_at, position, status = vehicle.sense(clock)
            if status != self._statuses.get(airframe):
                self._statuses[airframe] = status
                self._status[airframe].publish(message_from_status(status))
            self._odometry[airframe].publish(
                odometry_message(measured_at, airframe, position, vehicle.velocity)
            )
        self._time.publish(ClockMessage(clock=stamp_from_seconds(clock)))
        length = self.rules.beat / self.options["speed"]
        if missing := self._everyone - self._present:
            # Leave the processor to the nodes that are starting, and let a restart cost about the
            # mission time that it would in the field. A new base is only listening to the fleet.
            listening = missing == {BASE_STATION} and not self._started
            length = max(length, self.rules.beat * (0.1 if listening else 0.5))
        self._due = max(self._due + length, now + 0.8 * length)
        self._deadline = self._due + _patience_s()
        self._exchanged, self.reply = False, None
        self._wake(self._due)

    def _wake(self, when: float) -> None:
        self._alarm.timer_period_ns = max(round((when - time.monotonic()) * 1e9), 100_000)
        self._alarm.reset()


def _patience_s() -> float:
    """A node that is waiting for a processor is not dead."""
    overload = os.getloadavg()[0] / (os.cpu_count() or 1)
    return PATIENCE_S * min(max(overload, 1.0), 5.0)


def main() -> int:
    return run_node(SimulatorNode)


if __name__ == "__main__":
    sys.exit(main())
