"""The bridge as a ROS node, in real time, on the stand-in."""

import math
import re
import signal
import subprocess
from pathlib import Path

import pytest
from px4.rig import bridge_argv

from lifeline_ros.core.vehicle import Action

pytest.importorskip("rclpy")


def test_it_reports_passes_preflight_refuses_nonsense_and_lifts_off(make_rig):
    rig = make_rig("stand-in-ros")
    collector = rig.bridge.collector
    assert "silent" in collector.result().failures[0]
    rig.wait_until_ready()
    rig.until(lambda: collector.complete and not collector.result().failures and rig.bridge.battery)
    assert "system id 7" in collector.result().table
    assert rig.bridge.battery.percentage == 1
    assert math.dist(rig.bridge.position, rig.above_pad(0)) < 0.05

    def send_nonsense():
        rig.send(Action.TAKE_OFF, rig.above_pad(math.nan))

    rig.until(lambda: "not finite" in rig.status.problem, repeating=send_nonsense)
    assert not rig.pilot.ever_armed
    rig.until(
        lambda: rig.status.airborne, repeating=lambda: rig.send(Action.TAKE_OFF, rig.above_pad(6))
    )
    rig.bridge.process.send_signal(signal.SIGINT)
    assert rig.bridge.process.wait(20) == 0


def test_it_listens_on_no_shared_memory_which_a_restart_could_leave_deaf(make_rig):
    rig = make_rig("stand-in-ros")
    rig.wait_until_ready()
    files = [str(fd.resolve()) for fd in Path(f"/proc/{rig.bridge.process.pid}/fd").iterdir()]
    assert not [name for name in files if re.search(r"fast(rtps|dds)_port\d+_el", name)]


@pytest.mark.parametrize(
    ("parameters", "words"),
    [({}, "'address' is required"), ({"base_latitude": "north"}, "must be a number")],
)
def test_a_bad_parameter_gets_a_message_and_no_traceback(parameters, words):
    done = subprocess.run(bridge_argv(parameters), capture_output=True, text=True, timeout=60)
    assert done.returncode == 2
    assert words in done.stderr
    assert "Traceback" not in done.stderr
