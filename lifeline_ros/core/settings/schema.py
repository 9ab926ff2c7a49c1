"""Every setting, with its meaning and range. YAML, `--set` and ROS parameters all end here."""

import difflib
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any, NamedTuple

from lifeline_ros.errors import InputError

MOST_RELAYS = 1000


class Spec(NamedTuple):
    kind: type
    description: str
    low: float = 0.0
    high: float = 0.0
    optional: bool = False
    choices: tuple[str, ...] = ()


def _number(
    default: float | None, low: float, high: float, description: str, *, optional: bool = False
) -> Any:
    spec = Spec(float, description, low, high, optional or default is None)
    return field(default=default, metadata={"spec": spec})


def _whole(default: int | None, low: int, high: int, description: str) -> Any:
    spec = Spec(int, description, low, high, optional=default is None)
    return field(default=default, metadata={"spec": spec})


def _one_of(choices: tuple[str, ...], description: str) -> Any:
    return field(default=choices[0], metadata={"spec": Spec(str, description, choices=choices)})


def _other(default: object, description: str) -> Any:
    return field(default=default, metadata={"spec": Spec(type(default), description)})


def _text(description: str) -> Any:
    return field(default=None, metadata={"spec": Spec(str, description, optional=True)})


@dataclass(frozen=True, kw_only=True)
class Settings:
    radio_range: float = _number(200.0, 10, 20_000, "Distance over which radios reliably work, m")
    step: float = _number(10.0, 0.5, 200, "The paper's D: the longest move in a round, m")
    tick: float = _number(5.0, 0.5, 30, "Time for one round, s")
    relays: int = _whole(12, 0, MOST_RELAYS, "Airframes besides the companion's")
    strategy: str = _other("homeward", "homeward, paper, or module:Class for your own")
    redundancy: int = _whole(1, 1, 2, "2 halves the spacing, so that any one relay may be lost")
    fleet_id: int = _whole(1, 0, 65_535, "Beacons of any other fleet are dropped")
    follow: str = _one_of(
        ("overhead", "cover"), "overhead, or cover for the cheapest chain that reaches the team"
    )
    route: str | None = _text("Track file: the team's planned route, along which it is looked for")

    altitude: float = _number(
        None, 10, 1000, "Cruise level, m; 40, or with terrain or trees max_height - 25"
    )
    level_height: float = _number(5.0, 1, 50, "Height between flight levels, m")
    pad_spacing: float = _number(10.0, 1, 100, "Distance between the pads of the default grid, m")
    pads: tuple[float, ...] = _other((), "Your own pads: east and north of each airframe's, m")
    geofence_radius: float | None = _number(None, 20, 1e6, "No drone goes farther from the base, m")
    geofence: str | None = _text("Zone file: areas to stay inside, or to keep out of")
    no_fly: str | None = _text("Zone file or folder: every zone in it is kept out of")
    base_latitude: float | None = _number(None, -89, 89, "Of the base, degrees")
    base_longitude: float | None = _number(None, -180, 180, "Of the base, degrees")
    base_altitude: float | None = _number(None, -500, 9000, "Of the base, m above sea level")

    terrain: str | None = _text("Elevation file or folder; the ground is taken as flat if unset")
    ground_clearance: float = _number(20.0, 0, 500, "With terrain: least height over the ground, m")
    max_height: float = _number(120.0, 40, 1000, "With terrain: farthest from the ground, m")
    mast: float = _number(3.0, 0.5, 100, "With terrain: height of the base's antenna, m")
    tree_height: float = _number(0.0, 0, 80, "Trees on all ground but the base's, m")

    min_clearance: float = _number(2.0, 0, 50, "Least distance between any two drones, m")
    position_error: float = _number(3.0, 0.1, 50, "Error budget: how far a drone may be off, m")
    hover_error: float = _number(1.0, 0, 20, "The part of that error which remains at rest, m")
    max_speed: float = _number(12.0, 0.5, 50, "The vehicles' limit, m/s")
    max_acceleration: float = _number(4.0, 0.2, 20, "The vehicles' limit, m/s^2")
    max_climb: float = _number(2.5, 0.2, 20, "The vehicles' limit, up and down, m/s")
    transit_speed: float = _number(10.0, 0.5, 50, "Top speed to and from the line, m/s")

    give_up: float = _number(70.0, 10, 3600, "Silence after which a drone counts as lost, s")
    abandon: float = _number(300.0, 30, 86_400, "Time cut off before a drone flies home, s")
    endurance: float | None = _number(None, 120, 1e6, "Hover per charge, s; unlimited if unset")
    reserve: float = _number(120.0, 10, 3600, "Flight time that should be left at landing, s")
    battery_swap: float | None = _number(
        120.0, 0, 86_400, "Battery change, s; if unset, the operator says when", optional=True
    )
    batteries: int | None = _whole(None, 1, 10_000, "All packs, fitted or not; unlimited if unset")
    chargers: int | None = _whole(None, 0, 10_000, "Packs that charge at once; all if unset")
    charge_time: float | None = _number(None, 60, 1e6, "From empty to full, s; never if unset")

    radio_loss: float = _number(0.0, 0, 1, "Simulation: share of beacons lost")
    radio_fade: float = _number(0.0, 0, 1, "Simulation: share of the range over which links fade")
    radio_late: float = _number(0.0, 0, 1, "Simulation: share of beacons up to two ticks late")
    radio_doubled: float = _number(0.0, 0, 1, "Simulation: share of beacons that come again later")
    wind: float = _number(4.0, 0, 30, "Built-in vehicles: mean wind, m/s")
    wind_from: float | None = _number(None, 0, 360, "Built-in vehicles: its bearing; else seeded")
    map_error: float = _number(0.0, 0, 50, "Simulation: how far the true ground is off the file, m")
    noise: float = _number(1.0, 0, 20, "Built-in vehicles: how far they wander, m")
    auto_start: int = _whole(1, 0, 1, "Simulated nodes: 0 waits for the operator's start")
    tiles: str | None = _text("Offline map for the console: an .mbtiles file or a Z/X/Y folder")

    def __post_init__(self) -> None:
        for name, spec in SPECS.items():
            object.__setattr__(self, name, _convert(name, spec, getattr(self, name)))
        if self.altitude is None:
            high = self.terrain or self.tree_height
            object.__setattr__(self, "altitude", self.max_height - 25 if high else 40.0)


