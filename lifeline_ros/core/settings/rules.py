"""What follows from the settings: the protocol's zones, flight levels, pads and travel times."""

import importlib
from itertools import product
from math import ceil, hypot, inf, isqrt, sqrt

from lifeline_ros.core.settings.schema import Settings, unknown
from lifeline_ros.errors import InputError
from lifeline_ros.paper import Homeward, Paper, Point, Strategy, Zones, check_strategy
from lifeline_ros.paper.geometry import close_pairs

BEATS = 5
"""Beacons per tick. All of a drone's timing counts beats of the shared clock."""
PAD_HOVER = 6.0
"""Metres. Below this height a vehicle takes off and lands at its own pace."""
TAKE_OFF_S = 12.0
LANDING_S = 20.0
LONGEST_HOVER_S = 1800.0
"""How long a lost drone is taken to stay in the air, where `endurance` does not say."""

# Peaks of a rest-to-rest minimum-jerk move of unit length and duration, and the peak acceleration
# of a change of speed by one unit.
PEAK_SPEED, PEAK_ACCELERATION, PEAK_SPEED_CHANGE = 1.875, 10 / sqrt(3), 1.5
STRATEGIES: dict[str, type[Strategy]] = {"homeward": Homeward, "paper": Paper}


def yield_clearance(step: float, level_height: float) -> float:
    """The least distance between the commitments of two drones in the line."""
    return step * level_height / hypot(step, level_height)


