"""How far a track rises above its start."""

from collections.abc import Sequence

import numpy as np

_NOISE_M = 30.0
_WINDOW = 7
_ON_EARTH_M = (-500.0, 9000.0)


def climb(
    points: Sequence[tuple[float, float]], elevations: Sequence[float | None]
) -> float | None:
    known = [
        (*point, elevation)
        for point, elevation in zip(points, elevations, strict=True)
        if elevation is not None and _ON_EARTH_M[0] <= elevation <= _ON_EARTH_M[1]
    ]
    # Drawing programs write 0 where they have no elevation.
    if not any(elevation for _, _, elevation in known):
        return None
    east, north, height = np.array(known).T
    if len(known) > 2:
        # A plain median would cut the summit off a sparse route. So a height is a spike only
        # if it is farther from the median than a 45 degree slope over the same ground explains.
        half = _WINDOW // 2
        windows = np.lib.stride_tricks.sliding_window_view
        around = np.median(windows(np.pad(height, half, mode="reflect"), _WINDOW), axis=1)
        legs = np.pad(np.hypot(np.diff(east), np.diff(north)), half, mode="edge")
        ground = windows(legs, 2 * half).sum(axis=1) / 2
        height = np.where(np.abs(height - around) > _NOISE_M + ground, around, height)
    return float(height.max() - height[0])
