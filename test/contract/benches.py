"""Benches in virtual time, on which the whole check of a bridge takes a second or two."""

import importlib.util
from pathlib import Path

from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.vehicles.contract.bench import Heard, Place
from lifeline_ros.vehicles.contract.checks import check_bridge
from lifeline_ros.vehicles.px4.preflight import Verdict

EXAMPLES = Path(__file__).parents[2] / "examples"


def failures(bench, pad, *, fly=True):
    checks = list(check_bridge(bench, Rules(Settings(relays=0)), pad, fly=fly, timeout_s=20))
    failed = {check.name: check.detail for check in checks if check.verdict is Verdict.FAILED}
    if fly and not failed:
        assert [check.name for check in checks if check.verdict is not Verdict.PASSED] == [
            "the rest"
        ]
    return failed


def load_example():
    spec = importlib.util.spec_from_file_location("own_bridge", EXAMPLES / "own_bridge.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


class Px4Bench:
    """Our own bridge, on the stand-in for PX4."""

    def __init__(self, rig):
        self.heard, self._rig = Heard(), rig
        self.send, self.freeze = rig.bridge.send, rig.bridge.freeze

    @property
    def now(self):
        return self._rig.bridge.now

    def listen(self):
        rig = self._rig
        rig.run(0.15)
        if not rig.bridge.frozen:
            self.heard.statuses.append((self.now, rig.status))
            if fix := rig.bridge.autopilot.fix:
                self.heard.odometry.append(Place(self.now, fix.time, fix.position_m))
        if rig.bridge.track:
            self.heard.truth.append(Place(self.now, *rig.bridge.track[-1]))


class ExampleBench:
    """The example's node. Its callbacks are called directly, with real messages."""

    def __init__(self, node):
        from lifeline_ros.nodes import vehicle_messages

        self.heard, self.node, self._messages = Heard(), node, vehicle_messages
        self.now, self.sent, self._frozen = 1_000_000.0, [], False
        node.now = lambda: self.now

    def send(self, setpoint):
        self.sent.append(setpoint)
        self.node.on_setpoint(self._messages.message_from_setpoint(setpoint))

    def freeze(self, frozen):
        self._frozen = frozen

    def listen(self):
        for _ in range(4):
            self.now += 0.05
            if not self._frozen:
                self.node.steer()
        if not self._frozen:
            messages, odometry = self._messages, self.node.odometry_message()
            status = messages.status_from_message(self.node.status_message())
            self.heard.statuses.append((self.now, status))
            stamp = messages.seconds_from_stamp(odometry.header.stamp)
            self.heard.odometry.append(
                Place(self.now, stamp, messages.xyz(odometry.pose.pose.position))
            )
            if self.node.vehicle.is_simulated:
                self.heard.truth.append(
                    Place(self.now, self.now, tuple(self.node.vehicle.position))
                )
