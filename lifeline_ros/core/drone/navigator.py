"""Keeps a drone's claim, and turns it into each tick's trajectory.

In transit a drone requests a leg during one tick, and flies it in the next if it is still clear of
every neighbour's claim and request. Two drones therefore never need to agree on who goes first. If
their requests cross, both stop, and the one with the lower airframe number repeats its request
while the other changes its own.

In the line a drone does not request its steps. `right_of_way.py` has the rule for those.
"""

from collections.abc import Callable, Iterator
from math import atan2, cos, dist, hypot, radians, sin

from lifeline_ros.core.airspace.claims import Obstacle, is_clear
from lifeline_ros.core.airspace.traffic import Traffic
from lifeline_ros.core.messages.beacon import Claim
from lifeline_ros.core.settings.rules import BEATS, Rules
from lifeline_ros.core.vehicle import Knot, Vec3
from lifeline_ros.paper.model import BASE, TOLERANCE, Point

SWERVE = 8.0
"""The most metres sideways from one leg to the next, so that a corner is cut by under a metre."""
_DETOURS = tuple(radians(angle) for angle in (-45, 45, -90, 90, -135, 135, 180, 0))
SOON, OUTRANKED, TAKEN = 1, 3, 6
"""Ticks to wait before a sidestep: for passing traffic, for a drone that should step aside first,
and for a drone that is on the goal itself."""
RIVALRY = 4
"""Two drones within this many separations may be blocking each other."""
SHARPEST = 0.7
"""The tangent of the sharpest turn that is flown without stopping, which is 35 degrees."""
SIDESTEP = 1.3
"""Separations. A diagonal step of this length nearly clears a claim that lies straight ahead."""
SKEW = 0.1
"""Radians. Each airframe turns its sidesteps by its own multiple, so that two do not mirror."""


