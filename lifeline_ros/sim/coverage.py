"""Where a fleet could hold its companion, were each relay put where it does most good."""

from math import inf

import numpy as np
from numpy.typing import NDArray

from lifeline_ros.core.base import logistics
from lifeline_ros.core.line.terrain import EASY_REACH, EASY_SIGHT
from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.paper.model import Point
from lifeline_ros.sim.planning import estimated_relays, farthest_allowed, relays_for
from lifeline_ros.terrain.airspace import Airspace
from lifeline_ros.terrain.grid import Floats, Mask

CELLS_A_HOP = 7
"""The spokes of a view are about that far apart at its rim."""
TRIED_A_HOP = 2
"""Places for the next relay that are tried along one hop's length."""


def covered(rules: Rules, relays: int, x: Floats, y: Floats) -> Mask:
    """For each place of a grid, with `x` along its rows."""
    if not isinstance(space := rules.space, Airspace):
        reach = 0.0
        while reach < np.hypot(x, y).max() and estimated_relays(reach, rules) <= relays:
            reach += rules.zones.D
        return np.hypot(x, y) < min(reach, farthest_allowed(rules))
    cell = rules.settings.radio_range / CELLS_A_HOP
    x, y = np.broadcast_arrays(x, y)
    keys = _keys(x, y, cell)
    inside: Mask = np.isin(keys, _reached(rules, space, relays, cell))
    return inside & (space.bounds.rooms_at(x, y) > 0)


def _reached(rules: Rules, space: Airspace, relays: int, cell: float) -> list[int]:
    step, flight = rules.settings.step, rules.settings.endurance or inf
    reach, radius = space.sight.reach - EASY_REACH * step, logistics.farthest(flight, rules)

    def can_be_kept(place: Point, in_line: int) -> bool:
        far = rules.far(place) if flight < inf else 0.0
        posts = [far * (rank + 1) / (in_line + 1) for rank in range(in_line + 1)]
        return far <= radius and relays_for(posts, rules) <= relays

    known = np.zeros(0, np.int64)
    views = [space.sight.view_of(space.antenna, reach, step + EASY_SIGHT)]
    for in_line in range(relays + 1):
        x, y = map(np.concatenate, zip(*views, strict=True))
        outermost = np.argsort(-np.hypot(x, y))
        x, y = x[outermost], y[outermost]
        keys, first = np.unique(_keys(x, y, cell), return_index=True)
        new = np.sort(first[~np.isin(keys, known)])
        new = new[np.array([can_be_kept((x[i], y[i]), in_line) for i in new], bool)]
        if not len(new):
            break
        known = np.append(known, _keys(x[new], y[new], cell))
        tried = new[np.unique(_keys(x[new], y[new], reach / TRIED_A_HOP), return_index=True)[1]]
        views = [space.sight.view((x[i], y[i]), reach, step + EASY_SIGHT) for i in tried]
    return list(known)


def _keys(x: Floats, y: Floats, cell: float) -> NDArray[np.int64]:
    """One number for each square."""
    return (np.floor(x / cell) * 1e6 + np.floor(y / cell)).astype(np.int64)