class Rules:
    """Raises InputError, saying what to change, unless the settings can be flown."""

    def __init__(self, settings: Settings) -> None:
        s = self.settings = settings
        self.beat = s.tick / BEATS
        self.airframes = s.relays + 1

        self.cruise_level = s.altitude
        self.refuge_level = s.altitude + s.level_height
        self.yield_level, self.waiting_level, self.inbound_level, self.outbound_level = (
            s.altitude - n * s.level_height for n in (1, 2, 3, 4)
        )
        self.separation = s.min_clearance + s.position_error + 2 * s.hover_error
        """Horizontal distance between claims. Vertically they keep most of a level apart."""
        self.z_scale = self.separation / (0.9 * s.level_height)

        self.audible = s.radio_range - 2 * s.position_error
        """Commitments this near are in radio range, wherever the budget puts the vehicles."""
        self.hop = self._hop()
        """The longest link in a round. A stall may stretch it by one step."""
        self._check_range()
        self.zones = Zones(s.step, self.hop / s.redundancy)
        self.base_leash = self.zones.launch + s.step

        # Two drones must hear each other before their claims, each 1.5 ticks long, can meet.
        self.transit_speed = min(
            s.transit_speed,
            s.max_speed,
            s.radio_range / (3.3 * s.tick),
            0.8 * s.max_acceleration * s.tick / PEAK_SPEED_CHANGE,
        )
        self.climb_rate = 0.8 * s.max_climb
        self.fence = s.geofence_radius - s.position_error if s.geofence_radius else inf
        self.give_up, self.abandon = self.beats(s.give_up), self.beats(s.abandon)
        self.longest_hover = self.beats(s.endurance or LONGEST_HOVER_S)
        self.pads = _own_pads(s) if s.pads else _grid(self.airframes, s.pad_spacing)
        self.pad_radius = max(hypot(*pad) for pad in self.pads)

        self._check_vehicles()
        self._check_pads()
        self._check_times()
        self.strategy = _load_strategy(s.strategy, self.zones)

    def beats(self, seconds: float) -> int:
        return ceil(seconds / self.beat - 1e-9)

    def time_out(self, distance: float) -> float:
        """From the base's call until an airframe waits under a point this far out."""
        climb = (self.waiting_level - PAD_HOVER) / self.climb_rate
        level = (distance + self.pad_radius) / self.transit_speed
        return TAKE_OFF_S + climb + level + 7 * self.settings.tick

    def time_home(self, distance: float) -> float:
        """From leaving the line this far out until the airframe is on its pad."""
        descent = (self.cruise_level - PAD_HOVER) / self.climb_rate
        level = (distance + self.pad_radius) / self.transit_speed
        return LANDING_S + descent + level + 8 * self.settings.tick

    def _hop(self) -> float:
        s = self.settings
        levels = self.refuge_level - self.inbound_level
        between_drones = sqrt(max(self.audible**2 - levels**2, 0)) - s.step
        return min(between_drones, self._base_range(self.cruise_level))

    def _base_range(self, level: float) -> float:
        s = self.settings
        return sqrt(max((s.radio_range - s.position_error) ** 2 - level**2, 0))

    def _check_range(self) -> None:
        s = self.settings
        needed = 7 * s.step * s.redundancy
        if self.hop > needed:
            return
        enough = max(
            hypot(needed + s.step, 4 * s.level_height) + 2 * s.position_error,
            hypot(needed, s.altitude) + s.position_error,
        )
        raise InputError(
            f"the protocol needs Dmax > 7 D = {7 * s.step:g} m, but radio_range={s.radio_range:g} "
            f"leaves Dmax = {max(self.hop, 0) / s.redundancy:.1f} m after errors, heights and "
            f"redundancy: raise radio_range to {int(enough) + 1}, or lower step or altitude"
        )

    def _check_vehicles(self) -> None:
        s = self.settings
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
        if (short := PAD_HOVER + s.level_height - self.outbound_level) > 0:
            raise InputError(
                f"altitude={s.altitude:g} leaves no room for the levels under the line: "
                f"raise it to {s.altitude + short:g}, or lower level_height"
            )

    def _check_pads(self) -> None:
        s = self.settings
        for distance, i, j in close_pairs([*self.pads, (0.0, 0.0)], self.separation):
            a, b = sorted((i, j))
            other = "the base" if b == len(self.pads) else f"pad {b}"
            raise InputError(
                f"pad {a} is {distance:.1f} m from {other}, and must be more than "
                f"{self.separation:g} m: " + ("move it" if s.pads else "raise pad_spacing")
            )
        if self.pad_radius > self._base_range(self.waiting_level):
            raise InputError(
                f"the farthest of {self.airframes} pads is {self.pad_radius:.0f} m out, beyond the "
                "base's radio: lower relays or pad_spacing, or raise radio_range"
            )
        if self.pad_radius + s.step > self.fence:
            raise InputError(
                "the pads must lie well inside the geofence: raise geofence_radius to "
                f"{ceil(self.pad_radius + s.step + s.position_error)}"
            )
        if (s.base_latitude is None) != (s.base_longitude is None):
            raise InputError("set both base_latitude and base_longitude, or neither")

    def _check_times(self) -> None:
        s = self.settings
        if s.give_up < 5 * s.tick:
            raise InputError(f"give_up must be at least five ticks: raise it to {5 * s.tick:g}")
        if s.abandon < 3 * s.give_up:
            raise InputError(f"abandon must be three times give_up: raise it to {3 * s.give_up:g}")
        least = 2 * self.time_out(0) + self.time_home(0) + s.reserve + 60
        if s.endurance is not None and s.endurance < least:
            raise InputError(
                f"endurance={s.endurance:g} s is spent on take-off, hand-over, landing and "
                f"reserve={s.reserve:g} s: raise it to {ceil(least)}, or lower reserve"
            )


def _grid(count: int, spacing: float) -> tuple[Point, ...]:
    """The grid points nearest to the base, which itself stays free for launches."""
    span = range(-isqrt(count) - 1, isqrt(count) + 2)
    cells = sorted(product(span, span), key=lambda cell: cell[0] ** 2 + cell[1] ** 2)
    return tuple((i * spacing, j * spacing) for i, j in cells[1 : count + 1])


def _own_pads(s: Settings) -> tuple[Point, ...]:
    if len(s.pads) != 2 * (s.relays + 1):
        raise InputError(
            f"pads needs {2 * (s.relays + 1)} numbers, east and north for the companion and "
            f"{s.relays} relays, but has {len(s.pads)}"
        )
    return tuple(zip(s.pads[::2], s.pads[1::2], strict=True))


def _load_strategy(name: str, zones: Zones) -> Strategy:
    if name in STRATEGIES:
        return STRATEGIES[name]()
    module, _, attribute = name.partition(":")
    if not attribute:
        raise InputError(unknown("strategy", name, STRATEGIES) + ", or give module:Class")
    try:
        strategy: Strategy = getattr(importlib.import_module(module), attribute)()
        check_strategy(strategy, zones)
    except Exception as error:  # The user's code may raise anything.
        raise InputError(f"strategy {name}: {type(error).__name__}: {error}") from error
    return strategy
