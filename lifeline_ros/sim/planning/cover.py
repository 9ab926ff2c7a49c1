"""The ground on which a team would have had a link, at some time of a flight."""

import numpy as np

from lifeline_ros.sim.ground import Ground
from lifeline_ros.sim.planning.trial import Flight
from lifeline_ros.terrain.grid import Floats, Mask

NEAREST = 12
"""Each place is tried against this many radios, which may miss a far one that sees it."""


def covered(flight: Flight, x: Floats, y: Floats) -> Mask:
    """For a grid with a row for each `y` and a column for each `x`, by the verdict's own rule."""
    settings = flight.trial.settings
    ground = Ground(settings, flight.trial.seed)
    radios = [ground.antenna, *flight.posts]
    east, north, _ = np.array(radios).T
    inside = np.zeros((len(y), len(x)), bool)
    for row, column in np.ndindex(inside.shape):
        distances = np.hypot(east - x[column], north - y[row])
        in_range = np.flatnonzero(distances <= settings.radio_range)
        if len(in_range):
            team = ground.team_antenna((float(x[column]), float(y[row])))
            nearest = in_range[distances[in_range].argsort()[:NEAREST]]
            inside[row, column] = any(ground.has_link(radios[i], team) for i in nearest)
    return inside
