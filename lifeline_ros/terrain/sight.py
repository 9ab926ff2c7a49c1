"""Lines of sight: what a radio needs of them, and what the line asks beyond that.

The line's rays are held against the ground grown by a ball, whose radius covers a step, the error
budget and the Fresnel zone. A ray that clears it stays a link wherever either end goes in one step,
on any slope. Such a ray counts as having a step to spare. In a forest they are held against the
tops of the trees.
"""

from functools import lru_cache
from math import atan2, ceil, dist, hypot, inf, sqrt, tau

import numpy as np

from lifeline_ros.core.ground.hills import Margins
from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.core.vehicle import Vec3
from lifeline_ros.paper.model import BASE, Point
from lifeline_ros.terrain.bounds import ROOMY, Bounds
from lifeline_ros.terrain.forest import Forest, range_share
from lifeline_ros.terrain.grid import Floats, Grid, Terrain
from lifeline_ros.terrain.surface import Surface, grown

WAVELENGTH = 0.125
"""Metres, at 2.4 GHz."""
GROUNDED = 12.0
"""Metres. An antenna this low is taken to stand still."""
CLOSE = 60.0
"""Metres from a target, which may itself be at the geofence, within which a way needs no room."""
SPOKES, RINGS = 48, 50


def fresnel(length: float) -> float:
    """60% of the first Fresnel zone, at the middle of a link."""
    return 0.3 * sqrt(WAVELENGTH * length)


class Radios:
    """The one rule for a link over terrain, which the simulated radio and all judges apply."""

    def __init__(self, terrain: Terrain, settings: Settings, forest: Forest | None = None) -> None:
        self.terrain, self.forest, self._range = terrain, forest, settings.radio_range
        self.antenna: Vec3 = (0.0, 0.0, settings.mast)

    def link(self, a: Vec3, b: Vec3) -> float:
        """Metres to spare in range, or before the ground enters 60% of the Fresnel zone.

        Trees shorten the range. A link that passes through them between two antennas in the open
        has nothing to spare, since a metre lower it may run through hundreds of metres more.
        """
        length, forest = dist(a, b), self.forest
        spare = self._range - length
        if spare < 0:
            return spare
        if forest is None:
            return min(spare, _sight(self.terrain, a, b))
        in_the_open = not (forest.holds(a) or forest.holds(b))
        if in_the_open and (over_the_trees := _sight(forest.canopy, a, b)) >= 0:
            return min(spare, over_the_trees)
        spare = self._range * range_share(forest.depth(a, b)) - length
        return min(spare, _sight(self.terrain, a, b), 0.0 if in_the_open else inf)


def _sight(terrain: Terrain, a: Vec3, b: Vec3) -> float:
    length = dist(a[:2], b[:2])
    if length <= terrain.cell:
        return inf
    (low, (x, y, z)), (_, (u, v, w)) = sorted((p[2] - terrain.height(*p[:2]), p) for p in (a, b))
    shares, bulge = _inner_shares(ceil(length / terrain.cell))
    ground = terrain.heights_at(x + (u - x) * shares, y + (v - y) * shares)
    above = z + (w - z) * shares - ground - fresnel(length) * bulge
    # Only the other end can sink if one stands on the ground.
    return float((above / shares if low < GROUNDED else above).min())


