"""The most that one radio sends with 25 drones aloft: `PYTHONPATH=test python` this file.

Flying so many out takes a mesh 40 minutes. So a simulated mission is cut where 25 are in the line,
and its next beats are played through real radio nodes and routers, each in its own namespace.
"""

import contextlib
import os
import pickle
import subprocess
import sys
import tempfile
import time
from itertools import combinations, pairwise
from pathlib import Path

from diagnostic_msgs.msg import DiagnosticStatus
from missions import mission
from sensor_msgs.msg import PointCloud2
from walks import polar, through

from lifeline_ros.core.messages.beacon import BASE_STATION
from lifeline_ros.core.monitor.machine import Fix
from lifeline_ros.core.settings.rules import BEATS
from lifeline_ros.core.vehicle import VehicleStatus
from lifeline_ros.fleet.description import local_discovery, radio_node
from lifeline_ros.mesh.computer import set_up
from lifeline_ros.mesh.fleet import NETWORK
from lifeline_ros.mesh.namespaces import INTERFACE, namespaces
from lifeline_ros.nodes import topics
from lifeline_ros.nodes.fleet_messages import message_from_fix
from lifeline_ros.nodes.fleet_node import run_node
from lifeline_ros.nodes.udp_radio import UdpRadioNode
from lifeline_ros.nodes.vehicle_messages import message_from_status
from lifeline_ros.radio.air import Air
from lifeline_ros.radio.keys import make_key
from lifeline_ros.radio.messages import TEAM

ALOFT, MEASURED_TICKS, PATIENCE_S = 25, 18, 200


class Replay(UdpRadioNode):
    """A radio node that also stands in for the rest of its computer."""

    def __init__(self):
        super().__init__()
        self.folder = Path(self.options["key_file"]).parent
        self.beats, self.team = pickle.loads((self.folder / "beats").read_bytes())
        self.beacons = self.create_publisher(PointCloud2, topics.BEACONS, topics.RELIABLE)
        self.status = self.create_publisher(DiagnosticStatus, topics.STATUS, topics.LATCHED)
        status = VehicleStatus(ready=True, airborne=True, flight_time_left_s=900)
        self.status.publish(message_from_status(status))

    def on_beat(self, beat):
        if self._me != TEAM:
            sent = self.beats[beat % len(self.beats)][self._me]
            self.beacons.publish(self._clouds.pack(beat, sent))
        else:  # As often as a receiver gives one.
            self._team.publish(message_from_fix(Fix(self.seconds(), self.team)))
        super().on_beat(beat)
        if self._me == BASE_STATION:
            heard = [a for a, (at, _) in self._station.reports.items() if at > self.seconds() - 3]
            with (self.folder / "heard").open("a") as file:
                print(sum(airframe >= 0 for airframe in heard), file=file)


def record(redundancy):
    flight = mission(through([polar(6000, 0.7)]), relays=ALOFT + 2, redundancy=redundancy)
    flight.beat, world, beats = round(time.time()), flight.world, []
    while sum(row.identifier >= 0 for row in world.rows) < ALOFT:
        assert not world.ended
        flight.step()
    places = {row.airframe: row.position for row in world.rows}
    places |= {BASE_STATION: world.rules.space.antenna, TEAM: world.rules.team_antenna(world.team)}
    for _ in range(4 * BEATS):
        flight.step()
        beats.append({number: [beacon] for number, beacon in world.latest.items()})
    pairs = combinations(places, 2)
    links = [(a, b) for a, b in pairs if world.rules.space.link(places[a], places[b]) >= 0]
    return beats, world.team, list(places), links


def measure(redundancy, folder, stack):
    beats, team, numbers, links = record(redundancy)
    (folder / "beats").write_bytes(pickle.dumps((beats, team)))
    (folder / "heard").write_text("0\n")
    make_key(folder / "key")
    made = stack.enter_context(namespaces(numbers, folder))
    air = Air(folder)
    air.open(dict.fromkeys(links, 0.05))
    udp = {"key_file": str(folder / "key"), "interface": INTERFACE}
    udp |= {"base_address": str(NETWORK.base)}
    env = os.environ | local_discovery() | {"ROS_LOG_DIR": str(folder)}
    for number, prefix in made.computers.items():
        spec = radio_node(number, {"relays": ALOFT + 2, "redundancy": redundancy}, udp)
        node = *prefix, sys.executable, __file__, "--ros-args", "-r", f"__ns:={spec.namespace}"
        node += "--params-file", spec.write_parameters(folder)
        for argv in (node, *(router.argv for router in set_up(prefix, NETWORK, number, folder))):
            process = subprocess.Popen(argv, env=env, start_new_session=True)
            stack.callback(stack.enter_context(process).terminate)

    def heard():
        return [int(count) for count in (folder / "heard").read_text().split()]

    drones, deadline = len(numbers) - 2, time.monotonic() + PATIENCE_S
    while heard()[-1] < drones:
        assert time.monotonic() < deadline, f"the base hears {heard()[-1]} of {drones} drones"
        time.sleep(1)
    start, samples = len(heard()), []
    for _ in range(MEASURED_TICKS + 1):
        # Between two beats' bursts, so that each sample holds five of them.
        time.sleep(5 - (time.time() - 0.2) % 5)
        samples.append((time.monotonic(), air.sent()))
    rates = [
        max(later[n] - earlier[n] for n in numbers) * 8 / 1000 / (end - begin)
        for (begin, earlier), (end, later) in pairwise(samples)
    ]
    print(
        f"redundancy {redundancy}, {drones} aloft, at least {min(heard()[start:])} heard: "
        f"{max(rates):.1f} kbit/s in the worst tick, {sum(rates) / len(rates):.1f} on average"
    )


if __name__ == "__main__":
    if "--ros-args" in sys.argv:
        sys.exit(run_node(Replay))
    with tempfile.TemporaryDirectory() as name, contextlib.ExitStack() as held:
        measure(int(sys.argv[1]) if sys.argv[1:] else 1, Path(name), held)
