"""What a scene is made of. RViz and the browser only have to draw lines, dots and labels."""

from collections.abc import Iterable
from itertools import pairwise
from math import cos, sin, tau
from typing import Literal, NamedTuple

from lifeline_ros.core.monitor.verdict import Level
from lifeline_ros.core.vehicle import Vec3

Colour = tuple[int, int, int]

BACKGROUND: Colour = (17, 22, 29)
FAINT: Colour = (46, 55, 68)
DIM: Colour = (72, 92, 116)
GREY: Colour = (150, 155, 163)
WHITE: Colour = (240, 244, 248)
GREEN: Colour = (52, 211, 133)
LIME: Colour = (190, 225, 80)
ORANGE: Colour = (255, 150, 40)
RED: Colour = (255, 64, 64)
YELLOW: Colour = (255, 228, 50)
CYAN: Colour = (70, 200, 255)
BLUE: Colour = (100, 135, 255)
VIOLET: Colour = (195, 130, 255)
PINK: Colour = (255, 125, 180)
LEVEL_COLOURS = {Level.OK: GREEN, Level.WARN: ORANGE, Level.ERROR: RED, Level.STALE: GREY}


class Shape(NamedTuple):
    kind: Literal["lines", "dots", "label"]
    layer: str
    """What the operator can switch off."""
    name: str
    """Unique in its layer, and the same from one scene to the next."""
    colour: Colour
    size: float
    """Width of a line, diameter of a dot or height of a label, in hundredths of the span."""
    points: tuple[Vec3, ...]
    """For lines, both ends of each segment."""
    text: str = ""


def path(points: Iterable[Vec3]) -> tuple[Vec3, ...]:
    return tuple(end for segment in pairwise(points) for end in segment)


def ring(centre: Vec3, radius: float, sides: int = 20) -> tuple[Vec3, ...]:
    x, y, z = centre
    angles = (tau * side / sides for side in range(sides + 1))
    return path((x + radius * cos(angle), y + radius * sin(angle), z) for angle in angles)


def cross(centre: Vec3, arm: float) -> tuple[Vec3, ...]:
    x, y, z = centre
    return tuple((x + i * arm, y + j * arm, z) for i, j in ((-1, -1), (1, 1), (-1, 1), (1, -1)))


def dashes(start: Vec3, end: Vec3, count: int = 4) -> tuple[Vec3, ...]:
    return tuple(between(start, end, i / (2 * count - 1)) for i in range(2 * count))


def between(start: Vec3, end: Vec3, share: float) -> Vec3:
    x, y, z = (a + (b - a) * share for a, b in zip(start, end, strict=True))
    return x, y, z


def on_ground(point: tuple[float, ...]) -> Vec3:
    return point[0], point[1], 0.0
