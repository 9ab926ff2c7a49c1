"""The fleet's own estimate of what the air does to a flight. It errs on the safe side.

Time goes by ground speed, and charge by airspeed, climb and the thinness of the air. The wind is
whatever the vehicles have measured in flight. No setting tells the fleet about it.
"""

from math import exp, hypot, sqrt

from lifeline_ros.paper.model import Point

CALM: Point = (0.0, 0.0)
WIND_CAUTION = 1.1
"""The wind is taken to be this much stronger than was measured."""
LEAST_SPEED = 1.0
"""M/s. No flight is priced as slower, since the fleet gives up in a wind that would cause that."""
BEST_RANGE_SPEED, BEST_RANGE_POWER = 12.0, 0.1
"""At this airspeed in m/s, a quadcopter takes this share more power than in a hover."""
INDUCED_SPEED = 5.0
"""M/s of the air through the rotors in a hover. A climb is dear in proportion to it."""
THINNING = 0.055 / 1000
"""The share of power that each metre above the base adds."""
CLIMB_S_PER_M = 0.12
"""The seconds of hover that a metre's climb costs beyond its own time, at up to 4 m/s."""


def ground_speed(way: Point, wind: Point, wanted: float, max_airspeed: float) -> float:
    """How fast a drone can fly along `way`, up to `wanted`."""
    if wind == CALM or not (length := hypot(*way)):
        return wanted
    along = WIND_CAUTION * (wind[0] * way[0] + wind[1] * way[1]) / length
    across = WIND_CAUTION * (wind[0] * way[1] - wind[1] * way[0]) / length
    possible = along + sqrt(max(max_airspeed**2 - across**2, 0.0))
    return min(wanted, max(possible, LEAST_SPEED))


def power(airspeed: float, climb_rate: float, height: float) -> float:
    """As a multiple of a hover at the base in still air. Going lower is not counted as a saving."""
    climb = max(climb_rate, 0.0) / INDUCED_SPEED
    level = 1 + BEST_RANGE_POWER * (airspeed / BEST_RANGE_SPEED) ** 3
    return (level + climb / 2 + climb**2 / 8) * exp(THINNING * max(height, 0.0))
