"""One vehicle, its bridge and a pilot. The same tests drive every kind of each."""

import contextlib
import math
import os
import random
import shutil
import signal
import socket
import subprocess
import sys
import time
from itertools import pairwise

import pytest
from px4.pilot import Pilot
from px4.stand_in_autopilot import StandInAutopilot, free_port

from lifeline_ros.core.vehicle import Action, Knot, Setpoint, VehicleStatus
from lifeline_ros.geodesy import MapFrame
from lifeline_ros.vehicles.px4.autopilot import CYCLE_S, Autopilot
from lifeline_ros.vehicles.px4.frames import SharedFrame
from lifeline_ros.vehicles.px4.mavlink_link import MavlinkLink
from lifeline_ros.vehicles.px4.preflight import Expected
from lifeline_ros.vehicles.px4.sitl import MOST_INSTANCES, agent_argv, sitl_process
from lifeline_ros.vehicles.px4.truth import TruthListener

BASE = MapFrame(45.9, 6.9)
BASE_ALTITUDE_M = 1000
FRAME = SharedFrame(BASE, BASE_ALTITUDE_M)
TICK_S = 5
AIRFRAME = 3


class InProcessBridge:
    """The state machine and the MAVLink link, in virtual time and without ROS."""

    def __init__(self, stack, parameters):
        self.parameters = parameters
        self.truth_listener = TruthListener(parameters["truth_address"], FRAME)
        stack.callback(lambda: self.link.close())
        stack.callback(self.truth_listener.close)
        self._start()
        self.now = 1_000_000.0
        self.frozen = False
        self.track = []

    def _start(self):
        given = self.parameters
        self.link = MavlinkLink(given["address"], given["system_id"])
        altitude_m = given.get("base_altitude", BASE_ALTITUDE_M)
        expected = Expected(
            (given["pad_x"], given["pad_y"], given.get("pad_z", 0)),
            position_error_m=given.get("position_error", 3),
            base_altitude_m=altitude_m,
            terrain_altitude_m=given.get("terrain_altitude"),
        )
        frame, endurance_s = SharedFrame(BASE, altitude_m), given.get("endurance")
        self.autopilot = Autopilot(
            self.link, frame, expected, tick_s=TICK_S, endurance_s=endurance_s
        )

    def restart(self):
        self.link.close()
        self._start()
        self.frozen = False

    def send(self, setpoint):
        self.autopilot.receive(setpoint, self.now)

    def freeze(self, frozen):
        self.frozen = frozen

    def step(self):
        self.now += CYCLE_S
        if not self.frozen:
            self.autopilot.step(self.now)
        if truth := self.truth_listener.poll(self.now):
            self.track.append((truth.time, truth.position_m))
        return CYCLE_S

    @property
    def status(self):
        return self.autopilot.status

    @property
    def position(self):
        return self.autopilot.fix and self.autopilot.fix.position_m

    @property
    def checks(self):
        return self.autopilot.checks(self.now)