class Navigator:
    def __init__(self, rules: Rules, airframe: int, point: Vec3) -> None:
        self.claim = Claim.resting(point)
        self.waits_for_news = False
        """It has not flown this tick's leg, because the beacons of a drone near it are late."""
        self.prices = rules.prices
        """For the wind, which may shorten its legs."""
        self._rules = rules
        self._me = airframe
        self._goal = self._tick_start = point
        self._refused = False
        self._blocked_ticks = self._sidesteps = 0

    def rest_at(self, point: Vec3) -> None:
        self.claim = Claim.resting(point)

    def hover(self, beat: int) -> tuple[Knot, ...]:
        return self.step(beat, self.claim)

    def step(self, beat: int, claim: Claim) -> tuple[Knot, ...]:
        """A step in the line, from rest to rest."""
        tick, start, self.claim = self._rules.settings.tick, self.claim.stop, claim
        self.waits_for_news = False
        now = beat // BEATS * tick
        return Knot(now, start), Knot(now + tick, claim.stop)

    @property
    def hovers_over_the_ground(self) -> bool:
        """It spends this whole tick at its goal, from where the vehicle can land by itself."""
        start = self._tick_start
        return start == self.claim.request == self._goal and start[2] == self._rules.hover_level

    def forget_sidesteps(self) -> None:
        self._sidesteps = 0

    def fly(self, traffic: Traffic, *, may_go: bool) -> tuple[Knot, ...]:
        """This tick's knots: the leg that it requested if that is clear, otherwise a stop."""
        s = self._rules.settings
        start, corner, request = self.claim
        self._tick_start = start
        wants_to = may_go and request != corner
        self.waits_for_news = wants_to and self._has_late_neighbour(traffic)
        goes = wants_to and not self.waits_for_news and self._is_still_clear(traffic)
        self._refused = request != corner and not goes
        self._blocked_ticks = 0 if goes else self._blocked_ticks
        if not goes:
            self.claim = Claim.resting(corner)
        elif start == corner and self._fits_one_tick(corner, request):
            self.claim = Claim.resting(request)
        else:
            self.claim = Claim(_between(corner, request, 0.5), request, request)

        def passing(time: float, point: Vec3, heading_for: Vec3) -> Knot:
            x, y, z = (2 * (b - a) / s.tick for a, b in zip(point, heading_for, strict=True))
            return Knot(time, point, (x, y, z))

        now = traffic.beat // BEATS * s.tick
        at, stop, _ = self.claim
        knots = (passing(now, start, corner), passing(now + s.tick, at, stop))
        return knots if at == stop else (*knots, Knot(now + 2 * s.tick, stop))

    def plan(
        self, goal: Vec3, traffic: Traffic, allows: Callable[[Point], bool] = lambda _: True
    ) -> None:
        """Announces the next leg towards `goal`, round whatever is in the way."""
        (at, stop, _), self._goal = self.claim, goal
        if goal == stop:
            return
        obstacles: list[Obstacle] = []
        for peer in traffic.peers:
            insists = self._refused and peer.beacon.airframe > self._me and peer.is_fresh
            obstacles += traffic.claims([peer], with_request=not insists)
        for request in self._candidates(goal, obstacles, traffic):
            request = self._rules.space.leg(stop, request)
            clear = request != stop and is_clear((stop, request), obstacles, self._rules)
            if clear and allows(request[:2]):
                self.claim = Claim(at, stop, request)
                return
        self._blocked_ticks += 1

    def _patience(self, traffic: Traffic) -> int:
        """Ticks to wait before going round something, since traffic usually passes by itself."""
        rules, stop = self._rules, self.claim.stop
        if stop[2] > rules.outbound_level:
            return 0  # The line must not be kept waiting.
        # If two that block each other both stepped aside, they might mirror each other for ever.
        outranked = any(
            peer.is_fresh
            and peer.beacon.airframe < self._me
            and not peer.beacon.flies_rounds
            and dist(peer.beacon.claim.stop, stop) < RIVALRY * rules.separation
            for peer in traffic.peers
        )
        return OUTRANKED if outranked else SOON

    def _fits_one_tick(self, start: Vec3, end: Vec3) -> bool:
        s = self._rules.settings
        return (
            dist(start[:2], end[:2]) <= s.step + TOLERANCE
            and abs(start[2] - end[2]) <= s.level_height + TOLERANCE
            and self._rules.space.is_gentle(start, end)
        )

    def _has_late_neighbour(self, traffic: Traffic) -> bool:
        """One that could be in the way after flying two legs that it has not heard of."""
        rules, (*place, level) = self._rules, self.claim.request
        climb = 2 * rules.climb_rate * rules.settings.tick + abs(level - self.claim.stop[2])
        requests = (peer.beacon.claim.request for peer in traffic.peers if peer.is_late)
        return any(
            dist(other[:2], place) < 2 * rules.leg
            and abs(other[2] - level) < climb + rules.headroom
            for other in requests
        )

    def _is_still_clear(self, traffic: Traffic) -> bool:
        _, stop, request = self.claim
        return is_clear((stop, request), traffic.claims(traffic.peers), self._rules)

    def _candidates(
        self, goal: Vec3, obstacles: list[Obstacle], traffic: Traffic
    ) -> Iterator[Vec3]:
        """Legs to request, the best first."""
        rules, tick = self._rules, self._rules.settings.tick
        at, stop, _ = self.claim
        across = dist(stop[:2], goal[:2])
        speed = self.prices.ground_speed(stop[:2], goal[:2])
        ticks = max(across / speed, abs(goal[2] - stop[2]) / rules.climb_rate) / tick
        direct = self._steered(
            rules.space.leg(stop, goal if ticks <= 1 else _between(stop, goal, 1 / ticks))
        )
        if direct is None:
            return
        yield direct
        if across > 2 * rules.settings.step:
            yield _between(stop, direct, 0.5)
        if at == stop and self._blocked_ticks >= self._patience(traffic):
            yield from self._sidesteps_towards(goal, direct, obstacles)

    def _sidesteps_towards(self, goal: Vec3, direct: Vec3, obstacles: list[Obstacle]) -> list[Vec3]:
        """Level steps in all directions. Those from which the way on is clear come first."""
        rules, stop = self._rules, self.claim.stop
        across = dist(stop[:2], goal[:2])
        vertical = across < 1e-3
        nearly_there = not vertical and across <= 2 * rules.settings.step
        taken = not is_clear((_between(goal, stop, 0.01), goal), obstacles, rules)
        if nearly_there and taken and self._blocked_ticks < TAKEN:
            return []  # Going round gains nothing.
        aim = BASE if vertical else goal
        heading = atan2(aim[1] - stop[1], aim[0] - stop[0]) + SKEW * (self._me % 5)
        # Two that hem each other in might repeat the same steps for ever, so these vary in length.
        self._sidesteps += 1
        length = max(rules.settings.step, SIDESTEP * rules.separation)
        length = min(length * (1 + self._sidesteps // 4 % 3), max(length, rules.leg))
        sidesteps = []
        for turn in _DETOURS:
            aside = stop[0] + length * cos(heading + turn), stop[1] + length * sin(heading + turn)
            sidesteps.append(rules.space.leg(stop, (*rules.fenced(aside), stop[2])))

        def leads_on(point: Vec3) -> bool:
            onward = (point[0], point[1], goal[2]) if vertical else direct
            return is_clear((point, onward), obstacles, rules)

        return sorted(sidesteps, key=leads_on, reverse=True)

    def _steered(self, request: Vec3) -> Vec3 | None:
        """`request`, or as near as the present speed lets it turn; None if it must stop first."""
        at, stop, _ = self.claim
        if at == stop:
            return request
        scale = self._rules.separation / self._rules.headroom
        speed = dist(at, stop)
        forward = sum((w - s) * (s - a) for a, s, w in zip(at, stop, request, strict=True)) / speed
        ahead = _between(at, stop, 1 + forward / speed)
        aside = hypot(request[0] - ahead[0], request[1] - ahead[1], (request[2] - ahead[2]) * scale)
        if forward <= 0 or aside > max(SHARPEST * forward, SWERVE / 2):
            return None
        if aside <= SWERVE:
            return request
        turned = _between(ahead, request, SWERVE / aside)
        level = min(max(turned[2], min(stop[2], request[2])), max(stop[2], request[2]))
        return (*self._rules.fenced(turned[:2]), level)


def _between(a: Vec3, b: Vec3, share: float) -> Vec3:
    return (
        a[0] + (b[0] - a[0]) * share,
        a[1] + (b[1] - a[1]) * share,
        a[2] + (b[2] - a[2]) * share,
    )
