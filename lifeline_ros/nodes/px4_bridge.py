"""The node between one airframe's topics and its PX4. docs/px4.md lists the parameters."""

import math
import re
import sys
from dataclasses import replace

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from nav_msgs.msg import Odometry
from rcl_interfaces.msg import ParameterDescriptor
from rclpy.node import Node
from sensor_msgs.msg import BatteryState
from trajectory_msgs.msg import MultiDOFJointTrajectory

from lifeline_ros.core.vehicle import Cause, VehicleStatus
from lifeline_ros.errors import InputError
from lifeline_ros.geodesy import MapFrame
from lifeline_ros.nodes import topics
from lifeline_ros.nodes.fleet_node import run_node
from lifeline_ros.nodes.preflight import message_from_report
from lifeline_ros.nodes.vehicle_messages import (
    message_from_status,
    odometry_message,
    setpoint_from_message,
    stamp_from_seconds,
)
from lifeline_ros.vehicles.px4.autopilot import CYCLE_S, DEFAULT_DRAG_PER_S, Autopilot
from lifeline_ros.vehicles.px4.fleet_preflight import Report
from lifeline_ros.vehicles.px4.frames import Fix, SharedFrame, enu_from_flu, flu_from_enu
from lifeline_ros.vehicles.px4.link import SILENCE_S, Battery, Link
from lifeline_ros.vehicles.px4.mavlink_link import MavlinkLink
from lifeline_ros.vehicles.px4.preflight import Expected
from lifeline_ros.vehicles.px4.truth import TruthListener

_CYCLES_PER_ODOMETRY = round(0.2 / CYCLE_S)
_CYCLES_PER_REPORT = round(1.0 / CYCLE_S)