class RosBridge:
    """The real node in a process of its own, seen only through its topics."""

    def __init__(self, stack, parameters):
        rclpy = pytest.importorskip("rclpy")
        from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
        from nav_msgs.msg import Odometry
        from rclpy.executors import SingleThreadedExecutor
        from sensor_msgs.msg import BatteryState
        from trajectory_msgs.msg import MultiDOFJointTrajectory

        from lifeline_ros.nodes import preflight, topics, vehicle_messages

        self.messages = vehicle_messages
        self._start = lambda: start(stack, bridge_argv(parameters))
        self.process = self._start()
        context = rclpy.Context()
        rclpy.init(context=context)
        stack.callback(context.try_shutdown)
        node = rclpy.create_node("rig", namespace=f"/airframe_{AIRFRAME}", context=context)
        stack.callback(node.destroy_node)
        self.executor = SingleThreadedExecutor(context=context)
        self.executor.add_node(node)
        stack.callback(self.executor.shutdown)
        self.status, self.position, self.battery = VehicleStatus(), None, None
        self.track, self.checks = [], ()
        self.collector = preflight.PreflightCollector(node, [AIRFRAME], min_pad_spacing_m=5)
        self.setpoints = node.create_publisher(
            MultiDOFJointTrajectory, topics.SETPOINT, topics.RELIABLE
        )

        def keep(kind, topic, qos, name, convert):
            node.create_subscription(kind, topic, lambda m: setattr(self, name, convert(m)), qos)

        def position(odometry):
            return vehicle_messages.xyz(odometry.pose.pose.position)

        def checks(message):
            return preflight.report_from_message(message).checks

        def on_truth(odometry):
            stamp = vehicle_messages.seconds_from_stamp(odometry.header.stamp)
            self.track.append((stamp, position(odometry)))

        status = vehicle_messages.status_from_message
        keep(DiagnosticStatus, topics.STATUS, topics.LATCHED, "status", status)
        keep(Odometry, topics.ODOMETRY, topics.RELIABLE, "position", position)
        keep(BatteryState, topics.BATTERY, topics.RELIABLE, "battery", lambda message: message)
        keep(DiagnosticArray, topics.PREFLIGHT, topics.LATCHED, "checks", checks)
        node.create_subscription(Odometry, topics.TRUTH, on_truth, topics.RELIABLE)

    @property
    def now(self):
        return time.time()

    def send(self, setpoint):
        self.setpoints.publish(self.messages.message_from_setpoint(setpoint))

    def restart(self):
        self.process.kill()
        self.process.wait()
        self.process = self._start()

    def freeze(self, frozen):
        self.process.send_signal(signal.SIGSTOP if frozen else signal.SIGCONT)

    def step(self):
        assert self.process.poll() is None, "the bridge has exited"
        before = time.monotonic()
        self.executor.spin_once(timeout_sec=CYCLE_S / 2)
        return time.monotonic() - before


def bridge_argv(parameters):
    base = {
        "airframe": AIRFRAME,
        "base_latitude": BASE.latitude_deg,
        "base_longitude": BASE.longitude_deg,
        "base_altitude": BASE_ALTITUDE_M,
    }
    argv = [sys.executable, "-m", "lifeline_ros.nodes.px4_bridge", "--ros-args"]
    argv += ["-r", f"__ns:=/airframe_{AIRFRAME}"]
    for name, value in (base | parameters).items():
        argv += ["-p", f"{name}:={value}"]
    return argv


def start(stack, argv, **options):
    def stop():
        with contextlib.suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()

    process = subprocess.Popen(argv, stdin=subprocess.DEVNULL, start_new_session=True, **options)
    stack.callback(stop)
    return process


def needs_px4(link):
    if not os.environ.get("LIFELINE_PX4"):
        pytest.skip("LIFELINE_PX4 does not name a PX4 SITL executable")
    pytest.importorskip("rclpy")
    if any(name != "lo" and _is_up(name) for _, name in socket.if_nameindex()):
        pytest.skip("PX4 listens on every interface: use a network namespace with only loopback")
    if link == "dds":
        pytest.importorskip("px4_msgs")
        if not shutil.which(agent_argv()[0]):
            pytest.skip("MicroXRCEAgent is not on PATH")


def start_px4(stack, link, system_id, pad, directory, parameters):
    needs_px4(link)
    agent_port = free_port()
    if link == "dds":
        start(stack, agent_argv(agent_port), stdout=subprocess.DEVNULL)
    sitl = sitl_process(
        instance=random.randrange(100, MOST_INSTANCES),
        system_id=system_id,
        base=BASE,
        base_altitude_m=BASE_ALTITUDE_M,
        pad_m=pad,
        directory=directory,
        link=link,
        agent_port=agent_port,
        parameters=parameters,
    )
    start_sitl(stack, sitl)
    return sitl


def start_sitl(stack, sitl):
    with (sitl.cwd / "px4.log").open("w") as log:
        start(stack, sitl.argv, cwd=sitl.cwd, env=os.environ | sitl.env, stdout=log, stderr=log)


