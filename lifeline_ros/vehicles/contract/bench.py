"""What the check of a bridge needs from whatever connects it to that bridge."""

from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

from lifeline_ros.core.vehicle import Setpoint, Vec3, VehicleStatus


class BreachError(Exception):
    """The bridge broke the contract. The message says how."""


class Place(NamedTuple):
    heard_at: float
    stamp: float
    position: Vec3


@dataclass
class Heard:
    """All that the bridge has published, oldest first."""

    statuses: list[tuple[float, VehicleStatus]] = field(default_factory=list)
    odometry: list[Place] = field(default_factory=list)
    truth: list[Place] = field(default_factory=list)


class Bench(Protocol):
    heard: Heard

    @property
    def now(self) -> float: ...

    def listen(self) -> None:
        """Lets a moment pass. Raises BreachError if the bridge ends, or sends a bad message."""

    def send(self, setpoint: Setpoint) -> None: ...

    def freeze(self, frozen: bool) -> None:
        """Stops the bridge's process, or lets it run on."""
