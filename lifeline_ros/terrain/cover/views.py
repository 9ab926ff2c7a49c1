"""How well a companion at each post would keep the team linked. Penalties are in flights an hour.

A post must see the team, and the ground that the team may step onto before the fleet could answer.
The longer the answer takes, the more ground that is. The flight from the post to the team is part
of it, and so is moving the relays, if they could not serve a drone over the team.
"""

from collections.abc import Callable
from math import dist
from typing import NamedTuple

import numpy as np

from lifeline_ros.core.ground.chains import Sought
from lifeline_ros.core.ground.space import snapped
from lifeline_ros.paper.model import Point
from lifeline_ros.terrain.bounds import Indices
from lifeline_ros.terrain.cover.horizons import Horizons
from lifeline_ros.terrain.cover.lattice import Lattice
from lifeline_ros.terrain.grid import Floats, Mask

UNSEEN_TEAM = 100.0
"""The penalty of a post that does not see the team."""
UNSEEN_GROUND, DOUBLED_S = 65.0, 90.0
"""That of one which sees none of the ground around it. It doubles with a flight of this length."""
AMPLE_FLEET = 7.0
"""With fewer airframes than this each flight is dearer, so that penalty is less in proportion."""
FAR_OFF = 0.01
"""That of each second of the flight to the team, for the trouble that no map shows."""
DEAD_END = 0.4
"""That of each second of it out of the team's sight. A companion that had to come that way would
lose the link, and so would rather stay until it had lost the link anyway."""
ON_THE_WAY = 8
"""That flight is looked at in so many places."""

NEAR_M, NEAR_GRAIN_M, WIDE_M, WIDE_GRAIN_M = 75.0, 30.0, 270.0, 75.0
"""The ground is sampled finely near the team, and coarsely farther off."""
SPREAD_M, SPREAD_PACES = 35.0, 0.8
"""Its weight is a bell curve of this width, plus this share of what the team walks in an answer."""
ONWARD = 0.5
"""The curve is this much wider ahead of a team that walks straight, and as much narrower behind."""
LEAD_S = 30.0
"""It is centred on where the team will be in this time."""
ANSWER_S, MOVING_RELAYS_S = 150.0, 250.0
"""What an answer takes besides the flight: any, since a relief may be due, and with the relays."""
AHEAD_FADES = 0.7
"""Each place along the route has this share of the weight of the one before."""
GRAIN_M = 10.0


class Penalties(NamedTuple):
    ready: Floats
    """Of each post, if its relays could also serve a drone over the team."""
    unready: Floats
    """What is added if they could not."""


class Views:
    def __init__(
        self,
        lattice: Lattice,
        horizons: Horizons,
        reach: float,
        flights_s: Callable[[Point, Indices], Floats],
    ) -> None:
        self._lattice, self._horizons, self._flights_s = lattice, horizons, flights_s
        self._scale = min(reach / 1000, 1.0)
        """A short radio cannot see as much ground at once."""

    def sees_team(self, place: Point, posts: Indices) -> Mask:
        seen: Mask = self._sees([snapped(place, GRAIN_M)], posts.ravel()).reshape(posts.shape)
        return seen

    def penalties(
        self, sought: Sought, posts: Indices, seeing: Mask, looked_at: Mask, airframes: float
    ) -> Penalties:
        """The ground is dear to look at. From the other posts it is all taken to be unseen."""
        is_hilly = self._horizons.hide_anything
        flights_s = self._flights_s(sought.place, posts) * is_hilly
        answers_s = flights_s + np.array([[ANSWER_S], [ANSWER_S + MOVING_RELAYS_S]]) * is_hilly
        unseen, blind_s = np.ones_like(answers_s), np.zeros(len(posts))
        unseen[:, looked_at] = self._unseen(sought, posts[looked_at], answers_s[:, looked_at])
        ways = self._lattice.ways(sought.place, posts[looked_at], ON_THE_WAY)
        blind_s[looked_at] = flights_s[looked_at] * (~self.sees_team(sought.place, ways)).mean(0)
        unseen *= min(airframes / AMPLE_FLEET, 1.0)
        ready, unready = UNSEEN_GROUND * unseen * (1 + flights_s / DOUBLED_S)
        others = UNSEEN_TEAM * ~seeing
        others += FAR_OFF * flights_s + DEAD_END * blind_s
        return Penalties(ready + others, np.maximum(unready - ready, 0))

    def _sees(self, spots: list[Point], posts: Indices) -> Mask:
        lattice = self._lattice
        return self._horizons.sees(spots, lattice.xs[posts], lattice.ys[posts], lattice.zs[posts])

    def _unseen(self, sought: Sought, posts: Indices, answers_s: Floats) -> Floats:
        """The share of the ground. The spots lie on a fixed grid, so a horizon is found once."""
        (x, y), (east, north), scale = sought.place, sought.velocity, self._scale
        centre = x + LEAD_S * east, y + LEAD_S * north
        near = _grid(centre, NEAR_M * scale, NEAR_GRAIN_M * scale)
        wide = _grid(centre, WIDE_M * scale, WIDE_GRAIN_M * scale)
        spots = [*near, *(spot for spot in wide if dist(spot, centre) > NEAR_M * scale)]
        areas = np.where(np.arange(len(spots)) < len(near), NEAR_GRAIN_M, WIDE_GRAIN_M) ** 2
        offsets = np.array(spots) - centre
        apart = np.hypot(*offsets.T)
        apart /= 1 + ONWARD * (offsets @ sought.heading) / np.maximum(apart, 1.0)

        spreads = (SPREAD_M + SPREAD_PACES * sought.pace * np.maximum(answers_s, LEAD_S)) * scale
        weights = areas[:, None] * np.exp(-((apart[:, None] / spreads[:, None]) ** 2) / 2)
        unseen: Floats = (weights * ~self._sees(spots, posts)).sum(axis=1) / weights.sum(axis=1)
        if sought.ahead:
            along = AHEAD_FADES ** np.arange(len(sought.ahead))
            unseen = (unseen + along @ ~self._sees(list(sought.ahead), posts) / along.sum()) / 2
        return unseen


def _grid(centre: Point, radius: float, grain: float) -> list[Point]:
    (column, row), count = (round(at / grain) for at in centre), int(radius / grain) + 1
    span = range(-count, count + 1)
    spots = (((column + i) * grain, (row + j) * grain) for i in span for j in span)
    return [spot for spot in spots if dist(spot, centre) <= radius]
