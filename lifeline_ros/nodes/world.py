"""The simulated world round real nodes: radio, team, operator and judge.

This node serves vehicles that keep their own time, such as PX4 and Gazebo. `simulator.py` adds the
built-in vehicles and the clock to it.
"""

import json
import sys
from collections import deque
from functools import partial
from math import hypot
from pathlib import Path
from time import monotonic

from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PointStamped, PoseStamped
from nav_msgs.msg import Odometry
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.task import Future
from sensor_msgs.msg import PointCloud2
from std_msgs.msg import String

from lifeline_ros.core.base.commands import COMMANDS
from lifeline_ros.core.messages.beacon import BASE_STATION, FARTHEST, Beacon
from lifeline_ros.core.messages.vetting import is_plausible
from lifeline_ros.core.vehicle import Vec3
from lifeline_ros.nodes import requests, topics
from lifeline_ros.nodes.fleet_messages import Clouds, checks_from_message, message_from_fix
from lifeline_ros.nodes.fleet_node import BeatNode, Options, run_node
from lifeline_ros.nodes.simulated_links import SimulatedLinks
from lifeline_ros.nodes.truth_message import message_from_truth
from lifeline_ros.nodes.vehicle_messages import seconds_from_stamp, xyz
from lifeline_ros.recording.contents import TRUTH
from lifeline_ros.sim.faults import place_in, split_command
from lifeline_ros.sim.mission_file import NAME as MISSION_FILE
from lifeline_ros.sim.progress import Progress
from lifeline_ros.sim.radio import GROUND_STATION, Inboxes
from lifeline_ros.sim.scenario import Request, load_scenario
from lifeline_ros.sim.summary import Summary, summarise, summary_text
from lifeline_ros.sim.world import REST_S, World
from lifeline_ros.tracks import track_warnings

OPTIONS: Options = {
    "request": ("{}", "The track, faults, commands, seed, duration and trace, as JSON"),
    "summary": ("", "Where to write the summary as JSON; if empty, it is printed"),
    "record": ("", "The recorder's folder, which gets the mission file at the end"),
    "progress": (True, "Print events and progress"),
}
START_PATIENCE_S = 180.0


