"""An example of a bridge, as docs/bridge.md describes one. It imports nothing from lifeline_ros.

It flies `StandInVehicle`, which is a point in this process and not an aircraft. Replace that class
with one that talks to your autopilot. A real vehicle also has a pilot, failsafes and a battery, so
its bridge must report `overridden`, `cause` and `flight_time_left_s` as well.
"""

import contextlib
from itertools import pairwise

import numpy as np
import rclpy
from diagnostic_msgs.msg import DiagnosticStatus, KeyValue
from nav_msgs.msg import Odometry
from rclpy.executors import ExternalShutdownException
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.time import Time
from trajectory_msgs.msg import MultiDOFJointTrajectory

CYCLE_S = 0.05
GAIN_PER_S = 1.0
CLOSING_M_S = 2.0
"""The greatest speed at which it makes up a distance from the trajectory."""
SINK_M_S = 1.0
AT_REST = np.zeros(3)


class StandInVehicle:
    """It flies at the velocity that it is given, and holds still if none comes for a second."""

    is_simulated = True

    def __init__(self, pad):
        self.position = np.array(pad)
        """Metres east, north and up of the base."""
        self.armed = False
        self._ground = self.position[2]
        self._commanded_at = 0.0

    @property
    def landed(self):
        return self.position[2] <= self._ground

    def arm(self):
        self.armed = True

    def disarm(self):
        self.armed = False

    def fly_at(self, velocity, now):
        elapsed, self._commanded_at = now - self._commanded_at, now
        if self.armed and elapsed < 1.0:
            self.position = self.position + velocity * elapsed
            self.position[2] = max(self.position[2], self._ground)


def sample(knots, now):
    """Position and velocity on the curve of the fifth degree through the knots."""
    if now <= knots[0][0]:
        return knots[0][1], AT_REST
    for (t0, p0, v0), (t1, p1, v1) in pairwise(knots):
        if now < t1:
            span, s = t1 - t0, (now - t0) / (t1 - t0)
            d, a, b = p1 - p0, v0 * span, v1 * span
            c3, c4, c5 = 10 * d - 6 * a - 4 * b, -15 * d + 8 * a + 7 * b, 6 * d - 3 * a - 3 * b
            position = p0 + a * s + c3 * s**3 + c4 * s**4 + c5 * s**5
            return position, (a + 3 * c3 * s**2 + 4 * c4 * s**3 + 5 * c5 * s**4) / span
    return knots[-1][1], AT_REST


def xyz(vector):
    return np.array([vector.x, vector.y, vector.z])


def seconds(time):
    return time.sec + time.nanosec * 1e-9


class Bridge(Node):
    def __init__(self, **options):
        super().__init__("vehicle", **options)
        self.tick = self.declare_parameter("tick", 5.0).value
        pad = [self.declare_parameter(f"pad_{axis}", 0.0).value for axis in "xyz"]
        self.vehicle = StandInVehicle(pad)
        self.hold()

        latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        self.status = self.create_publisher(DiagnosticStatus, "status", latched)
        self.odometry = self.create_publisher(Odometry, "odometry", 10)
        self.truth = self.create_publisher(Odometry, "truth", 10)
        self.create_subscription(MultiDOFJointTrajectory, "setpoint", self.on_setpoint, 10)
        self.create_timer(CYCLE_S, self.steer)
        self.create_timer(0.2, self.report)

    def now(self):
        return self.get_clock().now().nanoseconds * 1e-9

    def hold(self):
        self.action, self.knots = "park", [(0.0, self.vehicle.position, AT_REST)]

    def on_setpoint(self, message):
        action = message.joint_names[0].removesuffix("+give_back")
        start = seconds(message.header.stamp)
        age = self.now() - start
        if age < -self.tick or (action == "take_off" and age > 1.5 * self.tick):
            self.get_logger().warning(f"ignoring a setpoint dated {-age:+.0f} s from now")
        elif action == "park":
            if self.action != "park":
                self.hold()
        else:
            self.action = action
            self.knots = [
                (
                    start + seconds(point.time_from_start),
                    xyz(point.transforms[0].translation),
                    xyz(point.velocities[0].linear),
                )
                for point in message.points
            ]
            if action == "take_off":
                self.vehicle.arm()

    def steer(self):
        vehicle, now = self.vehicle, self.now()
        if vehicle.armed and vehicle.landed and self.action in ("land", "park"):
            vehicle.disarm()
        if self.action == "fly":
            goal, velocity = sample(self.knots, now)
        else:
            goal, velocity = self.knots[-1][1], AT_REST
        gap = goal - vehicle.position
        if self.action == "land":
            # It sinks until it finds the ground, but only once it is over the spot.
            gap[2] = -SINK_M_S / GAIN_PER_S if np.hypot(gap[0], gap[1]) < 1.0 else 0.0
        closing = GAIN_PER_S * gap
        closing *= CLOSING_M_S / max(np.linalg.norm(closing), CLOSING_M_S)
        vehicle.fly_at(velocity + closing, now)

    def report(self):
        self.status.publish(self.status_message())
        odometry = self.odometry_message()
        self.odometry.publish(odometry)
        if self.vehicle.is_simulated:
            # The stand-in knows exactly where it is. Take this from your simulator instead.
            self.truth.publish(odometry)

    def status_message(self):
        values = {"ready": True, "airborne": self.vehicle.armed, "overridden": False}
        pairs = [KeyValue(key=key, value=str(value)) for key, value in values.items()]
        return DiagnosticStatus(name="vehicle", values=pairs)

    def odometry_message(self):
        message = Odometry()
        message.header.frame_id = "map"
        message.header.stamp = Time(seconds=self.now()).to_msg()
        point = message.pose.pose.position
        point.x, point.y, point.z = map(float, self.vehicle.position)
        return message


if __name__ == "__main__":
    rclpy.init()
    with contextlib.suppress(KeyboardInterrupt, ExternalShutdownException):
        rclpy.spin(Bridge())
