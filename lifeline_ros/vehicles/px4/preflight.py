"""The preflight checks that one vehicle's telemetry can answer."""

import math
from enum import Enum
from typing import NamedTuple

from lifeline_ros.core.messages.vehicle import VehicleStatus
from lifeline_ros.vehicles.px4.link import Telemetry
from lifeline_ros.vehicles.px4.parameters import RULES, Rule

_BATTERY_LIFE_S = 10.0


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
    telemetry: Telemetry,
    status: VehicleStatus,
    now: float,
    *,
    position_error_m: float,
    min_battery: float,
) -> list[Check]:
    state = telemetry.fresh_state(now)
    if state is None:
        names = ["position", "accuracy", "battery", "arming", "parameters"]
        return [
            judge("link", False, telemetry.fault or "PX4 has fallen silent"),
            _message_version(telemetry),
            *(Check(name, Verdict.NOT_CHECKED, "no link") for name in names),
        ]
    may_arm = state.can_arm and not state.armed and not status.overridden
    why_not = status.problem or "it is already armed"
    return [
        judge("link", not telemetry.fault, telemetry.fault or f"system id {state.system_id}"),
        _message_version(telemetry),
        *_position(telemetry, now, position_error_m),
        _battery(telemetry, now, min_battery),
        judge("arming", may_arm, "PX4's own checks pass" if may_arm else why_not),
        *(_parameter(rule, telemetry) for rule in RULES),
    ]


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
    sigma_m = math.hypot(estimate.horizontal_sigma_m, estimate.vertical_sigma_m)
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


def _battery(telemetry: Telemetry, now: float, least: float) -> Check:
    battery = telemetry.battery
    if battery is None or now - battery.time > _BATTERY_LIFE_S or math.isnan(battery.fraction):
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
