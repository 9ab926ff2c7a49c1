"""Preflight reports as ROS messages, and their collection from every bridge of a fleet."""

import math
import os
import time
from collections import deque
from collections.abc import Iterable
from dataclasses import replace
from functools import partial

import rclpy
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions

from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.core.vehicle import Vec3
from lifeline_ros.errors import InputError
from lifeline_ros.nodes.ros_start import start_ros
from lifeline_ros.nodes.topics import LATCHED, PREFLIGHT, namespace
from lifeline_ros.nodes.vehicle_messages import seconds_from_stamp, stamp_from_seconds
from lifeline_ros.terrain import load_terrain
from lifeline_ros.vehicles.px4.fleet_preflight import Outcome, Report, check_fleet, outcome
from lifeline_ros.vehicles.px4.preflight import Check, Verdict

_LEVELS = {
    Verdict.PASSED: DiagnosticStatus.OK,
    Verdict.FAILED: DiagnosticStatus.ERROR,
    Verdict.NOT_CHECKED: DiagnosticStatus.STALE,
}
_SILENCE_S = 4.0
# The first report is a latched one of unknown age, and PX4's parameters take a moment to read.
_REPORTS_NEEDED = 3


def message_from_report(report: Report, now: float) -> DiagnosticArray:
    """A status for each check. The first also carries what the fleet-wide checks need."""
    message = DiagnosticArray(
        status=[
            DiagnosticStatus(level=_LEVELS[verdict], name=name, message=detail)
            for name, verdict, detail in report.checks
        ]
    )
    message.header.stamp = stamp_from_seconds(now)
    values = {"pad": " ".join(map(str, report.pad_m))}
    if report.system_id is not None:
        values["system_id"] = str(report.system_id)
    if report.position_m:
        values["position"] = " ".join(f"{axis:.3f}" for axis in report.position_m)
    if report.terrain_digest:
        values["terrain"] = report.terrain_digest
    message.status[0].values = [KeyValue(key=key, value=value) for key, value in values.items()]
    return message


def report_from_message(message: DiagnosticArray) -> Report:
    """Raises ValueError for a message that no bridge wrote."""
    verdicts = {level: verdict for verdict, level in _LEVELS.items()}
    values = {pair.key: pair.value for status in message.status for pair in status.values}
    return Report(
        checks=tuple(
            Check(status.name, verdicts.get(status.level, Verdict.FAILED), status.message)
            for status in message.status
        ),
        pad_m=_vec3(values.get("pad", "")),
        system_id=int(values["system_id"]) if "system_id" in values else None,
        position_m=_vec3(values["position"]) if "position" in values else None,
        terrain_digest=values.get("terrain", ""),
    )


def _vec3(text: str) -> Vec3:
    x, y, z = map(float, text.split())
    return x, y, z


class PreflightCollector:
    """Listens while `node` spins. It uses the system's clock, whatever the node's is."""

    def __init__(
        self,
        node: Node,
        airframes: Iterable[int],
        *,
        min_pad_spacing_m: float,
        terrain_digest: str = "",
    ) -> None:
        self._logger = node.get_logger()
        self._min_pad_spacing_m = min_pad_spacing_m
        self._terrain_digest = terrain_digest
        self._reports: dict[int, deque[Report]] = {n: deque(maxlen=5) for n in airframes}
        self._heard_at = dict.fromkeys(self._reports, -math.inf)
        for airframe in self._reports:
            topic = f"{namespace(airframe)}/{PREFLIGHT}"
            node.create_subscription(DiagnosticArray, topic, partial(self._hear, airframe), LATCHED)

    @property
    def complete(self) -> bool:
        """Every bridge has been heard enough to be judged, which takes about 3 s."""
        return all(map(self._latest, self._reports))

    def result(self) -> Outcome:
        """The table, and a line for each failure."""
        reports = {airframe: self._latest(airframe) for airframe in self._reports}
        return outcome(check_fleet(reports, self._min_pad_spacing_m, self._terrain_digest))

    def _hear(self, airframe: int, message: DiagnosticArray) -> None:
        offset_s = seconds_from_stamp(message.header.stamp) - time.time()
        try:
            report = report_from_message(message)
        except ValueError as error:
            self._logger.warning(f"airframe {airframe}: unreadable preflight report: {error}")
            return
        self._reports[airframe].append(replace(report, clock_offset_s=offset_s))
        self._heard_at[airframe] = time.monotonic()

    def _latest(self, airframe: int) -> Report | None:
        reports = self._reports[airframe]
        silent = time.monotonic() - self._heard_at[airframe] > _SILENCE_S
        if silent or len(reports) < _REPORTS_NEEDED:
            return None
        # Delay only makes a clock look behind, so the highest reading is the truest.
        return replace(reports[-1], clock_offset_s=max(r.clock_offset_s for r in reports))


def fleet_collector(node: Node, rules: Rules) -> PreflightCollector:
    """Pads need only be `separation` apart, and each of two measurements may be off."""
    spacing_m = rules.separation - 2 * rules.settings.hover_error
    terrain = load_terrain(rules.settings)
    return PreflightCollector(
        node,
        range(rules.airframes),
        min_pad_spacing_m=spacing_m,
        terrain_digest=terrain.digest if terrain else "",
    )


def collect(rules: Rules, timeout_s: float) -> Outcome:
    """For the command line. A bridge that is not heard in time fails as silent."""
    if not _REPORTS_NEEDED <= timeout_s <= 3600:
        raise InputError(f"the timeout must be from {_REPORTS_NEEDED} to 3600 s, not {timeout_s:g}")
    # Otherwise a signal closes the context under the wait, which then fails with a traceback.
    start_ros(args=[], signal_handler_options=SignalHandlerOptions.NO)
    try:
        node = rclpy.create_node(f"preflight_{os.getpid()}")
        collector, deadline = fleet_collector(node, rules), time.monotonic() + timeout_s
        while not collector.complete and time.monotonic() < deadline:
            rclpy.spin_once(node, timeout_sec=0.1)
        return collector.result()
    finally:
        rclpy.try_shutdown()
