"""Gazebo's ground: a plane or the terrain as a heightmap, with a level pad for each airframe."""

import struct
import zlib
from math import ceil, cos, hypot, log2, sin
from pathlib import Path

import numpy as np

from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.core.vehicle import Vec3
from lifeline_ros.terrain import Terrain, hillshade, load_terrain
from lifeline_ros.terrain.grid import HIGHEST, Heights
from lifeline_ros.vehicles.gazebo.sdf import disc, tags, visual

PAD_RADIUS_M = 1.5
PAD_PROUD_M = 0.2
PAD_DEPTH_M = 3.0
"""Enough to reach the ground on the low side of any slope that a pad may be on."""
MOST_CELLS = 1024
"""A side. Beyond this the cells grow, since the window could not draw more."""
_UP = np.array([128, 128, 255], np.uint8)
"""The colour of a level normal."""


class Ground:
    def __init__(self, rules: Rules) -> None:
        terrain = load_terrain(rules.settings)
        reach_m = rules.airframes * rules.settings.radio_range + rules.pad_radius
        self.pads = [(x, y, terrain.height(x, y) if terrain else 0.0) for x, y in rules.pads]
        self._surface = terrain and _dug_out(_square_about_base(terrain, reach_m), self.pads)

    def height(self, x: float, y: float) -> float:
        """Of what a vehicle would stand on. Gazebo's triangles differ a little between nodes."""
        for east, north, top in self.pads:
            if hypot(x - east, y - north) < PAD_RADIUS_M:
                return top
        return self._surface.height(x, y) if self._surface else 0.0

    def sdf(self, folder: Path) -> str:
        """The model. A heightmap's pictures are written to `folder`."""
        parts = [_heightmap(self._surface, folder) if self._surface else _plane()]
        for number, (x, y, top) in enumerate(self.pads):
            centre, shape = (x, y, top - PAD_DEPTH_M / 2), disc(PAD_RADIUS_M, PAD_DEPTH_M)
            painted = (x, y, centre[2] + 0.01)
            parts.append(visual(f"pad_{number}_look", shape, (0.8, 0.8, 0.8), painted))
            if self._surface:
                parts.append(_collision(f"pad_{number}", shape, centre))
        link = f'<link name="ground">{"".join(parts)}</link>'
        return f'<model name="ground"><static>true</static>{link}</model>'


def _square_about_base(terrain: Terrain, reach_m: float) -> Terrain:
    """Gazebo takes only a square with a power of two of cells a side."""
    half_m = min(reach_m, max(map(abs, (*terrain.corner, *terrain.far_corner))))
    cells = min(2 ** ceil(log2(max(2 * half_m / terrain.cell, 32))), MOST_CELLS)
    cell = max(terrain.cell, 2 * half_m / cells)
    along = cell * (np.arange(cells + 1) - cells / 2)
    heights = terrain.heights_at(along, along[:, None])
    # Nothing flies over unknown ground, and as a wall it would hide the rest.
    heights[heights >= HIGHEST] = heights.min()
    return Terrain(heights, (float(along[0]), float(along[0])), cell)


def _dug_out(surface: Terrain, pads: list[Vec3]) -> Terrain:
    """Lowers the cells about each pad until its uphill rim is clear."""
    depths = np.zeros_like(surface.heights)
    for x, y, top in pads:
        rim = [(x + PAD_RADIUS_M * cos(a / 2), y + PAD_RADIUS_M * sin(a / 2)) for a in range(13)]
        depth = max(surface.height(*point) for point in rim) - top + PAD_PROUD_M
        for point in rim:
            column, row = (int((p - surface.corner[0]) / surface.cell) for p in point)
            corners = depths[row : row + 2, column : column + 2]
            np.maximum(corners, depth, out=corners)
    return Terrain(surface.heights - depths, surface.corner, surface.cell)


def _plane() -> str:
    plane = tags(plane=tags(normal=(0, 0, 1), size=(20000, 20000)))
    return _collision("surface", plane, (0, 0, 0)) + visual("grass", plane, (0.3, 0.45, 0.25))


def _heightmap(surface: Terrain, folder: Path) -> str:
    low, side_m = float(surface.heights.min()), -2 * surface.corner[0]
    rise_m = max(float(surface.heights.max()) - low, 0.01)
    heights, colours, normals = (folder / f"{n}.png" for n in ("heights", "colours", "normals"))
    heights.write_bytes(_grey_png((surface.heights - low) / rise_m))
    picture = hillshade(surface, most=MOST_CELLS)
    colours.write_bytes(picture.png())
    normals.write_bytes(picture._replace(colours=picture.colours * 0 + _UP).png())
    # Physics divides the side by the number of heights, and the window by that of cells.
    solid, shape = (
        tags(uri=heights.as_uri(), size=(side, side, rise_m))
        for side in (side_m + surface.cell, side_m)
    )
    texture = tags(diffuse=colours.as_uri(), normal=normals.as_uri(), size=side_m)
    # Physics places a heightmap by its pose, and the window by its `pos`.
    look = tags(heightmap=shape + tags(pos=(0, 0, low), texture=texture))
    return (
        _collision("surface", tags(heightmap=solid), (0, 0, low))
        + f'<visual name="relief">{tags(geometry=look)}</visual>'
    )


def _collision(name: str, geometry: str, centre: Vec3) -> str:
    content = tags(pose=(*centre, 0, 0, 0), geometry=geometry)
    return f'<collision name="{name}">{content}</collision>'


def _grey_png(shares: Heights) -> bytes:
    """In 16 bits, with north up."""
    lines = np.rint(shares[::-1] * 65535).astype(">u2").view(np.uint8)
    header = struct.pack(">IIBBBBB", len(shares), len(shares), 16, 0, 0, 0, 0)
    pixels = zlib.compress(np.pad(lines, ((0, 0), (1, 0))).tobytes())
    png = b"\x89PNG\r\n\x1a\n"
    for chunk in (b"IHDR" + header, b"IDAT" + pixels, b"IEND"):
        png += struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk))
    return png
