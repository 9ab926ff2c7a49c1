"""What a drone in the line flies in one tick: its round's move, or a step round an obstacle."""

from collections.abc import Callable, Iterator
from functools import partial
from math import dist

from lifeline_ros.core.airspace.claims import is_free
from lifeline_ros.core.airspace.traffic import Traffic, detours, free_place
from lifeline_ros.core.drone.right_of_way import Way, proper_level, right_of_way
from lifeline_ros.core.line import line_rule
from lifeline_ros.core.line.rule import Move
from lifeline_ros.core.messages.beacon import NOBODY, Role
from lifeline_ros.core.protocols.rounds import stayed
from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.core.vehicle import Vec3
from lifeline_ros.paper.model import TOLERANCE, Point, Robot

SHORT_STEP = 0.25
"""Of a step. The first move of a detour is this short, because the neighbours still expect the
drone to fly by the rule, and must not meet it before they hear otherwise."""


class Step:
    """The public methods return the drone's role and its waypoint at the end of the tick."""

    def __init__(
        self, rules: Rules, role: Role, at: Vec3, followers: list[Role], traffic: Traffic
    ) -> None:
        self._rules, self._role, self._at = rules, role, at
        self._followers, self._traffic = followers, traffic

    def make_way(self) -> tuple[Role, Vec3] | None:
        """Steps out from under a drone that may come down, even while the round is stalled.

        None if there is no such drone.
        """
        rules, role, at, fixed = self._rules, self._role, self._at, self._traffic.fixed
        if not fixed or is_free((at, at), fixed, rules):
            return None
        links = [follower.robot.position for follower in self._followers]
        links += [role.target_position] * (role.target != NOBODY)
        goal = free_place(at[:2], (at[2], at[2]), fixed, rules, links)
        return self._step(role._replace(before=role.robot), goal, lambda _: True)

    def take(self, move: Move) -> tuple[Role, Vec3]:
        """Flies the move if the way is clear, waits if it soon will be, and else goes round."""
        rules, role, at = self._rules, move.role, self._at
        if not role.robot.alive:
            return role, at
        ways, proper = [], proper_level(role.robot, rules)
        for level in self._levels(role.robot):
            end = (*role.robot.position, level)
            ways.append(self._way(at, end, regular=level == proper))
            if ways[-1] is Way.CLEAR:
                return role, end
            if ways[-1] is Way.WAIT:
                return self._role, at
        if Way.BLOCKED not in ways:
            return self._role, at
        goal = free_place(move.goal, (at[2], at[2]), self._traffic.fixed, rules, [at[:2]])
        keeps = partial(self._keeps_links, role)
        return (
            self._step(role, goal, keeps)
            or self._step(role, role.robot.position, keeps, SHORT_STEP)
            # A detour may lead away from its target. The leash then makes that target wait.
            or self._step(role, goal, partial(self._keeps_links, role, stretch=True))
            or (stayed(self._role, self._role.round + 1), self._rise())
        )

    def _rise(self) -> Vec3:
        """It stays where it is, but moves towards its proper level if that is clear."""
        at = self._at
        ends = ((at[0], at[1], level) for level in self._levels(self._role.robot))
        return next((end for end in ends if self._way(at, end) is Way.CLEAR), at)

    def _keeps_links(self, role: Role, place: Point, *, stretch: bool = False) -> bool:
        target = role.target_position if role.target != NOBODY else None
        rule = line_rule(self._rules)
        return rule.may_go_round(self._role, place, target, self._followers, stretch)

    def _step(
        self, role: Role, goal: Point, keeps: Callable[[Point], bool], share: float = 1.0
    ) -> tuple[Role, Vec3] | None:
        """A step on its level towards `goal`, round whatever is in the way, that `keeps` allows."""
        rules, at, here = self._rules, self._at, self._at[:2]
        if dist(here, goal) < TOLERANCE:
            return None
        length = rules.zones.D * (share if self._role.deviated else SHORT_STEP)
        for way, _ in detours(at, goal, self._traffic.fixed, rules):
            end = (*rules.space.step(here, way, length), at[2])
            if end != at and keeps(end[:2]) and self._way(at, end) is Way.CLEAR:
                robot = role.robot._replace(position=end[:2])
                return role._replace(robot=robot, deviated=True), end
            if share < 1:
                break
        return None

    def _way(self, start: Vec3, end: Vec3, *, regular: bool = False) -> Way:
        return right_of_way(self._role, (start, end), self._traffic, self._rules, regular=regular)

    def _levels(self, robot: Robot) -> Iterator[float]:
        """The levels that one round can reach, the proper one first."""
        rules, now = self._rules, self._at[2]
        proper = proper_level(robot, rules)
        if now == proper:
            yield now
            return
        levels = rules.cruise_level, rules.yield_level, rules.outbound_level
        for level in sorted(levels, key=lambda level: abs(level - proper)):
            if abs(level - now) <= rules.settings.level_height + TOLERANCE:
                yield level
