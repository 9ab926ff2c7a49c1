"""The line's rule over terrain. All decide on the same round, each from what it hears.

Two restraints keep every link, whatever the ground (test/proof/test_terrain_links.py):

- A follower moves only to a place with a *sound* link to where its target is: a step to spare.
- A target moves only to a place that has a link to where each of its followers is.

All else is preference. A relay takes its station while its link is *easy*, and otherwise closes in.
A target waits rather than hide from the way by which its follower would come, so closing in is
always possible. A member that has an easy link past its target follows the next one, and the
relay that it passed over lights up and then withdraws.
"""

from collections.abc import Iterator
from math import atan2, cos, dist, inf, sin, tau

from lifeline_ros.core.ground.hills import Hills
from lifeline_ros.core.line.rule import CATCHING_UP, CROWDED, NO_RELAY, Move
from lifeline_ros.core.messages.beacon import LARGEST_COUNT, NOBODY, Mode, Order, Role
from lifeline_ros.core.messages.rounds import Look
from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.paper.model import BASE, COMPANION, Point, Robot

EASY_REACH = 2.5
"""Steps to spare. One is for the target's next step, and half of one is left at the leash."""
EASY_SIGHT, STATION_SIGHT, LEASH_SIGHT = 20.0, 30.0, 5.0
"""Metres of sight beyond a sound link's."""
EASY_ROOM = 30.0
PASS_OVER = 10.0
"""Metres beyond easy, so that a relay does not leave only to be needed again."""
SLACK = 1.0
"""Metres short of easy that a relay lets pass, rather than twitch."""
CLOSING_IN = 0.5
"""The metres of ease that a metre nearer to the target is worth to a relay whose link is uneasy."""
HEADINGS = 8


