"""Connects the check of a bridge to that bridge's process, through its topics."""

import contextlib
import math
import os
import signal
import subprocess
import time
from collections.abc import Iterator
from functools import partial

import rclpy
from diagnostic_msgs.msg import DiagnosticStatus
from nav_msgs.msg import Odometry
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions
from trajectory_msgs.msg import MultiDOFJointTrajectory

from lifeline_ros.core.vehicle import Setpoint
from lifeline_ros.nodes import topics
from lifeline_ros.nodes.fleet_node import executor_for
from lifeline_ros.nodes.ros_start import start_ros
from lifeline_ros.nodes.vehicle_messages import (
    message_from_setpoint,
    seconds_from_stamp,
    status_from_message,
    status_mistake,
    xyz,
)
from lifeline_ros.vehicles.contract.bench import BreachError, Heard, Place


class RosBench:
    def __init__(
        self, node: Node, executor: SingleThreadedExecutor, bridge: subprocess.Popen[bytes]
    ) -> None:
        self.heard = Heard()
        self._node, self._bridge = node, bridge
        self._setpoints = node.create_publisher(
            MultiDOFJointTrajectory, topics.SETPOINT, topics.RELIABLE
        )
        node.create_subscription(DiagnosticStatus, topics.STATUS, self._on_status, topics.LATCHED)
        for name, places in (
            (topics.ODOMETRY, self.heard.odometry),
            (topics.TRUTH, self.heard.truth),
        ):
            hear = partial(self._on_place, name, places)
            node.create_subscription(Odometry, name, hear, topics.RELIABLE)
        self._executor = executor

    @property
    def now(self) -> float:
        return time.time()

    def listen(self) -> None:
        if (status := self._bridge.poll()) is not None:
            raise BreachError(f"the bridge ended with status {status}")
        self._executor.spin_once(timeout_sec=0.02)

    def send(self, setpoint: Setpoint) -> None:
        if not self._setpoints.get_subscription_count():
            raise BreachError(f"it does not subscribe to {topics.SETPOINT}, in its own namespace")
        self._setpoints.publish(message_from_setpoint(setpoint))

    def freeze(self, frozen: bool) -> None:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(self._bridge.pid, signal.SIGSTOP if frozen else signal.SIGCONT)

    def _on_status(self, message: DiagnosticStatus) -> None:
        if mistake := status_mistake(message):
            raise BreachError(f"in its status, {mistake}")
        self.heard.statuses.append((self.now, status_from_message(message)))

    def _on_place(self, name: str, places: list[Place], message: Odometry) -> None:
        position = xyz(message.pose.pose.position)
        if message.header.frame_id != topics.FRAME or not all(map(math.isfinite, position)):
            raise BreachError(f"its {name} must be a finite position in the frame {topics.FRAME}")
        places.append(Place(self.now, seconds_from_stamp(message.header.stamp), position))


@contextlib.contextmanager
def ros_bench(namespace: str, bridge: subprocess.Popen[bytes]) -> Iterator[RosBench]:
    # Otherwise a signal closes the context under a wait, which then fails with a traceback.
    start_ros(args=[], signal_handler_options=SignalHandlerOptions.NO)
    try:
        node = rclpy.create_node("check_bridge", namespace=namespace)
        with executor_for(node) as executor:
            yield RosBench(node, executor, bridge)
    finally:
        rclpy.try_shutdown()
