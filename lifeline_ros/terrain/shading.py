"""A picture of the ground for maps: lit from the north-west, and tinted by height."""

import struct
import zlib
from math import ceil
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lifeline_ros.paper.model import Point
from lifeline_ros.terrain.grid import HIGHEST, Floats, Terrain

_TINTS = np.array([(168, 196, 150), (214, 208, 168), (200, 180, 160), (244, 242, 238)])
_UNKNOWN = 90, 70, 90
_SUN = np.array([-0.5, 0.5, 0.5**0.5])


class Hillshade(NamedTuple):
    """Samples `spacing` apart. Rows run north from `corner`, and columns east."""

    corner: Point
    spacing: float
    heights: Floats
    """NaN where the ground is not known."""
    colours: NDArray[np.uint8]

    @property
    def box(self) -> tuple[float, float, float, float]:
        """West, south, east and north edges of the picture."""
        rows, columns = self.heights.shape
        west, south = (edge - self.spacing / 2 for edge in self.corner)
        return west, south, west + columns * self.spacing, south + rows * self.spacing

    def png(self) -> bytes:
        """With north up."""
        rows, columns = self.heights.shape
        lines = self.colours[::-1].reshape(rows, -1)
        differences = lines - np.pad(lines, ((0, 0), (3, 0)))[:, :-3]  # PNG's filter 1
        pixels = np.pad(differences, ((0, 0), (1, 0)), constant_values=1).tobytes()
        chunks = (
            b"IHDR" + struct.pack(">IIBBBBB", columns, rows, 8, 2, 0, 0, 0),
            b"IDAT" + zlib.compress(pixels),
            b"IEND",
        )
        return b"\x89PNG\r\n\x1a\n" + b"".join(
            struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk))
            for chunk in chunks
        )


def hillshade(
    terrain: Terrain, low: Point | None = None, high: Point | None = None, most: int = 800
) -> Hillshade:
    """Of the box from `low` to `high`, or of it all, with about `most` samples a side or fewer."""
    low, high = low or terrain.corner, high or terrain.far_corner
    spacing = max(terrain.cell, (high[0] - low[0]) / most, (high[1] - low[1]) / most)
    x, y = (
        a + spacing * np.arange(max(ceil((b - a) / spacing), 1) + 1)
        for a, b in zip(low, high, strict=True)
    )
    heights = terrain.heights_at(x, y[:, None])
    known = heights < HIGHEST
    heights[~known] = np.nan
    north, east = np.nan_to_num(np.gradient(heights, spacing))
    light = (_SUN[2] - east * _SUN[0] - north * _SUN[1]) / np.sqrt(1 + east**2 + north**2)
    rise = np.nan_to_num(heights - heights[known].min(initial=HIGHEST))
    share = rise / max(rise.max(), 300.0)
    stops = np.linspace(0, 1, len(_TINTS))
    tint = np.stack([np.interp(share, stops, channel) for channel in _TINTS.T], axis=-1)
    colours = np.clip(tint * (0.55 + 0.6 * light.clip(0))[..., None], 0, 255).astype(np.uint8)
    colours[~known] = _UNKNOWN
    return Hillshade(low, spacing, heights, colours)
