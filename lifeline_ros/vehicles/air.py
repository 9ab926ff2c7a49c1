"""The true air of the built-in simulator, and what flight in it takes from a battery.

The fleet never reads this. It has an estimate of its own, in `core/settings/air.py`.
"""

import random
from math import cos, exp, radians, sin, sqrt, tau

from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.paper.model import Point

BEST_RANGE_SPEED, BEST_RANGE_POWER = 12.0, 0.09
"""At this airspeed in m/s a quadcopter takes this share more than in a hover (Bauersfeld and
Scaramuzza, 2022). Real ones save up to a tenth at half that speed, which this one does not."""
INDUCED_SPEED = 5.3
"""M/s of the air through the rotors in a hover."""
LEAST_IN_DESCENT = 0.97
THINNING = 0.05 / 1000
"""The share of power that each metre of height adds."""
SENSOR_LAG_S, SENSOR_SETTLES_S = 8.0, 20.0
SENSOR_SCALE, SENSOR_TURN = 0.07, 0.08
"""A vehicle's estimate of the wind is off by up to this share, and these radians."""


def downwind(settings: Settings, seed: int) -> Point:
    """The direction in which the wind blows, as a unit vector."""
    if settings.wind_from is None:
        turn = random.Random(f"{seed}/wind").uniform(0, tau)
        return cos(turn), sin(turn)
    return -sin(radians(settings.wind_from)), -cos(radians(settings.wind_from))


def power(airspeed: float, climb_rate: float, height: float) -> float:
    """As a multiple of a hover at the base in still air. The climb is by momentum theory."""
    half = climb_rate / INDUCED_SPEED / 2
    vertical = max(half + sqrt(1 + half * half), LEAST_IN_DESCENT)
    return (vertical + BEST_RANGE_POWER * (airspeed / BEST_RANGE_SPEED) ** 3) * exp(
        THINNING * height
    )


class WindSensor:
    """An autopilot's estimate from the vehicle's drag. It lags, and each airframe has its bias."""

    def __init__(self, seed: int, airframe: int) -> None:
        draw = random.Random(f"{seed}/wind sensor/{airframe}").uniform
        scale, turn = 1 + draw(-SENSOR_SCALE, SENSOR_SCALE), draw(-SENSOR_TURN, SENSOR_TURN)
        self._bias = scale * complex(cos(turn), sin(turn))
        self.reset()

    def reset(self) -> None:
        self._estimate, self._aloft_s = 0j, 0.0

    def feel(self, wind: Point, dt: float) -> None:
        self._aloft_s += dt
        self._estimate += (self._bias * complex(*wind) - self._estimate) * min(dt / SENSOR_LAG_S, 1)

    @property
    def reading(self) -> Point | None:
        if self._aloft_s < SENSOR_SETTLES_S:
            return None
        return round(self._estimate.real, 1), round(self._estimate.imag, 1)
