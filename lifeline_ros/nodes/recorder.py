"""The recorder: writes the fleet's topics to a rosbag2, without decoding them."""

import importlib.util
import itertools
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.parameter import Parameter
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

from lifeline_ros.errors import InputError
from lifeline_ros.nodes import topics
from lifeline_ros.nodes.fleet_node import FleetNode, Options, run_node
from lifeline_ros.recording import BagWriter
from lifeline_ros.recording.contents import TRUTH, Topic
from lifeline_ros.recording.messages import CLOUD

OPTIONS: Options = {
    "directory": ("", "The new folder to write the bag to"),
    "go_on": (False, "If the folder exists, this is a restart: write the next part inside it"),
    "lockstep": (False, "Has no effect: the simulator does not wait for the recorder"),
}
FLUSH_S = 1.0
QUEUE = 5000
"""Fast DDS keeps no more of a topic unless its resource limits are raised."""
DRAINS_PER_FLUSH = 4
LAST_WORDS_S = 0.3

# Setpoints are left out: played back near a real vehicle, they would arm and fly it.
_FLEET_TOPICS = (
    Topic(TRUTH, CLOUD, latched=True),
    Topic(topics.TELEMETRY, CLOUD),
    Topic(topics.BEACONS, CLOUD),
    Topic(topics.TEAM, "geometry_msgs/msg/PointStamped"),
    Topic(topics.TEAM_FIX, "sensor_msgs/msg/NavSatFix", reliable=False),
    Topic(topics.GOAL, "geometry_msgs/msg/PoseStamped"),
    Topic(topics.DIAGNOSTICS, "diagnostic_msgs/msg/DiagnosticArray"),
    Topic("/lifeline/links", "diagnostic_msgs/msg/DiagnosticArray"),
    Topic(topics.MARKERS, "visualization_msgs/msg/MarkerArray"),
    Topic(topics.CLOCK, "rosgraph_msgs/msg/Clock"),
    Topic("/tf", "tf2_msgs/msg/TFMessage"),
    Topic("/tf_static", "tf2_msgs/msg/TFMessage", latched=True),
)


class _Unattended(ReentrantCallbackGroup):
    """The executor leaves these queues alone: its turn for each message would cost the most."""

    def can_execute(self, entity: object) -> bool:
        return False


class RecorderNode(FleetNode):
    def __init__(self) -> None:
        super().__init__("recorder", OPTIONS)
        if not self.options["directory"]:
            raise InputError("the recorder needs the parameter directory")
        # It must go on flushing while a simulated clock is paused.
        self.set_parameters([Parameter("use_sim_time", value=False)])
        statuses = (
            Topic(name, "diagnostic_msgs/msg/DiagnosticStatus", latched=True)
            for name in (
                f"{topics.namespace(airframe)}/{topics.STATUS}"
                for airframe in range(self.rules.airframes)
            )
        )
        group = _Unattended()
        self._queues = {
            topic: self.create_subscription(
                _message_class(topic.type),
                topic.name,
                lambda _: None,
                _qos(topic),
                callback_group=group,
                raw=True,
            )
            for topic in (*_FLEET_TOPICS, *statuses)
            if importlib.util.find_spec(topic.type.partition("/")[0])
        }
        folder = Path(self.options["directory"])
        if self.options["go_on"] and folder.is_dir():
            parts = (folder / f"part_{number}" for number in itertools.count(2))
            folder = next(part for part in parts if not part.exists())
            print(f"warning: the recording has a gap, and goes on in {folder}", file=sys.stderr)
        self._folder = folder
        self._bag: BagWriter | None = BagWriter(folder, self.rules.settings, self._queues)
        self._drains = 0
        self.create_timer(FLUSH_S / DRAINS_PER_FLUSH, self._drain)

    def close(self) -> None:
        # The other nodes are told to stop at the same moment, and may have messages under way.
        time.sleep(LAST_WORDS_S)
        self._drain(last=True)

    def _drain(self, *, last: bool = False) -> None:
        if self._bag is None:
            return
        self._drains += 1
        try:
            for received_ns, sent_ns, topic, message in sorted(self._take(), key=lambda m: m[0]):
                self._bag.write(topic, message, received_ns, sent_ns)
            if last:
                self._bag.close()
            elif self._drains % DRAINS_PER_FLUSH == 0:
                self._bag.flush()
        except OSError as error:
            self._bag = None
            words = f"the recording {self._folder} ends here: {error.strerror}"
            if not last:
                raise InputError(words) from error
            print(f"error: {words}", file=sys.stderr)

    def _take(self) -> Iterator[tuple[int, int, Topic, bytes]]:
        for topic, queue in self._queues.items():
            with queue.handle:
                for count in range(QUEUE):
                    if (taken := queue.handle.take_message(queue.msg_type, True)) is None:
                        break
                    message, info = taken
                    # Not every middleware notes when a message arrived.
                    received_ns = info.get("received_timestamp") or time.time_ns()
                    yield received_ns, info.get("source_timestamp") or received_ns, topic, message
                    if count == QUEUE - 1:
                        print(f"warning: the recording may lack some {topic.name}", file=sys.stderr)


def _qos(topic: Topic) -> QoSProfile:
    qos = QoSProfile(depth=QUEUE)
    if not topic.reliable:
        qos.reliability = ReliabilityPolicy.BEST_EFFORT
    if topic.latched:
        qos.durability = DurabilityPolicy.TRANSIENT_LOCAL
    return qos


def _message_class(name: str) -> Any:
    package, *_, message = name.split("/")
    return getattr(importlib.import_module(f"{package}.msg"), message)


def main() -> int:
    return run_node(RecorderNode)


if __name__ == "__main__":
    sys.exit(main())
