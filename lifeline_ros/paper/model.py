"""Robots, zones and observations on the ideal plane."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from math import dist
from typing import NamedTuple

Point = tuple[float, float]

BASE: Point = (0.0, 0.0)
COMPANION = 0
TOLERANCE = 1e-6
"""Metres. A follower at full speed sits exactly on Dmax, where rounding alone would lose it."""
STEPS_OF_TOLERANCE = 8
"""Dmax gets this many tolerances to the one of D, so that it stays above 7 D."""


def within(distance: float, limit: float) -> bool:
    """`<=`, but for rounding."""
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

    @cached_property
    def loose(self) -> "Zones":
        """What every rule, axiom and invariant compares distances with, by an exact `<=`.

        The protocol has no slack, so one tolerance on every limit would break it: two excesses add
        up. These zones are an instance of the protocol themselves. Drones aim at the given ones.
        """
        return Zones(self.D + TOLERANCE, self.Dmax + STEPS_OF_TOLERANCE * TOLERANCE)

    def step_for(self, distance: float) -> float:
        """D, and a share of any tolerance that a target this far away has used up."""
        if distance <= self.Dmax:
            return self.D
        return min(self.D + (distance - self.Dmax) / STEPS_OF_TOLERANCE, self.loose.D)

    @cached_property
    def danger(self) -> float:
        return 2 * self.D

    @cached_property
    def Dp(self) -> float:
        """Where the pursuit zone starts."""
        return self.Dmax - self.D

    @cached_property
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
        and dist(me.position, other.position) <= zones.loose.Dmax
    )
    return Observation(me, seen, zones, base)
