"""Filling the small holes in an elevation model, on the high side."""

import numpy as np
from rasterio.fill import fillnodata

from lifeline_ros.terrain.grid import CELL, Heights, Mask, widened

DEEPEST = 300.0
"""Metres from known ground. A void that reaches farther stays unknown."""
SUMMIT = 400.0
"""Metres. Radar misses summits, so ground `d` inside a void is raised by `d² / SUMMIT`."""


def fill_voids(heights: Heights) -> Mask:
    """In place. Returns which heights were filled in."""
    void = np.isnan(heights)
    if not void.any() or void.all():
        return np.zeros_like(void)
    steps = round(DEEPEST / CELL)
    depth, known = np.zeros(heights.shape, np.uint8), ~void
    for step in range(steps):
        depth += ~known
        known = widened(known, diagonally=step % 2 == 1)
    # What lies beyond the grid's edge is as unknown as the middle of a large void.
    large = void & ~np.pad(known[1:-1, 1:-1], 1)
    for _ in range(2 * steps):
        large = widened(large) & void
    small: Mask = void & ~large
    if small.any():
        rows, columns = (np.flatnonzero(small.any(axis=axis)) for axis in (1, 0))
        box = tuple(slice(max(at[0] - steps, 0), at[-1] + steps + 1) for at in (rows, columns))
        level = fillnodata(np.nan_to_num(heights[box]), ~void[box], max_search_distance=2 * steps)
        heights[small] = level[small[box]] + (CELL * depth[small]) ** 2 / SUMMIT
    return small
