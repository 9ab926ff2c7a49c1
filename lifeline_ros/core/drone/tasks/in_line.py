"""At a post in the line: flying rounds, or rushing forward to close a gap."""

from math import dist

from lifeline_ros.core.airspace.hand_over import SAME_PLACE
from lifeline_ros.core.drone.onboard import Onboard
from lifeline_ros.core.drone.post import Post
from lifeline_ros.core.drone.tasks.task import Event, Task, Transit
from lifeline_ros.core.messages.beacon import CLEARING, NOBODY, ON_MISSION, Job, Phase
from lifeline_ros.core.settings.prices import TICKS_AT_CORNERS
from lifeline_ros.core.settings.rules import BEATS
from lifeline_ros.core.vehicle import Knot
from lifeline_ros.paper.geometry import towards
from lifeline_ros.paper.model import Point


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
        if self.drone.order.mode in ON_MISSION:
            self.post.fly_round()
        return Event.RELEASED if self.post.is_over else None

    def fly(self) -> tuple[Knot, ...]:
        return self.drone.navigator.step(self.drone.beat, self.post.claim())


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
