"""At a post in the line: flying rounds, hurrying to catch up, or rushing to close a gap."""

from functools import partial
from math import dist

from lifeline_ros.core.airspace.hand_over import SAME_PLACE
from lifeline_ros.core.drone.faults import Response
from lifeline_ros.core.drone.hurry import Hurry, bound_for
from lifeline_ros.core.drone.onboard import Onboard
from lifeline_ros.core.drone.post import Post
from lifeline_ros.core.drone.tasks.task import Event, Task, Transit
from lifeline_ros.core.messages.beacon import CLEARING, NOBODY, ON_MISSION, Job, Phase, Role
from lifeline_ros.core.settings.prices import TICKS_AT_CORNERS
from lifeline_ros.core.settings.rules import BEATS
from lifeline_ros.core.vehicle import Knot
from lifeline_ros.paper.geometry import towards
from lifeline_ros.paper.model import Point

PATIENCE_TICKS = 3
"""For so long a hurrying drone waits for a neighbour that hurries too, before it flies rounds."""


class AtPost(Task):
    phase = Phase.IN_LINE
    post: Post

    def __init__(self, drone: Onboard, previous: Task | None) -> None:
        super().__init__(drone, previous)
        assert previous is not None
        assert previous.post is not None
        self.post = previous.post
        drone.navigator.rest_at(self.post.at)

    @property
    def must_pass_order_on(self) -> bool:
        """It stays until its target is heard to have the order, or is lost."""
        drone, target = self.drone, self.post.role.target
        return drone.order.mode in CLEARING and any(
            role.robot.identifier == target
            and peer.beacon.order.mode not in CLEARING
            and not peer.is_lost
            for peer, role in drone.neighbourhood.in_line()
        )


class InLine(AtPost):
    def listen(self) -> Event | None:
        drone, post = self.drone, self.post
        post.keep_grant()
        if post.is_over:
            return Event.RELEASED
        rush = drone.order.assignment(NOBODY, Job.RUSH)
        if rush and rush.issued > post.rushed_for:
            post.rushed_for = rush.issued
            post.owes_a_rush = post.role.robot.identifier >= rush.identifier
        if not (post.owes_a_rush and drone.holder.flies_rounds):
            return None
        post.owes_a_rush = False
        return Event.RUSH if _rush_goal(drone, post) != post.at[:2] else None

    def decide(self) -> Event | None:
        drone, post = self.drone, self.post
        if drone.order.mode not in ON_MISSION:
            return None
        place = bound_for(drone, post.role)
        if place and self._may_hurry(post.role._replace(bound_for=place)):
            post.role = post.role._replace(bound_for=place)
            return Event.FAR_BEHIND
        post.fly_round()
        if place != post.role.bound_for:
            post.role = post.role._replace(bound_for=place)
        return Event.RELEASED if post.is_over else None

    def _may_hurry(self, role: Role) -> bool:
        drone, post = self.drone, self.post
        is_settled = post.at[2] == drone.rules.cruise_level and not role.robot.light
        is_rested = drone.beat >= post.hurries_from
        return is_settled and is_rested and Hurry(drone, role).is_worth_starting()

    def fly(self) -> tuple[Knot, ...]:
        return self.drone.navigator.step(self.drone.beat, self.post.claim())


class Hurrying(AtPost):
    """It keeps its role and its links, and flies at transit speed. `hurry.py` has the rules."""

    def __init__(self, drone: Onboard, previous: Task | None) -> None:
        super().__init__(drone, previous)
        self._started_at, self._ticks_at_rest = self.post.at, 0

    def listen(self) -> Event | None:
        self.post.keep_grant()
        return Event.RELEASED if self.post.is_over else None

    def fly(self) -> tuple[Knot, ...]:
        drone = self.drone
        _, stop, request = drone.navigator.claim
        may_go = drone.restraint is Response.CARRY_ON and request != stop
        may_go = may_go and Hurry(drone, self.post.role).allows(request[:2])
        return drone.navigator.fly(drone.traffic, may_go=may_go)

    def plan(self) -> Event | None:
        drone, post, navigator = self.drone, self.post, self.drone.navigator
        post.keep_round()
        post.role = post.role._replace(bound_for=bound_for(drone, post.role))
        hurry = Hurry(drone, post.role)
        if heading := hurry.heading():
            navigator.plan(
                (*heading, drone.rules.cruise_level),
                drone.traffic,
                partial(hurry.leads_on, heading),
            )
        self._ticks_at_rest = self._ticks_at_rest + 1 if navigator.claim.is_resting else 0
        patience = PATIENCE_TICKS if heading and hurry.partners_hurry() else 0
        is_over = self._ticks_at_rest > patience
        post.moved_to(navigator.claim.at, rushing=not is_over)
        # It cannot follow its target step by step, so a target that flies rounds must wait for it.
        ahead = next((peer.beacon.claim.at[:2] for peer in hurry.targets), None)
        if ahead:
            post.role = post.role._replace(target_position=ahead, leash=drone.rules.zones.Dmax)
        if is_over and post.at == self._started_at:
            post.hurries_from = drone.beat + PATIENCE_TICKS * BEATS
        return Event.ARRIVED if is_over else None


class Rushing(AtPost, Transit):
    """It keeps its identifier, and flies at transit speed to where its target was."""

    def __init__(self, drone: Onboard, previous: Task | None) -> None:
        super().__init__(drone, previous)
        rules, post = drone.rules, self.post
        self._goal = _rush_goal(drone, post)
        ticks = drone.prices.time_across(post.at[:2], self._goal) / rules.settings.tick
        ticks += TICKS_AT_CORNERS
        self._deadline = drone.beat + round(ticks * BEATS)
        post.moved_to(post.at, rushing=True)

    def listen(self) -> Event | None:
        if rush := self.drone.order.assignment(NOBODY, Job.RUSH):
            self.post.rushed_for = rush.issued
        return None

    def plan(self) -> Event | None:
        """It ends at its goal, or where it has had to stop if it cannot get there in time."""
        drone, level = self.drone, self.drone.rules.cruise_level
        (at, stop, _), route = drone.navigator.claim, drone.route()
        rushing = True
        if drone.is_heard:
            goal = route.free(self._goal, level, level)
            if drone.beat > self._deadline or dist(stop[:2], goal) < SAME_PLACE:
                rushing = at != stop
            else:
                drone.navigator.plan(route.across(goal, level), drone.traffic)
        self.post.moved_to(at, rushing=rushing)
        return None if rushing else Event.ARRIVED


def _rush_goal(drone: Onboard, post: Post) -> Point:
    """Short of where its target was, because a lost drone may still hover there.

    Its follower stops just as far short, so the longest rush is shortened by that much too.
    """
    rules, here, target = drone.rules, post.role.robot.position, post.role.target_position
    way = min(dist(here, target), rules.zones.Dp) - rules.zones.D - 2 * rules.separation
    return towards(here, target, way) if way > 0 else here
