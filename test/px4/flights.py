"""For tests that fly a whole fleet on PX4: the guard and the witness."""

import contextlib
import fcntl
import math
import os
import re
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np
from nav_msgs.msg import Odometry
from nodes.probe import probing
from px4.pilot import Pilot
from px4.rig import needs_px4
from trajectory_msgs.msg import MultiDOFJointTrajectory

from lifeline_ros.core.messages.beacon import Mode
from lifeline_ros.core.vehicle import Action
from lifeline_ros.nodes import topics
from lifeline_ros.nodes.vehicle_messages import seconds_from_stamp, setpoint_from_message, xyz
from lifeline_ros.vehicles.px4.sitl import ground_station_address


@contextlib.contextmanager
def px4_to_myself(link="mavlink"):
    """Skips without PX4. Fleets take turns, since they use the same instance numbers."""
    needs_px4(link)
    with Path(tempfile.gettempdir(), f"lifeline-test-{os.getuid()}-px4").open("a") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield


class Witness:
    """Watches a running fleet, and holds a safety pilot for each SITL instance, in order."""

    def __init__(self, stack, fleet, system_ids):
        self.fleet = fleet
        self.probe = stack.enter_context(probing(fleet))
        self.pilots = [
            stack.enter_context(contextlib.closing(Pilot(ground_station_address(n), system_id)))
            for n, system_id in enumerate(system_ids)
        ]
        self.truth = {}
        self._errors = []
        self._setpoints = {}
        node = self.probe.node
        node.create_timer(0.2, self._listen)
        for n in range(len(self.pilots)):
            for kind, name, hear in (
                (Odometry, topics.TRUTH, self._on_truth),
                (MultiDOFJointTrajectory, topics.SETPOINT, self._on_setpoint),
            ):
                topic = f"{topics.namespace(n)}/{name}"
                node.create_subscription(kind, topic, partial(hear, n), topics.RELIABLE)

    def wait(self, seconds):
        end = time.monotonic() + seconds
        self.probe.until(lambda: time.monotonic() >= end)

    def until_said(self, pattern, since=0):
        return self.probe.until(lambda: re.search(pattern, self.fleet.output[since:]))

    def until_the_end(self):
        """In two parts, since a whole mission outlasts the patience of one wait."""
        self.probe.until(lambda: self.probe.mode in (Mode.RECALL, Mode.DISMISS))
        self.probe.until(lambda: self.fleet.process.poll() is not None)

    @property
    def armed(self):
        return [pilot.armed for pilot in self.pilots]

    @property
    def ever_armed(self):
        return [pilot.ever_armed for pilot in self.pilots]

    def tracking_errors(self):
        """Metres from the truth to the trajectory in force, between take-off and landing."""
        errors = np.array(self._errors)
        print(f"tracking: max {errors.max():.2f} m, rms {np.sqrt((errors**2).mean()):.2f} m")
        return errors

    def _listen(self):
        for pilot in self.pilots:
            pilot.listen()

    def _on_setpoint(self, airframe, message):
        self._setpoints[airframe] = setpoint_from_message(message)

    def _on_truth(self, airframe, message):
        stamp = seconds_from_stamp(message.header.stamp)
        position = self.truth[airframe] = xyz(message.pose.pose.position)
        setpoint = self._setpoints.get(airframe)
        if setpoint and setpoint.action is Action.FLY and setpoint.knots[0].time <= stamp:
            self._errors.append(math.dist(position, setpoint.sample(stamp)[0]))
