"""The line's rule on flat ground: the robogram, with the leash and the search for a gap."""

from math import dist, hypot

from lifeline_ros.core.line.leash import Anchor, anchors_of, keeps_all, leashed
from lifeline_ros.core.line.rule import NO_RELAY, Move
from lifeline_ros.core.messages.beacon import NOBODY, Mode, Order, Role
from lifeline_ros.core.messages.rounds import Look
from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.paper import Homeward
from lifeline_ros.paper.axioms import AxiomError, choose_new_pos_spec
from lifeline_ros.paper.geometry import nearest_in_both, towards
from lifeline_ros.paper.model import BASE, COMPANION, Point, Robot, observe, within
from lifeline_ros.paper.robogram import launch_is_due, move_or_light, must_withdraw

_HOMEWARD = Homeward()


class FlatLine:
    def __init__(self, rules: Rules, reach: float) -> None:
        self._rules, self._reach = rules, reach

    def move(self, role: Role, level: float, seen: Look, order: Order, team: Point | None) -> Move:
        if role.robot.identifier == COMPANION:
            return self._companion(role, seen, order, team)
        after, here, zones = self._relay(role, seen, order), role.robot.position, self._rules.zones
        in_touch = after.target != NOBODY and dist(here, after.target_position) <= zones.Dp
        return Move(after, here if in_touch else after.target_position)

    def may_go_round(
        self, role: Role, there: Point, target: Point | None, followers: list[Role], stretch: bool
    ) -> bool:
        zones = self._rules.zones
        anchors = anchors_of(role, followers, zones)
        if target:
            anchors.append(Anchor(target, zones.Dmax if stretch else zones.Dp))
        return keeps_all(anchors, role.robot.position, there)

    def base(self, role: Role, seen: Look) -> tuple[Robot | None, bool]:
        nearest = min(seen.robots, key=lambda robot: hypot(*robot.position), default=None)
        return nearest, launch_is_due(seen.robots, self._rules.zones)

    def needs_a_relay(self, place: Point) -> bool:
        return hypot(*place) >= self._rules.zones.launch

    def why_leashed(self, companion: Role, roles: list[Role]) -> str:
        return NO_RELAY

    def _companion(self, role: Role, seen: Look, order: Order, team: Point | None) -> Move:
        here, zones = role.robot.position, self._rules.zones
        if order.mode is Mode.RECALL:
            goal = BASE
        else:
            goal = team if team is not None and order.mode is Mode.FOLLOW else here
        goal = self._rules.fenced(towards(BASE, goal, order.radius))
        wanted = towards(here, goal, zones.D)
        new_pos = leashed(here, wanted, anchors_of(role, seen.followers, zones), None, zones)
        leash = zones.Dp if new_pos != wanted else 0.0
        robot = Robot(COMPANION, new_pos)
        return Move(Role(role.round + 1, robot, role.robot, role.term, leash=leash), goal)

    def _relay(self, role: Role, seen: Look, order: Order) -> Role:
        me, rules, zones, reach = role.robot, self._rules, self._rules.zones, self._reach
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

        # Fence, fading and leash all act before the robogram's test, which keeps robots apart.
        chosen = wanted = rules.fenced(wanted)
        if target and not within(dist(wanted, target.position), reach):
            wanted = nearest_in_both(wanted, me.position, zones.D, target.position, reach)
        anchors = anchors_of(role, seen.followers, zones)
        new_pos = leashed(me.position, wanted, anchors, target.position if target else None, zones)
        robot = (
            move_or_light(strategy, obs, new_pos) if obs.robots else Robot(me.identifier, new_pos)
        )
        if robot.light:
            # It follows nobody now. Its link in the line is the robot that stopped it.
            target = min(obs.robots, key=distance)
        leash = zones.Dp if any(a.slack(robot.position) < zones.D for a in anchors) else 0.0
        if target and wanted != chosen and not robot.light:
            closed_in = new_pos == wanted and within(
                dist(new_pos, target.position), reach + zones.D
            )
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
