"""From the line to the ground, for a drone that hears its neighbours."""

from math import hypot

from lifeline_ros.core.airspace.claims import column, is_free
from lifeline_ros.core.airspace.hand_over import SAME_PLACE
from lifeline_ros.core.drone.landing_place import landing_place
from lifeline_ros.core.drone.onboard import Onboard
from lifeline_ros.core.drone.route import Route
from lifeline_ros.core.drone.tasks.task import Event, Task, Transit
from lifeline_ros.core.messages.beacon import Mode, Phase, Role
from lifeline_ros.core.vehicle import Action, Vec3
from lifeline_ros.paper.model import COMPANION, Point


class Leaving(Task):
    """A relay that withdrew by the paper's rule shows that in its beacon until it has landed."""

    def __init__(self, drone: Onboard, previous: Task | None) -> None:
        super().__init__(drone, previous)
        drone.holder.release(drone.beat)
        role = previous.role if previous else None
        withdrew = role and not role.robot.alive and role.robot.identifier != COMPANION
        self._withdrawn = role if withdrew else None

    @property
    def role(self) -> Role | None:
        return self._withdrawn


class Homebound(Leaving, Transit):
    """It lands on its pad. If the order is `land`, if the way down to its pad stays blocked, or if
    its battery will not get it there, it lands on the gentlest ground nearby instead."""

    phase = Phase.HOMEBOUND

    def __init__(self, drone: Onboard, previous: Task | None) -> None:
        super().__init__(drone, previous)
        drone.navigator.forget_sidesteps()
        self._waits_until: int | None = None
        """While its pad is blocked: when it gives up waiting."""

    def plan(self) -> Event | None:
        drone = self.drone
        if hypot(*drone.prices.wind) >= drone.rules.settings.max_speed:
            # It cannot even hold its place, so every second aloft takes it farther downwind.
            self.lands_at = drone.sensed.position[:2]
            drone.navigator.rest_at(drone.rules.space.chart(drone.sensed.position))
            return Event.ARRIVED
        if drone.is_heard:
            drone.navigator.plan(self._next_corner(drone.route()), drone.traffic)
        return Event.ARRIVED if drone.navigator.hovers_over_the_ground else None

    def _next_corner(self, route: Route) -> Vec3:
        drone, rules, pad = self.drone, self.drone.rules, self._pad()
        stop = drone.navigator.claim.stop
        here, level = stop[:2], stop[2]
        is_blocked = not is_free(column(pad, 0.0, rules.pad_level), drone.traffic.fixed, rules)
        if not is_blocked or level > rules.pad_level + SAME_PLACE:
            self._waits_until = None
        elif self.lands_at is None:
            self._waits_until = self._waits_until or drone.beat + rules.abandon
            if drone.beat < self._waits_until and drone.margin > rules.emergency_margin:
                return (*route.free(here, 0.0, level), level)
            self.lands_at = here
        if self.lands_at is None and not (drone.order.mode is Mode.LAND or self._is_running_out()):
            return route.home(pad)
        wanted = self.lands_at or rules.space.landing_ground(here)
        self.lands_at = landing_place(wanted, drone, drone.traffic.fixed)
        return route.down_to(self.lands_at)

    def _is_running_out(self) -> bool:
        """It has only enough left to find gentle ground and land, and its pad is much farther."""
        drone, rules = self.drone, self.drone.rules
        landing = drone.prices.time_home(0) + rules.emergency_margin
        return drone.health.flight_left < landing and drone.margin < -rules.emergency_margin

    def _pad(self) -> Point:
        """With a poor position it might come down on a neighbour, so it lands beyond the pads."""
        rules, pad, error = self.drone.rules, self.drone.pad, self.drone.traffic.own_error
        if not error:
            return pad
        radius = rules.pad_radius + rules.separation + error
        return rules.fenced((pad[0] * radius / hypot(*pad), pad[1] * radius / hypot(*pad)))


class Landing(Leaving):
    phase, action = Phase.LANDING, Action.LAND

    def __init__(self, drone: Onboard, previous: Task | None) -> None:
        super().__init__(drone, previous)
        self.lands_at = previous.lands_at if previous else None
