"""How a member of the line catches up at transit speed, and still keeps its links.

Theory of operation
-------------------
Rounds move the line at a walking pace. That is too slow after a late start, a drive or an outage,
and for a drone that `follow=cover` sends to a new post. So a member that is far from where it would
like to be *hurries*: it flies announced legs, as any drone in transit does, and keeps its role.

Legs keep drones apart because each is requested in one tick, and flown in the next only if it is
still clear of every neighbour's claim and request. Links are kept in the same way. A leg is
requested, and then flown, only if it leaves a safe link, and more, to every point that the drone's
target and followers have claimed or requested. The range has two steps to spare, which is what a
neighbour that flies rounds can move before the hurrying drone has stopped. A link that has less may
only get better.

No leg leads farther out than the batteries allow. Where no leg is allowed the drone flies rounds,
which can go round whatever is in the way.

Each member says in its role where it is `bound_for`. Its follower works out its own place from
that, so the whole line sets off together, and the base knows how many relays to have ready.
"""

from collections.abc import Callable
from math import dist, inf

from lifeline_ros.core.batteries.radius import RESERVE_KEPT
from lifeline_ros.core.drone.faults import Response
from lifeline_ros.core.drone.onboard import Onboard
from lifeline_ros.core.line import line_rule
from lifeline_ros.core.messages.beacon import Mode, Role
from lifeline_ros.core.protocols.peers import Peer
from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.paper.geometry import towards
from lifeline_ros.paper.model import BASE, COMPANION, Point

FAR_BEHIND_M = 200.0
"""A companion that is this far from over the team hurries. With less, rounds are as quick."""
SHORTEST_HOP = 25
"""Steps. With a shorter radio rounds are quicker, since a hurry must stop for each launch."""
WORTH_A_HURRY, CAUGHT_UP = 6, 2
"""Steps. Rounds cover the first distance as soon as legs do. Within the second, a hurry is over."""
APART = 5
"""Steps. It comes no nearer to another member, which would take that for a reason to withdraw."""
RELIEF_IS_NEAR = 6
"""Legs. A relief is no faster than a hurrying drone, so that waits for one which is so near."""


def bound_for(drone: Onboard, role: Role) -> Point | None:
    """Where it will have caught up, or None if the line is not far behind."""
    rules, order, here = drone.rules, drone.order, role.robot.position
    if order.mode is not Mode.FOLLOW or order.drawing_in:
        return None
    rule = line_rule(rules)
    if role.robot.identifier == COMPANION:
        aim = drone.aim(here)
        place = rule.companion_post(here, order, aim) if aim else None
    else:
        roles = (other for _, other in drone.neighbourhood.in_line())
        target = next((other for other in roles if other.robot.identifier == role.target), None)
        place = order.posting(role.robot.identifier)
        # In both cases it says so even if it need not move, for the sake of the relays behind it.
        if target and target.bound_for and rule.holds_up(role, target):
            return towards(target.robot.position, here, APART * rules.zones.D)
        if target and target.bound_for and not place:
            return rule.relay_post(here, order, target.bound_for)
    return place if place and dist(here, place) > _far(rules, role) else None


def _far(rules: Rules, role: Role) -> float:
    if role.bound_for:
        return CAUGHT_UP * rules.zones.D
    least = WORTH_A_HURRY * rules.zones.D
    if rules.covers:
        return least
    return max(FAR_BEHIND_M, least) if rules.hop >= SHORTEST_HOP * rules.zones.D else inf


