"""Where the ground makes a drone useful."""

from functools import lru_cache
from math import dist

import numpy as np

from lifeline_ros.core.ground.space import TEAM_ANTENNA, snapped
from lifeline_ros.paper.geometry import towards
from lifeline_ros.paper.model import BASE, Point
from lifeline_ros.terrain.grid import Floats
from lifeline_ros.terrain.routes import Routes
from lifeline_ros.terrain.sight import Sight

GRAIN = 20.0
"""Metres. Places this near each other share a view."""
INERTIA = 0.3
"""The metres nearer to the base that a metre's flight must bring."""
DETOUR_GRAIN, MOST_SAMPLES = 100.0, 10
"""A straight way is held against the radius at places this far apart, and at so many at most."""
LOOKOUT_REACH, LOOKOUT_SINK = 0.9, 15.0
"""The share of the radio's range, and the metres of sight, that a lookout leaves the team."""


class Posts:
    def __init__(self, sight: Sight, routes: Routes, speed: float) -> None:
        self._sight, self._routes, self._speed = sight, routes, speed
        self._view = lru_cache(maxsize=128)(self._find_view)
        self._lookouts = lru_cache(maxsize=8)(self._find_lookouts)

    def best_post(
        self, here: Point, target: Point, range_margin: float, sight: float, radius: float
    ) -> Point:
        longest, height = self._sight.reach - range_margin, self._sight.surface.height
        # Straight towards the base and as far as the radio allows, if the ground does.
        place, z = towards(target, BASE, longest), height(*target)
        for _ in range(3):
            length = dist((*place, height(*place)), (*target, z))
            place = towards(target, place, dist(target, place) * longest / max(length, longest))
        margins = self._sight.margins(place, target)
        if (
            margins.approach >= sight
            and margins.fence > 2 * GRAIN
            and self._is_within(place, radius)
        ):
            return place
        xs, ys, out = self._view(snapped(target, GRAIN), longest, sight)
        if not len(xs):
            return target
        cost = out + INERTIA * np.hypot(xs - here[0], ys - here[1])
        places = ((float(xs[i]), float(ys[i])) for i in cost.argsort())
        return next((place for place in places if self._is_within(place, radius)), target)

    def lookout(self, here: Point, team: Point, radius: float) -> Point:
        place = self._routes.reachable(team)
        if self._is_within(place, radius):
            return place
        xs, ys, out = self._lookouts(snapped(place, GRAIN))
        if len(xs) and out.min() <= radius:
            # As near as it may, since a team that walks out of sight sends no more fixes.
            cost = np.hypot(xs - team[0], ys - team[1]) + INERTIA * np.hypot(
                xs - here[0], ys - here[1]
            )
            best = np.where(out <= radius, cost, np.inf).argmin()
            return float(xs[best]), float(ys[best])
        # Out of sight from anywhere in reach: it waits as near as it may to where it would see.
        if len(xs):
            best = (out + np.hypot(xs - here[0], ys - here[1]) / 4).argmin()
            place = float(xs[best]), float(ys[best])
        return self._routes.short_of(place, radius / self._speed)

    def way_within(self, here: Point, goal: Point, radius: float) -> Point:
        """The base's own way to `goal` leads over nothing dearer, so it makes for that."""
        if radius == np.inf or dist(here, goal) < DETOUR_GRAIN:
            return goal
        travel = self._routes.travel
        radius = max(radius, travel(here) * self._speed) + DETOUR_GRAIN

        def is_open(aim: Point) -> bool:
            count = min(int(dist(here, aim) / DETOUR_GRAIN), MOST_SAMPLES)
            way = (towards(here, aim, dist(here, aim) * (k + 0.5) / count) for k in range(count))
            return all(self._is_within(place, radius) for place in way)

        if is_open(goal):
            return goal
        aims = (self._routes.short_of(goal, travel(goal) * k / 8) for k in range(7, 0, -1))
        return next(filter(is_open, aims), self._routes.homeward(here))

    def _is_within(self, place: Point, radius: float) -> bool:
        return radius == np.inf or self._routes.travel(place) * self._speed <= radius

    def _find_view(self, target: Point, reach: float, sight: float) -> tuple[Floats, ...]:
        xs, ys = self._sight.view(target, reach, sight)
        return xs, ys, np.hypot(xs, ys)

    def _find_lookouts(self, team: Point) -> tuple[Floats, ...]:
        sight = self._sight
        antenna = (*team, sight.terrain.height(*team) + TEAM_ANTENNA)
        xs, ys = sight.view_of(antenna, LOOKOUT_REACH * sight.reach, LOOKOUT_SINK)
        travel = [
            self._routes.travel(place) for place in zip(xs.tolist(), ys.tolist(), strict=True)
        ]
        return xs, ys, np.array(travel) * self._speed
