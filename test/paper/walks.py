"""Hostile walks for the companion, and a run of the protocol that checks every configuration."""

from math import cos, dist, hypot, pi, sin, tau

from lifeline_ros.paper import Robot, Zones
from lifeline_ros.paper.geometry import towards
from lifeline_ros.paper.invariants import INVARIANTS, views
from lifeline_ros.paper.model import BASE
from lifeline_ros.paper.robogram import next_configuration

ZONES = Zones(5, 40)


def step(here, heading, length):
    return here[0] + length * cos(heading), here[1] + length * sin(heading)


def on_headings(headings):
    """A walk takes the round's number, the configuration and D, and gives the companion's move."""
    return lambda n, robots, length: step(robots[0].position, headings(n), length)


def circling(n, robots, length):
    here = robots[0].position
    if n < 18:
        return step(here, 0.4, length)
    turn = length / hypot(*here)
    x, y = here
    return x * cos(turn) - y * sin(turn), x * sin(turn) + y * cos(turn)


def ramming(n, robots, length):
    """Out, and then at whichever relay is nearest: back through the line."""
    here, relays = robots[0].position, [robot.position for robot in robots[1:]]
    if n % 70 < 35 or not relays:
        return step(here, 1 + n // 70, length)
    return towards(here, min(relays, key=lambda relay: dist(here, relay)), length)


WALKS = {
    "out and back past the base": on_headings(lambda n: 0.3 + pi * ((n + 40) // 80)),
    "ever longer reversals": on_headings(lambda n: 2 + pi * int(n**0.5)),
    "reversals in the field": on_headings(lambda n: 1 + pi * (n > 30 and n % 6 < 3)),
    "zigzag": on_headings(lambda n: 1.3 * (-1) ** (n // 7)),
    "tight circles in the field": on_headings(lambda n: max(0, n - 30) * tau / 25),
    "circles round the base": circling,
    "ramming": ramming,
}


def broken(robots, zones):
    seen = views(robots, zones)
    names = [invariant.__name__ for invariant in INVARIANTS if any(invariant(seen, zones))]
    if base_link(robots) > zones.loose.Dmax - 2 * zones.loose.D:
        names.append("base_link")
    return names


def base_link(robots):
    return min(dist(robot.position, BASE) for robot in robots if robot.live)


def run(walk, strategy, rounds, zones=ZONES):
    """Every configuration from the start, with the live robots only."""
    history = [[Robot(0, BASE)]]
    for n in range(rounds):
        robots = next_configuration(history[-1], walk(n, history[-1], zones.D), strategy, zones)
        assert broken(robots, zones) == [], f"round {n}: {history[-1]} became {robots}"
        history.append([robot for robot in robots if robot.live])
    return history
