"""The picture under the map, for any box of the map frame: shaded ground, and the user's tiles."""

import io
from contextlib import suppress
from itertools import product
from math import floor

import numpy as np
from PIL import Image

from lifeline_ros.console.tiles import Tiles, mercator
from lifeline_ros.geodesy import MapFrame
from lifeline_ros.terrain import Terrain, hillshade

Box = tuple[float, float, float, float]
"""West, south, east and north."""
MOST_PIXELS = 1600
"""Along the longer side."""
CONTOURS_M = 20, 100
"""Their interval on a near map, and on one of over 5 m to a pixel."""
TILE = 256
MOST_TILES = 150
TILES_OPACITY = 0.75
"""Over terrain, so that the shading shows through."""


def backdrop(
    box: Box, pixels: float, terrain: Terrain | None, tiles: Tiles | None, frame: MapFrame | None
) -> bytes:
    west, south, east, north = box
    metres = max(east - west, north - south) / min(max(pixels, 100), MOST_PIXELS)
    size = max(round((east - west) / metres), 1), max(round((north - south) / metres), 1)
    picture = _shaded(terrain, box, size) if terrain else Image.new("RGBA", size)
    if tiles and frame:
        layer = _tiled(tiles, frame, box, size)
        if terrain:
            layer.putalpha(layer.getchannel("A").point(lambda alpha: alpha * TILES_OPACITY))
        picture.alpha_composite(layer)
    picture.save(file := io.BytesIO(), "PNG", compress_level=1)
    return file.getvalue()


def _shaded(terrain: Terrain, box: Box, size: tuple[int, int]) -> Image.Image:
    # On the grid's own points, and with a rim, or the shading would shift with the view.
    x, y = (
        corner + terrain.cell * (floor((edge - corner) / terrain.cell) - 1)
        for edge, corner in zip(box[:2], terrain.corner, strict=True)
    )
    ground = hillshade(terrain, (x, y), box[2:], most=max(size) // 2 + 1)
    left, _, _, top = ground.box
    part = box[0] - left, top - box[3], box[2] - left, top - box[1]
    extent = [metres / ground.spacing for metres in part]
    colours, heights = (
        np.array(
            Image.fromarray(grid[::-1]).transform(
                size, Image.Transform.EXTENT, extent, Image.Resampling.BILINEAR
            )
        )
        for grid in (ground.colours, ground.heights.astype(np.float32))
    )
    # Off the round figure, or level ground at the base's own height would be all contour.
    bands = np.floor((heights - 1) / CONTOURS_M[(box[2] - box[0]) / size[0] > 5])
    steps = np.abs(bands[1:, 1:] - bands[:-1, 1:]) + np.abs(bands[1:, 1:] - bands[1:, :-1])
    colours[1:, 1:][steps > 0] = colours[1:, 1:][steps > 0] * 0.8
    return Image.fromarray(colours).convert("RGBA")


def _tiled(tiles: Tiles, frame: MapFrame, box: Box, size: tuple[int, int]) -> Image.Image:
    """Coarse zooms first, so that they show wherever the finer ones have holes."""
    west, south, east, north = box
    corners = (west, north), (west, south), (east, south), (east, north)
    quad = [mercator(*frame.wgs84_from_map(*corner), frame) for corner in corners]
    layer = Image.new("RGBA", size)
    tiles.orient(frame)
    for zoom in tiles.zooms:
        columns, rows = (
            range(floor(min(axis) * 2**zoom), floor(max(axis) * 2**zoom) + 1)
            for axis in zip(*quad, strict=True)
        )
        if len(columns) * len(rows) > MOST_TILES:
            break
        mosaic = Image.new("RGBA", (TILE * len(columns), TILE * len(rows)))
        for column, row in product(columns, rows):
            if data := tiles.read(zoom, column % 2**zoom, row):
                with suppress(OSError, ValueError, SyntaxError, Image.DecompressionBombError):
                    tile = Image.open(io.BytesIO(data), formats=("PNG", "JPEG", "WEBP"))
                    at = TILE * (column - columns[0]), TILE * (row - rows[0])
                    mosaic.paste(tile.convert("RGBA").resize((TILE, TILE)), at)
        part = [
            TILE * (share * 2**zoom - first)
            for corner in quad
            for share, first in zip(corner, (columns[0], rows[0]), strict=True)
        ]
        drawn = mosaic.transform(size, Image.Transform.QUAD, part, Image.Resampling.BILINEAR)
        layer.alpha_composite(drawn)
    return layer
