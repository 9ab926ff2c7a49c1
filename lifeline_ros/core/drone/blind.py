"""The way home with no radio: out from over anyone, down to the lane, and along it in turn."""

from math import dist

from lifeline_ros.core.airspace.claims import Obstacle, column
from lifeline_ros.core.airspace.lane import Lane
from lifeline_ros.core.airspace.traffic import Traffic, free_place
from lifeline_ros.core.drone.course import Course
from lifeline_ros.core.drone.route import THERE, landing_place
from lifeline_ros.core.messages.beacon import NOBODY, Claim, Phase
from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.core.vehicle import Vec3


class BlindFlight:
    def __init__(self, rules: Rules, lane: Lane, airframe: int, stop: Vec3, known: Traffic) -> None:
        self._rules, self._lane, self._me = rules, lane, airframe
        self._pad = rules.pads[airframe]
        self._course = Course(rules)
        self._sinking = self._in_turn = False
        # Of two that are stacked, the upper steps aside: the lower one is where it was last heard.
        below = (b for b in known.beacons if min(b.claim.stop[2], b.claim.wish[2]) <= stop[2])
        levels, taken = (stop[2], rules.inbound_level), known.claims(below)
        if stop[2] > rules.outbound_level:
            # One that was on its way to the gate, or to relieve it, may have arrived unheard.
            coming = (b for b in known.beacons if b.phase is Phase.OUTBOUND)
            goals = {b.order.gate if b.errand == NOBODY else stop[:2] for b in coming}
            taken += [Obstacle(column(goal, rules.outbound_level, 0.0)) for goal in goals]
        self._column = free_place(stop[:2], levels, taken, rules, [self._pad])

    def corner(self, claim: Claim, beat: int, margin: float) -> Vec3:
        """`margin` is the flight time to spare. If that cannot wait for a turn, it lands here."""
        rules, lane, (at, stop, _) = self._rules, self._lane, claim
        here, level = stop[:2], stop[2]
        if level > rules.inbound_level + THERE:
            if dist(here, self._column) > THERE:
                self._sinking = True  # Nobody expects it there, so it leaves the line's levels.
                return (*self._column, level)
            # Drones that never heard of it may be flying home on the level over the lane.
            stay = lane.ticks_to_stay(self._me, stop, beat) * rules.settings.tick
            self._sinking |= not 0 < stay <= margin
            return (*here, rules.inbound_level) if self._sinking else stop
        if level > rules.inbound_level - THERE:
            wait = lane.ticks_to_wait(self._me, here, beat)
            self._in_turn = at == stop and not wait
            too_long = wait * rules.settings.tick > margin + rules.emergency
            if too_long and at == stop and lane.is_between_turns(self._me, here, beat):
                return (*here, rules.pad_level)
            return (*here, rules.lane_level) if self._in_turn else stop
        place = self._pad
        if not self._in_turn:
            if level > rules.pad_level + THERE:
                return (*here, rules.pad_level)
            place = landing_place(here, self._me, level, Traffic([], beat, rules), rules)
        elif (corner := self._course.next_corner(here, place)) != place:
            return (*corner, level)
        return (*place, level if dist(here, place) > THERE else rules.hover_level)
