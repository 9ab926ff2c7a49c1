"""The world of a simulated mesh: the built-in vehicles, and the air between the computers.

It runs on the base's computer, as its operator. It delivers no beacon and no telemetry: it only
opens and closes links, and counts what crosses them.
"""

import sys
import time
from itertools import combinations

from rclpy.serialization import deserialize_message, serialize_message
from rclpy.task import Future
from sensor_msgs.msg import PointCloud2

from lifeline_ros.core.messages.beacon import BASE_STATION, Mode
from lifeline_ros.core.settings.rules import BEATS
from lifeline_ros.core.vehicle import Vec3
from lifeline_ros.geodesy import MapFrame
from lifeline_ros.nodes import topics
from lifeline_ros.nodes.fleet_node import Options, run_node
from lifeline_ros.nodes.shell_operator import ShellOperator
from lifeline_ros.nodes.tether import FROM_DRONE, SHARED, Wire
from lifeline_ros.nodes.vehicle_messages import (
    message_from_status,
    odometry_message,
    setpoint_from_message,
)
from lifeline_ros.nodes.world import OPTIONS, WorldNode
from lifeline_ros.paper.model import BASE
from lifeline_ros.radio.air import Air
from lifeline_ros.radio.messages import TEAM
from lifeline_ros.radio.stream import Arrivals, Diary, Tally, write_place
from lifeline_ros.sim.airfield import Airfield
from lifeline_ros.sim.radio import Inboxes, loss
from lifeline_ros.sim.summary import Summary

NOTED_GAP_S = 1.0
_PHONE: Options = {
    "latitude": (0.0, "The base's, as the team's computer has it", -90.0, 90.0),
    "longitude": (0.0, "The base's, as the team's computer has it", -360.0, 360.0),
}


class MeshWorldNode(WorldNode):
    def __init__(self) -> None:
        super().__init__("world", {**OPTIONS, **SHARED, **_PHONE})
        folder = self.options["folder"]
        self._airfield = Airfield(self.rules, self.world.scenario.seed)
        self._air, self._shell = Air(folder), ShellOperator()
        self._frame = MapFrame(self.options["latitude"], self.options["longitude"])
        self._diary, self._tally, self._telemetry = Diary(folder), Tally(), Arrivals()
        self._wires = [Wire(folder, n, at_world=True) for n in range(self.rules.airframes)]
        self.create_subscription(PointCloud2, topics.TELEMETRY, self._on_telemetry, topics.RELIABLE)
        self._flown: int | None = None
        self._metered: tuple[float, dict[int, int]] | None = None
        self._peak_kbit_s = 0.0

    def connect_vehicles(self) -> None:
        """They are in this node."""

    def deliver(self, beat: int, inboxes: Inboxes) -> None:
        """Only what the team's phone measures: the rest must cross the mesh."""
        if fix := self.world.team_fix(beat):
            place = self._frame.wgs84_from_map(*fix.position)
            write_place(self.options["folder"], time.time(), *place)

    def give(self, command: str) -> Future:
        return self._shell.give(command)

    def close(self) -> None:
        self._shell.close()
        super().close()

    def on_beat(self, beat: int) -> None:
        self._shell.attend()
        self._read_wires()
        positions = self._fly(beat)
        self._air.open(self._links(positions))
        self._measure(beat)
        self.exchange(beat, positions)

    def absent(self) -> list[str]:
        return super().absent() + ["the team"] * (not self._tally.is_flowing())

    def summary(self) -> Summary:
        own = {
            "peak_radio_kbit_s": round(self._peak_kbit_s, 1),
            "telemetry_share": self._telemetry.share(),
        }
        return super().summary() | self._tally.figures() | own

    def _on_telemetry(self, message: PointCloud2) -> None:
        for beacon in self._clouds.unpack(message)[0]:
            self._telemetry.arrive(beacon.airframe, beacon.beat)

    def _read_wires(self) -> None:
        for airframe, vehicle in enumerate(self._airfield.vehicles):
            for topic, data in self._wires[airframe].read():
                message = deserialize_message(data, FROM_DRONE[topic])
                if topic == topics.BEACONS:
                    self.on_beacons(message)
                else:
                    vehicle.setpoint = setpoint_from_message(message)

    def _fly(self, beat: int) -> dict[int, Vec3]:
        """Also through any beats for which this process was kept waiting."""
        for each in range((self._flown or beat - 1) + 1, beat + 1):
            clock = (each + self.phase) * self.rules.beat
            positions = self._airfield.step(clock, self.world.time, self.world.mishaps)
        self._flown = beat
        for airframe, vehicle in enumerate(self._airfield.vehicles):
            stamp, position, status = vehicle.sense(clock)
            odometry = odometry_message(stamp, airframe, position, vehicle.velocity)
            wire = self._wires[airframe]
            wire.send(topics.STATUS, serialize_message(message_from_status(status)))
            wire.send(topics.ODOMETRY, serialize_message(odometry))
        return positions

    def _links(self, positions: dict[int, Vec3]) -> dict[tuple[int, int], float]:
        world, settings = self.world, self.rules.settings
        ground = world.judge.ground
        team = ground.team_antenna(world.team or BASE)
        radios = {BASE_STATION: ground.antenna, TEAM: team, **positions}
        silent = world.crashed | world.mishaps.victims("silence", "crash")
        return {
            (a, b): loss(spare, settings)
            for a, b in combinations(radios.keys() - silent, 2)
            if (spare := ground.link(radios[a], radios[b])) >= 0
        }

    def _measure(self, beat: int) -> None:
        world, now = self.world, self.seconds()
        served = world.zero is not None and world.mode in (Mode.FOLLOW, Mode.HOLD)
        for airframe, (own, *_) in self.sent.items():
            if served and airframe != BASE_STATION:
                self._telemetry.expect(airframe, own.beat)
        self._telemetry.settle(beat - 2 * BEATS)
        for entry in self._diary.news():
            self._tally.take(*entry)
        for gap in self._tally.settle(now, counts=served):
            if gap >= NOTED_GAP_S:
                world.logbook.note(world.time, "gap", f"the team's traffic was lost for {gap:g} s")
        if self._metered and now - self._metered[0] < (BEATS - 0.5) * self.rules.beat:
            return
        sent = self._air.sent()
        if self._metered:
            then, before = self._metered
            most = max((count - before.get(port, 0) for port, count in sent.items()), default=0)
            self._peak_kbit_s = max(self._peak_kbit_s, most * 8 / 1000 / (now - then))
        self._metered = now, sent


def main() -> int:
    return run_node(MeshWorldNode)


if __name__ == "__main__":
    sys.exit(main())
