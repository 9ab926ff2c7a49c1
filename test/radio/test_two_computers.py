"""A base's and a drone's radio node, as a fleet file starts them, in a namespace each."""

import contextlib
import json
import os
import subprocess
import sys
import time
from pathlib import Path

import pytest
from running import LIFELINE, LOCAL, PATIENCE_S

from lifeline_ros.core.messages.beacon import BASE_STATION
from lifeline_ros.fleet.description import parameters_from, radio_node
from lifeline_ros.fleet.field import read_fleet_file
from lifeline_ros.mesh.namespaces import namespaces, tool
from lifeline_ros.radio.air import Air
from lifeline_ros.radio.keys import make_key

FLEET = """\
base: {latitude: 45.9, longitude: 6.9, altitude: 1000}
radio: {key_file: fleet.key, interface: mesh0, base_address: 192.0.2.1}
airframes:
  0: {pad: [-15, 0], link: mavlink, address: "serial:/dev/ttyS1:57600", system_id: 7}
"""
ADDRESSES = {BASE_STATION: "192.0.2.1", 0: "192.0.2.2", 1: "192.0.2.3"}


class Computers:
    def __init__(self, folder, stack):
        self.folder, self._stack = folder, stack
        self.network = stack.enter_context(namespaces(ADDRESSES, folder))
        self.air = Air(folder)
        self.env = os.environ | {"ROS_LOG_DIR": str(folder / "log")}
        # Without the firewall of `lifeline deploy`, so that the radio node's own is what is tried.
        for number, address in ADDRESSES.items():
            for words in f"address add {address}/24 dev mesh0", "link set mesh0 up":
                assert self.run(number, tool("ip"), *words.split()).returncode == 0

    def run(self, number, *argv):
        argv = [*self.network.computers[number], *argv]
        return subprocess.run(
            argv, env=self.env, capture_output=True, text=True, timeout=PATIENCE_S
        )

    def start(self, number, *words):
        out = self._stack.enter_context((self.folder / f"{number}.out").open("a"))
        argv = [*self.network.computers[number], sys.executable, *map(str, words)]
        # The stranger's ROS names the drone as a peer, which discovery on localhost alone accepts.
        env = self.env | LOCAL | ({"ROS_STATIC_PEERS": ADDRESSES[0]} if number == 1 else {})
        process = subprocess.Popen(argv, env=env, stdout=out, stderr=out)
        self._stack.enter_context(process)
        self._stack.callback(process.terminate)

    def start_radio(self, number, folder):
        (folder / "fleet.yaml").write_text(FLEET)
        file = read_fleet_file(str(folder / "fleet.yaml"))
        spec = radio_node(number, parameters_from(file.rules.settings), file.radio)
        words = "-r", f"__ns:={spec.namespace}", "--params-file", spec.write_parameters(folder)
        self.start(number, "-m", f"lifeline_ros.nodes.{spec.module}", "--ros-args", *words)

    def output(self, number):
        return (self.folder / f"{number}.out").read_text()

    def until(self, number, *heard):
        deadline = time.monotonic() + PATIENCE_S / 5
        while missing := [item for item in heard if json.dumps(item) not in self.output(number)]:
            assert time.monotonic() < deadline, f"{missing}\n{self.output(number)[-3000:]}"
            time.sleep(0.1)


def test_a_datagram_that_has_no_route_leaves_its_cause(needs_namespaces, tmp_path):
    script = (
        "from lifeline_ros.radio.sockets import Sockets\n"
        "sockets = Sockets('mesh0', '192.0.2.1', 7388, at_base=False)\n"
        f"sockets.route({BASE_STATION}, b'telemetry')\n"
        "print(sockets.unrouted)"
    )
    with namespaces([0], tmp_path) as made:
        said = subprocess.check_output([*made.computers[0], sys.executable, "-c", script])
    assert said == b"cannot send to 192.0.2.1: Network is unreachable\n"


@pytest.mark.slow
def test_all_that_the_base_needs_crosses_and_ros_does_not(needs_namespaces, tmp_path):
    pytest.importorskip("rclpy")
    with contextlib.ExitStack() as stack:
        computers = Computers(tmp_path, stack)
        computers.air.open({(BASE_STATION, 0): 0.0, (0, 1): 0.0})
        (stranger := tmp_path / "stranger").mkdir()
        for folder in (tmp_path, stranger):
            make_key(folder / "fleet.key")
        for number, folder in ((BASE_STATION, tmp_path), (0, tmp_path), (1, stranger)):
            computers.start_radio(number, folder)
            computers.start(number, Path(__file__).with_name("graph_end.py"), number)
            if number == 0:  # DDS is shut out only from when the radio node is up.
                computers.until(0, ["/airframe_0/neighbours", BASE_STATION])

        computers.until(1, ["/lifeline/beacons", 1])
        computers.until(
            BASE_STATION,
            ["/base/neighbours", 0],
            ["/lifeline/telemetry", 0],
            ["/airframe_0/preflight", 40],
            ["/airframe_0/status", "beat 1"],
            ["/lifeline/team/position", 12.5],
            ["/lifeline/links", "0 loss/-2"],
            ["/lifeline/links", "0 dropped/forged"],
        )
        ask = *LIFELINE, "battery-changed", "0", "--timeout", "60"
        answer = computers.run(BASE_STATION, *ask)
        assert (answer.returncode, answer.stdout) == (0, "back in the queue\n")
        computers.air.open({})
        answer = computers.run(BASE_STATION, *ask)
        assert answer.returncode == 1
        assert "airframe 0 did not answer" in answer.stderr

    assert computers.output(0).count('["battery"]') == 1
    assert json.dumps(["/airframe_0/neighbours", 1]) not in computers.output(0)
    assert json.dumps(["/lifeline/beacons", 0]) not in computers.output(BASE_STATION)
    assert json.dumps(["/lifeline/beacons", 1]) not in computers.output(0)
    assert "-2 dropped/forged" not in computers.output(BASE_STATION), "it has no link to those"
    assert "Traceback" not in "".join(map(computers.output, ADDRESSES))
    key = (tmp_path / "fleet.key").read_bytes().strip()
    holders = [path for path in tmp_path.rglob("*") if path.is_file() and key in path.read_bytes()]
    assert holders == [tmp_path / "fleet.key"]
