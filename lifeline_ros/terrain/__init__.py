"""The ground: elevation files, lines of sight, and the airspace over them."""

from lifeline_ros.terrain.generated import generate
from lifeline_ros.terrain.grid import WALL, Site, Terrain
from lifeline_ros.terrain.load import load_terrain
from lifeline_ros.terrain.shading import Hillshade, hillshade

__all__ = ["WALL", "Hillshade", "Site", "Terrain", "generate", "hillshade", "load_terrain"]
