"""The node on each airframe: companion or relay, as the base's orders make it."""

import sys
from pathlib import Path

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from geometry_msgs.msg import PointStamped
from nav_msgs.msg import Odometry
from sensor_msgs.msg import PointCloud2
from std_srvs.srv import Trigger
from trajectory_msgs.msg import MultiDOFJointTrajectory

from lifeline_ros.core.drone.health import Sensed
from lifeline_ros.core.drone.machine import Drone
from lifeline_ros.core.messages.beacon import Phase
from lifeline_ros.core.monitor.machine import Fix
from lifeline_ros.core.settings.schema import MOST_RELAYS
from lifeline_ros.core.settings.strategy import explain
from lifeline_ros.core.vehicle import VehicleStatus
from lifeline_ros.errors import InputError
from lifeline_ros.nodes import topics
from lifeline_ros.nodes.fleet_messages import Clouds, fix_from_message
from lifeline_ros.nodes.fleet_node import BeatNode, Options, run_node
from lifeline_ros.nodes.inbox import Inbox
from lifeline_ros.nodes.preflight import message_from_report
from lifeline_ros.nodes.vehicle_messages import (
    message_from_setpoint,
    seconds_from_stamp,
    status_from_message,
    xyz,
)
from lifeline_ros.vehicles.contract.preflight import own_report
from lifeline_ros.vehicles.used_battery import UsedBattery

_OPTIONS: Options = {
    "airframe": (0, "This airframe's number, which is its pad's", 0, MOST_RELAYS),
    "team_topic": (topics.TEAM, "The team's position. A simulated world gives each its own"),
    "preflight": (False, "Report for preflight, which a user's own bridge does not"),
    "state_folder": ("", "Where to remember a used battery across a restart; empty for nowhere"),
}


class DroneNode(BeatNode):
    def __init__(self) -> None:
        super().__init__("relay", _OPTIONS)
        self._airframe: int = self.options["airframe"]
        if self._airframe >= self.rules.airframes:
            raise InputError(f"airframe must be from 0 to relays={self.rules.settings.relays}")
        self._drone: Drone | None = None
        self._odometry: Odometry | None = None
        self._odometry_beat = -1
        self._status: VehicleStatus | None = None
        self._team: Fix | None = None
        folder = self.options["state_folder"]
        self._used_battery = UsedBattery(Path(folder), self._airframe) if folder else None
        self._strategy_has_failed = False
        self._clouds = Clouds(self.rules)
        self._neighbours = Inbox(self, topics.NEIGHBOURS, self._clouds)
        self._beacons = self.create_publisher(PointCloud2, topics.BEACONS, topics.RELIABLE)
        self._setpoints = self.create_publisher(
            MultiDOFJointTrajectory, topics.SETPOINT, topics.RELIABLE
        )
        self.create_subscription(DiagnosticStatus, topics.STATUS, self._on_status, topics.LATCHED)
        team_topic = self.options["team_topic"]
        self.create_subscription(PointStamped, team_topic, self._on_team, topics.RELIABLE)
        self.create_subscription(Odometry, topics.ODOMETRY, self._on_odometry, topics.RELIABLE)
        self.create_service(Trigger, topics.BATTERY_CHANGED, self._on_battery_changed)
        if self.options["preflight"]:
            self._reports = self.create_publisher(DiagnosticArray, topics.PREFLIGHT, topics.LATCHED)
            self.create_timer(1.0, self._report_for_preflight)

    def has_inputs(self, beat: int) -> bool:
        return self._odometry_beat >= beat and self._neighbours.is_complete(beat)

    def on_beat(self, beat: int) -> None:
        heard, unreadable = self._neighbours.take()
        if (sensed := self._sensed()) is None:
            return
        drone = self._drone = self._drone or self._wake(beat)
        drone.neighbourhood.peers.dropped += unreadable
        beacons, setpoint = drone.step(beat, heard, sensed, self._team)
        # The beacon goes first: if the process dies between the two, nothing moves unannounced.
        if beacons:
            self._beacons.publish(self._clouds.pack(beat * self.rules.beat, beacons))
        if setpoint:
            self._setpoints.publish(message_from_setpoint(setpoint))
        self._remember_battery(drone.health.battery_is_used(beat * self.rules.beat))
        if drone.strategy_error and not self._strategy_has_failed:
            self._strategy_has_failed = True
            self.get_logger().error(f"the strategy failed: {explain(drone.strategy_error)}")

    def _wake(self, beat: int) -> Drone:
        drone = Drone(self.rules, self._airframe, beat)
        try:
            is_used = self._used_battery is not None and self._used_battery.recall()
        except OSError as error:
            is_used = True
            self.get_logger().warning(f"its battery counts as used, since it cannot tell: {error}")
        if is_used:
            drone.health.battery_spent(beat * self.rules.beat)
        return drone

    def _remember_battery(self, is_used: bool) -> None:
        try:
            if self._used_battery:
                self._used_battery.keep(is_used)
        except OSError as error:
            self.get_logger().warning(f"cannot note the state of its battery: {error}")

    def _sensed(self) -> Sensed | None:
        if self._odometry is None or self._status is None:
            return None
        measured_at = seconds_from_stamp(self._odometry.header.stamp)
        return Sensed(measured_at, xyz(self._odometry.pose.pose.position), self._status)

    def _report_for_preflight(self) -> None:
        if not (self._status and self._status.airborne):
            sensed, now = self._sensed(), self.seconds()
            report = own_report(self.rules, self._airframe, self._status, sensed, now)
            self._reports.publish(message_from_report(report, self.seconds()))

    def _on_odometry(self, message: Odometry) -> None:
        if all(abs(axis) < 1e6 for axis in xyz(message.pose.pose.position)):
            # The simulator repeats the last, once a beat, for as long as the vehicle gives none.
            stamp = message.header.stamp
            if self._odometry and self._odometry.header.stamp == stamp:
                self._odometry_beat += 1
            else:
                self._odometry_beat = self.beat_at(seconds_from_stamp(stamp))
            self._odometry = message
            self.poll()

    def _on_status(self, message: DiagnosticStatus) -> None:
        self._status = status_from_message(message).after(self._status)

    def _on_team(self, message: PointStamped) -> None:
        self._team = fix_from_message(message) or self._team

    def _on_battery_changed(self, _: Trigger.Request, reply: Trigger.Response) -> Trigger.Response:
        if self._drone and self._drone.phase is Phase.PARKED:
            self._drone.health.battery_changed()
            reply.success, reply.message = True, f"airframe {self._airframe} is back in the queue"
        else:
            reply.message = f"airframe {self._airframe} is not on the ground, or has no vehicle"
        return reply


def main() -> int:
    return run_node(DroneNode)


if __name__ == "__main__":
    sys.exit(main())
