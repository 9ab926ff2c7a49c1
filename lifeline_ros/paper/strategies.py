"""Members of the paper's family of solutions."""

from math import dist
from typing import Protocol, runtime_checkable

from lifeline_ros.paper.geometry import nearest_in_both, towards
from lifeline_ros.paper.model import Observation, Point, Robot


@runtime_checkable
class Strategy(Protocol):
    """Three functions that meet the axioms in `axioms.py`. `obs.robots` is never empty."""

    def choose_target(self, obs: Observation) -> Robot: ...

    def choose_new_pos(self, obs: Observation, target: Point) -> Point: ...

    def move_to(self, obs: Observation, new_pos: Point) -> bool: ...


class Paper:
    """The paper's sample solution: move only to stay in range."""

    def choose_target(self, obs: Observation) -> Robot:
        unlit = [robot for robot in obs.robots if not robot.light]
        preferred = unlit or [
            robot
            for robot in obs.robots
            if dist(obs.me.position, robot.position) <= obs.zones.loose.Dp
        ]
        return min(preferred or obs.robots, key=lambda robot: robot.identifier)

    def choose_new_pos(self, obs: Observation, target: Point) -> Point:
        if (gap := dist(obs.me.position, target)) <= obs.zones.loose.Dp:
            return obs.me.position
        return towards(obs.me.position, target, obs.zones.step_for(gap))

    def move_to(self, obs: Observation, new_pos: Point) -> bool:
        danger = obs.zones.loose.danger
        return not any(dist(robot.position, new_pos) <= danger for robot in obs.robots)


class Homeward(Paper):
    """Of the points that the axiom allows, take the nearest to the base."""

    def choose_new_pos(self, obs: Observation, target: Point) -> Point:
        here, zones = obs.me.position, obs.zones
        return nearest_in_both(obs.base, here, zones.step_for(dist(here, target)), target, zones.Dp)
