"""How the true ground differs from the elevation file.

The error is a sum of plane waves, so it is smooth, and the same at a place however much of the file
was read. It fades out towards the airfield, whose height is measured and not taken from the file.
"""

from math import sqrt, tau
from random import Random

import numpy as np

from lifeline_ros.terrain.grid import Terrain

WAVES = 32
SHORTEST, LONGEST = 300.0, 3000.0
"""Metres from crest to crest."""
FADE = 150.0
"""Metres beyond the airfield at which the error is whole."""


def with_map_error(terrain: Terrain, deviation: float, seed: int, airfield: float) -> Terrain:
    draw = Random(f"{seed}/map_error").uniform
    lengths = np.geomspace(SHORTEST, LONGEST, WAVES)
    turns, phases = np.array([(draw(0, tau), draw(0, tau)) for _ in lengths]).T
    x, y = terrain.axes()
    east = np.outer(tau * np.cos(turns) / lengths, x) + phases[:, None]
    north = np.outer(y, tau * np.sin(turns) / lengths)
    # The sine of a sum, written out, makes the whole grid two products of matrices.
    error = np.cos(north) @ np.sin(east)
    error += np.sin(north) @ np.cos(east)
    error *= deviation * sqrt(2 / WAVES)
    beyond = terrain.distances_from_base() - airfield - sqrt(2) * terrain.cell
    share = np.clip(beyond / FADE, 0, 1)
    error *= share * share * (3 - 2 * share)
    return Terrain(terrain.heights + error, terrain.corner, terrain.cell, terrain.site)
