"""Whether settings can be flown. Each refusal says what to change."""

from __future__ import annotations

from math import ceil, hypot, sqrt
from typing import TYPE_CHECKING

from lifeline_ros.errors import InputError
from lifeline_ros.paper.geometry import close_pairs

if TYPE_CHECKING:
    from lifeline_ros.core.settings.rules import Rules

# Peaks of a rest-to-rest minimum-jerk move of unit length and duration, and the peak acceleration
# of a change of speed by one unit.
PEAK_SPEED, PEAK_ACCELERATION, PEAK_SPEED_CHANGE = 1.875, 10 / sqrt(3), 1.5


def yield_clearance(step: float, level_height: float) -> float:
    """The least distance between the commitments of two drones in the line."""
    return step * level_height / hypot(step, level_height)


def check_range(rules: Rules) -> None:
    s = rules.settings
    needed = 7 * s.step * s.redundancy
    if rules.hop > needed:
        return
    enough = max(
        hypot(needed + s.step, 2 * s.level_height) + 2 * s.position_error,
        hypot(needed, s.altitude) + s.position_error,
    )
    raise InputError(
        f"the protocol needs Dmax > 7 D = {7 * s.step:g} m, but radio_range={s.radio_range:g} "
        f"leaves Dmax = {max(rules.hop, 0) / s.redundancy:.1f} m after errors, heights and "
        f"redundancy: raise radio_range to {int(enough) + 1}, or lower step or altitude"
    )


def check_flyable(rules: Rules) -> None:
    _check_vehicles(rules)
    _check_pads(rules)
    _check_times(rules)
    _check_packs(rules)


def _check_vehicles(rules: Rules) -> None:
    s = rules.settings
    shortest_ticks = {
        "max_speed": PEAK_SPEED * s.step / s.max_speed,
        "max_acceleration": sqrt(PEAK_ACCELERATION * s.step / s.max_acceleration),
        "max_climb": PEAK_SPEED * s.level_height / s.max_climb,
    }
    limit = max(shortest_ticks, key=shortest_ticks.__getitem__)
    if s.tick < shortest_ticks[limit]:
        raise InputError(
            f"a round in tick={s.tick:g} s exceeds {limit}={getattr(s, limit):g}: raise tick "
            f"to {ceil(shortest_ticks[limit] * 10) / 10:g}, or lower "
            + ("level_height" if limit == "max_climb" else "step")
        )
    planned = yield_clearance(s.step, s.level_height)
    if planned < s.min_clearance + 2 * s.hover_error:
        raise InputError(
            f"step={s.step:g} and level_height={s.level_height:g} keep drones {planned:.1f} m "
            f"apart, less than min_clearance={s.min_clearance:g} plus twice "
            f"hover_error={s.hover_error:g}: raise step and level_height"
        )
    if (short := rules.hover_level - rules.pad_level) > 0:
        raise InputError(
            f"altitude={s.altitude:g} leaves no room for the levels under the line: "
            f"raise it to {s.altitude + short:g}, or lower level_height"
        )


def _check_pads(rules: Rules) -> None:
    s = rules.settings
    for distance, i, j in close_pairs([*rules.pads, (0.0, 0.0)], rules.separation):
        a, b = sorted((i, j))
        other = "the base" if b == len(rules.pads) else f"pad {b}"
        raise InputError(
            f"pad {a} is {distance:.1f} m from {other}, and must be more than "
            f"{rules.separation:g} m: " + ("move it" if s.pads else "raise pad_spacing")
        )
    if rules.pad_radius > rules.base_range(rules.outbound_level):
        raise InputError(
            f"the farthest of {rules.airframes} pads is {rules.pad_radius:.0f} m out, beyond the "
            "base's radio: lower relays or pad_spacing, or raise radio_range"
        )
    if rules.pad_radius + s.step > rules.fence:
        raise InputError(
            "the pads must lie well inside the geofence: raise geofence_radius to "
            f"{ceil(rules.pad_radius + s.step + s.position_error)}"
        )
    if (s.base_latitude is None) != (s.base_longitude is None):
        raise InputError("set both base_latitude and base_longitude, or neither")


def _check_times(rules: Rules) -> None:
    s = rules.settings
    if s.give_up < 5 * s.tick:
        raise InputError(f"give_up must be at least five ticks: raise it to {5 * s.tick:g}")
    if s.abandon < 3 * s.give_up:
        raise InputError(f"abandon must be three times give_up: raise it to {3 * s.give_up:g}")
    least = 2 * rules.prices.time_out(0) + rules.prices.time_home(0) + s.reserve + 60
    if s.endurance is not None and s.endurance < least:
        raise InputError(
            f"endurance={s.endurance:g} s is spent on take-off, hand-over, landing and "
            f"reserve={s.reserve:g} s: raise it to {ceil(least)}, or lower reserve"
        )


def _check_packs(rules: Rules) -> None:
    s = rules.settings
    names = ("batteries", "chargers", "charge_time")
    if not (given := [name for name in names if getattr(s, name) is not None]):
        return
    if s.endurance is None:
        raise InputError(f"{given[0]} needs endurance: without it, no battery ever runs down")
    if s.batteries is None:
        raise InputError(f"{given[0]} needs batteries: without it, charged packs never run out")
    if s.batteries < rules.airframes:
        raise InputError(
            f"batteries={s.batteries} counts the packs in the airframes too, and there are "
            f"{rules.airframes} airframes: raise batteries, or lower relays to {s.batteries - 1}"
        )
    if s.chargers and s.charge_time is None:
        raise InputError("chargers needs charge_time: without it, no pack is ever recharged")