class TerrainLine:
    def __init__(self, rules: Rules, hills: Hills, reach: float = inf) -> None:
        self._rules, self._hills, self._step = rules, hills, rules.zones.D
        faded = max(rules.zones.Dp - reach, 0) // self._step if reach < inf else 0
        self._easy_reach = (EASY_REACH + faded) * self._step

    def ease(self, follower: Point | None, target: Point) -> float:
        """Metres beyond an easy link; negative if it is not one."""
        grade, step = self._hills.grade(follower, target), self._step
        sight = min(grade.sight, grade.approach) - step - EASY_SIGHT
        room = inf if grade.room >= EASY_ROOM else grade.room - EASY_ROOM
        return min(grade.reach - self._easy_reach, sight, room)

    def spare(self, follower: Point | None, target: Point) -> float:
        """It is a link from 0, and sound from one step."""
        return min(self._hills.grade(follower, target)[:2])

    def may_move(
        self,
        here: Point,
        there: Point,
        target: Point | None,
        followers: list[Role],
        mending: bool = False,
    ) -> bool:
        """The two restraints. Only a fault breaks a link, or leaves one for `mending`.

        A broken link binds nobody. One that is being mended must only get no worse.
        """
        if there == here:
            return True
        if target and (spare := self.spare(there, target)) < self._step:
            had = self.spare(here, target)
            if had >= 0 and not (mending and spare >= had):
                return False
        return all(
            self.spare(at, there) >= 0 or self.spare(at, there) > self.spare(at, here)
            for at in map(_place, followers)
        )

    def may_go_round(
        self, role: Role, there: Point, target: Point | None, followers: list[Role], stretch: bool
    ) -> bool:
        return self.may_move(role.robot.position, there, target, followers)

    def needs_a_relay(self, place: Point) -> bool:
        return self.ease(None, place) < 0

    def move(self, role: Role, level: float, seen: Look, order: Order, team: Point | None) -> Move:
        if role.robot.identifier == COMPANION:
            return self._companion(role, level, seen, order, team)
        after, here = self._relay(role, level, seen, order), role.robot.position
        in_touch = after.target != NOBODY and self.ease(here, after.target_position) >= -SLACK
        return Move(after, here if in_touch else after.target_position)

    def _companion(
        self, role: Role, level: float, seen: Look, order: Order, team: Point | None
    ) -> Move:
        here, hills, far = role.robot.position, self._hills, self._rules.far
        radius = 0.0 if order.mode is Mode.RECALL and order.radius < inf else order.radius
        if radius < inf and far(here) > radius + self._rules.leg:
            goal, radius = hills.homeward(here), inf
        elif order.mode is Mode.RECALL or radius == 0:
            goal, radius = BASE, inf
        else:
            following = team is not None and order.mode is Mode.FOLLOW
            goal = hills.lookout(here, team if team and following else here, order.radius)
        goal = hills.way(here, goal)
        there = self._towards(here, goal, level)

        def beyond(place: Point) -> float:
            """The straight way to a place in the batteries' reach may lead over one that is not."""
            if radius == inf:
                return 0
            # With no distance left, it must not pull a relay farther out either.
            pulled = (role.robot.position for role in seen.followers if not order.distance_left)
            return max(
                [far(place) - radius, 0, *(dist(place, at) - dist(here, at) for at in pulled)]
            )

        if (leashed := self._slack(there, seen) < 0) or beyond(there):
            there = max(
                self._free_moves(here, goal, level, seen),
                key=lambda at: (min(self._slack(at, seen), 0), -beyond(at), -dist(at, goal)),
            )
        robot, leash = Robot(COMPANION, there), leashed * self._rules.zones.Dp
        # In place of a target it names the team, so that the base can plan batteries for there.
        wish = team if team and order.mode is Mode.FOLLOW else there
        return Move(Role(role.round + 1, robot, role.robot, role.term, NOBODY, wish, leash), goal)

    def _relay(self, role: Role, level: float, seen: Look, order: Order) -> Role:
        me, zones = role.robot, self._rules.zones
        lower = [robot for robot in seen.robots if robot.identifier < me.identifier]
        target = self._target(me.position, role.target, lower, seen)
        needless = role.target != NOBODY and not seen.followers
        needless &= any(
            other.robot.identifier > me.identifier > other.target != NOBODY for other in seen.roles
        )
        if needless and me.light:
            return Role(role.round + 1, me._replace(alive=False), me, role.term)
        # A search ends at the first link, and no sound one need lie within a step of there.
        mending = bool(
            target and role.excused and self.spare(me.position, target.position) < self._step
        )
        if needless:
            there, leashed = me.position, False
        elif target:
            there, leashed = self._follow(me.position, level, target.position, seen, order, mending)
        else:
            there, leashed = self._search(me.position, level, order.search, seen)
        light = needless or any(dist(robot.position, there) <= zones.danger for robot in lower)
        return Role(
            role.round + 1,
            Robot(me.identifier, me.position if light else there, light=light),
            me,
            role.term,
            target.identifier if target else NOBODY,
            target.position if target else order.search,
            leash=leashed * zones.Dp,
            excused=target is None or mending,
        )

    def base(self, role: Role, seen: Look) -> tuple[Robot | None, bool]:
        current = role.target
        for other in seen.roles:
            # One that is launched into a rush never shows the state from before its launch.
            if (other.rushing or not other.before.launched) and other.robot.identifier > current:
                current = other.robot.identifier
        target = self._target(None, current, seen.robots, seen)
        crowded = any(dist(r.position, BASE) <= CROWDED * self._step for r in seen.robots)
        return target, not crowded and (target is None or self.needs_a_relay(target.position))

    def why_leashed(self, companion: Role, roles: list[Role]) -> str:
        """The leash is passed on from the innermost link that cannot grow."""
        target = companion
        for follower in sorted(roles, key=lambda role: role.robot.identifier):
            if follower.target != target.robot.identifier or follower.robot.light:
                continue
            if (place := _place(follower)) is None:
                return NO_RELAY if follower.leash else CATCHING_UP
            if not follower.leash:
                grade = self._hills.grade(place, target.robot.position)
                relay = f"relay {follower.robot.identifier}"
                if grade.room < EASY_ROOM:
                    return f"{relay} has to go round the geofence"
                if min(grade.sight, grade.approach) - LEASH_SIGHT < grade.reach + self._step / 2:
                    return f"the ground would cut {relay} off"
                return CATCHING_UP
            target = follower
        return CATCHING_UP

    def _target(
        self, here: Point | None, current: int, robots: list[Robot], seen: Look
    ) -> Robot | None:
        by_identifier = {robot.identifier: robot for robot in robots}
        target = by_identifier.get(current)
        # A rush may have taken its target out of reach, and left another in between.
        if target is None or self.spare(here, target.position) < 0:
            sound = [r for r in robots if self.spare(here, r.position) >= self._step]
            if sound:
                return max(sound, key=lambda robot: (not robot.light, robot.identifier))
            return max(robots, key=lambda robot: self.spare(here, robot.position), default=None)
        # One at a time, so that the relay that is passed over hears of it.
        theirs = next((r.target for r in seen.roles if r.robot.identifier == current), NOBODY)
        # One that rushes keeps no link for its followers.
        rushing = any(r.rushing and r.robot.identifier == theirs for r in seen.roles)
        onward = None if rushing else by_identifier.get(theirs)
        if onward is None or dist(here or BASE, onward.position) > self._rules.audible:
            return target
        ease = self.ease(here, onward.position)
        passes = ease >= PASS_OVER or (target.light and ease >= -self._step)
        passes = passes and self.spare(here, onward.position) >= self._step
        return onward if passes and (target.light or not onward.light) else target

    def _follow(
        self, here: Point, level: float, target: Point, seen: Look, order: Order, mending: bool
    ) -> tuple[Point, bool]:
        hills, step, far, radius = self._hills, self._step, self._rules.far, order.radius
        # With no distance left, a relief would come too late to a post that moved out any farther.
        pinned = 0 < radius < inf and not order.distance_left and self.spare(here, target) >= step
        if radius < inf:
            radius = max(radius, far(target))

        def affordable(place: Point) -> bool:
            return not pinned or far(place) <= far(here)

        station = hills.station(here, target, self._easy_reach, step + STATION_SIGHT, radius)
        there = self._towards(here, station, level)
        leashed = self._slack(there, seen) < 0
        if not leashed and self.ease(there, target) >= -SLACK and affordable(there):
            return there, False  # An easy link and a slack leash keep both restraints.
        way = hills.way(here, target)

        def merit(place: Point) -> tuple[float, bool, float]:
            slack, ease = min(self._slack(place, seen), 0), self.ease(place, target)
            if ease >= -SLACK:
                return slack, True, -dist(place, station)
            return slack, False, ease - CLOSING_IN * dist(place, way)

        places = self._places(here, way, level, there)
        moves = (at for at in places if self.may_move(here, at, target, seen.followers, mending))
        there = max(filter(affordable, moves), key=merit)
        return there, self.ease(there, target) < -SLACK and self._slack(there, seen) < step

    def _search(self, here: Point, level: float, place: Point, seen: Look) -> tuple[Point, bool]:
        way = self._hills.way(here, place)
        there = max(
            self._free_moves(here, way, level, seen),
            key=lambda place: (min(self._slack(place, seen), 0), -dist(place, way)),
        )
        return there, self._slack(there, seen) < self._step

    def _slack(self, place: Point, seen: Look) -> float:
        """Metres before the leash of any follower holds a target there."""
        slack, step = inf, self._step
        for follower in seen.followers:
            grade = self._hills.grade(_place(follower), place)
            sight = min(grade.sight, grade.approach) - step - LEASH_SIGHT
            # The base cannot close in, and must be left a link to hand to its next relay.
            reach = grade.reach - (step if _place(follower) is None else step / 2)
            slack = min(slack, reach, sight, inf if grade.room else -SLACK)
        return slack

    def _free_moves(self, here: Point, goal: Point, level: float, seen: Look) -> Iterator[Point]:
        """For a member that has no target."""
        places = self._places(here, goal, level)
        return (place for place in places if self.may_move(here, place, None, seen.followers))

    def _places(self, here: Point, goal: Point, level: float, *more: Point) -> tuple[Point, ...]:
        heading, step = atan2(goal[1] - here[1], goal[0] - here[0]), self._step
        turns = (heading + k * tau / HEADINGS for k in range(1, HEADINGS))
        aims = (goal, *((here[0] + step * cos(a), here[1] + step * sin(a)) for a in turns))
        return here, *more, *(self._towards(here, aim, level) for aim in aims)

    def _towards(self, here: Point, goal: Point, level: float) -> Point:
        rules = self._rules
        lift = min(rules.cruise_level - level, rules.settings.level_height)
        return rules.space.step(here, goal, self._step, lift)


def _place(follower: Role) -> Point | None:
    return None if follower.robot.identifier == LARGEST_COUNT else follower.robot.position
