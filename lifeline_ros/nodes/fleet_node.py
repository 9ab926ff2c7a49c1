"""What the fleet's nodes share: settings as parameters, the beat of the clock, and `main`."""

import signal
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from math import floor, inf
from typing import Any

import rclpy
from rcl_interfaces.msg import FloatingPointRange, IntegerRange, ParameterDescriptor
from rclpy.clock import Clock, ClockType
from rclpy.executors import ExternalShutdownException, SingleThreadedExecutor
from rclpy.node import Node

from lifeline_ros.core.settings.schema import SPECS, Spec, settings_from, unknown
from lifeline_ros.errors import InputError
from lifeline_ros.nodes.ros_start import start_ros
from lifeline_ros.terrain.airspace import rules_for

Options = Mapping[str, tuple[Any, str] | tuple[Any, str, float, float]]
"""A node's own parameters: the default and the description of each, and a number's range."""
LATE_S = 0.2
CATCH_UP = 0.1
"""Share of the time lost that DDS gets to deliver what was held back."""
_CLOCK_OPTIONS: Options = {
    "lockstep": (False, "Wait for each beat's inputs, which the built-in simulator always sends"),
    "wall_speed": (1.0, "In a simulated mesh: how many times faster time runs", 0.01, 1000.0),
    "wall_epoch": (0.0, "The wall time from which it does so", 0.0, 1e11),
}
_ROS_OWN = ("use_sim_time", "start_type_description_service", "qos_overrides")


class FleetNode(Node):
    """Its parameters are read-only: the whole fleet must fly by the same settings."""

    def __init__(self, name: str, options: Options | None = None) -> None:
        super().__init__(name, automatically_declare_parameters_from_overrides=True)
        options = options or {}
        given: dict[str, Any] = {
            key: parameter.value
            for key, parameter in self.get_parameters_by_prefix("").items()
            if not key.startswith(_ROS_OWN)
        }
        for key in given:
            if key not in SPECS and key not in options:
                raise InputError(unknown("parameter", key, [*SPECS, *options]))
            self.undeclare_parameter(key)
        # ROS has no null, so an optional setting is unset by an empty string.
        values = {key: None if v == "" else v for key, v in given.items() if key in SPECS}
        self.rules = rules_for(settings_from(values))
        self.options: dict[str, Any] = {k: given.get(k, v[0]) for k, v in options.items()}
        for key, spec in SPECS.items():
            self._declare(key, getattr(self.rules.settings, key), spec)
        for key, (default, description, *limits) in options.items():
            value = self.options[key]
            if type(default) is float and type(value) is int:
                value = self.options[key] = float(value)
            if type(value) is not type(default):
                raise InputError(f"{key} must be of type {type(default).__name__}, not {value!r}")
            low, high = limits or (0, 0)
            spec = Spec(type(default) if limits else str, description, low, high)
            if limits and not low <= value <= high:
                raise InputError(f"{key} must be from {low:g} to {high:g}, not {value}")
            self._declare(key, value, spec)

    def seconds(self) -> float:
        return float(self.get_clock().now().nanoseconds * 1e-9)

    def close(self) -> None:
        """Called once before the node is destroyed, whatever ended it."""

    def _declare(self, key: str, value: object, spec: Spec) -> None:
        descriptor = ParameterDescriptor(
            description=spec.description, read_only=True, dynamic_typing=value in (None, ())
        )
        if spec.kind is float:
            limits = FloatingPointRange(from_value=float(spec.low), to_value=float(spec.high))
            descriptor.floating_point_range = [limits]
        elif spec.kind is int:
            descriptor.integer_range = [IntegerRange(from_value=spec.low, to_value=spec.high)]
        self.declare_parameter(key, None if value == () else value, descriptor, True)


