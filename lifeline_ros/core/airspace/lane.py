"""The blind lane: the lowest flight level, on which drones that hear nobody fly home by the clock.

Each airframe has a time *slot* for arriving at its pad, and the slots repeat in a cycle. A blind
drone waits above the lane, and enters it at the moment when flying straight home makes it arrive in
its slot. Two blind drones are therefore never at one place at the same time.

Nobody hovers in the lane. Other drones cross it on their way up and down, at times when none of the
missing airframes could be passing.
"""

from math import ceil

from lifeline_ros.core.messages.beacon import bit
from lifeline_ros.core.settings.rules import BEATS, GRACE, STOPS_WITHIN, Rules
from lifeline_ros.core.vehicle import Vec3
from lifeline_ros.paper.model import Point

CORNER_TICKS = 3
"""Entering the lane and leaving it keep a drone at one place for this long, the two together."""


class Lane:
    def __init__(self, rules: Rules) -> None:
        self.prices = rules.prices
        """For the wind, by which a flight along the lane is timed."""
        self._rules = rules
        across_the_pads = (2 * rules.pad_radius + rules.separation) / rules.leg
        self._slot_ticks = CORNER_TICKS + ceil(across_the_pads)
        self._cycle_ticks = self._slot_ticks * rules.airframes

    def may_enter(self, silence: int, margin: float) -> bool:
        """Whether a drone that has been silent for so many beats gives up and goes home blind.

        `margin` is its battery beyond the way home, in seconds. The less that is, the sooner it
        goes. The drone and the base both ask this, so that the base knows whom to expect.
        """
        rules = self._rules
        if margin < 0:
            return silence >= STOPS_WITHIN
        last_slot = margin < rules.go_home_margin + self._cycle_ticks * rules.settings.tick
        return silence >= (rules.give_up + GRACE if last_slot else rules.abandon)

    def ticks_to_entry(self, airframe: int, place: Point, beat: int) -> int:
        """Until this airframe may announce the leg with which it enters the lane at `place`."""
        flight = ceil(self._ticks_along(place, self._rules.pads[airframe]))
        return (airframe * self._slot_ticks - flight - beat // BEATS) % self._cycle_ticks

    def ticks_to_stay(self, airframe: int, point: Vec3, beat: int) -> int:
        """Until it must leave `point` to make its slot. From higher up it arrives a tick early."""
        rules = self._rules
        legs = ceil((point[2] - rules.inbound_level) / (rules.climb_rate * rules.settings.tick))
        return self.ticks_to_entry(airframe, point[:2], beat + (legs + 2) * BEATS * (legs > 0))

    def is_between_slots(self, airframe: int, place: Point, beat: int) -> bool:
        """Whether this is a moment at which no drone flies past `place`, whoever is missing."""
        ticks = self.ticks_to_entry(airframe, place, beat)
        return ticks % self._slot_ticks == self._slot_ticks // 2

    def may_cross(self, airframe: int, place: Point, beat: int, missing: int) -> bool:
        """`missing` has the `bit` of each airframe that may be in the lane."""
        rules = self._rules
        if not missing or not self.ticks_to_entry(airframe, place, beat):
            return True
        for other, pad in enumerate(rules.pads):
            if missing & bit(other) and other != airframe:
                arrival = beat // BEATS + self._ticks_along(place, pad)
                after_its_slot = arrival - other * self._slot_ticks
                if (after_its_slot + CORNER_TICKS) % self._cycle_ticks < 2 * CORNER_TICKS:
                    return False
        return True

    def _ticks_along(self, place: Point, pad: Point) -> float:
        leg = self.prices.ground_speed(place, pad) * self._rules.settings.tick
        return self._rules.space.distance(place, pad) / leg
