"""The way home with no radio: out from over other drones, down to the blind lane, and along it."""

from math import dist

from lifeline_ros.core.airspace.claims import Obstacle, column
from lifeline_ros.core.airspace.hand_over import SAME_PLACE
from lifeline_ros.core.airspace.traffic import Traffic, free_place
from lifeline_ros.core.drone.course import Course
from lifeline_ros.core.drone.landing_place import landing_place
from lifeline_ros.core.drone.onboard import Onboard
from lifeline_ros.core.drone.tasks.homebound import Leaving
from lifeline_ros.core.drone.tasks.task import Event, Task, Transit
from lifeline_ros.core.messages.beacon import NOBODY, Phase
from lifeline_ros.core.vehicle import Knot, Vec3
from lifeline_ros.paper.model import Point


class Blind(Leaving, Transit):
    """It keeps its slot whatever else is wrong, and avoids only the drones that it hears again.

    If its battery cannot wait for the slot, it lands on the gentlest ground nearby.
    """

    phase = Phase.HOMEBOUND

    def __init__(self, drone: Onboard, previous: Task | None) -> None:
        super().__init__(drone, previous)
        self._course = Course(drone.rules)
        self._descending = self._in_slot = False
        self._descent_at = self._place_to_descend()

    def fly(self) -> tuple[Knot, ...]:
        self._follow_the_vehicle()
        return self.drone.navigator.fly(self._heard(), may_go=True)

    def plan(self) -> Event | None:
        navigator, inbound = self.drone.navigator, self.drone.rules.inbound_level
        stop = navigator.claim.stop
        if stop[2] > inbound + SAME_PLACE:
            corner = self._among_the_levels(stop)
        elif stop[2] > inbound - SAME_PLACE:
            corner = self._over_the_lane(stop)
        else:
            corner = self._in_or_under_the_lane(stop)
        navigator.plan(corner, self._heard())
        return Event.ARRIVED if navigator.hovers_over_the_ground else None

    def _heard(self) -> Traffic:
        drone = self.drone
        return Traffic([p for p in drone.traffic.peers if not p.is_silent], drone.beat, drone.rules)

    def _place_to_descend(self) -> Point:
        """Of two drones above each other the upper steps aside, since the lower stays put."""
        drone, rules, known = self.drone, self.drone.rules, self.drone.traffic
        stop = drone.navigator.claim.stop
        here, level = stop[:2], stop[2]
        below = (
            peer
            for peer in known.peers
            if min(peer.beacon.claim.stop[2], peer.beacon.claim.request[2]) <= level
        )
        taken = known.claims(below)
        if level > rules.outbound_level:
            # One that was on its way to the launch point, or to relieve it, may have got there.
            coming = (p.beacon for p in known.peers if p.beacon.phase is Phase.OUTBOUND)
            goals = {b.order.launch_point if b.relieves == NOBODY else here for b in coming}
            taken += [Obstacle(column(goal, rules.outbound_level, 0.0)) for goal in goals]
        return free_place(here, (level, rules.inbound_level), taken, rules, [drone.pad])

    def _among_the_levels(self, stop: Vec3) -> Vec3:
        """It stays up here as long as it can. Drones that never heard of it may pass below."""
        drone, rules = self.drone, self.drone.rules
        if dist(stop[:2], self._descent_at) > SAME_PLACE:
            self._descending = True  # Nobody expects it there, so it must not linger.
            return (*self._descent_at, stop[2])
        stay = drone.lane.ticks_to_stay(drone.airframe, stop, drone.beat) * rules.settings.tick
        self._descending |= not 0 < stay <= drone.margin
        return (*stop[:2], rules.inbound_level) if self._descending else stop

    def _over_the_lane(self, stop: Vec3) -> Vec3:
        drone, rules, here = self.drone, self.drone.rules, stop[:2]
        at_rest = drone.navigator.claim.at == stop
        wait = drone.lane.ticks_to_entry(drone.airframe, here, drone.beat)
        self._in_slot = at_rest and not wait
        too_long = wait * rules.settings.tick > drone.margin + rules.emergency_margin
        if too_long and at_rest and drone.lane.is_between_slots(drone.airframe, here, drone.beat):
            return (*here, rules.pad_level)
        return (*here, rules.lane_level) if self._in_slot else stop

    def _in_or_under_the_lane(self, stop: Vec3) -> Vec3:
        drone, rules = self.drone, self.drone.rules
        here, level, place = stop[:2], stop[2], drone.pad
        if not self._in_slot:
            if level > rules.pad_level + SAME_PLACE:
                return (*here, rules.pad_level)
            wanted = self.lands_at or rules.space.landing_ground(here)
            place = self.lands_at = landing_place(wanted, drone, [])
        elif (corner := self._course.next_corner(here, place)) != place:
            return (*corner, level)
        return (*place, level if dist(here, place) > SAME_PLACE else rules.hover_level)
