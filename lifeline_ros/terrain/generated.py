"""Made-up ground for trying the fleet out: `generated:hill`, `generated:gorge:7` and so on."""

from collections.abc import Callable
from math import cos, sin, tau
from random import Random

import numpy as np

from lifeline_ros.core.settings.schema import unknown
from lifeline_ros.errors import InputError
from lifeline_ros.terrain.grid import CELL, Floats, Terrain

PREFIX = "generated:"
HALF_SIDE = 3000.0
LEVEL_RADIUS = 100.0
"""The ground is level this far from the base, for the pads."""


def _hill(x: Floats, y: Floats) -> Floats:
    return 170 * np.exp(-((x - 420) ** 2 + (y - 120) ** 2) / (2 * 150**2))


def _ridge(x: Floats, y: Floats) -> Floats:
    return np.broadcast_arrays(200 * np.exp(-((x - 600) ** 2) / (2 * 170**2)), y)[0]


def _gorge(x: Floats, y: Floats) -> Floats:
    """It winds eastward from the base, deepening to 250 m, between walls as steep as 2 in 1."""
    across = np.abs(y - 180 * np.sin(x / 260) * _ramp(x / 500))
    return 250 * _ramp((across - 30) / 190) * _ramp((x - 100) / 500)


def _slope(x: Floats, y: Floats) -> Floats:
    return 0.3 * np.clip(x - LEVEL_RADIUS, 0, None) + 0 * y


SHAPES: dict[str, Callable[[Floats, Floats], Floats]] = {
    "hill": _hill,
    "ridge": _ridge,
    "gorge": _gorge,
    "slope": _slope,
}


def generate(shape: str, seed: int = 0) -> Terrain:
    """Seed 0 is the plain shape, east of the base. Others turn, stretch and roughen it."""
    if shape not in SHAPES:
        raise InputError(unknown("generated terrain", shape, SHAPES))
    span = np.arange(-HALF_SIDE, HALF_SIDE + CELL, CELL)
    x, y = span[None, :], span[:, None]
    if seed:
        draw = Random(seed).uniform
        turn, size = draw(0, tau), draw(0.8, 1.6)
        along, across = x * cos(turn) + y * sin(turn), y * cos(turn) - x * sin(turn)
        heights = SHAPES[shape](along / size, across / size) * size * draw(0.6, 1.1)
        for length in (2400, 1500, 900, 500, 300, 170):
            turn, phase = draw(0, tau), draw(0, tau)
            wave = np.sin((x * cos(turn) + y * sin(turn)) * tau / length + phase)
            heights += length * draw(0, 0.02) * (wave - sin(phase))
    else:
        heights = SHAPES[shape](x, y)
    heights = heights * _ramp((np.hypot(x, y) - LEVEL_RADIUS) / 150)
    return Terrain(heights.round(1), (-HALF_SIDE, -HALF_SIDE))


def generate_named(name: str) -> Terrain:
    shape, _, seed = name.removeprefix(PREFIX).partition(":")
    if seed and not (seed.isascii() and seed.isdigit() and len(seed) < 20):
        raise InputError(f"terrain {name}: the form is {PREFIX}SHAPE or {PREFIX}SHAPE:SEED")
    return generate(shape, int(seed or 0))


def _ramp(share: Floats) -> Floats:
    """From 0 to 1, with no kink at either end."""
    share = np.clip(share, 0, 1)
    return share * share * (3 - 2 * share)
