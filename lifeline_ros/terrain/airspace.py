"""The space in which a fleet flies over terrain or trees, or inside a geofence of polygons."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache, partial
from itertools import product
from math import ceil, dist, hypot, inf

import numpy as np

from lifeline_ros.core.ground.chains import Chains, Upkeep
from lifeline_ros.core.ground.hills import Margins
from lifeline_ros.core.ground.space import TEAM_ANTENNA, Flat
from lifeline_ros.core.settings.rules import Rules, transit_speed
from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.core.settings.validation import PEAK_SPEED
from lifeline_ros.core.vehicle import ZERO, Knot, Vec3
from lifeline_ros.errors import InputError
from lifeline_ros.paper.geometry import towards
from lifeline_ros.paper.model import BASE, Point
from lifeline_ros.terrain.bounds import ROOMY, Bounds
from lifeline_ros.terrain.cover.ground import CoverGround
from lifeline_ros.terrain.fence import Zone, load_fence
from lifeline_ros.terrain.forest import Forest, airfield_radius
from lifeline_ros.terrain.grid import CELL, Terrain
from lifeline_ros.terrain.load import altitude_notes, level_ground, load_terrain, needs_a_grid
from lifeline_ros.terrain.posts import Posts
from lifeline_ros.terrain.routes import Routes
from lifeline_ros.terrain.sight import Radios, Sight
from lifeline_ros.terrain.surface import LEVELS_BELOW, Surface, check_heights
from lifeline_ros.terrain.zones.shape import called

STEADY_CLIMB = 0.95
"""The share of `max_climb` that a flight to or from the line uses."""
NEARBY = 150.0
"""Metres. So short a way is flown straight."""
LANDING_SEARCH = 200.0
"""Metres east, west, north and south, within which a drone looks for gentle ground."""
GENTLE = 0.4
"""The gradient of 22 degrees, a little under the slope on which a landing harms a drone."""


def rules_for(settings: Settings) -> Rules:
    """The one way from settings to rules, with the ground and the geofence that they name."""
    zones = load_fence(settings).zones
    if settings.terrain or settings.tree_height:
        check_heights(settings)
    if terrain := load_terrain(settings):
        altitude_notes(settings, terrain)
    return _rules(settings, zones)


def rules_in_hindsight(settings: Settings) -> Rules:
    """For a past flight, which an earlier release may have allowed at heights that are now refused.

    No check needs the geofence, and a file must not choose code to import.
    """
    return _rules(replace(settings, strategy="homeward"), ())


def _rules(s: Settings, zones: tuple[Zone, ...]) -> Rules:
    if not needs_a_grid(s):
        return Rules(s)
    if s.redundancy > 1 or s.strategy != "homeward":
        raise InputError(
            "over terrain, and with geofence, no_fly, tree_height or follow=cover, the line has a "
            "rule of its own: leave strategy and redundancy unset"
        )
    clearing = airfield_radius(s) if s.tree_height else inf
    space = _airspace(load_terrain(s) or level_ground(s), zones, _shaping(s), clearing)
    rules = Rules(s, space, space)
    space.check_airfield(rules)
    return rules


class Airspace:
    longest_chase_s = 30.0
    """No allowance would cover a post's climb, so here the line waits for its reliefs instead."""

    def __init__(
        self, terrain: Terrain, zones: tuple[Zone, ...], settings: Settings, clearing: float = inf
    ) -> None:
        s = self._settings = settings
        self.terrain, self.is_real = terrain, bool(s.terrain or s.tree_height)
        self._zones = zones
        forest = self.forest = Forest(terrain, s.tree_height, clearing) if s.tree_height else None
        radios = Radios(terrain, s, forest) if self.is_real else Flat(s.radio_range, inf)
        # Drones that hover ask the same questions beat after beat.
        self.antenna, self.link = radios.antenna, lru_cache(maxsize=1024)(radios.link)
        self._speed, self._climb_rate = transit_speed(s), STEADY_CLIMB * s.max_climb
        self._climb = s.max_climb * s.tick / PEAK_SPEED
        """The most in one tick from rest to rest."""
        self.surface = Surface(terrain, s)
        self.bounds = Bounds(terrain, zones, s, LEVELS_BELOW * s.level_height * self.is_real)
        self.sight = Sight(terrain, self.surface, self.bounds, s, forest)
        self.routes = Routes(self.surface, self.bounds, self._speed, self._climb_rate)
        posts = Posts(self.sight, self.routes, self._speed)
        self.at, self.chart = lru_cache(maxsize=1024)(self.surface.at), self.surface.chart
        self.best_post, self.lookout, self.way = posts.best_post, posts.lookout, self.routes.way
        self.way_within = posts.way_within
        self._cover = lru_cache(maxsize=2)(
            partial(CoverGround, self.sight, s, self._speed, self._climb_rate)
        )

    def margins(self, follower: Point | None, target: Point) -> Margins:
        return self.sight.margins(follower, target)

    def chains(
        self, upkeep: Callable[[float, float], Upkeep], range_margin: float, sight: float
    ) -> Chains:
        def base_hears(place: Point) -> bool:
            x, y, z = self.ground(place)
            return self.link(self.antenna, (x, y, z + TEAM_ANTENNA)) >= 0

        distance = partial(self.distance, b=BASE)
        return self._cover(range_margin, sight).planner(distance, upkeep, base_hears)

    def detour(
        self, here: Point, goal: Point, follower: Point | None, range_margin: float, sight: float
    ) -> Point | None:
        corners = self._cover(range_margin, sight).detours.corners(here, goal, follower)
        return corners[0] if corners else None

    def homeward(self, place: Point, metres: float = 0.0) -> Point:
        if not metres:
            return self.routes.homeward(place)
        return self.routes.short_of(place, max(self.routes.travel(place) - metres / self._speed, 0))

    def path(self, knots: tuple[Knot, ...]) -> tuple[Knot, ...]:
        return tuple(map(self._knot, knots))

    def ground(self, place: Point) -> Vec3:
        return (place[0], place[1], self.terrain.height(*place))

    def distance(self, a: Point, b: Point) -> float:
        rise = abs(self.surface.height(*a) - self.surface.height(*b))
        straight = max(dist(a, b), rise / self._climb_rate * self._speed)
        if dist(a, b) < NEARBY:
            return straight
        return max(straight, abs(self.routes.travel(a) - self.routes.travel(b)) * self._speed)

    def allowed(self, place: Point) -> Point:
        return place if self.bounds.room_at(place) else self.routes.reachable(place)

    def corners(self, a: Point, b: Point) -> list[Point]:
        if dist(a, b) < NEARBY and self.routes.is_open(a, b):
            return [b]
        return self.routes.route(a, b)

    def step(self, here: Point, goal: Point, length: float, lift: float = 0.0) -> Point:
        z, there = self.surface.height(*here), towards(here, goal, length)
        while there != here:
            rise = self.surface.height(*there) - z
            over = max(hypot(dist(here, there), rise) / length, -rise / self._climb)
            over = max(over, rise / max(self._climb - lift, 0.1))
            if over <= 1 + 1e-9:
                break
            there = towards(here, there, 0.99 * dist(here, there) / over)
        return there if self._may_go(here, there) else here

    def leg(self, start: Vec3, request: Vec3) -> Vec3:
        tick, at = self._settings.tick, self.at
        first = at(start[:2], start[2])
        for _ in range(6):
            middle = _between(start, request, 0.5)
            half, last = at(middle[:2], middle[2]), at(request[:2], request[2])
            climb = 2 * max(abs(half[2] - first[2]), abs(last[2] - half[2])) / self._climb_rate
            over = max(climb, dist(first[:2], last[:2]) / self._settings.max_speed) / tick
            if over <= 1.01:
                break
            request = _between(start, request, 1 / over)
        return request if self._may_go(start[:2], request[:2]) else start

    def is_gentle(self, start: Vec3, end: Vec3) -> bool:
        return abs(self.at(start[:2], start[2])[2] - self.at(end[:2], end[2])[2]) <= self._climb

    def landing_ground(self, place: Point) -> Point:
        """A gradient of 0.1 is worth a flight of 100 m, and any ground that is gentle enough to
        stand on is better than any that is not. The clearing is better than any ground under trees.

        A place is as steep as the steepest ground on which the vehicle might come down there. A
        mean would hide a gully, whose two sides cancel out.
        """
        span = np.arange(-LANDING_SEARCH, LANDING_SEARCH + 1, CELL)
        x, y = np.meshgrid(place[0] + span, place[1] + span)
        off, height = self._settings.position_error, self.terrain.heights_at
        slope = np.zeros_like(x)
        for u, v in product((x - off, x + off), (y - off, y + off)):
            z = height(u, v)
            slope = np.maximum(slope, np.hypot(height(u + 1, v) - z, height(u, v + 1) - z))
        cost = np.nan_to_num(slope, nan=inf) + np.hypot(x - place[0], y - place[1]) / 1000
        cost += slope > GENTLE
        if self.forest:
            cost += 10 * (np.hypot(x, y) > self.forest.clearing - 2 * CELL)
        for index in cost.argsort(axis=None)[:200]:
            if self.routes.is_open(place, there := (float(x.flat[index]), float(y.flat[index]))):
                return there
        return place

    def check_airfield(self, rules: Rules) -> None:
        s = self._settings
        if any(self.bounds.room_at(place) < ROOMY - 1 for place in (BASE, *rules.pads)):
            room = self.bounds.margin + ROOMY * CELL
            near = (z for z in self._zones if hypot(*z.edge) < 1.5 * room + rules.pad_radius)
            zone = min(near, key=lambda zone: hypot(*zone.edge), default=None)
            cause = f". The nearest zone is {called(zone.name)}: {zone.where}" if zone else ""
            raise InputError(
                f"the base and its pads must be {room:.0f} m from the geofence, from no-fly zones "
                f"and from any ground that is not known: move the base or the fence{cause}"
            )
        if (short := 4 * s.step - self.margins(None, BASE).range) > 0:
            raise InputError(
                f"the line is {self.surface.height(*BASE):.0f} m over the base, too high for its "
                f"radio: raise radio_range to {ceil(s.radio_range + short)}, or lower altitude"
            )
        for airframe, pad in enumerate(rules.pads):
            if self.link(self.antenna, self.ground(pad)) < 0:
                raise InputError(f"the ground hides pad {airframe} from the base: raise mast")

    def _may_go(self, a: Point, b: Point) -> bool:
        """One that a pilot left out of bounds may come back."""
        return bool(self.bounds.least_room(a, b)) or not self.bounds.room_at(a)

    def _knot(self, knot: Knot) -> Knot:
        (x, y, level), (u, v, w) = knot.position, knot.velocity
        position = self.at((x, y), level)
        if knot.velocity == ZERO:
            return Knot(knot.time, position)
        before, after = self.at((x - u, y - v), level - w), self.at((x + u, y + v), level + w)
        east, north, up = ((b - a) / 2 for a, b in zip(before, after, strict=True))
        return Knot(knot.time, position, (east, north, up))


_airspace = lru_cache(maxsize=1)(Airspace)
_SHAPING = (
    "terrain radio_range step tick altitude level_height geofence_radius ground_clearance "
    "max_height mast tree_height position_error max_speed max_acceleration max_climb transit_speed"
)


def _shaping(settings: Settings) -> Settings:
    """Only what the airspace depends on, so that fleets of other sizes share it."""
    return Settings(**{name: getattr(settings, name) for name in _SHAPING.split()})


def _between(a: Vec3, b: Vec3, share: float) -> Vec3:
    return a[0] + (b[0] - a[0]) * share, a[1] + (b[1] - a[1]) * share, a[2] + (b[2] - a[2]) * share
