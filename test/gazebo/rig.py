"""A real Gazebo server, its bridge and a vehicle node, and a node to command them from."""

import os
import signal
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager

import rclpy
from diagnostic_msgs.msg import DiagnosticStatus
from nav_msgs.msg import Odometry
from rclpy.executors import SingleThreadedExecutor
from rosgraph_msgs.msg import Clock
from trajectory_msgs.msg import MultiDOFJointTrajectory

from lifeline_ros.core.vehicle import Knot, Setpoint, VehicleStatus
from lifeline_ros.fleet.gazebo import quadcopter_processes
from lifeline_ros.nodes import topics
from lifeline_ros.nodes import vehicle_messages as messages
from lifeline_ros.vehicles.gazebo.names import WORLD, model_name

PATIENCE_S = 180
TICK_S = 5.0


def control_argv(gz, request):
    argv = [gz, "service", "-s", f"/world/{WORLD}/control"]
    argv += ["--reqtype", "gz.msgs.WorldControl", "--reptype", "gz.msgs.Boolean"]
    return [*argv, "--timeout", "20000", "--req", request]


@contextmanager
def running(argv, env=None):
    process = subprocess.Popen(argv, env=os.environ | (env or {}), start_new_session=True)
    try:
        yield process
    finally:
        if process.poll() is None:
            os.killpg(process.pid, signal.SIGINT)
        try:
            process.wait(30)
        except subprocess.TimeoutExpired:
            process.kill()
            raise


class Rig(ExitStack):
    """Commands airframe 0."""

    def __init__(self, rules, folder, speed):
        super().__init__()
        self.now = 0.0
        self.status = VehicleStatus()
        self.truth = []
        self._folder, self._namespace = folder, f"/{model_name(0)}"
        nodes, self._processes = quadcopter_processes(rules, folder, speed=speed, gui=False)
        *self._bridges, self._vehicle = nodes

    def start(self):
        self._watched = [self.enter_context(running(p.argv, p.env)) for p in self._processes]
        self._watched += map(self._start_node, self._bridges)
        self.start_vehicle()
        context = rclpy.Context()
        rclpy.init(context=context)
        self.callback(context.try_shutdown)
        node = rclpy.create_node("rig", namespace=self._namespace, context=context)
        self.callback(node.destroy_node)
        self._executor = SingleThreadedExecutor(context=context)
        self._executor.add_node(node)
        self.setpoints = node.create_publisher(
            MultiDOFJointTrajectory, topics.SETPOINT, topics.RELIABLE
        )
        node.create_subscription(Clock, topics.CLOCK, self._on_clock, topics.NEWEST)
        node.create_subscription(Odometry, topics.TRUTH, self._on_truth, topics.RELIABLE)
        node.create_subscription(DiagnosticStatus, topics.STATUS, self._on_status, topics.LATCHED)
        self.node = node
        self.until(lambda: self.status.ready and self.truth and self.now)
        self.until(self.setpoints.get_subscription_count)

    def start_vehicle(self):
        self.vehicle = self._start_node(self._vehicle)

    def _start_node(self, node):
        argv = [sys.executable, "-m", f"lifeline_ros.nodes.{node.module}", "--ros-args"]
        argv += ["-r", f"__ns:={node.namespace}", "--params-file"]
        return self.enter_context(running([*argv, node.write_parameters(self._folder)]))

    @property
    def position(self):
        return self.truth[-1][1]

    def until(self, condition):
        deadline = time.monotonic() + PATIENCE_S
        while not condition():
            assert time.monotonic() < deadline, f"still {self.status} at {self.truth[-1:]}"
            assert all(process.poll() is None for process in self._watched)
            self._executor.spin_once(timeout_sec=0.1)

    def wait(self, simulated_s):
        end = self.now + simulated_s
        self.until(lambda: self.now >= end)

    def wait_wall(self, real_s):
        end = time.monotonic() + real_s
        self.until(lambda: time.monotonic() >= end)

    def send(self, action, *states, start=None):
        """A setpoint with a knot each tick. A state is a position, or a position and a velocity."""
        start = self.now if start is None else start
        states = [state if len(state) == 2 else (state,) for state in states]
        knots = tuple(Knot(start + i * TICK_S, *state) for i, state in enumerate(states))
        setpoint = Setpoint(action, knots)
        self.setpoints.publish(messages.message_from_setpoint(setpoint))
        return setpoint

    def control_world(self, request):
        gazebo = self._processes[0]
        with running(control_argv(gazebo.argv[0], request), gazebo.env) as call:
            self.until(lambda: call.poll() is not None)
        assert call.returncode == 0

    def _on_clock(self, message):
        self.now = messages.seconds_from_stamp(message.clock)

    def _on_truth(self, message):
        assert message.header.frame_id == topics.FRAME
        stamp = messages.seconds_from_stamp(message.header.stamp)
        self.truth.append((stamp, messages.xyz(message.pose.pose.position)))

    def _on_status(self, message):
        self.status = messages.status_from_message(message)
