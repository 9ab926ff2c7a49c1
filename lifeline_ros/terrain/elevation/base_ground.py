"""The ground at the base, from which all other heights count.

Elsewhere a tree is widened, so that no drone can clip it. At the base that would lift the origin
onto the tree, and put all other ground too low.
"""

from math import ceil, floor

import numpy as np
from rasterio.windows import Window

from lifeline_ros.terrain.elevation.mosaic import Placed
from lifeline_ros.terrain.elevation.source import Raster
from lifeline_ros.terrain.grid import CELL, Floats, Heights, direction

AIRFIELD = 4
"""Cells from the base within which nothing is widened, so that the pads lie on the ground too."""
TALLEST = 60.0
"""Metres. Whatever stands higher is ground, and no tree."""
_JUTS = 4.0
"""Metres by which something must stand out to be told of."""


def clear_airfield(
    heights: Heights, at: tuple[int, int], raster: Raster, placed: Placed
) -> list[str]:
    """Lowers the cells about the base, which is `at` that row and column, to the file's own."""
    reach = max((AIRFIELD + 0.5) * CELL, 3 * placed.resolution)
    if not len(pixels := _pixels(raster, placed, reach)):
        return []
    x, y, z = pixels.T
    around = np.hypot(x, y) <= max(2.5 * CELL, 2.5 * placed.resolution)
    if around.sum() < 12:
        return []
    plane, roughness = _ground_plane(pixels[around])
    juts = z - (plane[0] + plane[1] * x + plane[2] * y)
    # On ground that is not smooth, what juts out may be a summit or the top of a cliff.
    standing = around & (juts > max(_JUTS, 8 * roughness)) & (juts < TALLEST)
    is_fine = placed.resolution < CELL / 1.9
    before = float(heights[at])
    for row in range(max(at[0] - AIRFIELD, 0), min(at[0] + AIRFIELD + 1, len(heights))):
        for column in range(max(at[1] - AIRFIELD, 0), min(at[1] + AIRFIELD + 1, heights.shape[1])):
            east, north = (column - at[1]) * CELL, (row - at[0]) * CELL
            away = np.maximum(np.abs(x - east), np.abs(y - north))
            under = away < max(placed.resolution, 1.0)
            if max(abs(east), abs(north)) <= CELL and standing[under].any():
                ground = plane[0] + plane[1] * east + plane[2] * north
            elif is_fine and under.any() and max(abs(east), abs(north)) <= CELL:
                ground = z[under].mean()
            elif is_fine and under.any():
                # Whatever stands in the cell keeps its height, but no longer lifts the next cell.
                tilted = z - plane[1] * (x - east) - plane[2] * (y - north)
                ground = tilted[under | (away <= CELL / 2)].max()
            else:
                continue
            if 0.5 < heights[row, column] - ground < TALLEST:
                heights[row, column] = ground
    if not (standing.any() and (is_fine or before - heights[at] > 1)):
        return []
    index = np.flatnonzero(standing)[np.hypot(x, y)[standing].argmin()]
    where = direction((x[index], y[index]))
    return [
        f"something up to {juts[standing].max():.0f} m tall stands {where} of the base. "
        "Heights count from the ground beside it: keep every pad 20 m from it"
    ]


def doubts_at_base(heights: Heights, at: tuple[int, int], is_filled: bool) -> list[str]:
    """Why the height at the base, and so every other, may be too high."""
    check = f"check on a map that it is {heights[at]:,.0f} m above the sea"
    if is_filled:
        return [f"the base is in a void, so its height is a guess: {check}"]
    rows, columns = (slice(max(index - 1, 0), index + 2) for index in at)
    about = np.r_[heights[rows, at[1]], heights[at[0], columns]]
    if (drop := heights[at] - np.nanmin(about)) > CELL:
        return [
            f"the base is {drop:.0f} m above what is next to it, as on a tree or a cliff: {check}"
        ]
    return []


def _pixels(raster: Raster, placed: Placed, reach: float) -> Floats:
    """East, north and height of the pixels within `reach` of the base, at most 200 to a side."""
    part, grids = placed.part, (placed.columns, placed.rows)
    middle = part.col_off + part.width / 2, part.row_off + part.height / 2
    base = np.array([grid.height(0, 0) for grid in grids])
    per_metre = np.array([[g.height(100, 0), g.height(0, 100)] for g in grids]) - base[:, None]
    per_metre, base = per_metre / 100, base + middle
    low, high = (base + sign * reach * np.abs(per_metre).sum(axis=1) for sign in (-1, 1))
    left, top = max(floor(low[0]), part.col_off), max(floor(low[1]), part.row_off)
    width = min(ceil(high[0]), part.col_off + part.width) - left
    height = min(ceil(high[1]), part.row_off + part.height) - top
    if min(width, height) < 1:
        return np.zeros((0, 3))
    stride = max(width, height) // 200 + 1
    z = raster.read_metres(Window(left, top, width, height), 1, raster.metres_per_unit([]))
    rows, columns = np.nonzero(~np.isnan(z[::stride, ::stride]))
    offsets = np.array([columns * stride + left, rows * stride + top]) + 0.5 - base[:, None]
    return np.column_stack(
        [*np.linalg.solve(per_metre, offsets), z[rows * stride, columns * stride]]
    )


def _ground_plane(pixels: Floats) -> tuple[Floats, float]:
    """Its height at the base and its gradients, and how far the ground strays from it."""
    terms, z = np.column_stack([np.ones(len(pixels)), pixels[:, :2]]), pixels[:, 2]
    ground = np.ones(len(z), bool)
    for _ in range(6):
        plane = np.linalg.lstsq(terms[ground], z[ground], rcond=None)[0]
        above = z - terms @ plane
        ground = above <= np.quantile(above, 0.65) + 0.5
    return plane, float(above[ground].std())
