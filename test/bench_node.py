"""One real relay node, and a bare rclpy node with the same messages, fed the same recorded flight.

Run as a program, this file is the bare node.
"""

import os
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

import rclpy
from diagnostic_msgs.msg import DiagnosticStatus
from geometry_msgs.msg import PointStamped
from nav_msgs.msg import Odometry
from rclpy.executors import SingleThreadedExecutor
from rclpy.serialization import deserialize_message, serialize_message
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import PointCloud2
from trajectory_msgs.msg import MultiDOFJointTrajectory

from lifeline_ros.nodes import topics

AIRFRAME = 2
BEATS = 5


class Figures(NamedTuple):
    beats: int
    cpu_s: float
    megabytes: float
    p99_ms: float


def bare_node(folder):
    """Receives everything, and publishes messages that were built in advance."""
    rclpy.init()
    node = rclpy.create_node("bare")
    beacon = deserialize_message((folder / "beacon").read_bytes(), PointCloud2)
    setpoint = deserialize_message((folder / "setpoint").read_bytes(), MultiDOFJointTrajectory)
    beacons = node.create_publisher(PointCloud2, topics.BEACONS, topics.RELIABLE)
    setpoints = node.create_publisher(MultiDOFJointTrajectory, topics.SETPOINT, topics.RELIABLE)
    for kind, topic in (
        (PointCloud2, topics.NEIGHBOURS),
        (Odometry, topics.ODOMETRY),
        (PointStamped, topics.TEAM),
    ):
        node.create_subscription(kind, topic, lambda _: None, topics.RELIABLE)
    node.create_subscription(DiagnosticStatus, topics.STATUS, lambda _: None, topics.LATCHED)

    def on_beat():
        beacons.publish(beacon)
        if round(node.get_clock().now().nanoseconds * 1e-9) % BEATS == 0:
            setpoints.publish(setpoint)

    node.create_timer(1.0, on_beat)
    rclpy.spin(node)


def record(folder):
    """What one relay hears and senses on a mission, beat by beat."""
    from missions import mission
    from walks import through

    from lifeline_ros.core.monitor.machine import Fix
    from lifeline_ros.nodes import vehicle_messages as vehicle
    from lifeline_ros.nodes.fleet_messages import Clouds, message_from_fix

    flight = mission(through([(900, 0), (600, 0)] * 8), relays=8)
    clouds, beats, last_status = Clouds(flight.world.rules), [], None
    while flight.world.time < 1800:
        beat, heard = flight.beat, flight.inboxes[AIRFRAME]
        flight.step()
        _, position, status = flight.airfield.vehicles[AIRFRAME].sense(beat)
        messages = {
            topics.NEIGHBOURS: clouds.pack(beat - 1, heard),
            topics.ODOMETRY: vehicle.odometry_message(beat, AIRFRAME, position),
        }
        if status != last_status:
            messages[topics.STATUS], last_status = vehicle.message_from_status(status), status
        if beat % BEATS == 3:
            messages[topics.TEAM] = message_from_fix(Fix(beat, (0.0, 0.0)))
        in_line = bool(flight.world.latest[AIRFRAME].live_role)
        clock = Clock(clock=vehicle.stamp_from_seconds(beat))
        beats.append((beat, in_line, {t: serialize_message(m) for t, m in messages.items()}, clock))
    (folder / "beacon").write_bytes(
        serialize_message(clouds.pack(0, [flight.world.latest[AIRFRAME]]))
    )
    setpoint = vehicle.message_from_setpoint(flight.airfield.vehicles[AIRFRAME].setpoint)
    (folder / "setpoint").write_bytes(serialize_message(setpoint))
    return beats, clouds


def replay(beats, argv, *parameters):
    """The figures while it is in the line, and its last beacon."""
    node = rclpy.create_node("driver", namespace=topics.namespace(AIRFRAME))
    executor = SingleThreadedExecutor()
    executor.add_node(node)
    kinds = {
        topics.NEIGHBOURS: PointCloud2,
        topics.ODOMETRY: Odometry,
        topics.TEAM: PointStamped,
        topics.CLOCK: Clock,
    }
    out = {
        topic: node.create_publisher(kind, topic, topics.RELIABLE) for topic, kind in kinds.items()
    }
    out[topics.STATUS] = node.create_publisher(DiagnosticStatus, topics.STATUS, topics.LATCHED)
    beacons, setpoints = [], []
    node.create_subscription(PointCloud2, topics.BEACONS, beacons.append, topics.RELIABLE, raw=True)
    node.create_subscription(
        MultiDOFJointTrajectory,
        topics.SETPOINT,
        lambda _: setpoints.append(time.perf_counter()),
        topics.RELIABLE,
        raw=True,
    )
    argv = [sys.executable, *argv, "--ros-args", "-r", f"__ns:={node.get_namespace()}"]
    for parameter in ("use_sim_time:=true", *parameters):
        argv += ["-p", parameter]
    with subprocess.Popen(argv) as process:
        try:
            while not all(publisher.get_subscription_count() for publisher in out.values()):
                if process.poll() is not None:
                    raise SystemExit("the node did not start")
                time.sleep(0.1)
            time.sleep(1)
            delays, cpu_from, counted = [], None, 0
            for beat, in_line, messages, clock in beats:
                if in_line and cpu_from is None:
                    cpu_from = _cpu_s(process.pid)
                for topic, message in messages.items():
                    out[topic].publish(message)
                time.sleep(0.006)
                had, sent = (len(beacons), len(setpoints)), time.perf_counter()
                out[topics.CLOCK].publish(clock)
                wanted = had[0] + 1, had[1] + (beat % BEATS == 0)
                while time.perf_counter() < sent + 1 and (
                    len(beacons) < wanted[0] or len(setpoints) < wanted[1]
                ):
                    executor.spin_once(timeout_sec=0.1)
                counted += in_line
                if in_line and beat % BEATS == 0:
                    delays.append((setpoints[-1] - sent) * 1e3 if len(setpoints) > had[1] else 1e3)
            status = Path(f"/proc/{process.pid}/status").read_text()
            megabytes = int(status.partition("VmHWM:")[2].split()[0]) / 1024
            p99 = sorted(delays)[int(0.99 * len(delays))]
            return Figures(counted, _cpu_s(process.pid) - cpu_from, megabytes, p99), beacons[-1]
        finally:
            process.kill()
            node.destroy_node()


def _cpu_s(pid):
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def measure(folder):
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
    beats, clouds = record(folder)
    rclpy.init(args=[])
    try:
        relay, last = replay(
            beats, ["-m", "lifeline_ros.nodes.drone"], f"airframe:={AIRFRAME}", "relays:=8"
        )
        if not clouds.unpack(deserialize_message(last, PointCloud2))[0][0].live_role:
            raise SystemExit("the relay was not in the line, so its figures mean nothing")
        return relay, replay(beats, [__file__, str(folder)])[0]
    finally:
        rclpy.shutdown()


if __name__ == "__main__":
    bare_node(Path(sys.argv[1]))