class Sight:
    def __init__(
        self,
        terrain: Terrain,
        surface: Surface,
        bounds: Bounds,
        settings: Settings,
        forest: Forest | None = None,
    ) -> None:
        s = settings
        self.terrain, self.surface, self.bounds = terrain, surface, bounds
        self._is_real = bool(s.terrain or forest)
        self._step, self._mast = s.step, s.mast * self._is_real
        self._tops = forest.canopy if forest else terrain
        self._under_trees = Radios(terrain, s, forest) if forest else None
        slack = s.position_error + s.level_height / 2
        self.radio_range, self.reach = s.radio_range, s.radio_range - s.position_error - slack
        heights = grown(self._tops.heights, s.step + slack + fresnel(s.radio_range), terrain.cell)
        heights[np.isnan(terrain.heights)] = np.nan
        self.obstacles = Grid(
            heights - (0 if self._is_real else 1000), terrain.corner, terrain.cell
        )
        self.margins = lru_cache(maxsize=1024)(self._margins)

    def _margins(self, follower: Point | None, target: Point) -> Margins:
        if follower is None:
            return self._from_base(target)
        (x, y), (u, v), cell = target, follower, self.terrain.cell
        length = hypot(u - x, v - y)
        shares = _shares(ceil(length / cell))
        xs, ys = x + (u - x) * shares, y + (v - y) * shares
        z = self.surface.height(x, y)
        heights, obstacles = self.surface.heights_with(self.obstacles, xs, ys)
        # How the ray would rise over the whole length, were the follower at each point of its way.
        rises, below = (heights - z) / shares, z - obstacles
        lowest, rise = np.minimum.accumulate(rises[::-1])[::-1], float(rises[-1])
        room = inf
        if not self.bounds.is_roomy(target, follower):
            rooms = self.bounds.rooms_at(xs, ys)
            least = rooms[round(CLOSE / cell) :].min(initial=ROOMY) if rooms.all() else 0
            room = cell * float(least)
        return Margins(
            self.reach - hypot(length, rise),
            self._step + float((below + rise * shares).min()),
            self._step + float((below + lowest * shares).min()),
            room,
        )

    def _from_base(self, place: Point) -> Margins:
        """The antenna stands still, so the margin tapers towards it.

        The Fresnel zone tapers more slowly, so ground near the antenna needs more than its share.
        """
        x, y = place
        shares = _shares(ceil(hypot(x, y) / self.terrain.cell))
        rise = self.surface.height(x, y) - self._mast
        ground, obstacles = self._tops.heights_with(self.obstacles, x * shares, y * shares)
        zone = 2 * fresnel(hypot(x, y, rise)) * np.sqrt(shares * (1 - shares))
        ground_and_zone = ground + np.maximum(zone - fresnel(self.radio_range) * shares, 0)
        needed = float(((ground_and_zone - self._mast) / shares + obstacles - ground).max())
        launched = self.margins(BASE, place)
        return launched._replace(
            range=min(self.reach - hypot(x, y, rise), launched.range),
            sight=self._step + rise - needed,
        )

    def approaches(self, xs: Floats, ys: Floats, z: Floats, shares: Floats) -> Floats:
        """`Margins.approach` of many links, each a row of points from its target at height `z`."""
        heights, obstacles = self.surface.heights_with(self.obstacles, xs, ys)
        lowest = np.minimum.accumulate(((heights - z) / shares)[:, ::-1], axis=1)[:, ::-1]
        least: Floats = (z - obstacles + lowest * shares).min(axis=1)
        return self._step + least

    def view(self, target: Point, reach: float, sight: float) -> tuple[Floats, Floats]:
        """East and north of places in `reach`, from which all the way to `target` has `sight`."""
        xs, ys, shares = self._fan(target, reach)
        z = self.surface.height(*target)
        heights, obstacles = self.surface.heights_with(self.obstacles, xs, ys)
        needed = (obstacles + (sight - self._step - z)) / shares
        seen = (heights - z) / shares >= np.maximum.accumulate(needed, axis=1)
        seen &= self.bounds.rooms_at(xs, ys) >= np.where(shares * reach > CLOSE, ROOMY, 1)
        seen = np.logical_and.accumulate(seen, axis=1)
        seen &= np.hypot(shares * reach, heights - z) <= reach
        return xs[seen], ys[seen]

    def view_of(self, antenna: Vec3, reach: float, sink: float) -> tuple[Floats, Floats]:
        """The places in `reach` that have a link to a grounded antenna, with `sink` to spare."""
        x, y, z = antenna
        xs, ys, shares = self._fan((x, y), reach, ceil(reach / self.terrain.cell / 2))
        heights, ground = self.surface.heights_with(self.terrain, xs, ys)
        needed = (ground + 2 * fresnel(reach) * np.sqrt(shares) - z) / shares
        seen = (heights - sink - z) / shares >= np.maximum.accumulate(needed, axis=1)
        seen &= np.hypot(shares * reach, heights - z) <= reach
        seen &= self.bounds.rooms_at(xs, ys) == ROOMY
        if radios := self._under_trees:
            # Trees only cost more as the ray gets flatter, so a spoke ends at its first failure.
            for spoke, ring in zip(*np.nonzero(seen), strict=True):
                at = xs[spoke, ring], ys[spoke, ring], heights[spoke, ring] - sink
                if seen[spoke, ring] and radios.link(antenna, at) < 0:
                    seen[spoke, ring:] = False
        return xs[seen], ys[seen]

    def _fan(
        self, centre: Point, reach: float, rings: int = RINGS
    ) -> tuple[Floats, Floats, Floats]:
        x, y = centre
        shares = _shares(min(ceil(reach / self.terrain.cell), rings))
        turns = atan2(-y, -x) + np.arange(SPOKES)[:, None] * (tau / SPOKES)
        return x + np.cos(turns) * (shares * reach), y + np.sin(turns) * (shares * reach), shares


@lru_cache(maxsize=2048)
def _shares(count: int) -> Floats:
    """Even shares of a ray, from after its start to its end."""
    return np.linspace(0, 1, max(count, 1) + 1)[1:]


@lru_cache(maxsize=2048)
def _inner_shares(count: int) -> tuple[Floats, Floats]:
    """With the Fresnel zone's width at each, as a share of its widest."""
    shares = _shares(count)[:-1]
    return shares, 2 * np.sqrt(shares * (1 - shares))