SPECS: dict[str, Spec] = {item.name: item.metadata["spec"] for item in fields(Settings)}


def settings_from(values: Mapping[str, object]) -> Settings:
    for key in values:
        if key not in SPECS:
            raise InputError(unknown("setting", key, SPECS))
    return Settings(**values)  # type: ignore[arg-type]  # __post_init__ converts each value


def unknown(what: str, word: object, known: Iterable[str]) -> str:
    nearest = difflib.get_close_matches(str(word).lower(), list(known), n=1, cutoff=0)
    return f"unknown {what} '{word}'; the nearest is '{nearest[0]}'"


def _convert(name: str, spec: Spec, value: object) -> object:
    if value is None:
        if spec.optional:
            return None
        raise InputError(f"{name} needs a value: leave it out to get the default")
    if spec.kind is str:
        if not isinstance(value, str):
            raise InputError(f"{name} must be text, not {value!r}")
        if spec.choices and value not in spec.choices:
            raise InputError(f"{name} must be {' or '.join(spec.choices)}, not {value!r}")
        return value
    if spec.kind is tuple:
        if isinstance(value, str | Mapping) or not isinstance(value, Iterable):
            raise InputError(f"{name} must be a list of numbers, not {value!r}")
        return tuple(finite(name, item) for item in value)
    number = finite(name, value)
    if spec.kind is int and not number.is_integer():
        raise InputError(f"{name} must be a whole number, not {value}")
    if not spec.low <= number <= spec.high:
        raise InputError(f"{name} must be between {spec.low:g} and {spec.high:g}, not {value}")
    return spec.kind(number)


def finite(name: str, value: object) -> float:
    if isinstance(value, int | float | str) and not isinstance(value, bool):
        try:
            if math.isfinite(number := float(value)):
                return number
        except (ValueError, OverflowError):
            pass
    hint = " (write decimals with a point)" if isinstance(value, str) and "," in value else ""
    raise InputError(f"{name} must be a finite number, not {value!r}{hint}")