class WorldNode(BeatNode):
    # By mid-beat the beacons are in, and there is time to deliver them before the next.
    phase = 0.5

    def __init__(self, name: str = "world", options: Options = OPTIONS) -> None:
        super().__init__(name, options)
        scenario = load_scenario(Request.from_json(self.options["request"]), self.rules.settings)
        self._notes = track_warnings(scenario.track, self.rules) if scenario.track else []
        self._progress = Progress(sys.stderr, enabled=self.options["progress"], every_s=2.0)
        self.world = World(self.rules, scenario, self._progress.event)
        self.world.awaits_operator = not self.rules.settings.auto_start
        self.sent: dict[int, list[Beacon]] = {}
        self.judged_beat = -1
        self.reply: Future | None = None
        self._refusal = ""
        self._first_try: tuple[int, float] | None = None
        self._clouds = Clouds(self.rules)
        self._radios = [BASE_STATION, *range(self.rules.airframes)]
        self._deliveries = {
            radio: self.create_publisher(
                PointCloud2, f"{topics.namespace(radio)}/{topics.NEIGHBOURS}", topics.RELIABLE
            )
            for radio in self._radios
        }
        self._deliveries[GROUND_STATION] = self.create_publisher(
            PointCloud2, topics.TELEMETRY, topics.RELIABLE
        )
        self._losses = SimulatedLinks(self, self.rules)
        self._fixes = {
            radio: self.create_publisher(
                PointStamped,
                topics.TEAM if radio == BASE_STATION else f"{topics.namespace(radio)}/team",
                topics.RELIABLE,
            )
            for radio in self._radios
        }
        # With a history, so that a recorder that comes up late still gets the take-off.
        kept = QoSProfile(depth=1000, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        self._judged = self.create_publisher(PointCloud2, TRUTH, kept)
        self._recalled = self.create_publisher(String, topics.RECALLED, topics.RELIABLE)
        self._recalls = sorted(time for time, command in scenario.commands if command == "recall")
        self._is_steered = False
        calls = map(_call, (*COMMANDS, *(command for _, command in scenario.commands)))
        kinds = {call.service: call.kind for call in calls}
        self._operator = {name: self.create_client(kind, name) for name, kind in kinds.items()}
        self.create_subscription(PointCloud2, topics.BEACONS, self.on_beacons, topics.BURSTS)
        self.create_subscription(PoseStamped, topics.GOAL, self._on_goal, topics.RELIABLE)
        self.create_subscription(
            DiagnosticArray, topics.DIAGNOSTICS, self.on_checks, topics.RELIABLE
        )
        self._truth: dict[int, deque[tuple[float, Vec3]]] = {}
        self.connect_vehicles()

    def connect_vehicles(self) -> None:
        for airframe in range(self.rules.airframes):
            topic = f"{topics.namespace(airframe)}/{topics.TRUTH}"
            callback = partial(self._on_truth, airframe)
            self.create_subscription(Odometry, topic, callback, topics.RELIABLE)

    def on_beat(self, beat: int) -> None:
        time = beat * self.rules.beat
        self.exchange(beat, {a: _position_at(time, path) for a, path in self._truth.items()})

    def on_clock_reset(self) -> None:
        self._notes.append("the simulated clock jumped back")
        super().on_clock_reset()

    def exchange(self, beat: int, truth: dict[int, Vec3]) -> None:
        world, time = self.world, beat * self.rules.beat
        sent, self.sent = self.sent, {}
        inboxes = world.exchange(beat, sent, truth)
        self._judged.publish(message_from_truth(time, world.mode, world.rows))
        self.deliver(beat, inboxes)
        command = world.command(beat)
        if command and (command != "start" or self._may_start(beat)):
            self.reply = self.give(command)
            self.reply.add_done_callback(partial(self.on_reply, command))
        if command == "recall":
            self._recalled.publish(String(data=self._why_recalled()))
        self._progress.status(world)
        if world.ended:
            raise SystemExit(0)

    def give(self, command: str) -> Future:
        """The operator's command, whose result is the base's reply."""
        _, service, request = _call(command)
        return self._operator[service].call_async(request)

    def deliver(self, beat: int, inboxes: Inboxes) -> None:
        """What each radio receives. `team_fix` also moves the team, so call it on every beat."""
        if fix := self.world.team_fix(beat):
            for radio in self.world.hearers_of_team():
                self._fixes[radio].publish(message_from_fix(fix))
        for radio, publisher in self._deliveries.items():
            publisher.publish(self._clouds.pack(beat * self.rules.beat, inboxes[radio]))
        self._losses.hear(beat, inboxes)

    def on_beacons(self, message: PointCloud2) -> None:
        beacons, _ = self._clouds.unpack(message)
        if beacons and is_plausible(beacons[0], None, self.rules):
            self.sent[beacons[0].airframe] = beacons

    def on_checks(self, message: DiagnosticArray) -> None:
        try:
            checks = checks_from_message(message)
        except ValueError:
            return  # Any node may publish diagnostics, and these are not the monitor's.
        if checks:
            self.judged_beat = self.beat_at(seconds_from_stamp(message.header.stamp))
            self.world.verdicts(checks)

    def on_reply(self, command: str, future: Future) -> None:
        if reply := future.result():
            accepted, sentence = requests.answer(reply)
            self._refusal = self._refusal if accepted else sentence
            self.world.answered(command, accepted, sentence)

    def absent(self) -> list[str]:
        absent = [topics.namespace(r) for r in self._radios if r not in self.world.latest]
        return absent + ["the monitor"] * (self.judged_beat < 0)

    def summary(self) -> Summary:
        return summarise(self.world, self._notes)

    def close(self) -> None:
        self.world.close()
        self._progress.close()
        if path := self.options["summary"]:
            Path(path).write_text(json.dumps(self.summary()), encoding="utf-8")
        else:
            print(summary_text(self.summary()), flush=True)
        if (folder := self.options["record"]) and Path(folder).is_dir():
            self.world.describe(Path(folder, MISSION_FILE), self.world.ended or "interrupted")

    def _may_start(self, beat: int) -> bool:
        """Only once every node is up, so that a slow start changes nothing about the mission."""
        if self.world.awaits_operator:
            return False
        first_beat, first_wall = self._first_try = self._first_try or (beat, monotonic())
        absent = self.absent()
        # On both clocks, since the simulated one may be fast or have been paused.
        waited = min((beat - first_beat) * self.rules.beat, monotonic() - first_wall)
        if waited > START_PATIENCE_S + 2 * len(self._radios):
            self._notes.append(f"no word from {', '.join(absent)}" if absent else self._refusal)
            self.world.ended = "stuck"
        return not absent

    def _why_recalled(self) -> str:
        if self._recalls and self._recalls[0] <= self.world.time:
            return f"it was told to at {self._recalls.pop(0):g} s"
        if self._is_steered:
            return f"the team has rested for {REST_S / 60:g} min where it was sent"
        return "the team has come to the end of its track"

    def _on_truth(self, airframe: int, message: Odometry) -> None:
        sample = seconds_from_stamp(message.header.stamp), xyz(message.pose.pose.position)
        self._truth.setdefault(airframe, deque(maxlen=30)).append(sample)

    def _on_goal(self, message: PoseStamped) -> None:
        goal = message.pose.position.x, message.pose.position.y
        if message.header.frame_id == topics.FRAME and hypot(*goal) < FARTHEST:
            self._is_steered = True
            self.world.steer(goal)


def _call(command: str) -> requests.Call:
    if place := place_in(command):
        return requests.team_at(east=place[0], north=place[1])
    name, airframe = split_command(command)
    return requests.command(name, None if airframe < 0 else airframe)


def _position_at(time: float, path: deque[tuple[float, Vec3]]) -> Vec3:
    later = path[-1]
    for earlier in reversed(path):
        if earlier[0] <= time < later[0]:
            share = (time - earlier[0]) / (later[0] - earlier[0])
            x, y, z = (a + (b - a) * share for a, b in zip(earlier[1], later[1], strict=True))
            return x, y, z
        if earlier[0] <= time:
            break
        later = earlier
    return later[1]


def main() -> int:
    return run_node(WorldNode)


if __name__ == "__main__":
    sys.exit(main())
