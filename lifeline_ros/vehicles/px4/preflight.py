"""The preflight checks that one vehicle's telemetry can answer."""

import math
from enum import Enum
from typing import NamedTuple

from lifeline_ros.core.vehicle import ZERO, Vec3, VehicleStatus
from lifeline_ros.vehicles.px4.link import Telemetry
from lifeline_ros.vehicles.px4.parameters import RULES, Rule

_PAD_TOLERANCE_M = 2.0
_UNEVEN_GROUND_M = 2.0
"""What an elevation file may get wrong between the base and a pad."""
_TERRAIN_TOLERANCE_M = 16.0
"""SRTM's stated error in height above the sea."""


class Expected(NamedTuple):
    """What a vehicle is held against."""

    pad_m: Vec3 = ZERO
    position_error_m: float = 3.0
    min_battery: float = 0.5
    base_altitude_m: float = 0.0
    terrain_altitude_m: float | None = None
    """The ground at the base, above the sea, by the elevation file."""


class Verdict(Enum):
    PASSED = "passed"
    FAILED = "failed"
    NOT_CHECKED = "not checked"


class Check(NamedTuple):
    name: str
    verdict: Verdict
    detail: str


def judge(name: str, passed: bool, detail: str) -> Check:
    return Check(name, Verdict.PASSED if passed else Verdict.FAILED, detail)


def check_vehicle(
    telemetry: Telemetry, position_m: Vec3 | None, now: float, expected: Expected
) -> list[Check]:
    """Those that the bridge enforces before every take-off. PX4 enforces `check_arming`."""
    state = telemetry.fresh_state(now)
    if state is None:
        names = ["position", "accuracy", "on its pad", "battery", "parameters"]
        return [
            judge("link", False, telemetry.fault or "PX4 has fallen silent"),
            _message_version(telemetry),
            *(Check(name, Verdict.NOT_CHECKED, "no link") for name in names),
        ]
    return [
        judge("link", not telemetry.fault, telemetry.fault or f"system id {state.system_id}"),
        _message_version(telemetry),
        *_position(telemetry, now, expected.position_error_m),
        *_place(position_m, expected),
        _battery(telemetry, now, expected.min_battery),
        *(_parameter(rule, telemetry) for rule in RULES),
    ]


def check_arming(telemetry: Telemetry, status: VehicleStatus, now: float) -> Check:
    state = telemetry.fresh_state(now)
    if state is None:
        return Check("arming", Verdict.NOT_CHECKED, "no link")
    if state.can_arm and not state.armed and not status.overridden:
        return judge("arming", True, "PX4's own checks pass")
    return judge("arming", False, status.problem or "it is already armed")


def _message_version(telemetry: Telemetry) -> Check:
    fault = telemetry.message_fault
    if fault is None:
        return Check("message version", Verdict.NOT_CHECKED, "not every message has come")
    return judge("message version", not fault, fault or "PX4's messages decode")


def _position(telemetry: Telemetry, now: float, position_error_m: float) -> list[Check]:
    estimate = telemetry.fresh_estimate(now)
    if estimate is None:
        return [
            judge("position", False, "PX4 has no valid global position"),
            Check("accuracy", Verdict.NOT_CHECKED, "no position"),
        ]
    sigma_m = estimate.sigma_m
    # The other half of the budget is for following the trajectory.
    limit_m = position_error_m / 2
    return [
        judge("position", True, "valid, with a global origin"),
        judge(
            "accuracy",
            sigma_m <= limit_m,
            f"{sigma_m:.1f} m (one sigma); at most {limit_m:.1f} m, half of position_error",
        ),
    ]


def _place(position_m: Vec3 | None, expected: Expected) -> list[Check]:
    if position_m is None:
        return [Check("on its pad", Verdict.NOT_CHECKED, "no position")]
    east, north, up = (p - q for p, q in zip(position_m, expected.pad_m, strict=True))
    by_file_m, by_px4_m = expected.terrain_altitude_m, expected.base_altitude_m + up
    most_up_m = _PAD_TOLERANCE_M + (0 if by_file_m is None else _UNEVEN_GROUND_M)
    detail = f"{east:+.1f} m east, {north:+.1f} m north, {up:+.1f} m up"
    detail += f"; at most {_PAD_TOLERANCE_M:g} m across and {most_up_m:g} m in height"
    if abs(up) > most_up_m:
        detail += (
            f"; check the base's altitude, which this vehicle puts at {by_px4_m:.0f} m above the "
            "sea (phones and NavSatFix give heights above the ellipsoid)"
        )
    placed = math.hypot(east, north) <= _PAD_TOLERANCE_M and abs(up) <= most_up_m
    checks = [judge("on its pad", placed, detail)]
    if by_file_m is not None:
        agrees = abs(by_px4_m - by_file_m) <= _TERRAIN_TOLERANCE_M
        detail = f"the pad is {by_px4_m - by_file_m:+.1f} m from the terrain file's ground"
        detail += f"; at most {_TERRAIN_TOLERANCE_M:g} m"
        if not agrees:
            detail += (
                "; check the base's position, and that the file and the GNSS receiver both give "
                "metres above the sea"
            )
        checks.append(judge("ground height", agrees, detail))
    return checks


def _battery(telemetry: Telemetry, now: float, least: float) -> Check:
    battery = telemetry.worst_battery(now)
    if battery is None or math.isnan(battery.fraction):
        return Check("battery", Verdict.NOT_CHECKED, "PX4 reports no charge")
    detail = f"{battery.fraction:.0%}; at least {least:.0%}"
    return judge("battery", battery.fraction >= least, detail)


def _parameter(rule: Rule, telemetry: Telemetry) -> Check:
    advice = f"set it to {rule.advised:g}"
    if telemetry.parameters is None:
        return Check(rule.name, Verdict.NOT_CHECKED, f"this link reads no parameters; {advice}")
    value = telemetry.parameters.get(rule.name)
    if value is None:
        return Check(rule.name, Verdict.NOT_CHECKED, f"PX4 has not sent it; {advice}")
    if rule.accepts(value):
        return judge(rule.name, True, f"{value:g}")
    return judge(rule.name, False, f"{value:g}, so {rule.otherwise}; {advice}")
