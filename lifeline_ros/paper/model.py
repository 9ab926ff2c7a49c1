"""Robots, zones and observations on the ideal plane."""

from collections.abc import Iterable
from dataclasses import dataclass
from math import dist
from typing import NamedTuple

Point = tuple[float, float]

BASE: Point = (0.0, 0.0)
COMPANION = 0
TOLERANCE = 1e-6
"""Metres. A follower at full speed sits exactly on Dmax, where rounding alone would lose it."""


def within(distance: float, limit: float) -> bool:
    """The paper's `<=`. Every rule, axiom and invariant compares distances through this."""
    return distance <= limit + TOLERANCE


class Robot(NamedTuple):
    identifier: int
    position: Point
    light: bool = False
    alive: bool = True
    launched: bool = True

    @property
    def live(self) -> bool:
        return self.alive and self.launched


@dataclass(frozen=True)
class Zones:
    D: float
    """The longest step in a round, and the radius of the collision zone."""
    Dmax: float
    """The protocol's range."""

    def __post_init__(self) -> None:
        if not 0 < 7 * self.D < self.Dmax:
            raise ValueError(f"the protocol needs Dmax > 7 D > 0; D={self.D}, Dmax={self.Dmax}")

    @property
    def danger(self) -> float:
        return 2 * self.D

    @property
    def Dp(self) -> float:
        """Where the pursuit zone starts."""
        return self.Dmax - self.D

    @property
    def launch(self) -> float:
        """The base launches when no live robot is this near."""
        return self.Dmax - 4 * self.D


class Observation(NamedTuple):
    """What one relay sees. Any frame will do, as long as all of these are in the same one."""

    me: Robot
    robots: tuple[Robot, ...]
    zones: Zones
    base: Point = BASE


def observe(me: Robot, others: Iterable[Robot], zones: Zones, base: Point = BASE) -> Observation:
    seen = tuple(
        other
        for other in others
        if other.identifier < me.identifier
        and other.live
        and within(dist(me.position, other.position), zones.Dmax)
    )
    return Observation(me, seen, zones, base)
