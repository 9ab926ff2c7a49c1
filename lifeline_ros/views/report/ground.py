"""The ground under a flight, as the page takes it."""

from base64 import b64encode
from collections.abc import Sequence

import numpy as np

from lifeline_ros.paper.model import Point
from lifeline_ros.terrain import Terrain, hillshade
from lifeline_ros.views.report.assessment import Moment

SIDE = 500
"""Samples. With their picture they take about a megabyte of the page."""
UNKNOWN = 32767


def ground_data(
    terrain: Terrain, frames: Sequence[Moment], team: Sequence[Point | None], mast: float
) -> dict[str, object]:
    drones = np.concatenate([np.zeros(6), *(frame.drones for frame in frames)]).reshape(-1, 6)
    known = [place for place in team if place and terrain.knows(*place)]
    places = np.vstack([drones[:, 3:5] / 10, np.reshape(known, (-1, 2))])
    low, high = places.min(axis=0), places.max(axis=0)
    half = 0.9 * (high - low).max() + 300
    (west, south), (east, north) = (low + high) / 2 - half, (low + high) / 2 + half
    shaded = hillshade(terrain, (west, south), (east, north), SIDE)
    half_metres = np.nan_to_num(np.rint(2 * shaded.heights), nan=UNKNOWN).astype("<i2")
    return {
        "picture": f"data:image/png;base64,{b64encode(shaded.png()).decode()}",
        "box": shaded.box,
        "spacing": shaded.spacing,
        "columns": shaded.heights.shape[1],
        "halfMetres": b64encode(half_metres.tobytes()).decode(),
        "mast": mast,
    }
