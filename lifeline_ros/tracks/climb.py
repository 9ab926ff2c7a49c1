"""How far a track rises above its start."""

import numpy as np

from lifeline_ros.tracks.fixes import Array, legs

_NOISE_M = 30.0
_WINDOW = 7
_ON_EARTH_M = (-500.0, 9000.0)


def climb(points: Array, elevations: Array) -> float | None:
    known = (elevations >= _ON_EARTH_M[0]) & (elevations <= _ON_EARTH_M[1])
    height = elevations[known]
    # Drawing programs write 0 where they have no elevation.
    if not height.any():
        return None
    if len(height) > 2:
        # A plain median would cut the summit off a sparse route. So a height is a spike only
        # if it is farther from the median than a 45 degree slope over the same ground explains.
        half = _WINDOW // 2
        windows = np.lib.stride_tricks.sliding_window_view
        # In pieces, since a median copies its windows.
        pieces = np.array_split(
            windows(np.pad(height, half, mode="reflect"), _WINDOW), 1 + len(height) // 10_000
        )
        around = np.concatenate([np.median(piece, axis=1) for piece in pieces])
        steps = np.pad(legs(points[known]), half, mode="edge")
        ground = windows(steps, 2 * half).sum(axis=1) / 2
        height = np.where(np.abs(height - around) > _NOISE_M + ground, around, height)
    return float(height.max() - height[0])
