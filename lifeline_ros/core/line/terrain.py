"""The line's rule over terrain. All decide on the same round, each from what it hears.

Two restraints keep every link, whatever the ground (see test/proof/test_terrain_links.py):

- A follower moves only to a place that has a safe link to where its target is now.
- A target moves only to a place that has a link to where each of its followers is now.

All else is preference. While its link is comfortable, a relay makes for the post where it does most
good, and otherwise it closes in on its target. A target waits rather than go where its follower
could not come after it in sight, so closing in is always possible. A member that has a comfortable
link to the drone beyond its target follows that drone instead. The relay that it has bypassed then
turns its light on, and withdraws.

`terrain_links.py` says what *safe* and *comfortable* mean.
"""

from collections.abc import Iterator
from functools import partial
from math import atan2, cos, dist, inf, sin, tau

from lifeline_ros.core.batteries.radius import CoverRadius, RadiusRule, TerrainRadius
from lifeline_ros.core.ground.chains import Chains
from lifeline_ros.core.ground.hills import Hills
from lifeline_ros.core.line.rule import CATCHING_UP, CROWDED, NO_RELAY, Finding, Launch, Move
from lifeline_ros.core.line.terrain_forecast import TerrainForecast
from lifeline_ros.core.line.terrain_links import COMFORTABLE_ROOM, COMFORTABLE_SIGHT, Links
from lifeline_ros.core.messages.beacon import NOBODY, Mode, Order, Role
from lifeline_ros.core.protocols.rounds import Look
from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.paper.model import BASE, COMPANION, Point, Robot

POST_SIGHT, LEASH_SIGHT = 30.0, 5.0
"""Metres of sight beyond a safe link's: wanted at a relay's post, and left when a leash is taut."""
BYPASS_COMFORT = 10.0
"""A relay is bypassed only with this much comfort, so that it is not needed again at once."""
TOLERATED = 1.0
"""Metres of discomfort that a relay puts up with, rather than twitch."""
CLOSING_IN = 0.5
"""To a relay in discomfort, a metre nearer to its target is worth this many metres of comfort."""
HEADINGS = 8
LOOKS_HOMEWARD_M = 800.0
"""A companion that comes in checks this much of its way home against its follower's view."""


