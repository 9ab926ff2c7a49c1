"""What the autopilot state machine needs from a link to PX4, in PX4's own frames."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum
from typing import NamedTuple, Protocol

from lifeline_ros.core.vehicle import ZERO, Vec3

Quaternion = tuple[float, float, float, float]
"""w, x, y, z."""

OFFBOARD, HOLD = "Offboard", "Hold"
SILENCE_S = 2.5
"""Two missed heartbeats, and a margin."""
ESTIMATE_LIFE_S = 1.0
_BATTERY_LIFE_S = 10.0
_WIND_LIFE_S = 5.0


class Origin(NamedTuple):
    latitude_deg: float
    longitude_deg: float
    altitude_amsl_m: float


class Estimate(NamedTuple):
    """A valid position, with the origin that it is measured from."""

    time: float
    origin: Origin
    position_ned_m: Vec3
    velocity_ned_mps: Vec3
    ned_from_frd: Quaternion
    horizontal_sigma_m: float
    vertical_sigma_m: float
    resets: int
    """Changes whenever the estimator makes its state jump."""
    px4_time_s: float

    @property
    def sigma_m(self) -> float:
        return math.hypot(self.horizontal_sigma_m, self.vertical_sigma_m)


class State(NamedTuple):
    time: float
    system_id: int
    mode: str
    armed: bool
    failsafe: bool
    can_arm: bool


class Battery(NamedTuple):
    """NaN stands for what PX4 does not know."""

    time: float
    fraction: float
    voltage_v: float
    px4_time_left_s: float
    critical: bool
    """So low that PX4 acts on it."""


class Wind(NamedTuple):
    """The velocity of the air."""

    time: float
    north_mps: float
    east_mps: float


@dataclass
class Telemetry:
    """The latest of everything. Each time is that of arrival, on the bridge's clock."""

    state: State | None = None
    estimate: Estimate | None = None
    batteries: dict[int, Battery] = field(default_factory=dict)
    """By PX4's number for each."""
    hears_every_battery: bool = True
    other_battery_is_low: bool = False
    """PX4 warns of a battery whose charge the link does not carry."""
    wind: Wind | None = None
    landed: bool = False
    """Only once PX4 has said so: a bridge may be started in flight."""
    warning: str = ""
    """PX4's own recent complaints, where the link carries them."""
    fault: str = ""
    """The likely cause, while the link does not deliver what it should."""
    message_fault: str | None = None
    """Why messages do not match the firmware's: empty if they do, None if that is not known."""
    parameters: Mapping[str, float] | None = None
    """None if the link cannot read any."""

    def fresh_state(self, now: float) -> State | None:
        return self.state if self.state and now - self.state.time < SILENCE_S else None

    def fresh_estimate(self, now: float) -> Estimate | None:
        estimate = self.estimate
        return estimate if estimate and now - estimate.time < ESTIMATE_LIFE_S else None

    def fresh_batteries(self, now: float) -> dict[int, Battery]:
        return {n: b for n, b in self.batteries.items() if now - b.time < _BATTERY_LIFE_S}

    def fresh_wind(self, now: float) -> Wind | None:
        wind = self.wind
        is_good = wind and now - wind.time < _WIND_LIFE_S and all(map(math.isfinite, wind))
        return wind if is_good else None

    def worst_battery(self, now: float) -> Battery | None:
        """An empty port reports an unknown charge, so any known one comes first."""
        batteries = self.fresh_batteries(now).values()
        return min(batteries, key=lambda b: (math.isnan(b.fraction), b.fraction), default=None)


class LocalTarget(NamedTuple):
    position_ned_m: Vec3 | None
    """None leaves PX4 with the velocity alone."""
    velocity_ned_mps: Vec3 = ZERO
    acceleration_ned_mps2: Vec3 = ZERO
    heading_rad: float | None = None


class Command(Enum):
    """A MAV_CMD and its first three parameters. Both links use these numbers."""

    ENTER_OFFBOARD = (176, 1.0, 6.0, 0.0)
    ARM = (400, 1.0, 0.0, 0.0)
    DISARM = (400, 0.0, 0.0, 0.0)
    """Never forced, so PX4 refuses it in the air."""


class Ack(NamedTuple):
    command_id: int
    result: int
    """A MAV_RESULT."""


class Link(Protocol):
    """No method waits."""

    def poll(self, now: float) -> Telemetry: ...

    def take_acks(self) -> list[Ack]: ...

    def send_target(self, target: LocalTarget) -> None: ...

    def send_command(self, command: Command) -> None: ...

    def close(self) -> None: ...
