"""The means with which the checks fly one vehicle: sending as a drone would, and watching."""

import math
from collections.abc import Callable, Iterable
from itertools import pairwise

from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.core.vehicle import Action, Knot, Setpoint, Vec3, VehicleStatus
from lifeline_ros.vehicles.contract.bench import Bench, BreachError, Place

_SILENCE_S = 2.5
_SPEED_SPAN_S = 1.0
"""Over a shorter span, the jitter of the stamps would look like speed."""


class Trial:
    def __init__(self, bench: Bench, rules: Rules, pad: Vec3) -> None:
        self.bench, self.rules, self.pad = bench, rules, pad
        self.heard = bench.heard
        self.must_be_airborne: bool | None = None
        """While this is set, any status that says otherwise is a breach."""
        self._judged = 0

    @property
    def now(self) -> float:
        return self.bench.now

    @property
    def status(self) -> VehicleStatus:
        return self.heard.statuses[-1][1] if self.heard.statuses else VehicleStatus()

    @property
    def truth(self) -> Vec3:
        return self.heard.truth[-1].position

    def over_pad(self, up_m: float, east_m: float = 0.0) -> Vec3:
        return self.pad[0] + east_m, self.pad[1], self.pad[2] + up_m

    def send(self, action: Action, position: Vec3, *, age_s: float = 0.0) -> None:
        self.bench.send(Setpoint(action, (Knot(self.now - age_s, position),)))

    def wait(self, seconds: float) -> None:
        end = self.now + seconds
        while self.now < end:
            self._listen()

    def until(
        self,
        condition: Callable[[], object],
        timeout_s: float,
        otherwise: str,
        repeating: tuple[Action, Vec3] | None = None,
    ) -> float:
        """Returns the time that it took. `repeating` is sent once a tick, as a drone does."""
        began = next_tick = self.now
        while not condition():
            if self.now - began > timeout_s:
                says = f"; it says: {self.status.problem}" if self.status.problem else ""
                raise BreachError(f"after {timeout_s:.0f} s {otherwise}{says}")
            if repeating and self.now >= next_tick:
                self.send(*repeating)
                next_tick += self.rules.settings.tick
            self._listen()
        return self.now - began

    def reach(self, action: Action, goal: Vec3, timeout_s: float) -> float:
        near_m = self.rules.settings.position_error / 2
        return self.until(
            lambda: math.dist(self.truth, goal) < near_m,
            timeout_s,
            f"it is not within {near_m:g} m of where it was sent",
            (action, goal),
        )

    def truth_since(self, time: float) -> list[Place]:
        if self.now - self.heard.truth[-1].heard_at > _SILENCE_S:
            raise BreachError("its truth has stopped, so the flight cannot be judged")
        return [place for place in self.heard.truth if place.stamp >= time] or self.heard.truth[-1:]

    def within_budget(self, errors_m: Iterable[float], what: str) -> str:
        worst_m, budget_m = max(errors_m), self.rules.settings.position_error
        detail = f"up to {worst_m:.1f} m {what}; at most {budget_m:g} m, the position_error"
        if not worst_m <= budget_m:
            raise BreachError(detail)
        return detail

    def stays_at(self, place: Vec3, since: float) -> str:
        track = self.truth_since(since)
        return self.within_budget((math.dist(p.position, place) for p in track), "from its place")

    def top_speed_since(self, time: float) -> float:
        first, *rest = self.truth_since(time)
        spaced = [first]
        for place in rest:
            if place.stamp - spaced[-1].stamp >= _SPEED_SPAN_S:
                spaced.append(place)
        moves = pairwise(spaced)
        speeds = (math.dist(a.position, b.position) / (b.stamp - a.stamp) for a, b in moves)
        return max(speeds, default=math.inf)

    def _listen(self) -> None:
        self.bench.listen()
        statuses, self._judged = self.heard.statuses[self._judged :], len(self.heard.statuses)
        for _, status in statuses:
            if self.must_be_airborne not in (None, status.airborne):
                where = "fly" if self.must_be_airborne else "stay on the ground"
                raise BreachError(f"it says airborne={status.airborne} while it should {where}")
