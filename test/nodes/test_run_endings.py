"""However `lifeline run` ends, its processes end with it."""

import os
import signal
import subprocess
import sys

import pytest

pytest.importorskip("rclpy")

from running import LOCAL, free_domain, lifeline_run, read_trace, settings

LONE = ["--track", "live", "--speed", "20", *settings(relays=0)]
NODES = 5


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM], ids=lambda n: n.name)
def test_a_signal_in_flight_gives_a_summary_and_a_whole_trace_and_leaves_nothing(number, tmp_path):
    with lifeline_run(tmp_path, *LONE, "--trace", tmp_path / "trace.csv") as run:
        run.until_said("is launched")
        assert len(run.processes()) == NODES
        run.process.send_signal(number)
        assert run.wait() == 128 + number
        assert run.processes() == {}
        assert list(run.scratch.iterdir()) == []
        assert "interrupted" in run.stdout
        assert "Traceback" not in run.output
    assert read_trace(tmp_path / "trace.csv")[-1]["launched"] == 1


def test_ctrl_c_while_the_nodes_start_is_quiet(tmp_path):
    with lifeline_run(tmp_path, *LONE) as run:
        run.until(lambda: len(run.processes()) == NODES)
        run.ctrl_c()
        assert run.wait() == 128 + signal.SIGINT
        assert run.processes() == {}
        assert "Traceback" not in run.output


def test_a_second_fleet_on_the_domain_is_refused_and_sigkill_leaves_no_process(tmp_path):
    with lifeline_run(tmp_path, *LONE) as run:
        run.until_said("takes off")
        second = run.lifeline("run", *LONE)
        assert second.returncode == 2
        assert f"another fleet is running on ROS_DOMAIN_ID={run.domain}" in second.stderr
        assert len(run.processes()) == NODES
        run.process.kill()
        assert run.survivors() == {}


STOPPED_CLOCK = """
import signal, sys
from lifeline_ros.nodes.fleet_node import FleetNode, run_node

def make():
    node = FleetNode("idle")
    signal.signal(signal.SIGALRM, lambda *_: sys.exit(7))
    signal.alarm(2)
    return node

run_node(make)
"""


def test_a_node_wakes_for_a_signal_though_the_simulated_clock_stands():
    command = [sys.executable, "-c", STOPPED_CLOCK, "--ros-args", "-p", "use_sim_time:=true"]
    with free_domain() as domain:
        environment = os.environ | LOCAL | {"ROS_DOMAIN_ID": str(domain)}
        assert subprocess.run(command, env=environment, timeout=60, check=False).returncode == 7