def _is_up(interface):
    import fcntl

    get_flags = 0x8913
    with socket.socket() as probe:
        return fcntl.ioctl(probe, get_flags, interface.encode().ljust(40, b"\0"))[16] & 1


class Rig:
    """`kind` is stand-in, stand-in-ros, px4-mavlink or px4-dds."""

    def __init__(self, stack, kind, directory, *, system_id=7, pad=(12, -8), bridge=(), px4=None):
        self.kind, self.pad, self.stand_in = kind, pad, None
        if kind.startswith("stand-in"):
            place = BASE.wgs84_from_map(*pad)
            vehicle = self.stand_in = StandInAutopilot(
                system_id, *place, BASE_ALTITUDE_M, wall_time=kind != "stand-in"
            )
            stack.callback(vehicle.close)
            vehicle.parameters |= px4 or {}
        else:
            vehicle = start_px4(stack, kind.removeprefix("px4-"), system_id, pad, directory, px4)
        self.vehicle = vehicle
        period_s = 0 if kind == "stand-in" else 0.02
        self.pilot = Pilot(vehicle.ground_station_address, system_id, stick_period_s=period_s)
        stack.callback(self.pilot.close)
        parameters = vehicle.bridge_parameters | {"pad_x": pad[0], "pad_y": pad[1]} | dict(bridge)
        self.bridge = (InProcessBridge if kind == "stand-in" else RosBridge)(stack, parameters)

    @property
    def status(self):
        return self.bridge.status

    @property
    def truth(self):
        return self.bridge.track[-1][1]

    def check(self, name):
        return next((check for check in self.bridge.checks if check.name == name), None)

    def above_pad(self, up_m, east_m=0, north_m=0):
        return self.pad[0] + east_m, self.pad[1] + north_m, up_m

    def run(self, duration_s):
        end = self.bridge.now + duration_s
        while self.bridge.now < end:
            self._step()

    def until(self, condition, timeout_s=30, repeating=None):
        """`repeating` is called once a tick, as the drone's node would send its setpoint."""
        end, next_tick = self.bridge.now + timeout_s, self.bridge.now
        while not condition():
            assert self.bridge.now < end, f"timed out with {self.status}"
            if repeating and self.bridge.now >= next_tick:
                repeating()
                next_tick += TICK_S
            self._step()

    def wait_until_ready(self):
        self.until(lambda: self.status.ready and self.bridge.track and self.pilot.mode, 120)

    def send(self, action, *positions, give_back=False):
        """A tick from each position to the next, at rest."""
        now = self.bridge.now
        knots = tuple(Knot(now + i * TICK_S, position) for i, position in enumerate(positions))
        self.bridge.send(Setpoint(action, knots, give_back))
        return Setpoint(action, knots)

    def reach(self, action, position, timeout_s=40):
        self.until(
            lambda: math.dist(self.truth, position) < 0.7,
            timeout_s,
            lambda: self.send(action, position),
        )

    def take_off(self):
        self.wait_until_ready()
        self.reach(Action.TAKE_OFF, self.above_pad(6))
        self.send(Action.FLY, self.above_pad(6))
        self.run(2)

    def land(self):
        spot = self.above_pad(0)
        self.until(lambda: not self.status.airborne, 60, lambda: self.send(Action.LAND, spot))

    def since(self, start_time):
        return [(stamp, place) for stamp, place in self.bridge.track if stamp >= start_time]

    def top_speed_since(self, start_time):
        track = self.since(start_time)
        spaced = track[:: max(1, round(0.6 * len(track) / (track[-1][0] - track[0][0])))]
        pairs = pairwise(spaced)
        return max(math.dist(p, q) / (t - s) for (s, p), (t, q) in pairs)

    def _step(self):
        elapsed_s = self.bridge.step()
        if self.stand_in:
            steps = math.ceil(elapsed_s / CYCLE_S)
            for _ in range(steps):
                self.stand_in.step(elapsed_s / steps)
        self.pilot.listen()
