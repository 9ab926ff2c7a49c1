"""The link to PX4 over uXRCE-DDS, with whichever px4_msgs is installed."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

from px4_msgs import msg as px4
from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy

from lifeline_ros.vehicles.px4.dds_topics import diagnose, topic_name
from lifeline_ros.vehicles.px4.link import (
    HOLD,
    OFFBOARD,
    SILENCE_S,
    Ack,
    Battery,
    Command,
    Estimate,
    LocalTarget,
    Origin,
    State,
    Telemetry,
    Wind,
)

_MODES = {
    0: "Manual",
    1: "Altitude",
    2: "Position",
    3: "Mission",
    4: HOLD,
    5: "Return",
    10: "Acro",
    12: "Descend",
    14: OFFBOARD,
    15: "Stabilized",
    17: "Takeoff",
    18: "Land",
}
_AUTOPILOT, _ONBOARD_COMPUTER = 1, 191
_LOW_WARNINGS, _CRITICAL_WARNINGS = (1, 2, 3), (2, 3)
"""Low, critical and emergency. The constants' names differ between releases."""
_UNSET = [math.nan] * 3


def _best_effort(depth: int) -> QoSProfile:
    """A reliable reader gets nothing from PX4, and a durable one could get an old message."""
    return QoSProfile(depth=depth, reliability=ReliabilityPolicy.BEST_EFFORT)


