"""The preflight checks that need every vehicle's report, and the table that shows them all."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from lifeline_ros.core.vehicle import Vec3
from lifeline_ros.vehicles.px4.preflight import Check, Verdict, judge

_CLOCK_TOLERANCE_S = 0.1


@dataclass(frozen=True)
class Report:
    """What one bridge says of its vehicle."""

    checks: tuple[Check, ...]
    pad_m: Vec3
    system_id: int | None = None
    position_m: Vec3 | None = None
    terrain_digest: str = ""
    clock_offset_s: float = 0.0
    """How far the bridge's clock is ahead of the reader's, less the delay on the way."""


class Outcome(NamedTuple):
    table: str
    failures: list[str]


def check_fleet(
    reports: Mapping[int, Report | None], min_pad_spacing_m: float, terrain_digest: str = ""
) -> dict[int, list[Check]]:
    """`reports` has every airframe, with None for one whose bridge is silent."""
    heard = {airframe: report for airframe, report in reports.items() if report}
    silent = judge("bridge", False, "silent: it is not running, out of reach, or in flight")
    checks = {airframe: [silent] for airframe in reports}
    for airframe, report in heard.items():
        others = {number: other for number, other in heard.items() if number != airframe}
        checks[airframe] = [
            judge("bridge", True, "reporting"),
            _clock(report),
            _system_id(report, others),
            _terrain(report, terrain_digest),
            _spacing(report, others, min_pad_spacing_m),
            *report.checks,
        ]
    return checks


def outcome(checks: Mapping[int, list[Check]]) -> Outcome:
    width = max((len(check.name) for rows in checks.values() for check in rows), default=0)
    tables, failures = [], []
    for airframe, rows in sorted(checks.items()):
        lines = [f"airframe {airframe}"]
        for name, verdict, detail in rows:
            lines.append(f"  {name:<{width}}  {verdict.word:<11}  {detail}")
            if verdict is Verdict.FAILED:
                failures.append(f"airframe {airframe}: {name}: {detail}")
        tables.append("\n".join(lines))
    return Outcome("\n\n".join(tables), failures)


def _clock(report: Report) -> Check:
    offset_s = report.clock_offset_s
    detail = f"{offset_s:+.3f} s from this computer's; at most {_CLOCK_TOLERANCE_S:g} s"
    return judge("clock offset", abs(offset_s) <= _CLOCK_TOLERANCE_S, detail)


def _system_id(report: Report, others: Mapping[int, Report]) -> Check:
    if report.system_id is None:
        return Check("system id", Verdict.NOT_CHECKED, "its bridge reports none")
    twins = [str(number) for number, other in others.items() if other.system_id == report.system_id]
    if twins:
        detail = f"{report.system_id}, as on airframe {', '.join(twins)}; change MAV_SYS_ID"
        return judge("system id", False, detail)
    return judge("system id", True, f"{report.system_id}, which no other reports")


def _terrain(report: Report, digest: str) -> Check:
    theirs, ours = report.terrain_digest or "none", digest or "none"
    if theirs == ours:
        return judge("terrain", True, f"{ours}, as on this computer")
    advice = "copy the same fleet file and terrain file to every computer"
    return judge("terrain", False, f"it has {theirs}, and this computer has {ours}; {advice}")


def _spacing(report: Report, others: Mapping[int, Report], least_m: float) -> Check:
    distances = [
        (math.dist(report.position_m[:2], other.position_m[:2]), number)
        for number, other in others.items()
        if report.position_m and other.position_m
    ]
    if not distances:
        return Check("pad spacing", Verdict.NOT_CHECKED, "it takes two positions")
    distance_m, nearest = min(distances)
    detail = f"{distance_m:.1f} m from airframe {nearest}; at least {least_m:g} m"
    return judge("pad spacing", distance_m >= least_m, detail)
