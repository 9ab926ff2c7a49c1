"""Does the job of `ros_gz_bridge` where that is not installed, through Gazebo's own bindings."""

import json
import os
import subprocess
import sys
import threading
from functools import partial
from typing import Any

from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry
from rosgraph_msgs.msg import Clock
from std_msgs.msg import Bool

from lifeline_ros.errors import InputError
from lifeline_ros.nodes import topics
from lifeline_ros.nodes.fleet_node import FleetNode, Options, run_node
from lifeline_ros.nodes.vehicle_messages import stamp_from_seconds
from lifeline_ros.vehicles.gazebo import names

OPTIONS: Options = {
    "command": ("[]", "What starts vehicles/gazebo/pipe.py, as a JSON list"),
    "environment": ("{}", "What to add to its environment, as a JSON object"),
}


class GazeboBridge(FleetNode):
    def __init__(self) -> None:
        super().__init__("gazebo_bridge", OPTIONS)
        if not (command := json.loads(self.options["command"])):
            raise InputError("the bridge needs the parameter command")
        self._out = {names.CLOCK: self.create_publisher(Clock, topics.CLOCK, topics.RELIABLE)}
        for airframe in range(self.rules.airframes):
            odometry, velocity, enable = names.topics(airframe)
            self._out[odometry] = self.create_publisher(Odometry, odometry, topics.RELIABLE)
            on_velocity, on_enable = partial(self._move, velocity), partial(self._enable, enable)
            self.create_subscription(Twist, velocity, on_velocity, topics.RELIABLE)
            self.create_subscription(Bool, enable, on_enable, topics.RELIABLE)
        self._pipe: Any = subprocess.Popen(
            [*command, *self._out],
            env=os.environ | json.loads(self.options["environment"]),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            bufsize=1,
            text=True,
        )
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()
        self.create_timer(1.0, self._watch)

    def close(self) -> None:
        self._pipe.kill()
        self._pipe.wait()
        self._reader.join()

    def _read(self) -> None:
        for line in self._pipe.stdout:
            if not line.startswith('["/'):
                print(line, end="", file=sys.stderr)  # Gazebo's libraries print there too.
                continue
            topic, seconds, *pose = json.loads(line)
            stamp = stamp_from_seconds(seconds)
            message = _odometry(stamp, pose) if pose else Clock(clock=stamp)
            try:
                self._out[topic].publish(message)
            except RuntimeError:
                if self.context.ok():
                    raise
                return

    def _move(self, topic: str, message: Twist) -> None:
        self._send(topic, message.linear.x, message.linear.y, message.linear.z, message.angular.z)

    def _enable(self, topic: str, message: Bool) -> None:
        self._send(topic, message.data)

    def _send(self, *values: object) -> None:
        self._watch()
        print(json.dumps(values), file=self._pipe.stdin)

    def _watch(self) -> None:
        if not self._reader.is_alive() and self.context.ok():
            raise InputError("the connection to Gazebo has ended")


def _odometry(stamp: Any, pose: list[float]) -> Odometry:
    message = Odometry()
    message.header.stamp, message.header.frame_id = stamp, topics.FRAME
    p, q = message.pose.pose.position, message.pose.pose.orientation
    p.x, p.y, p.z, q.x, q.y, q.z, q.w = pose
    return message


def main() -> int:
    return run_node(GazeboBridge)


if __name__ == "__main__":
    sys.exit(main())
