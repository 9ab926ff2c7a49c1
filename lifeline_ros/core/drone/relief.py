"""Hand-over: a fresh airframe flies out under the line and takes over a tired one's identifier."""

from math import atan2, cos, dist, hypot

from lifeline_ros.core.drone.transit import via_level
from lifeline_ros.core.messages.beacon import Beacon, Order, Phase, Role
from lifeline_ros.core.messages.neighbourhood import MISSED, Neighbourhood
from lifeline_ros.core.messages.rounds import holders
from lifeline_ros.core.messages.vehicle import Vec3
from lifeline_ros.core.settings.rules import BEATS, Rules
from lifeline_ros.paper.geometry import towards
from lifeline_ros.paper.model import BASE, Point

LONGEST_APPROACH = 30 * BEATS


class Errand:
    """The fresh airframe's side."""

    def __init__(self, rules: Rules, airframe: int, order: Order) -> None:
        self.identifier = order.relief_identifier
        self._rules = rules
        self._me = airframe
        self._last_seen: Point | None = order.relief_position
        self._called_at = order.beat
        self._aim = order.relief_position
        self._found_at: int | None = None
        self._searched = False

    def hear(self, order: Order) -> None:
        """The base repeats its call now and then, with the tired airframe's place by then."""
        mine = (order.relief, order.relief_identifier) == (self._me, self.identifier)
        if mine and order.beat > self._called_at:
            self._last_seen, self._called_at = order.relief_position, order.beat

    def goal(self, beat: int, stop: Vec3, hood: Neighbourhood) -> Vec3 | None:
        """Where to fly next, or None if the identifier is gone or out of reach."""
        rules, here = self._rules, stop[:2]
        roles = [role for beacon, role in holders(hood) if beat - beacon.beat <= MISSED]
        tired = next((role for role in roles if role.robot.identifier == self.identifier), None)
        if tired:
            self._found_at = self._found_at or beat
            if beat - self._found_at > LONGEST_APPROACH:
                return None
            self._aim, self._last_seen = tired.robot.position, None
            # It crosses the level of the traffic that is flying home as late as it can.
            if dist(here, self._aim) > _near(rules):
                return via_level(stop, self._aim, rules.outbound_level, rules.waiting_level)
            if stop[2] < rules.outbound_level:
                return (*here, rules.waiting_level)
            return (*self._aim, rules.waiting_level)
        self._follow_line(beat, here, roles)
        # Each airframe keeps to a lane of its own, beside the line as its pad is beside the base.
        pad = rules.pads[self._me]
        lane = towards(BASE, (self._aim[0] + pad[0], self._aim[1] + pad[1]), rules.fence)
        if dist(here, lane) < 1.0:
            if self._searched:
                return None
            # Look farther out first: that is where the tired airframe has the least time left.
            scale = 1 + 2 * rules.hop / max(hypot(*self._aim), 1.0)
            self._aim, self._searched = (self._aim[0] * scale, self._aim[1] * scale), True
            return stop
        return via_level(stop, lane, rules.outbound_level, rules.outbound_level)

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
        if self._last_seen:
            turn = _bearing(here, self._aim) - _bearing(here, self._last_seen)
            # If it could by now be as far from that place as this one is, allow a wider turn.
            way = dist(here, self._last_seen)
            age = (beat - self._called_at) * rules.beat + way / rules.transit_speed
            trusted = age * rules.settings.step / rules.settings.tick < way
            if cos(turn) < (0.85 if trusted else 0.2) or dist(here, self._aim) < rules.hop / 2:
                self._aim = self._last_seen


def _near(rules: Rules) -> float:
    """One leg: from here a relief climbs, and its tired airframe stands still."""
    return rules.transit_speed * rules.settings.tick


def _bearing(start: Point, end: Point) -> float:
    return atan2(end[1] - start[1], end[0] - start[0])


def _reliefs_near(role: Role, traffic: list[Beacon], beat: int, rules: Rules) -> list[Beacon]:
    return [
        other
        for other in traffic
        if other.phase is Phase.OUTBOUND
        and other.errand == role.robot.identifier
        and beat - other.beat <= MISSED
        and dist(other.claim.stop[:2], role.robot.position) <= _near(rules)
    ]


def arriving_relief(role: Role, traffic: list[Beacon], beat: int, rules: Rules) -> Beacon | None:
    """The tired airframe's side: the fresh one for which it should now stand still."""
    near = _reliefs_near(role, traffic, beat, rules)
    arriving = (other for other in near if other.claim.wish[2] > rules.inbound_level)
    return min(arriving, key=lambda b: dist(b.claim.stop[:2], role.robot.position), default=None)


def hand_over_places(traffic: list[Beacon], beat: int, rules: Rules) -> list[Point]:
    """Where a relief is about to climb to its tired airframe."""
    errands = {other.errand for other in traffic}
    roles = (role for other in traffic if (role := other.live_role))
    return [
        role.robot.position
        for role in roles
        if role.robot.identifier in errands and _reliefs_near(role, traffic, beat, rules)
    ]


def is_under(point: Vec3, place: Point, rules: Rules) -> bool:
    return hypot(point[0] - place[0], point[1] - place[1], point[2] - rules.waiting_level) < 1e-6
