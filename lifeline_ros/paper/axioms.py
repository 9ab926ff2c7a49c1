"""The axioms that make a strategy a member of the family, and a search for counterexamples."""

import random
from math import cos, dist, isfinite, nan, sin, tau

from lifeline_ros.paper.model import Observation, Point, Robot, Zones
from lifeline_ros.paper.strategies import Strategy


class AxiomError(ValueError):
    """A strategy broke an axiom. The message names it, the bound, and the observation."""


def choose_target_spec(obs: Observation, target: Robot) -> bool:
    def near(robot: Robot) -> bool:
        return dist(obs.me.position, robot.position) <= obs.zones.loose.Dp

    if target not in obs.robots:
        return False
    if not target.light:
        return True
    return all(r.light for r in obs.robots) and (near(target) or not any(map(near, obs.robots)))


def choose_new_pos_spec(obs: Observation, target: Point, new_pos: Point) -> bool:
    zones = obs.zones.loose
    return dist(new_pos, target) <= zones.Dp and dist(new_pos, obs.me.position) <= zones.D


def move_to_spec(obs: Observation, new_pos: Point, answer: bool) -> bool:
    """`move_to_true_spec` and `move_to_false_spec` together leave only one answer."""
    return answer != any(dist(r.position, new_pos) <= obs.zones.loose.danger for r in obs.robots)


def check_target(obs: Observation, target: Robot) -> None:
    if choose_target_spec(obs, target):
        return
    if target not in obs.robots:
        why = "it is not one of obs.robots"
    elif not all(robot.light for robot in obs.robots):
        why = "its light is on, and a robot whose light is off is in sight"
    else:
        distance = _beyond(dist(obs.me.position, target.position), "Dp", obs.zones.Dp)
        why = f"its light is on and it is at {distance}, while another robot is within Dp"
    raise AxiomError(f"choose_target_spec: chose {target!r}, but {why}. It was given {obs}")


def check_new_pos(obs: Observation, target: Point, new_pos: Point) -> None:
    try:
        if choose_new_pos_spec(obs, target, new_pos):
            return
        step, gap = dist(new_pos, obs.me.position), dist(new_pos, target)
    except (TypeError, ValueError):
        step = gap = nan
    if not isfinite(step):
        why = "that is not a pair of finite numbers"
    elif step > obs.zones.loose.D:
        why = f"that is a step of {_beyond(step, 'D', obs.zones.D)}"
    else:
        why = f"the target at {target} is then at {_beyond(gap, 'Dp', obs.zones.Dp)}"
    raise AxiomError(f"choose_new_pos_spec: chose {new_pos!r}, but {why}. It was given {obs}")


def check_move_to(obs: Observation, new_pos: Point, answer: bool) -> None:
    if move_to_spec(obs, new_pos, bool(answer)):
        return
    nearest = min(dist(robot.position, new_pos) for robot in obs.robots)
    raise AxiomError(
        f"move_to_spec: answered {answer!r} for {new_pos}, but the nearest robot is "
        f"{nearest:.9g} m from there, {'within' if answer else 'beyond'} "
        f"2 D = {obs.zones.danger:.9g} m. It was given {obs}"
    )


def _beyond(distance: float, name: str, bound: float) -> str:
    return f"{distance:.9g} m, which is {distance - bound:.3g} m more than {name} = {bound:.9g} m"


def check_observation(strategy: Strategy, obs: Observation) -> None:
    target = strategy.choose_target(obs)
    check_target(obs, target)
    new_pos = strategy.choose_new_pos(obs, target.position)
    check_new_pos(obs, target.position, new_pos)
    check_move_to(obs, new_pos, strategy.move_to(obs, new_pos))


def random_observation(rng: random.Random, zones: Zones) -> Observation:
    """Half of the distances lie exactly on a zone's edge, where strategies go wrong."""

    def around(centre: Point, distance: float) -> Point:
        angle = rng.uniform(0, tau)
        return centre[0] + distance * cos(angle), centre[1] + distance * sin(angle)

    edges = (zones.danger, zones.danger + zones.D, zones.Dp, zones.Dmax)
    base = around((0.0, 0.0), rng.choice((0, 1000)))
    me = Robot(9, around(base, rng.choice((0, 1, 10, 100)) * zones.D), rng.random() < 0.5)
    robots = []
    for identifier in rng.sample(range(me.identifier), rng.randint(1, 4)):
        edge = rng.choice(edges)
        distance = edge if rng.random() < 0.5 else edge - rng.random() * zones.D
        lit = identifier > 0 and rng.random() < 0.6
        robots.append(Robot(identifier, around(me.position, distance), lit))
    return Observation(me, tuple(robots), zones, base)


def check_strategy(strategy: Strategy, zones: Zones, *, trials: int = 2000, seed: int = 0) -> None:
    """Raise AxiomError on the first counterexample. Passing is evidence, not proof."""
    rng = random.Random(seed)
    for _ in range(trials):
        check_observation(strategy, random_observation(rng, zones))
