"""The preflight checks that one vehicle's telemetry can answer."""

import math
from enum import Enum
from typing import NamedTuple

from lifeline_ros.core.settings.rules import PAD_HOVER
from lifeline_ros.core.vehicle import ZERO, Vec3, VehicleStatus
from lifeline_ros.vehicles.px4.link import Telemetry
from lifeline_ros.vehicles.px4.parameters import EQUIPMENT_RULES, RULES, WIND_ESTIMATION, Rule

_TRACKING_M = 1.0
"""The part of `position_error` that is kept for following a trajectory, or a third if less."""
_HIGHEST_M = PAD_HOVER - _TRACKING_M
"""A vehicle that believes itself higher would fly into the ground on its way to land."""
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

    @property
    def word(self) -> str:
        """For a table, in which a failure must stand out."""
        return "FAILED" if self is Verdict.FAILED else str(self.value)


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
        *check_place(position_m, expected),
        _battery(telemetry, now, expected.min_battery),
        *_other_batteries(telemetry),
        _wind_estimate(telemetry),
        *(_parameter(rule, telemetry) for rule in (*RULES, *EQUIPMENT_RULES)),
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


def check_place(position_m: Vec3 | None, expected: Expected) -> list[Check]:
    if position_m is None:
        return [Check("on its pad", Verdict.NOT_CHECKED, "no position")]
    east, north, up = (p - q for p, q in zip(position_m, expected.pad_m, strict=True))
    by_file_m, by_px4_m = expected.terrain_altitude_m, expected.base_altitude_m + up
    most_m = expected.position_error_m - min(_TRACKING_M, expected.position_error_m / 3)
    most_up_m = most_m + (0 if by_file_m is None else _UNEVEN_GROUND_M)
    detail = f"{east:+.1f} m east, {north:+.1f} m north, {up:+.1f} m up"
    detail += f"; at most {most_m:.3g} m across and {most_up_m:.3g} m in height"
    detail += f", for position_error={expected.position_error_m:g}"
    if abs(up) > most_up_m or up > _HIGHEST_M:
        detail += (
            f"; check the base's altitude, which this vehicle puts at {by_px4_m:.0f} m above the "
            "sea (phones and NavSatFix give heights above the ellipsoid)"
        )
    if up > _HIGHEST_M:
        detail += (
            f"; it must never read over {_HIGHEST_M:g} m high, as it hovers at {PAD_HOVER:g} m"
        )
    placed = math.hypot(east, north) <= most_m and -most_up_m <= up <= min(most_up_m, _HIGHEST_M)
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
    if telemetry.other_battery_is_low:
        return judge("battery", False, "PX4 warns that one other than its first is low")
    battery = telemetry.worst_battery(now)
    if battery is None or math.isnan(battery.fraction):
        return Check("battery", Verdict.NOT_CHECKED, "PX4 reports no charge")
    detail = f"{battery.fraction:.0%}; at least {least:.0%}"
    return judge("battery", battery.fraction >= least, detail)


def _other_batteries(telemetry: Telemetry) -> list[Check]:
    if telemetry.hears_every_battery:
        return []
    detail = "this link carries only the first battery's charge; if there are more, check them"
    return [Check("other batteries", Verdict.NOT_CHECKED, detail)]


def _wind_estimate(telemetry: Telemetry) -> Check:
    """It never fails, because a vehicle can fly without one."""
    name, is_on = "wind estimate", (telemetry.parameters or {}).get(WIND_ESTIMATION)
    if is_on:
        return judge(name, True, "it will have one in flight, as good as its drag coefficients")
    advice = f"unless {WIND_ESTIMATION} is 1" if is_on is None else f"as {WIND_ESTIMATION} is 0"
    return Check(name, Verdict.NOT_CHECKED, f"it will have none, {advice}")


def _parameter(rule: Rule, telemetry: Telemetry) -> Check:
    advice = f"set it to {rule.advised:g}"
    value = (telemetry.parameters or {}).get(rule.name)
    if value is None:
        unread = telemetry.parameters is None
        why = "this link reads no parameters" if unread else "PX4 has not sent it"
        if rule in EQUIPMENT_RULES:
            advice = "it must not be Return or Hold"
        return Check(rule.name, Verdict.NOT_CHECKED, f"{why}; {advice}")
    if rule.accepts(value):
        return judge(rule.name, True, f"{value:g}")
    return judge(rule.name, False, f"{value:g}, so {rule.otherwise}; {advice}")