class BeatNode(FleetNode):
    """Calls `on_beat` on each beat of the shared clock, simulated or wall time."""

    phase = 0.0
    """How far into the beat it wakes."""

    def __init__(self, name: str, options: Options | None = None) -> None:
        super().__init__(name, {**_CLOCK_OPTIONS, **(options or {})})
        self._speed: float = self.options["wall_speed"]
        self._lockstep = self.options["lockstep"]
        self._simulated = self.get_parameter("use_sim_time").value
        self._done: int | None = None
        self._wake_at = inf
        self._timer = self.create_timer(self.rules.beat / 10, self._on_timer)

    def seconds(self) -> float:
        now = super().seconds()
        return now + (self._speed - 1) * (now - float(self.options["wall_epoch"]))

    def on_beat(self, beat: int) -> None:
        raise NotImplementedError

    def has_inputs(self, beat: int) -> bool:
        """In lockstep, whether everything that was sent for this beat has arrived."""
        return True

    def on_clock_reset(self) -> None:
        raise InputError("the simulated clock jumped back, so the mission cannot go on")

    def beat_at(self, seconds: float) -> int:
        return floor(seconds / self.rules.beat + 1e-4)

    def poll(self) -> None:
        """Subscriptions call this, since in lockstep a beat may be waiting for their message."""
        if self._lockstep:
            self._step()

    def _step(self) -> None:
        now = self.seconds()
        beat = self.beat_at(now - self.phase * self.rules.beat)
        if now == 0 or beat == self._done or (self._lockstep and not self.has_inputs(beat)):
            return
        if self._simulated and self._done is not None and beat < self._done:
            self.on_clock_reset()
        self._done = beat
        self.on_beat(beat)

    def _on_timer(self) -> None:
        now, length = self.seconds(), self.rules.beat
        late = now - self._wake_at
        if late > LATE_S * self._speed and not (self._simulated or self._lockstep):
            self.get_logger().warning(
                f"woke {late:.1f} s late: this process was stopped, or its computer is overloaded"
            )
            # What it last heard is old, and would put the blame on its vehicle or neighbours.
            self._fire_in(min(CATCH_UP * late, length))
            self._wake_at = inf
            return
        # A periodic timer would keep the phase of its creation, so aim each one at the next beat.
        self._wake_at = (self.beat_at(now - self.phase * length) + 1 + self.phase) * length
        self._fire_in(self._wake_at - now)
        self._step()

    def _fire_in(self, seconds: float) -> None:
        self._timer.timer_period_ns = max(round(seconds / self._speed * 1e9) - 1000, 1000)
        self._timer.reset()


@contextmanager
def executor_for(node: Node) -> Iterator[SingleThreadedExecutor]:
    """An executor that is left to the garbage collector may end with a traceback."""
    executor = SingleThreadedExecutor()
    executor.add_node(node)
    try:
        yield executor
    finally:
        executor.shutdown()


def run_node(make: Callable[[], Node]) -> int:
    """A node's `main`. A node that is done raises SystemExit."""
    # rclpy ends the spin on a signal. KeyboardInterrupt would also cut a callback off halfway.
    signal.signal(signal.SIGINT, lambda *_: None)
    start_ros(as_node=True)
    node = None
    try:
        node = make()
        # A signal may wake the executor just before it closes the context. With the simulated
        # clock stopped, nothing else would wake it again.
        node.create_timer(1.0, lambda: None, clock=Clock(clock_type=ClockType.STEADY_TIME))
        with executor_for(node) as executor:
            executor.spin()
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    except ExternalShutdownException:
        pass
    except Exception:
        # A signal closes the context under whatever call is in progress.
        if rclpy.ok():
            raise
    finally:
        _finish(node)
    return 0


def _finish(node: Node | None) -> None:
    try:
        if isinstance(node, FleetNode):
            node.close()
        if node:
            node.destroy_node()
    finally:
        rclpy.try_shutdown()
        # Ctrl-C reaches a node twice under `ros2 launch`: from the terminal, and from launch.
        signal.signal(signal.SIGINT, signal.SIG_IGN)
