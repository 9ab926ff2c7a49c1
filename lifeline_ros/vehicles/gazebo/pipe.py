"""Gazebo's transport as lines of JSON on standard input and output.

    python3 pipe.py GAZEBO_VERSION [CLOCK_TOPIC ODOMETRY_TOPIC...]

It imports nothing of ours, and runs on whichever Python has Gazebo's bindings: that one may be of
another version than the nodes', and need another C++ library than their rclpy.
Out go `[topic, seconds]` and `[topic, seconds, x, y, z, qx, qy, qz, qw]`. In come `[topic, on]` and
`[topic, vx, vy, vz, turn]`. With no topics it only checks that the bindings load.
"""

import importlib
import json
import os
import signal
import sys
from functools import partial
from typing import Any

_FIRST_UNNUMBERED = 10


def _load(version: int) -> tuple[Any, dict[str, Any]]:
    def module(name: str, ahead: int, inside: str = "") -> Any:
        number = version + ahead if version < _FIRST_UNNUMBERED else ""
        return importlib.import_module(f"gz.{name}{number}{inside}")

    kinds = {
        name: getattr(module("msgs", 2, f".{name.lower()}_pb2"), name)
        for name in ("Boolean", "Clock", "Odometry", "Twist")
    }
    return module("transport", 5), kinds


def _say(topic: str, stamp: Any, *numbers: float) -> None:
    # One write, so that Gazebo's threads cannot mix their lines.
    os.write(1, f"{json.dumps([topic, stamp.sec + stamp.nsec * 1e-9, *numbers])}\n".encode())


def _on_odometry(topic: str, message: Any) -> None:
    p, q = message.pose.position, message.pose.orientation
    _say(topic, message.header.stamp, p.x, p.y, p.z, q.x, q.y, q.z, q.w)


def main(version: str, clock: str = "", *odometries: str) -> None:
    # It ends with its input, and so passes on a vehicle's last command.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    transport, kinds = _load(int(version))
    if not clock:
        return
    node, publishers = transport.Node(), {}
    node.subscribe(kinds["Clock"], clock, lambda message: _say(clock, message.sim))
    for topic in odometries:
        node.subscribe(kinds["Odometry"], topic, partial(_on_odometry, topic))
    for line in sys.stdin:
        topic, *values = json.loads(line)
        if len(values) == 1:
            message = kinds["Boolean"](data=values[0])
        else:
            message = kinds["Twist"]()
            message.linear.x, message.linear.y, message.linear.z, message.angular.z = values
        if topic not in publishers:
            publishers[topic] = node.advertise(topic, type(message))
        publishers[topic].publish(message)
    # Gazebo's threads would go on calling into an interpreter that is shutting down.
    os._exit(0)


if __name__ == "__main__":
    main(*sys.argv[1:])
