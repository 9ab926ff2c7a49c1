"""The network that `lifeline deploy` writes, on a chain of namespaces with no ROS node in them."""

import contextlib
import subprocess
import sys
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import pytest
from radio.traffic import COUNT

from lifeline_ros.core.messages.beacon import BASE_STATION
from lifeline_ros.mesh.computer import set_up
from lifeline_ros.mesh.fleet import NETWORK
from lifeline_ros.mesh.namespaces import INTERFACE, namespaces, run, tool
from lifeline_ros.radio.air import Air
from lifeline_ros.radio.messages import TEAM

CHAIN = TEAM, 0, 1, BASE_STATION
RADIO = INTERFACE, NETWORK.base, NETWORK.port
PHONE, LAPTOP = str(NETWORK.team_network[2]), str(NETWORK.base_network[2])


class Chain:
    def __init__(self, stack, folder, network=NETWORK):
        made = stack.enter_context(namespaces(CHAIN, folder))
        self.places = dict(made.computers)
        for number, prefix in made.computers.items():
            for program in set_up(prefix, network, number, folder):
                stack.enter_context(self._running(program.argv))
        for device, computer in ("phone", TEAM), ("laptop", BASE_STATION):
            self.places[device] = made.join_behind(computer, network.behind[computer])
        self.air = Air(folder)

    @contextlib.contextmanager
    def _running(self, argv):
        with subprocess.Popen(
            argv, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
        ) as process:
            try:
                yield process
            finally:
                process.terminate()

    def traffic(self, place, *words):
        script = Path(__file__).with_name("traffic.py")
        return self._running([*self.places[place], sys.executable, script, *map(str, words)])

    def open_ports(self, sender, receiver, address, *ports):
        """The last of the ports must be open."""
        with self.traffic(receiver, "listen", *ports) as listener:
            listener.stdout.readline()
            with self.traffic(sender, "knock", address, *ports):
                return [int(port) for port in listener.stdout.read().split()]

    def heard_under_a_flood(self):
        """Of the team's radio's datagrams: those routed to the base, and those broadcast."""
        with contextlib.ExitStack() as stack:
            flood = stack.enter_context(self.traffic("phone", "flood", LAPTOP))
            base = stack.enter_context(
                self.traffic(BASE_STATION, "count_as_a_radio", "base", *RADIO)
            )
            near = stack.enter_context(self.traffic(0, "count_as_a_radio", "neighbour", *RADIO))
            for process in flood, base, near:
                process.stdout.readline()
            stack.enter_context(self.traffic(TEAM, "send_as_a_radio", *RADIO)).wait()
            with contextlib.suppress(subprocess.TimeoutExpired):
                base.wait(2)
            return int(base.communicate()[0]), int(near.communicate()[0])


@pytest.fixture
def stack(needs_namespaces):
    with contextlib.ExitStack() as stack:
        yield stack


@pytest.mark.slow
def test_the_chain_joins_the_two_networks_and_the_fleet_gets_through_a_flood(stack, tmp_path):
    chain = Chain(stack, tmp_path)
    chain.air.open(dict.fromkeys(pairwise(CHAIN), 0.0))
    assert chain.open_ports("laptop", "phone", PHONE, 4242) == [4242]
    assert chain.open_ports("phone", "laptop", LAPTOP, 8087) == [8087]
    # ROS and MAVLink are closed to the radio, and the time is open.
    assert chain.open_ports(TEAM, BASE_STATION, NETWORK.base, 7410, 14540, 123) == [123]
    # ROS is closed to the base's own network too.
    assert chain.open_ports("laptop", BASE_STATION, NETWORK.base_network[1], 7410, 8080) == [8080]

    assert chain.heard_under_a_flood() == (COUNT, COUNT)
    for computer in CHAIN:
        run((*chain.places[computer], tool("tc"), "qdisc", "del", "dev", INTERFACE, "root"))
    assert max(chain.heard_under_a_flood()) < 0.8 * COUNT, "without team_rate, the flood must hurt"


def test_a_flooded_mesh_joins_the_two_networks_without_a_router(stack, tmp_path):
    chain = Chain(stack, tmp_path, replace(NETWORK, flooded=True, router="none"))
    chain.air.open({(TEAM, BASE_STATION): 0.0})
    assert chain.open_ports("laptop", "phone", PHONE, 4242) == [4242]
    assert chain.open_ports("phone", "laptop", LAPTOP, 8087) == [8087]