class TerrainLine:
    yield_levels_suffice = False
    """A relay that is still needed never withdraws here, however near another one comes."""
    leads_reliefs = False
    """The line goes over hills that the quickest way goes round."""

    def __init__(self, rules: Rules, hills: Hills, link_limit: float = inf) -> None:
        self._rules, self._hills, self._step = rules, hills, rules.zones.D
        links = Links(rules, hills, link_limit)
        self.margin, self.comfort = links.margin, links.comfort
        self._comfortable_range = links.comfortable_range
        in_sight = self._step + COMFORTABLE_SIGHT + TOLERATED
        self._planned_margins = Links(rules, hills).comfortable_range + TOLERATED, in_sight

    # For a drone.

    def may_move(
        self,
        here: Point,
        there: Point,
        target: Point | None,
        followers: list[Role],
        mending: bool = False,
    ) -> bool:
        """The two restraints.

        Only a fault can break a link, and a broken link restrains nobody. A fault can also leave a
        link short of safe. While the follower is `mending` such a link, it must only get no worse.
        """
        if there == here:
            return True
        if target and (margin := self.margin(there, target)) < self._step:
            had = self.margin(here, target)
            if had >= 0 and not (mending and margin >= had):
                return False
        return all(
            self.margin(at, there) >= 0 or self.margin(at, there) > self.margin(at, here)
            for at in map(_place, followers)
        )

    def may_go_round(
        self, role: Role, there: Point, target: Point | None, followers: list[Role], stretch: bool
    ) -> bool:
        return self.may_move(role.robot.position, there, target, followers)

    def move(self, role: Role, level: float, seen: Look, order: Order, team: Point | None) -> Move:
        if role.robot.identifier == COMPANION:
            return self._companion(role, level, seen, order, team)
        after, here = self._relay(role, level, seen, order), role.robot.position
        can_wait = after.target != NOBODY and self._is_comfortable(here, after.target_position)
        return Move(after, here if can_wait else after.target_position)

    def _companion(
        self, role: Role, level: float, seen: Look, order: Order, team: Point | None
    ) -> Move:
        here, team = role.robot.position, team if order.mode is Mode.FOLLOW else None
        goal, radius = self._goal(here, order, team, seen.followers)
        there = self._towards(here, goal, level)

        def excess(place: Point) -> float:
            """The straight way to a place within the radius may lead over one that is not."""
            if radius == inf:
                return 0
            # With no distance left, it must not pull a relay farther out either.
            pulled = (each.robot.position for each in seen.followers if not order.distance_left)
            beyond = self._rules.prices.distance(place) - radius
            return max([beyond, 0, *(dist(place, at) - dist(here, at) for at in pulled)])

        # On its way in it needs only a safe link. A hump in the ground could otherwise hold it for
        # good, when no relay is left to let the followers close in.
        is_inbound = all(
            dist(there, f.robot.position) < dist(here, f.robot.position) for f in seen.followers
        )
        slack = partial(self._slack, seen=seen, sight=0.0 if is_inbound else LEASH_SIGHT)
        stuck = [_place(f) for f in seen.followers if self.is_stuck(f)]

        def discomfort(place: Point) -> float:
            return max([0, *(-self.comfort(follower, place) for follower in stuck)])

        if (held_back := slack(there) < 0 or discomfort(there) > 0) or excess(there):
            there = max(
                self._moves_without_target(here, goal, level, seen),
                key=lambda at: (min(slack(at), 0), -discomfort(at), -excess(at), -dist(at, goal)),
            )
        robot = Robot(COMPANION, there)
        after = Role(role.round + 1, robot, role.robot, held_back=held_back, goal=team or there)
        return Move(after, goal)

    def _goal(
        self, here: Point, order: Order, team: Point | None, followers: list[Role]
    ) -> tuple[Point, float]:
        """Where to head for, and the radius that it must keep within on the way."""
        rules, hills = self._rules, self._hills
        coming_in = order.mode is Mode.RECALL or order.drawing_in
        radius = 0.0 if coming_in and order.radius < inf else order.radius
        if radius < inf and rules.prices.distance(here) > radius + rules.leg:
            return hills.way(here, self._way_in(here, followers) or hills.homeward(here)), inf
        if coming_in:
            return hills.way(here, self._way_in(here, followers) or BASE), inf
        post = self.companion_post(here, order, team or here)
        return self.way(here, post, order, followers), radius

    def _way_in(self, here: Point, followers: list[Role]) -> Point | None:
        """Where to head for, if the usual way home leads out of its follower's view."""
        if not (self._rules.covers and len(followers) == 1):
            return None
        ahead = self._hills.homeward(here, LOOKS_HOMEWARD_M)
        if (detour := self._detour(here, ahead, followers)) == ahead:
            return None
        return detour or self._detour(here, followers[0].robot.position, followers)

    def _detour(self, here: Point, goal: Point, followers: list[Role]) -> Point | None:
        """With cover, the companion keeps in its follower's view, so no relay has to close in."""
        if not (self._rules.covers and len(followers) == 1):
            return None
        return self._hills.detour(here, goal, _place(followers[0]), *self._planned_margins)

    def _relay(self, role: Role, level: float, seen: Look, order: Order) -> Role:
        me, zones = role.robot, self._rules.zones
        lower = [robot for robot in seen.robots if robot.identifier < me.identifier]
        target = self._target(me.position, role.target, lower, seen, order)
        bypassed = _is_bypassed(role, seen)
        if bypassed and me.light:
            return Role(role.round + 1, me._replace(alive=False), me)
        # A search ends at the first link, and there may be no safe one within a step of there.
        mending = bool(
            target and role.deviated and self.margin(me.position, target.position) < self._step
        )
        if bypassed:
            there, held = me.position, False
        elif target:
            there, held = self._follow(me, level, target.position, seen, order, mending)
        else:
            there, held = self._search(me.position, level, order.search, seen)
        light = bypassed or any(dist(robot.position, there) <= zones.danger for robot in lower)
        return Role(
            role.round + 1,
            Robot(me.identifier, me.position if light else there, light=light),
            me,
            target.identifier if target else NOBODY,
            target.position if target else order.search,
            held_back=held,
            deviated=target is None or mending,
        )

    def _target(
        self, here: Point | None, current: int, robots: list[Robot], seen: Look, order: Order
    ) -> Robot | None:
        by_identifier = {robot.identifier: robot for robot in robots}
        target = by_identifier.get(current)
        # A rush may have taken its target out of range, and left another drone in between.
        if target is None or self.margin(here, target.position) < 0:
            safe = [r for r in robots if self.margin(here, r.position) >= self._step]
            if safe:
                return max(safe, key=lambda robot: (not robot.light, robot.identifier))
            return max(robots, key=lambda robot: self.margin(here, robot.position), default=None)
        # It bypasses only one relay at a time, so that this relay hears of it.
        theirs = next((r.target for r in seen.roles if r.robot.identifier == current), NOBODY)
        # A drone that is rushing keeps no link for its followers.
        rushing = any(r.rushing and r.robot.identifier == theirs for r in seen.roles)
        # A relay that has a posting will be needed there, even if it is not needed yet.
        is_kept = order.posting(current) is not None and not target.light
        onward = None if rushing or is_kept else by_identifier.get(theirs)
        return onward if onward and self._may_bypass(here, target, onward, order) else target

    def _may_bypass(self, here: Point | None, target: Robot, onward: Robot, order: Order) -> bool:
        if dist(here or BASE, onward.position) > self._rules.sure_range:
            return False
        comfort = self.comfort(here, onward.position)
        # The base has planned a chain without this relay, so it will not be needed again at once.
        wanted = 0.0 if order.postings and self._rules.covers else BYPASS_COMFORT
        enough = comfort >= wanted or (target.light and comfort >= -self._step)
        safe = enough and self.margin(here, onward.position) >= self._step
        return safe and (target.light or not onward.light)

    def _follow(
        self, me: Robot, level: float, target: Point, seen: Look, order: Order, mending: bool
    ) -> tuple[Point, bool]:
        """Where a relay goes, and whether a follower holds it back."""
        hills, step, distance = self._hills, self._step, self._rules.prices.distance
        here = me.position
        # With no distance left, a relief would come too late to a post that moved any farther out.
        no_farther = order.radius < inf and not order.distance_left and not order.drawing_in
        pinned = no_farther and self.margin(here, target) >= step

        def affordable(place: Point) -> bool:
            return not pinned or distance(place) <= distance(here)

        post = order.posting(me.identifier) or self.relay_post(here, order, target)
        there = self._towards(here, post, level)
        unleashed = self._slack(there, seen) >= 0
        if unleashed and self._is_comfortable(there, target) and affordable(there):
            return there, False  # A comfortable link and a slack leash keep both restraints.
        way = hills.way(here, target)

        def merit(place: Point) -> tuple[float, bool, float]:
            slack, comfort = min(self._slack(place, seen), 0), self.comfort(place, target)
            if comfort >= -TOLERATED:
                return slack, True, -dist(place, post)
            return slack, False, comfort - CLOSING_IN * dist(place, way)

        places = self._places(here, way, level, there)
        moves = (at for at in places if self.may_move(here, at, target, seen.followers, mending))
        there = max(filter(affordable, moves), key=merit)
        return there, not self._is_comfortable(there, target) and self._slack(there, seen) < step

    def _search(self, here: Point, level: float, place: Point, seen: Look) -> tuple[Point, bool]:
        """The same, for a relay that hears nobody ahead of it."""
        way = self._hills.way(here, place)
        there = max(
            self._moves_without_target(here, way, level, seen),
            key=lambda place: (min(self._slack(place, seen), 0), -dist(place, way)),
        )
        return there, self._slack(there, seen) < self._step

    def _is_comfortable(self, follower: Point, target: Point) -> bool:
        return self.comfort(follower, target) >= -TOLERATED

    def _slack(self, place: Point, seen: Look, sight: float = LEASH_SIGHT) -> float:
        """The metres that a target at `place` has before a follower's leash is taut.

        Here a target works that out from the ground, so the followers need not ask for it.
        """
        slack, step = inf, self._step
        for follower in seen.followers:
            margins = self._hills.margins(_place(follower), place)
            in_sight = min(margins.sight, margins.approach) - step - sight
            # The base cannot close in, and must be left a link to hand on to its next relay.
            in_range = margins.range - (step if follower.is_base else step / 2)
            slack = min(slack, in_range, in_sight, inf if margins.fence else -TOLERATED)
        return slack

    def _moves_without_target(
        self, here: Point, goal: Point, level: float, seen: Look
    ) -> Iterator[Point]:
        places = self._places(here, goal, level)
        return (place for place in places if self.may_move(here, place, None, seen.followers))

    def _places(self, here: Point, goal: Point, level: float, *more: Point) -> tuple[Point, ...]:
        """The moves that are tried: none, one towards `goal`, and one on each other heading."""
        heading, step = atan2(goal[1] - here[1], goal[0] - here[0]), self._step
        turns = (heading + k * tau / HEADINGS for k in range(1, HEADINGS))
        aims = (goal, *((here[0] + step * cos(a), here[1] + step * sin(a)) for a in turns))
        return here, *more, *(self._towards(here, aim, level) for aim in aims)

    def _towards(self, here: Point, goal: Point, level: float) -> Point:
        rules = self._rules
        lift = min(rules.cruise_level - level, rules.settings.level_height)
        return rules.space.step(here, goal, self._step, lift)

    # For a drone in a hurry.

    def companion_post(self, here: Point, order: Order, aim: Point) -> Point:
        return self._hills.lookout(here, aim, order.radius)

    def relay_post(self, here: Point, order: Order, target: Point) -> Point:
        radius, sight = order.radius, self._step + POST_SIGHT
        radius = radius if radius == inf else max(radius, self._rules.prices.distance(target))
        return self._hills.best_post(here, target, self._comfortable_range, sight, radius)

    def is_stuck(self, follower: Role) -> bool:
        """With cover, the companion backs away from where such a relay cannot come after it.

        A fleet at its limit has no relay to launch, and farther on there may be no way back.
        """
        return self._rules.covers and follower.held_back and not follower.rushing

    def holds_up(self, relay: Role, target: Role) -> bool:
        """Closing in is always possible, since no target goes where its follower could not."""
        here, there = relay.robot.position, target.robot.position
        was_closing_in = relay.rushing and dist(relay.bound_for or BASE, there) < 10 * self._step
        # Once it has set out it goes on to real comfort, or it would soon have to start again.
        return self.comfort(here, there) < (BYPASS_COMFORT if was_closing_in else -TOLERATED)

    def way(self, here: Point, goal: Point, order: Order, followers: list[Role]) -> Point:
        detour = self._detour(here, goal, followers)
        if detour is None or detour == goal:
            return self._hills.way(here, self._hills.way_within(here, goal, order.radius))
        return self._hills.way(here, detour)

    def spare_ahead(self, follower: Point | None, target: Point) -> float:
        margins = self._hills.margins(follower, target)
        spare = min(margins.range, margins.sight, margins.approach) - 2 * self._step
        return spare if margins.fence else -inf

    def spare_behind(self, follower: Point, target: Point, goal: Point) -> float:
        """A relay that ended up in discomfort would only close in again in the next round.

        On its way to comfort it needs no more sight than its target may have left it.
        """
        if self.comfort(goal, target) < 0:
            return self.comfort(follower, target)
        margins, step = self._hills.margins(follower, target), self._step
        return min(margins.range - 2 * step, margins.sight - step - LEASH_SIGHT + TOLERATED)

    # For the base.

    def base(self, role: Role, seen: Look, order: Order) -> tuple[Robot | None, bool]:
        current = role.target
        for other in seen.roles:
            # A relay that is launched into a rush never shows its state from before the launch.
            if (other.rushing or not other.before.launched) and other.robot.identifier > current:
                current = other.robot.identifier
        target = self._target(None, current, seen.robots, seen, order)
        crowded = any(dist(r.position, BASE) <= CROWDED * self._step for r in seen.robots)
        due = target is None or self.needs_a_relay(target.position)
        return target, not crowded and (due or order.posting(NOBODY) is not None)

    def launch(self, target: Robot | None) -> Launch:
        """A target must hear of a new follower before it may rely on it, which takes a round."""
        return Launch(lifts_leash=True, follows_new_relay=target is None)

    def needs_a_relay(self, place: Point) -> bool:
        return self.comfort(None, place) < 0

    def forecast(self) -> TerrainForecast:
        return TerrainForecast(self._rules, self._hills)

    def radius_rule(self) -> RadiusRule:
        return CoverRadius() if self._rules.covers else TerrainRadius()

    def chains(self) -> Chains:
        return self._hills.chains(self._rules.prices.post, *self._planned_margins)

    # For the monitor.

    def check(self, roles: dict[int, Role]) -> dict[str, Finding]:
        """This rule keeps a link from each relay to its target, and from the base to a drone."""
        places = {i: role.robot.position for i, role in roles.items() if role.robot.alive}
        targets = {i: places.get(roles[i].target) for i in places if i != COMPANION}
        links = [(self.margin(places[i], at), i) for i, at in targets.items() if at]
        to_base = []
        for identifier in sorted(places, reverse=True):
            to_base.append((self.margin(None, places[identifier]), identifier))
            if to_base[-1][0] >= 0:
                break

        def finding(margin: float, identifier: int) -> Finding:
            holds = margin >= -self._rules.settings.position_error
            return Finding([] if holds else [(f"at identifier {identifier}", tuple(roles))], margin)

        path = finding(*min(links)) if links else Finding([])
        return {"path": path, "base_link": finding(*max(to_base))}

    def has_recovered(self, roles: dict[int, Role]) -> bool:
        return True

    def why_held_back(self, companion: Role, roles: list[Role]) -> str:
        """The cause is at the innermost link that cannot grow. The others only pass it on."""
        target = companion
        for follower in sorted(roles, key=lambda role: role.robot.identifier):
            if follower.target != target.robot.identifier or follower.robot.light:
                continue
            if follower.is_base:
                return CATCHING_UP if follower.leash is None else NO_RELAY
            if not follower.held_back:
                margins = self._hills.margins(follower.robot.position, target.robot.position)
                relay = f"relay {follower.robot.identifier}"
                if margins.fence < COMFORTABLE_ROOM:
                    return f"{relay} has to go round the geofence"
                if (
                    min(margins.sight, margins.approach) - LEASH_SIGHT
                    < margins.range + self._step / 2
                ):
                    return f"the ground would cut {relay} off"
                return CATCHING_UP
            target = follower
        return CATCHING_UP

    def is_at_battery_limit(self, companion: Point, order: Order) -> bool:
        return self._rules.prices.distance(companion) > order.radius - self._rules.leg

    def is_out_of_bounds(self, team: Point) -> bool:
        return dist(self._rules.fenced(team), team) > self._step


def _is_bypassed(role: Role, seen: Look) -> bool:
    """Nobody follows this relay, and a member behind it follows one that is ahead of it."""
    me = role.robot.identifier
    return (
        role.target != NOBODY
        and not seen.followers
        and any(other.robot.identifier > me > other.target != NOBODY for other in seen.roles)
    )


def _place(follower: Role) -> Point | None:
    return None if follower.is_base else follower.robot.position
