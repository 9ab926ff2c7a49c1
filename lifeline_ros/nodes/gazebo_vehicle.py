"""Flies one Gazebo quadcopter on a drone's setpoints."""

import signal
import sys
import threading
from dataclasses import replace

import rclpy
from diagnostic_msgs.msg import DiagnosticStatus
from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry
from rclpy.signals import SignalHandlerOptions
from std_msgs.msg import Bool
from trajectory_msgs.msg import MultiDOFJointTrajectory

from lifeline_ros.core.vehicle import VehicleStatus
from lifeline_ros.errors import InputError
from lifeline_ros.nodes import topics
from lifeline_ros.nodes.fleet_node import FleetNode, Options, executor_for
from lifeline_ros.nodes.ros_start import start_ros
from lifeline_ros.nodes.vehicle_messages import (
    message_from_status,
    odometry_message,
    seconds_from_stamp,
    setpoint_from_message,
    xyz,
)
from lifeline_ros.vehicles.gazebo import names
from lifeline_ros.vehicles.gazebo.autopilot import Autopilot, Command
from lifeline_ros.vehicles.gazebo.control import Pose
from lifeline_ros.vehicles.gazebo.ground import Ground

OPTIONS: Options = {"airframe": (0, "The N of the Gazebo model airframe_N", 0, 1000)}
WATCHDOG_S = 0.5
REPEAT_S = 1.0


class GazeboVehicle(FleetNode):
    def __init__(self) -> None:
        super().__init__("gazebo_vehicle", OPTIONS)
        if not self.get_parameter("use_sim_time").value:
            raise InputError("a Gazebo vehicle runs on Gazebo's clock: set use_sim_time to true")
        self._airframe = self.options["airframe"]
        ground = Ground(self.rules)
        self._autopilot = Autopilot(tick_s=self.rules.settings.tick, ground=ground.height)
        self._refusal = ""
        self._motors_on: bool | None = None
        self._reported: VehicleStatus | None = None

        odometry, velocity, enable = names.topics(self._airframe)
        self._velocity = self.create_publisher(Twist, velocity, topics.RELIABLE)
        self._enable = self.create_publisher(Bool, enable, topics.RELIABLE)
        self._odometry = self.create_publisher(Odometry, topics.ODOMETRY, topics.RELIABLE)
        self._truth = self.create_publisher(Odometry, topics.TRUTH, topics.RELIABLE)
        self._status = self.create_publisher(DiagnosticStatus, topics.STATUS, topics.LATCHED)
        self.create_subscription(Odometry, odometry, self._on_odometry, topics.RELIABLE)
        self.create_subscription(
            MultiDOFJointTrajectory, topics.SETPOINT, self._on_setpoint, topics.RELIABLE
        )
        self.create_timer(WATCHDOG_S, self._watch)
        self.create_timer(REPEAT_S, self._repeat)
        self._report()

    def stop(self) -> None:
        """Gazebo would fly on the last command for ever."""
        if self._motors_on:
            self._velocity.publish(Twist())

    def _on_odometry(self, message: Odometry) -> None:
        time, q = seconds_from_stamp(message.header.stamp), message.pose.pose.orientation
        position = xyz(message.pose.pose.position)
        self._read_clock()
        self._autopilot.on_pose(Pose(time, position, (q.x, q.y, q.z, q.w)))
        self._send(self._autopilot.step())
        # The vehicle has no sensors to be wrong with, so it navigates on the truth.
        state = odometry_message(time, self._airframe, position, self._autopilot.velocity_m_s)
        self._odometry.publish(state)
        self._truth.publish(state)
        self._report()

    def _on_setpoint(self, message: MultiDOFJointTrajectory) -> None:
        self._read_clock()
        try:
            self._autopilot.on_setpoint(setpoint_from_message(message))
            self._refusal = ""
        except ValueError as error:
            self._refusal = f"refused a setpoint: {error}"
        self._report()

    def _watch(self) -> None:
        """Odometry drives the commands, so something else must notice when it stops."""
        self._read_clock()
        if not self._autopilot.status.ready:
            self._send(self._autopilot.step())
        self._report()

    def _repeat(self) -> None:
        self._status.publish(message_from_status(self._current_status()))
        # Gazebo's transport drops what is sent before the bridge and the server have met.
        if self._motors_on is not None:
            self._enable.publish(Bool(data=self._motors_on))

    def _read_clock(self) -> None:
        self._autopilot.on_clock(self.seconds())

    def _send(self, command: Command | None) -> None:
        if command is None:
            return
        if command.motors_on != self._motors_on:
            self._motors_on = command.motors_on
            self._enable.publish(Bool(data=command.motors_on))
        if command.motors_on:
            twist = Twist()
            twist.linear.x, twist.linear.y, twist.linear.z = command.velocity_body_m_s
            twist.angular.z = command.turn_rad_s
            self._velocity.publish(twist)

    def _current_status(self) -> VehicleStatus:
        status = self._autopilot.status
        return replace(status, problem=self._refusal) if self._refusal and status.ready else status

    def _report(self) -> None:
        status, last = self._current_status(), self._reported
        if status == last:
            return
        if last is not None and status.problem and status.problem != last.problem:
            self.get_logger().error(status.problem)
        self._reported = status
        self._status.publish(message_from_status(status))


def main() -> int:
    # rclpy's own handlers would close the context before the vehicle could be stopped.
    ending = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: ending.set())
    start_ros(signal_handler_options=SignalHandlerOptions.NO)
    try:
        node = GazeboVehicle()
        try:
            with executor_for(node) as executor:
                while not ending.is_set():
                    executor.spin_once(timeout_sec=0.2)
        finally:
            node.stop()
            node.destroy_node()
    except InputError as error:
        print(f"gazebo_vehicle: {error}", file=sys.stderr)
        return 2
    finally:
        rclpy.try_shutdown()
    return 0


if __name__ == "__main__":
    sys.exit(main())
