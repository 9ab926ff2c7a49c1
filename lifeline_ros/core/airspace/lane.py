"""The blind lane: the lowest level, on which drones that hear nobody fly home by the clock.

Each airframe has a turn that comes round, at which it would reach its pad. A blind drone joins the
lane just when flying straight home makes it arrive in its turn, so two of them are never at one
place together. Nobody hovers in the lane, and others cross it between the turns of those missing.
"""

from math import ceil

from lifeline_ros.core.settings.rules import BEATS, GRACE, RECENT, Rules
from lifeline_ros.core.vehicle import Vec3
from lifeline_ros.paper.model import Point

CORNER_TICKS = 3
"""Joining the lane and leaving it keep a drone at one place for this long, the two together."""
MASK_BITS = 48
"""Airframes share the bits of `Order.missing`, so that an order does not grow with the fleet."""
ANYONE = 2**MASK_BITS - 1


def bit(airframe: int) -> int:
    return 1 << airframe % MASK_BITS


class Lane:
    def __init__(self, rules: Rules) -> None:
        self._rules = rules
        across_the_pads = (2 * rules.pad_radius + rules.separation) / rules.leg
        self._turn = CORNER_TICKS + ceil(across_the_pads)
        self._cycle = self._turn * rules.airframes
        self.longest_wait = self._cycle * rules.settings.tick

    def may_leave(self, silence: int, margin: float) -> bool:
        """Whether a silent drone, with `margin` seconds of flight to spare, waits no longer."""
        rules = self._rules
        if margin < 0:
            return silence >= RECENT
        last_turn = margin < rules.last_call + self.longest_wait
        return silence >= (rules.give_up + GRACE if last_turn else rules.abandon)

    def ticks_to_wait(self, airframe: int, place: Point, beat: int) -> int:
        """Until this airframe may announce the leg with which it joins the lane at `place`."""
        flight = ceil(
            self._rules.space.distance(place, self._rules.pads[airframe]) / self._rules.leg
        )
        return (airframe * self._turn - flight - beat // BEATS) % self._cycle

    def ticks_to_stay(self, airframe: int, point: Vec3, beat: int) -> int:
        """Until it must leave `point` for its turn. From above, it gets there a tick early."""
        rules = self._rules
        legs = ceil((point[2] - rules.inbound_level) / (rules.climb_rate * rules.settings.tick))
        return self.ticks_to_wait(airframe, point[:2], beat + (legs + 2) * BEATS * (legs > 0))

    def is_between_turns(self, airframe: int, place: Point, beat: int) -> bool:
        """The moment to cross at which no drone flies past, whoever is missing."""
        return self.ticks_to_wait(airframe, place, beat) % self._turn == self._turn // 2

    def may_cross(self, airframe: int, place: Point, beat: int, missing: int) -> bool:
        rules = self._rules
        if not missing or not self.ticks_to_wait(airframe, place, beat):
            return True
        for other, pad in enumerate(rules.pads):
            if missing & bit(other) and other != airframe:
                late = (
                    beat // BEATS
                    + rules.space.distance(place, pad) / rules.leg
                    - other * self._turn
                )
                if (late + CORNER_TICKS) % self._cycle < 2 * CORNER_TICKS:
                    return False
        return True
