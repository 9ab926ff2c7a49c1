"""One round of the protocol."""

from collections.abc import Iterable, Sequence
from math import dist

from lifeline_ros.paper.model import BASE, COMPANION, Observation, Point, Robot, Zones, observe
from lifeline_ros.paper.strategies import Strategy


def must_withdraw(obs: Observation) -> bool:
    return any(dist(obs.me.position, robot.position) <= obs.zones.loose.D for robot in obs.robots)


def move_or_light(strategy: Strategy, obs: Observation, new_pos: Point) -> Robot:
    if strategy.move_to(obs, new_pos):
        return Robot(obs.me.identifier, new_pos, light=False)
    return Robot(obs.me.identifier, obs.me.position, light=True)


def robogram(strategy: Strategy, obs: Observation) -> Robot:
    """A relay's state in the next configuration."""
    if not obs.robots or must_withdraw(obs):
        return obs.me._replace(alive=False)
    target = strategy.choose_target(obs)
    return move_or_light(strategy, obs, strategy.choose_new_pos(obs, target.position))


def launch_is_due(robots: Iterable[Robot], zones: Zones) -> bool:
    return not any(r.live and dist(r.position, BASE) <= zones.loose.launch for r in robots)


def next_configuration(
    configuration: Sequence[Robot], companion_to: Point, strategy: Strategy, zones: Zones
) -> list[Robot]:
    """The paper's `round`, with an endless supply of relays: what the fleet is compared with."""
    after = []
    for robot in configuration:
        if robot.identifier == COMPANION:
            after.append(robot._replace(position=companion_to))
        elif robot.live:
            after.append(robogram(strategy, observe(robot, configuration, zones)))
        else:
            after.append(robot)
    if launch_is_due(configuration, zones):
        after.append(Robot(max(robot.identifier for robot in configuration) + 1, BASE))
    return after
