"""Level patches that may be no ground at all.

A reprojection fills the corners of its picture with zeros, often without marking them as voids. The
sea is at zero too. The two are told apart by their edge: land comes down to the sea, whereas it
breaks off at a blank, at whatever height it has there.
"""

import numpy as np
from numpy.typing import NDArray

from lifeline_ros.terrain.grid import Heights, Mask, widened

STEP = 15.0
"""Metres. A smaller break is taken for a shore."""
_BLOCK = 8
"""Pixels to the side of the squares that are judged as one."""
_INLAND = 5
"""Pixels of land that an edge must have behind it, so that a mast or a shed makes none."""


def level_patches(heights: Heights) -> Mask:
    """The zeros, and any other number below zero that fills whole stretches, such as -99."""
    level: Mask = heights == 0
    same = heights[:-1, :-1]
    repeated = same[(same < 0) & (same == heights[1:, :-1]) & (same == heights[:-1, 1:])]
    if len(repeated):
        values, counts = np.unique(repeated, return_counts=True)
        level |= heights == values[counts.argmax()]
    return level


def blanks(heights: Heights, level: Mask, resolution: float) -> Mask:
    """Those of the `level` pixels that are nearer to a break than to a shore."""
    edges, breaks = _edges(heights, level, resolution)
    if not breaks.any():
        return np.zeros_like(level)
    if breaks.sum() > 0.9 * edges.sum():
        blank = level.copy()
    else:
        # One cliff in a coast is outvoted by the shore on both sides of it.
        judged = edges > 0
        broken = judged & (_around(breaks) > 0.7 * _around(edges))
        undecided, shore = (_blocks(level) > 0) & ~judged, judged & ~broken
        while undecided.any():
            before = undecided.copy()
            for side in (broken, shore):
                side |= widened(side) & undecided
                undecided &= ~side
            if (before == undecided).all():
                break
        wide = broken.repeat(_BLOCK, axis=0).repeat(_BLOCK, axis=1)
        blank = level & wide[: level.shape[0], : level.shape[1]]
    # Resampling blends a blank into the one or two pixels beside it.
    for _ in range(2):
        rows, columns = np.nonzero(widened(blank) & ~blank)
        padded = np.pad(heights, 1, mode="edge")
        top = np.fmax.reduce([padded[rows + i, columns + j] for i in range(3) for j in range(3)])
        blended = top - heights[rows, columns] > np.minimum(
            STEP + resolution, np.maximum(STEP / 2, top / 5)
        )
        blank[rows[blended], columns[blended]] = True
    return blank


def _edges(heights: Heights, level: Mask, resolution: float) -> NDArray[np.int_]:
    """In each block: how many level pixels border on land, and at how many the land breaks off."""
    counts = np.zeros((2, *_blocks(level).shape), int)
    land = np.pad(np.where(level, np.nan, heights), _INLAND, constant_values=np.nan)
    rows, columns = np.nonzero(level & widened(~level))
    for down, across in ((0, 1), (0, -1), (1, 0), (-1, 0)):
        inland = np.array(
            [
                land[rows + _INLAND + k * down, columns + _INLAND + k * across]
                for k in range(1, _INLAND + 1)
            ]
        )
        first, second, _, fourth, fifth = inland - heights[rows, columns]
        edge = ~np.isnan(inland).any(axis=0)
        sheer = np.abs(first) > STEP + 2 * np.abs(second - first)
        blended = np.abs(fourth) > STEP + 1.5 * resolution + 8 * np.abs(fifth - fourth)
        for count, which in zip(counts, (edge, edge & (sheer | blended)), strict=True):
            np.add.at(count, (rows[which] // _BLOCK, columns[which] // _BLOCK), 1)
    return counts


def _blocks(mask: Mask) -> Mask:
    for axis in (0, 1):
        mask = np.logical_or.reduceat(mask, np.arange(0, mask.shape[axis], _BLOCK), axis)
    return mask


def _around(counts: NDArray[np.int_]) -> NDArray[np.int_]:
    padded, (rows, columns) = np.pad(counts, 1), counts.shape
    total: NDArray[np.int_] = np.sum(
        [padded[i : i + rows, j : j + columns] for i in range(3) for j in range(3)], axis=0
    )
    return total
