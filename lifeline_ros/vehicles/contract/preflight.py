"""Preflight for a vehicle with a user's own bridge, from its status and odometry alone."""

from lifeline_ros.core.drone.health import STALE_ODOMETRY_S, Sensed
from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.core.vehicle import Vec3, VehicleStatus
from lifeline_ros.terrain import load_terrain
from lifeline_ros.vehicles.px4.fleet_preflight import Report
from lifeline_ros.vehicles.px4.preflight import Check, Expected, Verdict, check_place, judge


def pad_of(rules: Rules, airframe: int) -> Vec3:
    east, north = rules.pads[airframe]
    terrain = load_terrain(rules.settings)
    return east, north, terrain.height(east, north) if terrain else 0.0


def own_report(
    rules: Rules, airframe: int, status: VehicleStatus | None, sensed: Sensed | None, now: float
) -> Report:
    terrain = load_terrain(rules.settings)
    expected = Expected(
        pad_m=pad_of(rules, airframe),
        position_error_m=rules.settings.position_error,
        base_altitude_m=rules.settings.base_altitude or 0.0,
        terrain_altitude_m=terrain.site.altitude if terrain and terrain.site else None,
    )
    is_fresh = sensed and abs(now - sensed.time) <= STALE_ODOMETRY_S
    position_m = sensed.position if sensed and is_fresh else None
    unchecked = "its battery, accuracy and failsafes are for its own bridge to judge"
    return Report(
        checks=(
            _ready(status),
            judge("position", bool(position_m), "fresh" if position_m else "no fresh odometry"),
            *check_place(position_m, expected),
            Check("vehicle", Verdict.NOT_CHECKED, unchecked),
        ),
        pad_m=expected.pad_m,
        position_m=position_m,
        terrain_digest=terrain.digest if terrain else "",
    )


def _ready(status: VehicleStatus | None) -> Check:
    if status is None:
        return judge("ready", False, "its own bridge has published no status")
    if status.ready and not status.overridden:
        return judge("ready", True, "so its own bridge says")
    return judge("ready", False, status.problem or status.cause.words or "its own bridge says no")