class DdsLink:
    """With a `system_id` of 0 it takes that of the vehicle in `namespace`."""

    def __init__(self, node: Node, namespace: str, system_id: int = 0) -> None:
        self._node = node
        self._namespace = namespace
        self._system_id = system_id
        self._telemetry = Telemetry(hears_every_battery=False)
        self._acks: list[Ack] = []
        self._heard_at: dict[str, float] = {}
        self._diagnosed_at = -math.inf
        self._has_land_detector = False
        self._worst_warning = 0
        self._essential = [
            self._subscribe(px4.VehicleStatus, "vehicle_status", self._on_status),
            self._subscribe(px4.VehicleLocalPosition, "vehicle_local_position", self._on_position),
        ]
        self._subscribe(px4.BatteryStatus, "battery_status", self._on_battery)
        self._subscribe(px4.FailsafeFlags, "failsafe_flags", self._on_failsafe_flags)
        self._subscribe(px4.Wind, "wind", self._on_wind)
        self._subscribe(px4.VehicleLandDetected, "vehicle_land_detected", self._on_landed)
        self._subscribe(px4.VehicleCommandAck, "vehicle_command_ack", self._on_ack, depth=8)
        self._mode = self._advertise(px4.OffboardControlMode, "offboard_control_mode")
        self._trajectory = self._advertise(px4.TrajectorySetpoint, "trajectory_setpoint")
        self._commands = self._advertise(px4.VehicleCommand, "vehicle_command")

    def poll(self, now: float) -> Telemetry:
        telemetry = self._telemetry
        silent = [t for t in self._essential if now - self._heard_at.get(t, -math.inf) > SILENCE_S]
        state = telemetry.state
        if silent:
            if not 0 <= now - self._diagnosed_at < 1.0:
                self._diagnosed_at = now
                self._diagnose(silent[0])
        elif state and self._system_id not in (0, state.system_id):
            telemetry.fault = f"PX4 has system id {state.system_id}, not {self._system_id}"
        else:
            telemetry.fault = telemetry.message_fault = ""
        return telemetry

    def take_acks(self) -> list[Ack]:
        acks, self._acks = self._acks, []
        return acks

    def send_target(self, target: LocalTarget) -> None:
        # A timestamp of 0 makes PX4 stamp the arrival, so its clock and ours never meet.
        position = target.position_ned_m
        self._mode.publish(px4.OffboardControlMode(position=position is not None, velocity=True))
        # In other modes PX4 itself writes this topic, and ours would fight the pilot.
        if self._telemetry.state and self._telemetry.state.mode == OFFBOARD:
            self._trajectory.publish(
                px4.TrajectorySetpoint(
                    position=position or _UNSET,
                    velocity=target.velocity_ned_mps,
                    acceleration=target.acceleration_ned_mps2,
                    yaw=math.nan if target.heading_rad is None else target.heading_rad,
                    yawspeed=math.nan,
                )
            )

    def send_command(self, command: Command) -> None:
        state = self._telemetry.state
        system_id = self._system_id or (state.system_id if state else 0)
        command_id, param1, param2, param3 = command.value
        self._commands.publish(
            px4.VehicleCommand(
                command=command_id,
                param1=param1,
                param2=param2,
                param3=param3,
                target_system=system_id,
                target_component=_AUTOPILOT,
                source_system=system_id,
                source_component=_ONBOARD_COMPUTER,
                from_external=True,
            )
        )

    def close(self) -> None:
        """The node owns the publishers and subscriptions."""

    def _subscribe(
        self, kind: Any, name: str, read: Callable[[Any, float], None], depth: int = 1
    ) -> str:
        topic = topic_name(self._namespace, f"out/{name}", kind)
        callback = partial(self._on_message, topic, read)
        self._node.create_subscription(kind, topic, callback, _best_effort(depth))
        return topic

    def _advertise(self, kind: Any, name: str) -> Any:
        topic = topic_name(self._namespace, f"in/{name}", kind)
        return self._node.create_publisher(kind, topic, _best_effort(1))

    def _diagnose(self, topic: str) -> None:
        # Our own subscriptions are listed too, so only a publisher shows that PX4 is there.
        published = [
            name
            for name, _ in self._node.get_topic_names_and_types()
            if "/fmu/out/" in name and self._node.count_publishers(name)
        ]
        cause, is_version = diagnose(topic, published, heard_before=topic in self._heard_at)
        self._telemetry.fault = cause
        self._telemetry.message_fault = cause if is_version else None

    def _on_message(self, topic: str, read: Callable[[Any, float], None], message: Any) -> None:
        self._heard_at[topic] = now = self._node.get_clock().now().nanoseconds * 1e-9
        read(message, now)

    def _on_status(self, status: Any, now: float) -> None:
        armed = status.arming_state == status.ARMING_STATE_ARMED
        self._telemetry.state = State(
            time=now,
            system_id=status.system_id,
            mode=_MODES.get(status.nav_state, f"number {status.nav_state}"),
            armed=armed,
            failsafe=armed and status.failsafe,
            can_arm=status.pre_flight_checks_pass,
        )
        if not self._has_land_detector:
            # Not every firmware exports the detector. PX4 then ends a landing by disarming.
            self._telemetry.landed = not (armed and status.takeoff_time)

    def _on_position(self, local: Any, now: float) -> None:
        valid = local.xy_valid and local.z_valid and local.xy_global and local.z_global
        self._telemetry.estimate = None
        if valid:
            # The heading alone: the whole attitude would cost another 50 messages a second.
            half = local.heading / 2
            self._telemetry.estimate = Estimate(
                time=now,
                origin=Origin(local.ref_lat, local.ref_lon, local.ref_alt),
                position_ned_m=(local.x, local.y, local.z),
                velocity_ned_mps=(local.vx, local.vy, local.vz),
                ned_from_frd=(math.cos(half), 0.0, 0.0, math.sin(half)),
                horizontal_sigma_m=local.eph,
                vertical_sigma_m=local.epv,
                resets=local.xy_reset_counter + local.z_reset_counter + local.heading_reset_counter,
                px4_time_s=local.timestamp * 1e-6,
            )

    def _on_battery(self, battery: Any, now: float) -> None:
        known = battery.connected and battery.remaining >= 0
        self._telemetry.batteries[battery.id] = Battery(
            time=now,
            fraction=battery.remaining if known else math.nan,
            voltage_v=battery.voltage_v or math.nan,
            px4_time_left_s=battery.time_remaining_s,
            critical=battery.warning in _CRITICAL_WARNINGS,
        )
        # Judged here, with the newer of the two: the flags also repeat this battery's own warning.
        worst, first = self._worst_warning, battery.warning
        self._telemetry.other_battery_is_low = worst in _LOW_WARNINGS and worst > first

    def _on_failsafe_flags(self, flags: Any, _now: float) -> None:
        """PX4 exports only its first battery, but this warning is the worst of them all."""
        self._worst_warning = flags.battery_warning

    def _on_wind(self, wind: Any, now: float) -> None:
        self._telemetry.wind = Wind(now, wind.windspeed_north, wind.windspeed_east)

    def _on_landed(self, detector: Any, _now: float) -> None:
        self._has_land_detector = True
        self._telemetry.landed = detector.landed

    def _on_ack(self, ack: Any, _now: float) -> None:
        if ack.target_component == _ONBOARD_COMPUTER:
            self._acks = [*self._acks[-50:], Ack(ack.command, ack.result)]
