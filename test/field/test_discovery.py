"""A command from a plain shell takes the discovery of the nodes that run on its computer."""

import os
import subprocess
import sys

import pytest
from running import free_domain

from lifeline_ros.nodes.discovery import discovery_of_nodes

pytest.importorskip("rclpy")

START = "import os, sys; from lifeline_ros.nodes.ros_start import start_ros; "
NODE = START + "start_ros(as_node=True); print(flush=True); sys.stdin.read()"
COMMAND = START + "start_ros(); print(os.environ[sys.argv[1]])"


@pytest.mark.parametrize(
    ("name", "sourced", "local"),
    [("ROS_LOCALHOST_ONLY", "0", "1"), ("ROS_AUTOMATIC_DISCOVERY_RANGE", "SUBNET", "LOCALHOST")],
    ids=["humble", "jazzy"],
)
def test_a_command_keeps_to_localhost_while_a_node_does(name, sourced, local):
    """`sourced` is what ROS's setup.bash leaves in a shell."""
    with free_domain() as domain:
        shell = os.environ | {"ROS_DOMAIN_ID": str(domain), name: sourced}
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        argv = [sys.executable, "-c", NODE]
        with subprocess.Popen(argv, env=shell | {name: local}, **pipes) as node:
            node.stdout.readline()
            said = subprocess.check_output([sys.executable, "-c", COMMAND, name], env=shell)
            assert said.decode().strip() == local
            assert discovery_of_nodes(domain + 100) == {}
            node.kill()
        assert discovery_of_nodes(domain) == {}
