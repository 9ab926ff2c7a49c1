"""The base as the last member of the line: it keeps round with it, and says when to launch."""

from math import dist, hypot, inf
from typing import NamedTuple

from lifeline_ros.core.airspace.claims import column, is_free
from lifeline_ros.core.airspace.hand_over import hand_over_columns
from lifeline_ros.core.airspace.traffic import Traffic, free_place
from lifeline_ros.core.line import line_rule
from lifeline_ros.core.line.rule import CROWDED, Launch
from lifeline_ros.core.messages.beacon import BASE_IDENTIFIER, NOBODY, Claim, Order, Phase, Role
from lifeline_ros.core.protocols.fading import LinkLimit
from lifeline_ros.core.protocols.neighbourhood import Neighbourhood
from lifeline_ros.core.protocols.rounds import look, stayed
from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.core.vehicle import ZERO
from lifeline_ros.paper.model import BASE, Point, Robot

_ROBOT = Robot(BASE_IDENTIFIER, BASE)


class Round(NamedTuple):
    """What the base makes of a round in which it has heard all its neighbours."""

    target: Robot | None
    launch_is_due: bool
    crowded: bool
    """A drone in the line is still near the launch point."""
    at_launch: Launch


class LineEnd:
    def __init__(self, rules: Rules, neighbourhood: Neighbourhood) -> None:
        self.role = Role(0, _ROBOT, _ROBOT)
        self._rules, self._neighbourhood = rules, neighbourhood
        self._link_limit = LinkLimit(rules.zones)

    @property
    def link_fades(self) -> bool:
        """The base's own link loses too much, and is long enough for a launch to halve it."""
        long = hypot(*self.role.target_position) > self._rules.zones.Dp / 2
        return long and self._neighbourhood.fades(self.role.target)

    def launch_point(self, now: Point) -> Point:
        """Over the base, or else the nearest free place on the line's side of it."""
        rules, neighbourhood = self._rules, self._neighbourhood
        traffic = Traffic(neighbourhood.traffic(), neighbourhood.peers.beat, rules)
        taken = traffic.fixed + hand_over_columns(traffic, rules)
        levels = rules.outbound_level, rules.cruise_level
        best = free_place(BASE, levels, taken, rules, [self.role.target_position])
        # The standby is not moved from one free place to another, except back over the base.
        return best if best == BASE or not is_free(column(now, *levels), taken, rules) else now

    def is_ready(self, standby: int, launch_point: Point) -> bool:
        peer = self._neighbourhood.neighbour(standby)
        return (
            peer is not None
            and peer.is_fresh
            and peer.beacon.phase is Phase.OUTBOUND
            and not peer.beacon.trouble
            and peer.beacon.claim == Claim.resting((*launch_point, self._rules.outbound_level))
        )

    def look(self, launch_point: Point) -> Round | None:
        """None if it must wait for a neighbour, or has had to catch up with the line's round."""
        rules, neighbourhood = self._rules, self._neighbourhood
        seen = look(self.role, ZERO, neighbourhood.neighbours(), rules)
        if seen.jump_to is not None:
            self.role = stayed(self.role, seen.jump_to)
        if seen.jump_to is not None or not seen.complete:
            return None
        fades = neighbourhood.fades(self.role.target)
        rule = line_rule(rules, self._link_limit.update(self.role, fades=fades))
        target, due = rule.base(self.role, seen, neighbourhood.order)
        near = CROWDED * rules.zones.D
        crowded = any(dist(robot.position, launch_point) <= near for robot in seen.robots)
        return Round(target, due or self.link_fades, crowded, rule.launch(target))

    def advance(self, seen: Round, order: Order, *, ready: bool, launched: int) -> None:
        """Ends the round. `launched` is the identifier that was launched in it, or NOBODY."""
        target, ahead = seen.target[:2] if seen.target else (NOBODY, order.search)
        if launched != NOBODY and seen.at_launch.follows_new_relay:
            target = launched
        leash: float | None = min(hypot(*ahead) if self.link_fades else inf, self._rules.base_leash)
        if ready and seen.at_launch.lifts_leash:
            leash = None
        self.role = Role(self.role.round + 1, _ROBOT, _ROBOT, target, ahead, leash)