class Px4Bridge(Node):
    def __init__(self) -> None:
        super().__init__("px4_bridge")
        self._airframe = self._whole_number("airframe", None, math.inf)
        frame = SharedFrame(
            MapFrame(
                self._number("base_latitude", None, -90, 90),
                self._number("base_longitude", None, -180, 180),
            ),
            self._number("base_altitude", None),
        )
        has_site = self._value("terrain_altitude", "") != ""
        self._expected = Expected(
            pad_m=(self._number("pad_x", 0), self._number("pad_y", 0), self._number("pad_z", 0)),
            position_error_m=self._number("position_error", 3.0, low=0),
            min_battery=self._number("min_battery", 0.5, 0, 1),
            base_altitude_m=frame.base_altitude_amsl_m,
            terrain_altitude_m=self._number("terrain_altitude", None) if has_site else None,
        )
        self._terrain_digest = self._text("terrain_digest", "")
        truth_address = self._text("truth_address", "")
        self._truth = TruthListener(truth_address, frame) if truth_address else None
        self._link = self._open_link()
        self._autopilot = Autopilot(
            self._link,
            frame,
            self._expected,
            endurance_s=self._number("endurance", 0, low=0) or None,
            tick_s=self._number("tick", 5.0, low=CYCLE_S),
            drag_per_s=self._number("drag", DEFAULT_DRAG_PER_S, 0, 2),
            simulated=self._truth is not None,
        )
        self._cycles = 0
        self._last_status = VehicleStatus()
        self._odometry = self.create_publisher(Odometry, topics.ODOMETRY, topics.RELIABLE)
        self._status = self.create_publisher(DiagnosticStatus, topics.STATUS, topics.LATCHED)
        self._battery = self.create_publisher(BatteryState, topics.BATTERY, topics.RELIABLE)
        self._preflight = self.create_publisher(DiagnosticArray, topics.PREFLIGHT, topics.LATCHED)
        if self._truth:
            self._true_odometry = self.create_publisher(Odometry, topics.TRUTH, topics.RELIABLE)
        self.create_subscription(
            MultiDOFJointTrajectory, topics.SETPOINT, self._on_setpoint, topics.RELIABLE
        )
        self.create_timer(CYCLE_S, self._cycle)

    def destroy_node(self) -> None:
        self._link.close()
        if self._truth:
            self._truth.close()
        super().destroy_node()

    def _value(self, name: str, default: object) -> object:
        descriptor = ParameterDescriptor(dynamic_typing=True, read_only=True)
        if not self.has_parameter(name):
            self.declare_parameter(name, default, descriptor)
        value = self.get_parameter(name).value
        if value is None:
            raise InputError(f"the parameter '{name}' is required")
        return value

    def _text(self, name: str, default: str | None) -> str:
        return str(self._value(name, default))

    def _number(
        self, name: str, default: float | None, low: float = -math.inf, high: float = math.inf
    ) -> float:
        value = self._value(name, default)
        if isinstance(value, bool) or not isinstance(value, int | float):
            raise InputError(f"the parameter '{name}' must be a number, not {value!r}")
        if not (math.isfinite(value) and low <= value <= high):
            raise InputError(f"the parameter '{name}' must be from {low} to {high}, not {value}")
        return float(value)

    def _whole_number(self, name: str, default: int | None, high: float) -> int:
        value = self._number(name, default, 0, high)
        if not value.is_integer():
            raise InputError(f"the parameter '{name}' must be a whole number, not {value}")
        return int(value)

    def _open_link(self) -> Link:
        kind, system_id = self._text("link", "mavlink"), self._whole_number("system_id", 0, 254)
        if kind == "mavlink":
            return MavlinkLink(self._text("address", None), system_id)
        if kind != "dds":
            raise InputError(f"the parameter 'link' must be 'mavlink' or 'dds', not '{kind}'")
        try:
            from lifeline_ros.nodes.px4_dds_link import DdsLink
        except ImportError as error:
            raise InputError(f"the dds link needs px4_msgs, built and sourced: {error}") from error
        return DdsLink(self, self._text("address", ""), system_id)

    def _now(self) -> float:
        return float(self.get_clock().now().nanoseconds * 1e-9)

    def _on_setpoint(self, message: MultiDOFJointTrajectory) -> None:
        try:
            self._autopilot.receive(setpoint_from_message(message), self._now())
        except ValueError as error:
            self._autopilot.refuse(str(error))

    def _cycle(self) -> None:
        now = self._now()
        self._autopilot.step(now)
        self._cycles += 1
        if self._cycles % _CYCLES_PER_ODOMETRY == 0:
            if fix := self._autopilot.fix:
                self._odometry.publish(self._odometry_message(fix))
            if self._truth and (truth := self._truth.poll(now)):
                self._true_odometry.publish(self._odometry_message(truth))
        if self._autopilot.status.cause is Cause.NO_LINK and self._cycles * CYCLE_S < SILENCE_S:
            return  # PX4 has not had the time to answer.
        status, report_due = self._autopilot.status, self._cycles % _CYCLES_PER_REPORT == 0
        if report_due or _gist(status) != _gist(self._last_status):
            self._publish_status(status)
        if report_due and (battery := self._autopilot.telemetry.worst_battery(now)):
            self._battery.publish(_battery_message(battery))
        if report_due and not status.airborne:
            self._preflight.publish(message_from_report(self._report(now), self._now()))

    def _publish_status(self, status: VehicleStatus) -> None:
        if _gist(status).problem != _gist(self._last_status).problem:
            if status.problem:
                self.get_logger().warning(status.problem)
            else:
                self.get_logger().info("ready: no problem remains")
        self._last_status = status
        self._status.publish(message_from_status(status))

    def _odometry_message(self, fix: Fix) -> Odometry:
        attitude = enu_from_flu(fix.ned_from_frd)
        velocity_flu_mps = flu_from_enu(fix.velocity_mps, attitude)
        message = odometry_message(fix.time, self._airframe, fix.position_m, velocity_flu_mps)
        orientation = message.pose.pose.orientation
        orientation.w, orientation.x, orientation.y, orientation.z = attitude
        return message

    def _report(self, now: float) -> Report:
        telemetry, fix = self._autopilot.telemetry, self._autopilot.fix
        state = telemetry.fresh_state(now)
        return Report(
            checks=tuple(self._autopilot.checks(now)),
            pad_m=self._expected.pad_m,
            terrain_digest=self._terrain_digest,
            system_id=state.system_id if state else None,
            position_m=fix.position_m if fix else None,
        )


def _gist(status: VehicleStatus) -> VehicleStatus:
    """The wind is no news, nor is a measurement that flickers in the problem's words."""
    return replace(status, wind=None, problem=re.sub(r"[-+]?\d+\.\d+", "", status.problem))


def _battery_message(battery: Battery) -> BatteryState:
    message = BatteryState(voltage=battery.voltage_v, percentage=battery.fraction, present=True)
    message.header.stamp = stamp_from_seconds(battery.time)
    for unmeasured in ("temperature", "current", "charge", "capacity", "design_capacity"):
        setattr(message, unmeasured, math.nan)
    return message


def main() -> int:
    return run_node(Px4Bridge)


if __name__ == "__main__":
    sys.exit(main())
