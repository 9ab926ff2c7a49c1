"""Harm to drones, judged from what truly happened and never from what a drone reported."""

from collections.abc import Collection, Sequence
from math import dist
from typing import NamedTuple

from lifeline_ros.core.vehicle import Vec3
from lifeline_ros.paper.model import Point
from lifeline_ros.sim.fence_watch import FenceWatch
from lifeline_ros.sim.ground import Ground
from lifeline_ros.sim.trace import Row

EMPTY_BATTERY, HIT_GROUND, STEEP_LANDING, GEOFENCE = KINDS = (
    "empty_battery",
    "hit_ground",
    "steep_landing",
    "geofence",
)
LOST = "lost"
STEEPEST_DEG = 25.0
UNDER_THE_GROUND = 0.5
"""Metres. A built-in vehicle flies on through a hill or a tree, so a strike shows as a depth."""
HARDEST_M_S, FASTEST_M_S = 3.0, 5.0
"""A touchdown is a strike if it closes on the ground, or moves across it, faster than this."""


class Harm(NamedTuple):
    time: float
    airframe: int
    kind: str
    place: Point


class _Flight(NamedTuple):
    """An airframe's last sample."""

    time: float
    position: Vec3
    height: float
    too_fast_to_land: bool


class HarmWatch:
    """Each kind of harm counts once in a flight."""

    def __init__(self, ground: Ground, fence: FenceWatch) -> None:
        self.found: list[Harm] = []
        self.lost: list[Harm] = []
        """Where each airframe that vanished in mid-air was last seen. That is no `harm` of the
        fleet's making: in a simulation it is the fault `crash`."""
        self._ground, self._fence = ground, fence
        self._flights: dict[int, _Flight] = {}
        self._suffered: dict[int, set[str]] = {}

    def sample(
        self, time: float, rows: Sequence[Row], empty: Collection[int], lost: Collection[int]
    ) -> None:
        """`empty` are those with no charge left. Any that left `rows` landed, unless `lost`."""
        before, self._flights = self._flights, {}
        for row in rows:
            airframe, position = row.airframe, row.position
            last, height = before.pop(airframe, None), self._ground.height_of(position)
            place = position[:2]
            origin, too_fast = place, False
            if last and (step := time - last.time) > 0:
                origin = last.position[:2]
                too_fast = (
                    last.height - height > HARDEST_M_S * step
                    or dist(origin, place) > FASTEST_M_S * step
                )
            flight = self._flights[airframe] = _Flight(time, position, height, too_fast)
            if airframe in empty:
                self._note(airframe, EMPTY_BATTERY, flight)
            if self._ground.clearance_of(position) < -UNDER_THE_GROUND:
                self._note(airframe, HIT_GROUND, flight)
            if self._fence.is_breached(airframe, origin, place):
                self._note(airframe, GEOFENCE, flight)
        for airframe, last in before.items():
            if airframe in lost:
                self.lost.append(Harm(time, airframe, LOST, last.position[:2]))
            else:
                self._touch_down(airframe, last)

    def skip(self) -> None:
        """Data is missing, so nothing follows from the last sample and the next one together."""
        self._flights = {}

    def _touch_down(self, airframe: int, last: _Flight) -> None:
        if last.too_fast_to_land or last.height < -UNDER_THE_GROUND:
            # The flight is not over for this watch, since the vehicle may go on into the hill.
            self._note(airframe, HIT_GROUND, last)
            return
        if self._ground.slope_deg(last.position[:2]) > STEEPEST_DEG:
            self._note(airframe, STEEP_LANDING, last)
        self._suffered.pop(airframe, None)

    def _note(self, airframe: int, kind: str, flight: _Flight) -> None:
        if kind not in (suffered := self._suffered.setdefault(airframe, set())):
            suffered.add(kind)
            self.found.append(Harm(flight.time, airframe, kind, flight.position[:2]))
