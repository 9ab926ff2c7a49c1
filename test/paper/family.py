"""Other members of the paper's family, for the tests to fly."""

import random
from math import cos, dist, sin, tau

from paper.walks import step

from lifeline_ros.paper import Observation, Paper
from lifeline_ros.paper.axioms import choose_target_spec
from lifeline_ros.paper.geometry import nearest_in_both


class Erratic(Paper):
    """Any target and any position that the axioms allow, often on the very edge."""

    def __init__(self, seed):
        self.rng = random.Random(seed)

    def choose_target(self, obs):
        return self.rng.choice([robot for robot in obs.robots if choose_target_spec(obs, robot)])

    def choose_new_pos(self, obs, target):
        here, zones = obs.me.position, obs.zones
        goal = step(here, self.rng.uniform(0, tau), self.rng.uniform(0, 3 * zones.D))
        return nearest_in_both(goal, here, zones.D, target, zones.Dp)


class Clinging(Paper):
    """Follows the nearest robot that it may, as closely as it can."""

    def choose_target(self, obs):
        allowed = [robot for robot in obs.robots if choose_target_spec(obs, robot)]
        return min(allowed, key=lambda robot: dist(robot.position, obs.me.position))

    def choose_new_pos(self, obs, target):
        return nearest_in_both(target, obs.me.position, obs.zones.D, target, obs.zones.Dp)


class Disoriented:
    """Asks `strategy` each question in a new frame: turned, shifted, and half the time mirrored."""

    def __init__(self, strategy, seed):
        self.strategy, self.rng = strategy, random.Random(seed)

    def choose_target(self, obs):
        local, _, _ = self._new_frame(obs)
        return obs.robots[local.robots.index(self.strategy.choose_target(local))]

    def choose_new_pos(self, obs, target):
        local, into, out_of = self._new_frame(obs)
        return out_of(self.strategy.choose_new_pos(local, into(target)))

    def move_to(self, obs, new_pos):
        local, into, _ = self._new_frame(obs)
        return self.strategy.move_to(local, into(new_pos))

    def _new_frame(self, obs):
        angle, mirror = self.rng.uniform(0, tau), self.rng.choice((-1, 1))
        c, s = cos(angle), sin(angle)
        dx, dy = self.rng.uniform(-1000, 1000), self.rng.uniform(-1000, 1000)

        def into(point):
            x, y = point[0], mirror * point[1]
            return c * x - s * y + dx, s * x + c * y + dy

        def out_of(point):
            x, y = point[0] - dx, point[1] - dy
            return c * x + s * y, mirror * (c * y - s * x)

        me, *robots = (r._replace(position=into(r.position)) for r in (obs.me, *obs.robots))
        return Observation(me, tuple(robots), obs.zones, into(obs.base)), into, out_of
