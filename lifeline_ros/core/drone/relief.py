"""Hand-over: a fresh airframe flies out under the line and takes over a tired one's identifier."""

from math import atan2, cos, dist, hypot

from lifeline_ros.core.drone.route import THERE, Route
from lifeline_ros.core.messages.beacon import Order, Role
from lifeline_ros.core.messages.neighbourhood import Neighbourhood
from lifeline_ros.core.messages.rounds import holders
from lifeline_ros.core.settings.rules import BEATS, MISSED, Rules
from lifeline_ros.core.vehicle import Vec3
from lifeline_ros.paper.model import Point

LONGEST_APPROACH = 30 * BEATS
"""Beats beyond the flight itself, after which a tired airframe in earshot is out of reach."""
STRAIGHT, WIDE = 0.85, 0.2
"""Cosines of how far the line may lead a relief off its course, and if that course is old."""


class Errand:
    """The fresh airframe's side."""

    def __init__(self, rules: Rules, airframe: int, order: Order) -> None:
        self.identifier = order.relief_identifier
        self._rules = rules
        self._me = airframe
        self._last_seen: Point | None = order.relief_position
        self._called_at = order.beat
        self._aim = order.relief_position
        self._give_up_at: float | None = None
        self._searched = False

    def hear(self, order: Order) -> None:
        """The base repeats its call now and then, with the tired airframe's place by then."""
        mine = (order.relief, order.relief_identifier) == (self._me, self.identifier)
        if mine and order.beat > self._called_at:
            self._last_seen, self._called_at = order.relief_position, order.beat

    def goal(self, beat: int, stop: Vec3, hood: Neighbourhood, route: Route) -> Vec3 | None:
        """Where to fly next, or None if the identifier is gone or out of reach."""
        rules, here, level = self._rules, stop[:2], self._rules.outbound_level
        heard = sorted(holders(hood), key=lambda holder: -holder[0].beat)
        # It waits beside a silent one for as long as the line does.
        known = (role for beacon, role in heard if beat - beacon.beat <= rules.give_up)
        if tired := next((r for r in known if r.robot.identifier == self.identifier), None):
            if self._give_up_at is None:
                way = max(
                    rules.hop, 2 * rules.space.distance(here, tired.robot.position) - rules.hop
                )
                self._give_up_at = beat + LONGEST_APPROACH + way / rules.leg * BEATS
            if beat > self._give_up_at:
                return None
            self._aim, self._last_seen = tired.robot.position, None
            return route.to(route.free(self._aim, level, level), level)
        self._follow_line(beat, here, [r for b, r in heard if beat - b.beat <= MISSED])
        # Each airframe keeps to a track of its own, beside the line as its pad is beside the base.
        pad = rules.pads[self._me]
        beside = rules.fenced((self._aim[0] + pad[0], self._aim[1] + pad[1]))
        beside = route.free(beside, level, level)
        if dist(here, beside) < rules.separation:
            if self._searched:
                return None
            # Look farther out first: that is where the tired airframe has the least time left.
            moved = (beat - self._called_at) / BEATS * rules.zones.D
            scale = 1 + min(moved, 2 * rules.hop) / max(hypot(*self._aim), 1.0)
            self._aim, self._searched = (self._aim[0] * scale, self._aim[1] * scale), True
            return stop
        return route.to(beside, level)

    def offer(self, hood: Neighbourhood) -> Role | None:
        """The role, once its holder has named this airframe as its successor."""
        for _, role in holders(hood):
            if role.robot.identifier == self.identifier and role.successor == self._me:
                return role
        return None

    def _follow_line(self, beat: int, here: Point, roles: list[Role]) -> None:
        """The line moves during the flight, so follow it unless it leads the long way round."""
        rules = self._rules
        if self._last_seen and dist(here, self._last_seen) < rules.hop / 2:
            self._last_seen = None
        inner = [role for role in roles if role.robot.identifier > self.identifier]
        if inner:
            self._aim = min(inner, key=lambda role: role.robot.identifier).target_position
        elif roles:
            self._aim = max(roles, key=lambda role: role.robot.identifier).robot.position
        if self._last_seen and rules.hills:
            self._aim = self._last_seen  # The line goes over what the quickest way goes round.
        elif self._last_seen:
            turn = _bearing(here, self._aim) - _bearing(here, self._last_seen)
            # If it could by now be as far from that place as this one is, allow a wider turn.
            way = dist(here, self._last_seen)
            age = (beat - self._called_at) * rules.beat + way / rules.transit_speed
            trusted = age * rules.settings.step / rules.settings.tick < way
            if cos(turn) < (STRAIGHT if trusted else WIDE) or dist(here, self._aim) < rules.hop / 2:
                self._aim = self._last_seen


def _bearing(start: Point, end: Point) -> float:
    return atan2(end[1] - start[1], end[0] - start[0])


def is_at_hand(role: Role, hood: Neighbourhood, beat: int, rules: Rules) -> bool:
    """Whether its relief is worth waiting for: within two legs, and with orders to hand over."""
    return not hood.is_cut_off(beat) and any(
        other.errand == role.robot.identifier
        and dist(other.claim.stop[:2], role.robot.position) <= 2 * rules.leg
        for other in hood.beacons.values()
    )


def is_under(point: Vec3, place: Point, rules: Rules) -> bool:
    return dist(point, (*place, rules.outbound_level)) < THERE
