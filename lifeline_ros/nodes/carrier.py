"""What the UDP radio carries between a drone's ROS graph and the base's, besides beacons."""

import zlib
from collections.abc import Callable
from functools import partial

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.serialization import deserialize_message, serialize_message
from rclpy.task import Future
from std_srvs.srv import Trigger

from lifeline_ros.core.messages.beacon import BASE_STATION
from lifeline_ros.nodes import topics
from lifeline_ros.nodes.fleet_node import BeatNode
from lifeline_ros.radio.messages import Answer, BatteryChanged, Carried, Message

Send = Callable[[int, Message], None]
_TYPES = {topics.PREFLIGHT: DiagnosticArray, topics.STATUS: DiagnosticStatus}
_LARGEST = 60_000
_STATUS_EVERY = 30
"""Beats, unless its words change. A beacon already tells the base all that the fleet acts on."""
_ANSWER_S = 6.0


class DroneEnd:
    def __init__(self, node: BeatNode, send: Send) -> None:
        self._node, self._send = node, partial(send, BASE_STATION)
        self._status: DiagnosticStatus | None = None
        self._told: object = None
        self._asked: tuple[int, Future] | None = None
        self._battery = node.create_client(Trigger, topics.BATTERY_CHANGED)
        preflight = partial(self._carry, topics.PREFLIGHT)
        node.create_subscription(DiagnosticArray, topics.PREFLIGHT, preflight, topics.RELIABLE)
        node.create_subscription(DiagnosticStatus, topics.STATUS, self._on_status, topics.LATCHED)

    def on_beat(self, now: float) -> None:
        # Each on a beat of its own, since the last relay carries them all.
        due = (self._node.beat_at(now) - self._node.options["airframe"]) % _STATUS_EVERY == 0
        if (status := self._status) and (due or (status.level, status.message) != self._told):
            self._told = status.level, status.message
            self._carry(topics.STATUS, status)

    def hear(self, sender: int, message: Message) -> None:
        if (
            not isinstance(message, BatteryChanged)
            or message.airframe != self._node.options["airframe"]
        ):
            return
        # The base repeats itself until it has the answer, but the drone is asked only once.
        if self._asked is None or self._asked[0] != message.request:
            self._asked = message.request, self._battery.call_async(Trigger.Request())
            self._asked[1].add_done_callback(partial(self._answer, message.request))
        elif self._asked[1].done():
            self._answer(*self._asked)

    def _answer(self, request: int, reply: Future) -> None:
        self._send(Answer(request, reply.result().success, reply.result().message))

    def _on_status(self, message: DiagnosticStatus) -> None:
        self._status = message

    def _carry(self, topic: str, message: object) -> None:
        self._send(Carried(topic, zlib.compress(serialize_message(message))))


class BaseEnd:
    def __init__(self, node: BeatNode, send: Send) -> None:
        self._node, self._send = node, send
        self._waiting: dict[BatteryChanged, Future] = {}
        self._publishers = {}
        for airframe in range(node.rules.airframes):
            namespace = topics.namespace(airframe)
            for topic, kind in _TYPES.items():
                publisher = node.create_publisher(kind, f"{namespace}/{topic}", topics.LATCHED)
                self._publishers[airframe, topic] = publisher
            self._serve(airframe, f"{namespace}/{topics.BATTERY_CHANGED}")

    def on_beat(self, now: float) -> None:
        for question in list(self._waiting):
            if now - question.request / 1000 < _ANSWER_S:
                self._send(question.airframe, question)
            else:
                text = f"airframe {question.airframe} did not answer; it may yet have obeyed"
                self._waiting.pop(question).set_result(Answer(question.request, False, text))

    def hear(self, sender: int, message: Message) -> None:
        if isinstance(message, Answer):
            if future := self._waiting.pop(BatteryChanged(sender, message.request), None):
                future.set_result(message)
        elif isinstance(message, Carried) and (
            out := self._publishers.get((sender, message.topic))
        ):
            try:
                data = zlib.decompressobj().decompress(message.data, _LARGEST)
                carried = deserialize_message(data, _TYPES[message.topic])
            except (zlib.error, RuntimeError):
                problem = f"airframe {sender} sent an unreadable {message.topic}"
                self._node.get_logger().warning(problem, throttle_duration_sec=10)
            else:
                out.publish(carried)

    def _serve(self, airframe: int, name: str) -> None:
        async def ask(_: Trigger.Request, reply: Trigger.Response) -> Trigger.Response:
            question = BatteryChanged(airframe, round(self._node.seconds() * 1000))
            future = self._waiting.setdefault(question, Future(executor=self._node.executor))
            self._send(airframe, question)
            _request, reply.success, reply.message = await future
            return reply

        # In a group of its own, or the node could hear no answer while it waits for one.
        self._node.create_service(Trigger, name, ask, callback_group=ReentrantCallbackGroup())
