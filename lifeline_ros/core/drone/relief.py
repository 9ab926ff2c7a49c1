"""How a relief finds the post that it is to take over. The line moves while it flies out.

It has three sources of news, and uses the best that it has. It may hear the tired drone itself. It
may hear other drones in the line, whose targets lead towards that drone. And now and then the base
tells it where the post was last seen.
"""

from math import atan2, cos, dist, hypot, inf

from lifeline_ros.core.drone.route import Route
from lifeline_ros.core.line import line_rule
from lifeline_ros.core.messages.beacon import Assignment, Job, Order, Role
from lifeline_ros.core.protocols.peers import Peer
from lifeline_ros.core.settings.rules import BEATS, Rules
from lifeline_ros.core.vehicle import Vec3
from lifeline_ros.paper.model import Point

PATIENCE, NEARER = 30 * BEATS, 1.0
"""It gives up on a post that it can hear if it has not got a metre nearer in this many beats."""
STRAIGHT, WIDE = 0.85, 0.2
"""Cosines of how far off its course the line may lead it: with recent news, and with old news."""


class Relief:
    def __init__(self, rules: Rules, call: Assignment) -> None:
        self.identifier = call.identifier
        self._rules, self._me = rules, call.airframe
        self._reported: Point | None = call.place
        """Where the base last saw the post. None once it has been there, or has heard the post."""
        self._reported_at = call.issued
        self._aim = call.place
        self._nearest, self._nearest_at = inf, call.issued
        self._has_searched = False

    def hear(self, order: Order) -> None:
        news = order.assignment(self._me, Job.RELIEVE, Job.GUIDE)
        if news and news.identifier == self.identifier and news.issued > self._reported_at:
            self._reported, self._reported_at = news.place, news.issued

    def goal(
        self, beat: int, stop: Vec3, in_line: list[tuple[Peer, Role]], route: Route
    ) -> Vec3 | None:
        """The next corner to fly to. None if the post is gone, or cannot be reached."""
        in_line = sorted(in_line, key=lambda member: member[0].age)
        # It waits beside a silent drone for as long as the line does.
        known = (role for peer, role in in_line if not peer.is_lost)
        if tired := next((r for r in known if r.robot.identifier == self.identifier), None):
            return self._approach(beat, stop[:2], tired.robot.position, route)
        self._follow_line(beat, stop[:2], [role for peer, role in in_line if peer.is_fresh])
        return self._fly_out(beat, stop, route)

    def _approach(self, beat: int, here: Point, post: Point, route: Route) -> Vec3 | None:
        level = self._rules.outbound_level
        if (way := dist(here, post)) < self._nearest - NEARER:
            self._nearest, self._nearest_at = way, beat
        if beat - self._nearest_at > PATIENCE:
            return None
        self._aim, self._reported = post, None
        return route.to(route.free(post, level, level), level)

    def _fly_out(self, beat: int, stop: Vec3, route: Route) -> Vec3 | None:
        rules, level, aim = self._rules, self._rules.outbound_level, self._aim
        # Each airframe flies a track of its own, beside the line as its pad is beside the base.
        pad = rules.pads[self._me]
        beside = route.free(rules.fenced((aim[0] + pad[0], aim[1] + pad[1])), level, level)
        if dist(stop[:2], beside) >= rules.separation:
            return route.to(beside, level)
        if self._has_searched:
            return None
        # The post is not here. It looks farther out, where a tired drone has least time to spare.
        moved = (beat - self._reported_at) / BEATS * rules.zones.D
        scale = 1 + min(moved, 2 * rules.hop) / max(hypot(*aim), 1.0)
        self._aim, self._has_searched = (aim[0] * scale, aim[1] * scale), True
        return stop

    def _follow_line(self, beat: int, here: Point, roles: list[Role]) -> None:
        if self._reported and dist(here, self._reported) < self._rules.hop / 2:
            self._reported = None
        inner = [role for role in roles if role.robot.identifier > self.identifier]
        if inner:
            self._aim = min(inner, key=lambda role: role.robot.identifier).target_position
        elif roles:
            self._aim = max(roles, key=lambda role: role.robot.identifier).robot.position
        if self._reported and self._line_misleads(beat, here, self._reported):
            self._aim = self._reported

    def _line_misleads(self, beat: int, here: Point, reported: Point) -> bool:
        """Whether following the line would be the long way round to the reported place."""
        rules, s = self._rules, self._rules.settings
        if not line_rule(rules).leads_reliefs or dist(here, self._aim) < rules.hop / 2:
            return True
        # News is old if, by the time of arrival, the post could have moved as far as this flight.
        way = dist(here, reported)
        age_s = (beat - self._reported_at) * rules.beat + way / rules.transit_speed
        is_recent = age_s * s.step / s.tick < way
        turn = _bearing(here, self._aim) - _bearing(here, reported)
        return cos(turn) < (STRAIGHT if is_recent else WIDE)


def _bearing(start: Point, end: Point) -> float:
    return atan2(end[1] - start[1], end[0] - start[0])
