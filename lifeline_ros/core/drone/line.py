"""A drone's next commitment in the line: the robogram, with the leash and the search for a gap."""

from math import dist, inf
from typing import NamedTuple

from lifeline_ros.core.airspace.terrain_line import TerrainLine
from lifeline_ros.core.drone.leash import anchors_of, leashed
from lifeline_ros.core.messages.beacon import NOBODY, Mode, Order, Role
from lifeline_ros.core.messages.rounds import Look
from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.paper import Homeward
from lifeline_ros.paper.axioms import AxiomError, choose_new_pos_spec
from lifeline_ros.paper.geometry import nearest_in_both, towards
from lifeline_ros.paper.model import BASE, COMPANION, Point, Robot, observe, within
from lifeline_ros.paper.robogram import move_or_light, must_withdraw

_HOMEWARD = Homeward()


class Move(NamedTuple):
    role: Role
    goal: Point
    """Where it heads for, if this step is barred. Its own place if it can wait."""


def next_move(
    role: Role,
    level: float,
    seen: Look,
    order: Order,
    team: Point | None,
    rules: Rules,
    reach: float = inf,
) -> Move:
    """`reach` is how long its link may be, if that fades."""
    if rules.hills:
        return Move(*TerrainLine(rules, rules.hills, reach).move(role, level, seen, order, team))
    if role.robot.identifier == COMPANION:
        return _companion(role, seen, order, team, rules)
    after, here = _relay(role, seen, order, rules, reach), role.robot.position
    in_touch = after.target != NOBODY and dist(here, after.target_position) <= rules.zones.Dp
    return Move(after, here if in_touch else after.target_position)


def passed(role: Role) -> Role:
    """The next round, spent where it is."""
    return role._replace(round=role.round + 1, before=role.robot, excused=True)


def _companion(role: Role, seen: Look, order: Order, team: Point | None, rules: Rules) -> Move:
    here, zones = role.robot.position, rules.zones
    if order.mode is Mode.RECALL:
        goal = BASE
    else:
        goal = team if team is not None and order.mode is Mode.FOLLOW else here
    goal = rules.fenced(towards(BASE, goal, order.radius))
    wanted = towards(here, goal, zones.D)
    new_pos = leashed(here, wanted, anchors_of(role, seen.followers, zones), None, zones)
    leash = zones.Dp if new_pos != wanted else 0.0
    robot = Robot(COMPANION, new_pos)
    return Move(Role(role.round + 1, robot, role.robot, role.term, leash=leash), goal)


def _relay(role: Role, seen: Look, order: Order, rules: Rules, reach: float) -> Role:
    me, zones = role.robot, rules.zones
    obs = observe(me, seen.robots, zones)
    if must_withdraw(obs):
        return Role(role.round + 1, me._replace(alive=False), me, role.term)

    def distance(robot: Robot) -> float:
        return dist(me.position, robot.position)

    # Only a strategy that pulls the line in brings the relays home with it.
    coming_in = order.mode is Mode.RECALL or order.radius == 0
    strategy = _HOMEWARD if coming_in else rules.strategy
    target: Robot | None
    if obs.robots:
        target = strategy.choose_target(obs)
        wanted = strategy.choose_new_pos(obs, target.position)
        if not choose_new_pos_spec(obs, target.position, wanted):
            raise AxiomError(f"choose_new_pos_spec: chose {wanted} in {obs}")
    else:
        lower = (robot for robot in seen.robots if robot.identifier < me.identifier)
        target = min(lower, key=distance, default=None)
        wanted = towards(me.position, target.position if target else order.search, zones.D)

    # Fence, fading and leash all act before the robogram's own test, which keeps robots apart.
    chosen = wanted = rules.fenced(wanted)
    if target and not within(dist(wanted, target.position), reach):
        wanted = nearest_in_both(wanted, me.position, zones.D, target.position, reach)
    anchors = anchors_of(role, seen.followers, zones)
    new_pos = leashed(me.position, wanted, anchors, target.position if target else None, zones)
    robot = move_or_light(strategy, obs, new_pos) if obs.robots else Robot(me.identifier, new_pos)
    if robot.light:
        # It follows nobody now. Its link in the line is the robot that stopped it.
        target = min(obs.robots, key=distance)
    leash = zones.Dp if any(a.slack(robot.position) < zones.D for a in anchors) else 0.0
    if target and wanted != chosen and not robot.light:
        closed_in = new_pos == wanted and within(dist(new_pos, target.position), reach + zones.D)
        leash = leash if closed_in else reach
    return Role(
        role.round + 1,
        robot,
        me,
        role.term,
        target.identifier if target else NOBODY,
        target.position if target else order.search,
        leash,
        excused=new_pos != chosen or not obs.robots,
    )