class Hurry:
    """What one tick's beacons allow a member that is bound for somewhere."""

    def __init__(self, drone: Onboard, role: Role) -> None:
        self._drone, self._role, self._rule = drone, role, line_rule(drone.rules)
        me = role.robot.identifier
        members = [
            (peer, other)
            for peer in drone.neighbourhood.neighbours()
            if (other := peer.beacon.role) and other.robot.alive and not peer.is_lost
        ]
        self._members = [peer for peer, other in members if not other.is_base]
        self._followers = [peer for peer, other in members if other.target == me]
        self.targets = [peer for peer, other in members if other.robot.identifier == role.target]

    def heading(self) -> Point | None:
        """The place to fly towards. None if it must fly rounds, or has caught up."""
        drone, role = self._drone, self._role
        has_partners = self._followers and (self.targets or role.robot.identifier == COMPANION)
        is_fit = drone.restraint is Response.CARRY_ON and drone.holder.flies_rounds
        if not (role.bound_for and has_partners and is_fit) or self._awaits_relief():
            return None
        is_companion = role.robot.identifier == COMPANION
        followers = [p.beacon.role for p in self._followers if p.beacon.role and is_companion]
        if any(map(self._rule.is_stuck, followers)):
            return None
        return self._rule.way(
            drone.navigator.claim.stop[:2], role.bound_for, drone.order, followers
        )

    def is_worth_starting(self) -> bool:
        rules, here, goal = self._drone.rules, self._role.robot.position, self._role.bound_for
        if not goal or dist(here, goal) < WORTH_A_HURRY * rules.zones.D:
            return False
        if (heading := self.heading()) is None:
            return False
        leg = self._drone.prices.ground_speed(here, heading) * rules.settings.tick
        return leg > 1.5 * rules.zones.D and self.allows(towards(here, heading, leg))

    def leads_on(self, heading: Point, end: Point) -> bool:
        """Whether the leg is allowed, and of use. Rounds are the way to go round an obstacle."""
        start = self._drone.navigator.claim.stop[:2]
        return dist(end, heading) < dist(start, heading) - dist(start, end) / 2 and self.allows(end)

    def partners_hurry(self) -> bool:
        return not all(p.beacon.flies_rounds or not p.beacon.live_role for p in self._partners)

    def allows(self, end: Point) -> bool:
        """Whether a leg from where it could stop to `end` keeps every link."""
        drone, rule = self._drone, self._rule
        if not self._followers or not all(peer.is_fresh for peer in self._partners):
            return False
        start, apart = drone.navigator.claim.stop[:2], APART * drone.rules.zones.D
        followers = [
            place
            for p in self._followers
            for place in (_places(p) if p.beacon.live_role else [None])
        ]
        targets = [place for peer in self.targets for place in _places(peer)]
        members = [place for peer in self._members for place in _places(peer)]
        goal = self._role.bound_for or start
        spares: list[Callable[[Point], float]] = [
            lambda at: min((dist(at, other) - apart for other in members), default=0.0),
            lambda at: min(rule.spare_ahead(follower, at) for follower in followers),
            lambda at: min(
                (rule.spare_behind(at, target, goal) for target in targets), default=0.0
            ),
            lambda at: drone.order.radius - drone.prices.distance(at),
            self._battery_to_spare,
        ]
        way = towards(start, end, dist(start, end) / 2), end
        return all((left := min(map(spare, way))) >= 0 or left >= spare(start) for spare in spares)

    @property
    def _partners(self) -> list[Peer]:
        return self._followers + self.targets

    def _battery_to_spare(self, place: Point) -> float:
        """The seconds that it would have beyond its needs, if it waited there for its relief."""
        drone, prices, me = self._drone, self._drone.prices, self._role.robot.identifier
        if drone.health.flight_left == inf:
            return inf
        reliefs = (p.beacon.claim.at[:2] for p in drone.traffic.peers if p.beacon.relieves == me)
        from_the_pad = prices.time_out(0) + prices.time_across(BASE, place)
        wait = min([from_the_pad, *(prices.time_across(at, place) for at in reliefs)])
        needed = wait + prices.time_to_hand_over + prices.time_home_from(place)
        return drone.health.flight_left - needed - RESERVE_KEPT * drone.rules.settings.reserve

    def _awaits_relief(self) -> bool:
        robot, near = self._role.robot, RELIEF_IS_NEAR * self._drone.rules.leg
        return any(
            peer.beacon.relieves == robot.identifier
            and dist(peer.beacon.claim.stop[:2], robot.position) < near
            for peer in self._drone.traffic.peers
        )


def _places(member: Peer) -> list[Point]:
    return list(dict.fromkeys(point[:2] for point in member.beacon.claim))
