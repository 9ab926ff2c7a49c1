"""Flight outside the line: ask for a leg during one tick, and fly it in the next if it is clear.

A leg is granted only if it is clear of every neighbour's claim and wish, so two drones never need
to agree on who goes first. Priority only decides who changes its wish after both were refused.
"""

from collections.abc import Iterator
from math import atan2, cos, dist, hypot, radians, sin

from lifeline_ros.core.airspace.claims import Obstacle, is_clear
from lifeline_ros.core.airspace.traffic import Traffic
from lifeline_ros.core.messages.beacon import Beacon, Claim
from lifeline_ros.core.settings.rules import BEATS, Rules
from lifeline_ros.core.vehicle import Knot, Vec3
from lifeline_ros.paper.model import BASE, TOLERANCE

SWERVE = 8.0
"""Metres sideways from one leg to the next. The curve then cuts the corner by under a metre."""
_DETOURS = tuple(radians(angle) for angle in (-45, 45, -90, 90, -135, 135, 180, 0))
SOON, OUTRANKED, TAKEN = 1, 3, 6
"""Ticks to wait before stepping aside: for passing traffic, for one that should step aside first,
and for whoever is on the goal itself."""
RIVALRY = 4
"""Separations. Two drones this near may be what blocks each other, after a sidestep each."""
SHARPEST = 0.7
"""Sideways over forward, of a turn that is flown without stopping: 35 degrees."""
SIDESTEP = 1.3
"""Separations. A diagonal step of this length nearly clears a claim that lies straight ahead."""
SKEW = 0.1
"""Radians. Each airframe steps aside by a multiple of its own, so that two do not mirror."""


class Transit:
    def __init__(self, rules: Rules, airframe: int, point: Vec3) -> None:
        self.claim = Claim.resting(point)
        self._rules = rules
        self._me = airframe
        self._goal = point
        self._refused = False
        self._blocked_ticks = self._sidesteps = 0

    def fly(self, traffic: Traffic, *, may_go: bool) -> tuple[Knot, ...]:
        """This tick's knots: the leg that it wished for if that is granted, otherwise a stop."""
        s = self._rules.settings
        start, corner, wish = self.claim
        granted = may_go and wish != corner and self._is_granted(traffic)
        self._refused = wish != corner and not granted
        if granted:
            self._blocked_ticks = 0
        if not granted:
            self.claim = Claim.resting(corner)
        elif start == corner and self._fits_one_tick(corner, wish):
            self.claim = Claim.resting(wish)
        else:
            self.claim = Claim(_between(corner, wish, 0.5), wish, wish)

        def passing(time: float, point: Vec3, heading_for: Vec3) -> Knot:
            x, y, z = (2 * (b - a) / s.tick for a, b in zip(point, heading_for, strict=True))
            return Knot(time, point, (x, y, z))

        now = traffic.beat // BEATS * s.tick
        at, stop, _ = self.claim
        knots = (passing(now, start, corner), passing(now + s.tick, at, stop))
        return knots if at == stop else (*knots, Knot(now + 2 * s.tick, stop))

    def plan(self, goal: Vec3, traffic: Traffic) -> None:
        """Announce the next leg towards `goal`, round whatever is in the way."""
        (at, stop, _), self._goal = self.claim, goal
        if goal == stop:
            return
        obstacles: list[Obstacle] = []
        for other in traffic.beacons:
            insist = self._refused and other.airframe > self._me and _is_fresh(other, traffic)
            obstacles += traffic.claims([other], with_wish=not insist)
        for wish in self._candidates(goal, obstacles, traffic):
            wish = self._rules.space.leg(stop, wish)
            if wish != stop and is_clear((stop, wish), obstacles, self._rules):
                self.claim = Claim(at, stop, wish)
                return
        self._blocked_ticks += 1

    def _patience(self, traffic: Traffic) -> int:
        """Ticks to wait before going round something, since traffic usually passes by itself."""
        rules, stop = self._rules, self.claim.stop
        if stop[2] > rules.outbound_level:
            return 0  # The line must not be kept waiting.
        # If two that block each other both stepped aside, they might mirror each other for ever.
        outranked = any(
            other.airframe < self._me
            and not other.flies_rounds
            and _is_fresh(other, traffic)
            and dist(other.claim.stop, stop) < RIVALRY * rules.separation
            for other in traffic.beacons
        )
        return OUTRANKED if outranked else SOON

    def _fits_one_tick(self, start: Vec3, end: Vec3) -> bool:
        s = self._rules.settings
        return (
            dist(start[:2], end[:2]) <= s.step + TOLERANCE
            and abs(start[2] - end[2]) <= s.level_height + TOLERANCE
            and self._rules.space.is_gentle(start, end)
        )

    def _is_granted(self, traffic: Traffic) -> bool:
        _, stop, wish = self.claim
        for other in traffic.beacons:
            if other.is_unsure(traffic.beat) and dist(other.claim.wish, wish) < 2 * self._rules.leg:
                return False
        return is_clear((stop, wish), traffic.claims(traffic.beacons), self._rules)

    def _candidates(
        self, goal: Vec3, obstacles: list[Obstacle], traffic: Traffic
    ) -> Iterator[Vec3]:
        rules, tick = self._rules, self._rules.settings.tick
        at, stop, _ = self.claim
        across = dist(stop[:2], goal[:2])
        ticks = max(across / rules.transit_speed, abs(goal[2] - stop[2]) / rules.climb_rate) / tick
        direct = self._steered(
            rules.space.leg(stop, goal if ticks <= 1 else _between(stop, goal, 1 / ticks))
        )
        if direct is None:
            return
        yield direct
        if across > 2 * rules.settings.step:
            yield _between(stop, direct, 0.5)
        if at != stop or self._blocked_ticks < self._patience(traffic):
            return
        vertical = across < 1e-3
        nearly_there = not vertical and across <= 2 * rules.settings.step
        taken = not is_clear((_between(goal, stop, 0.01), goal), obstacles, rules)
        if nearly_there and taken and self._blocked_ticks < TAKEN:
            return  # Going round gains nothing.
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

        yield from sorted(sidesteps, key=leads_on, reverse=True)

    def _steered(self, wish: Vec3) -> Vec3 | None:
        """`wish`, or as near as the present speed lets it turn; None if it must stop first."""
        at, stop, _ = self.claim
        if at == stop:
            return wish
        scale = self._rules.separation / self._rules.headroom
        speed = dist(at, stop)
        forward = sum((w - s) * (s - a) for a, s, w in zip(at, stop, wish, strict=True)) / speed
        ahead = _between(at, stop, 1 + forward / speed)
        aside = hypot(wish[0] - ahead[0], wish[1] - ahead[1], (wish[2] - ahead[2]) * scale)
        if forward <= 0 or aside > max(SHARPEST * forward, SWERVE / 2):
            return None
        if aside <= SWERVE:
            return wish
        turned = _between(ahead, wish, SWERVE / aside)
        level = min(max(turned[2], min(stop[2], wish[2])), max(stop[2], wish[2]))
        return (*self._rules.fenced(turned[:2]), level)


def _is_fresh(other: Beacon, traffic: Traffic) -> bool:
    return traffic.beat - other.beat <= BEATS


def _between(a: Vec3, b: Vec3, share: float) -> Vec3:
    return (
        a[0] + (b[0] - a[0]) * share,
        a[1] + (b[1] - a[1]) * share,
        a[2] + (b[2] - a[2]) * share,
    )
