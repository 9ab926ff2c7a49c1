"""Joining files into one grid of heights, and seeing whether they agree."""

from math import ceil, floor
from typing import NamedTuple

import numpy as np
from rasterio.windows import Window

from lifeline_ros.errors import InputError
from lifeline_ros.terrain.elevation.blanks import blanks, level_patches
from lifeline_ros.terrain.elevation.source import Raster, Source
from lifeline_ros.terrain.grid import CELL, Floats, Grid, Heights, Mask

NOTED, REFUSED = 3.0, 25.0
"""Metres by which two files may differ. Trees that only one of them has explain no more."""
_WHOLE = 0.999
_ROWS_AT_ONCE = 128
_RIM = 2
"""Pixels for which a file's slope is carried on, to compare it with one that only touches it."""
_FEWEST = 10
"""Cells by which two files are compared."""


class Placed(NamedTuple):
    resolution: float
    source: Source
    columns: Grid
    rows: Grid
    """Where each place on the map lies in the file, in pixels from the middle of its `part`."""
    part: Window
    """What of the file lies in the area."""


class Mosaic:
    """Files are added finest first. Of two that are about as fine, the higher counts.

    Each is sampled bilinearly, with the weights kept, so that tiles which only touch share the
    cells between them.
    """

    def __init__(self, span: Floats, notes: list[str]) -> None:
        self._span, self._notes, shape = span, notes, (len(span), len(span))
        self._total, self._weight = np.zeros((2, *shape), np.float32)
        # Any file's zeros may be blanks, so they count only where no file has anything else.
        self._level_total, self._level_weight = np.zeros((2, *shape), np.float32)
        self.placed: list[Placed] = []
        self.owners = np.zeros(shape, np.int16)
        """Of each cell: the index in `placed` of the file that gave its height."""
        self.blank = np.zeros(shape, bool)
        self._disagreements: list[tuple[float, str]] = []

    def add(self, raster: Raster, placed: Placed) -> None:
        pool = max(1, int(CELL / placed.resolution + 0.01))
        values = raster.read_metres(placed.part, pool, raster.metres_per_unit(self._notes))
        level = level_patches(values)
        has_level = level.any()
        # SRTM and DTED are never reprojected, so their zeros are the sea even under a cliff.
        trusted = placed.source.driver in ("SRTMHGT", "DTED") or not has_level
        blank = np.zeros_like(level) if trusted else blanks(values, level, pool * placed.resolution)
        ground = np.where(level | blank, np.nan, values)
        layers = [_Layer(ground), _Layer(np.where(level & ~blank, values, np.nan))]
        blank_layer = _Layer(np.where(blank, np.float32(0), np.nan))
        carried_on = _Layer(_carried_on(ground), _RIM) if self.placed else None
        del values, ground
        owner, pairs = len(self.placed), []
        self.placed.append(placed)
        rivals = np.array([1.5 * each.resolution > placed.resolution for each in self.placed])
        rows, columns = self._box(placed, (_RIM + 1) * pool)
        for first in range(rows.start, rows.stop, _ROWS_AT_ONCE):
            some = slice(first, min(first + _ROWS_AT_ONCE, rows.stop)), columns
            x, y = self._span[columns], self._span[some[0], None]
            u = (placed.columns.heights_at(x, y) + placed.part.width / 2) / pool - 0.5
            v = (placed.rows.heights_at(x, y) + placed.part.height / 2) / pool - 0.5
            total, weight, owners = self._total[some], self._weight[some], self.owners[some]
            lacking = weight < _WHOLE
            heights, share = layers[0].sample(u, v)
            if carried_on:
                other, other_share = carried_on.sample(u, v)
                both = ~lacking & (other_share >= _WHOLE)
                rises = other[both] / other_share[both] - total[both] / weight[both]
                pairs.append((owners[both], rises, share[both] >= _WHOLE))
            higher = rivals[owners] & (heights * weight > total * share)
            replaced = (share >= _WHOLE) & (lacking | higher)
            owners[replaced | (lacking & (share > weight))] = owner
            total[:] = np.where(replaced, heights, total + heights * lacking)
            weight[:] = np.where(replaced, share, weight + share * lacking)
            if not has_level:
                continue
            heights, share = layers[1].sample(u, v)
            owners[(weight == 0) & (share > self._level_weight[some])] = owner
            self._level_total[some] += heights
            self._level_weight[some] += share
            self.blank[some] |= blank_layer.sample(u, v)[1] > 1 - _WHOLE
        if pairs:
            self._compare(placed, *map(np.concatenate, zip(*pairs, strict=True)))

    def joined(self) -> tuple[Heights, tuple[slice, slice]]:
        """Once: the heights, with NaN where no file has any, and their part of the square."""
        if self._disagreements:
            others = len(self._disagreements) - 1
            more = f". Other pairs of files that differ: {others:,}" * bool(others)
            self._notes.append(max(self._disagreements)[1] + more)
        known = self._weight + self._level_weight >= _WHOLE
        rows, columns = (np.flatnonzero(known.any(axis=axis)) for axis in (1, 0))
        if not len(rows):
            return np.zeros((0, 0), np.float32), np.s_[0:0, 0:0]
        box = np.s_[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
        weight, level_weight = self._weight[box], self._level_weight[box]
        heights = self._total[box].copy()
        level = (weight < _WHOLE) & (level_weight > 0)
        wanting = np.minimum(1 - weight[level], level_weight[level])
        heights[level] += self._level_total[box][level] / level_weight[level] * wanting
        weight[level] += wanting
        heights /= np.where(known[box], weight, np.float32("nan"))
        return heights, box

    def _box(self, placed: Placed, rim: int) -> tuple[slice, slice]:
        """The cells that a file can have a share in."""
        lattice, part = placed.columns, placed.part
        reach = rim + 1.5 * lattice.cell / placed.resolution
        near = np.abs(placed.columns.heights) < part.width / 2 + reach
        near &= np.abs(placed.rows.heights) < part.height / 2 + reach
        slices = []
        for axis in (1, 0):
            metres = lattice.corner[0] + lattice.cell * np.flatnonzero(near.any(axis=axis))
            cells = (metres - self._span[0]) / CELL if len(metres) else np.zeros(1)
            slices.append(
                slice(max(floor(cells[0]), 0), min(max(ceil(cells[-1]) + 1, 0), len(self._span)))
            )
        return slices[0], slices[1]

    def _compare(self, placed: Placed, owners: Floats, rises: Floats, overlaps: Mask) -> None:
        """`rises` are how far it lies above earlier files, where it `overlaps` or touches them."""
        for owner in np.flatnonzero(np.bincount(owners.astype(int)) >= _FEWEST):
            rise, other = rises[owners == owner], self.placed[owner]
            shift, apart = float(np.median(rise)), float(np.median(np.abs(rise)))
            scatter = float(np.median(np.abs(rise - shift)))
            shared = np.abs(rise[overlaps[owners == owner]])
            in_places = np.quantile(shared, 0.95) if len(shared) >= _FEWEST else 0.0
            both = f"{other.source.shown} and {placed.source.shown}"
            # A coarse file on steep ground is off by much, but as often too high as too low.
            if abs(shift) > max(NOTED, 1.5 * scatter):
                text = f"{both} differ by {abs(shift):,.0f} m where they meet"
            elif in_places > max(2 * NOTED, placed.resolution / 3):
                text = f"{both} differ by {in_places:,.0f} m in places"
            else:
                continue
            if apart > REFUSED:
                raise InputError(
                    f"{text}. They have different datums or units, or one is another layer, such "
                    "as the trees' heights: give only files of the same model"
                )
            text += ", from trees or a datum. The finer counts, or of two as fine the higher"
            self._disagreements.append((apart, text))


class _Layer:
    """Some of a file's pixels, and NaN for the others."""

    def __init__(self, values: Heights, rim: int = 0) -> None:
        self._grids = None
        if not np.isnan(values).all():
            padded, corner = np.pad(values, 2, constant_values=np.nan), (-2 - rim, -2 - rim)
            self._grids = Grid(np.nan_to_num(padded), corner, 1), Grid(~np.isnan(padded), corner, 1)

    def sample(self, u: Floats, v: Floats) -> tuple[Floats, Floats]:
        """The weighted sum of the heights round each place, and the sum of the weights."""
        if self._grids is None:
            return np.zeros_like(u), np.zeros_like(u)
        heights, known = self._grids
        (left, top), (right, bottom) = known.corner, known.far_corner
        return heights.heights_with(
            known, u.clip(left + 0.5, right - 0.5), v.clip(top + 0.5, bottom - 0.5)
        )


def _carried_on(values: Heights) -> Heights:
    """With `_RIM` more pixels at each edge, also at those of voids."""
    wider = np.pad(values, _RIM, constant_values=np.nan)
    for lines in (wider, wider[::-1], wider.T, wider.T[::-1]):
        for _ in range(_RIM):
            np.copyto(lines[2:], 2 * lines[1:-1] - lines[:-2], where=np.isnan(lines[2:]))
    return wider
