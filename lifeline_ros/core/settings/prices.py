"""What a flight and a post cost, in seconds of battery.

The drones, the base and `lifeline plan` all ask this one object, so they agree on when a drone must
turn home and on how far out a post can be held.

Every price is a function of one *effective distance*: the length of the level flight that takes as
long as the real way between the base and a place. On flat ground that is the plain distance. Over
terrain a slow climb makes it longer.

A poor radio makes every flight take longer, because a drone holds whenever it goes unheard. Each
drone measures that for itself, and prices its flights with `slowed`.

A wind slows one half of a round trip by more than it speeds the other. A price that knows only a
distance is the mean of the two halves, for the worst bearing, so it is right for their sum. A price
that knows the place, such as `time_home_from`, uses the real bearing.

Seconds of battery are seconds of hover at the drone's own height. The way home takes more power
than that, and its price says so.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from math import hypot, inf

from lifeline_ros.core.ground.chains import Upkeep
from lifeline_ros.core.ground.space import Space
from lifeline_ros.core.settings.air import CALM, CLIMB_S_PER_M, WIND_CAUTION, ground_speed, power
from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.paper.model import BASE, Point

TAKE_OFF_S, LANDING_S = 12.0, 20.0
"""What PX4 takes from the ground to a hover over its pad, and back."""
TICKS_AT_CORNERS = 7
"""A flight between a pad and the line stops at each corner, and announces each leg a tick ahead."""
TICKS_TO_LAUNCH = 5
"""A standby spends one each on the call, its start, its corner, its stop, and lifting the leash."""
HAND_OVER_TICKS = 4
"""From a relief's arrival under the tired drone until that drone has left."""
OUTWARD_PACE = 0.6
"""A post is taken to move away from its relief at this share of the line's top speed: a walk."""
DRAW_IN_PACE = 0.8
"""The share of its top speed at which the line comes in, allowing for hand-overs and stalls."""
SHORTEST_STAY_S = 90.0
"""A post is worth holding only if each battery lasts this long at it."""
LONG_FLIGHT_S = 7200.0
"""Where `endurance` is not set, posts are compared as if a battery lasted this long."""
OPERATOR_SWAP_S = 300.0
"""How long a battery change is expected to take, where only the operator knows."""


@dataclass(frozen=True, kw_only=True)
class Prices:
    settings: Settings
    space: Space
    transit_speed: float
    hop: float
    airfield_radius: float
    """From the base to its farthest pad, which every flight is charged for."""
    climb_s: float
    """From a hover over the pad up to the outbound level."""
    descent_s: float
    """From the cruise level down to a hover over the pad."""
    slowdown: float = 1.0
    """How many times as long a flight takes as it would with a perfect radio."""
    round_rate: float = 1.0
    """The rounds that the line completes in a tick, as the base measures it."""
    wind: Point = CALM
    """The air's velocity, as measured in flight."""

    def slowed(self, slowdown: float, round_rate: float = 1.0) -> "Prices":
        if (slowdown, round_rate) == (self.slowdown, self.round_rate):
            return self
        return replace(self, slowdown=slowdown, round_rate=round_rate)

    def in_wind(self, wind: Point) -> "Prices":
        return self if wind == self.wind else replace(self, wind=wind)

    def ground_speed(self, start: Point, end: Point) -> float:
        """What the wind leaves of the transit speed on this bearing."""
        way = end[0] - start[0], end[1] - start[1]
        return ground_speed(way, self.wind, self.transit_speed, self.settings.max_speed)

    @cached_property
    def speed(self) -> float:
        """What a drone in transit makes good over a round trip, m/s."""
        upwind = self.ground_speed(self.wind, BASE)
        return 2 / (1 / upwind + 1 / self.transit_speed) / self.slowdown

    @cached_property
    def transit_power(self) -> float:
        """The most that level flight takes, as a multiple of a hover."""
        airspeed = self.transit_speed + WIND_CAUTION * hypot(*self.wind)
        return power(min(airspeed, self.settings.max_speed), 0.0, 0.0)

    def hover_power(self, height: float) -> float:
        """At this height over the base, as a multiple of a hover at the base in still air."""
        return power(hypot(*self.wind), 0.0, height)

    def flight_at(self, height: float, endurance: float) -> float:
        """What a full battery is worth to a drone that must climb to this height over the base."""
        return (endurance - CLIMB_S_PER_M * max(height, 0.0)) / self.hover_power(height)

    @property
    def line_speed(self) -> float:
        """The most that the line makes good, m/s."""
        return self.settings.step / self.settings.tick * min(self.round_rate, 1 / self.slowdown)

    def distance(self, place: Point) -> float:
        """The effective distance of a place from the base."""
        return self.space.distance(place, BASE)

    def time_out(self, distance: float) -> float:
        """From the base's call until an airframe waits under a post at this distance."""
        return TAKE_OFF_S + self._flight(self.climb_s, distance, TICKS_AT_CORNERS)

    def time_to_launch(self) -> float:
        """From the base's call until a standby can be launched."""
        return TAKE_OFF_S + self._flight(self.climb_s, 0.0, TICKS_TO_LAUNCH)

    def time_home(self, distance: float) -> float:
        """From leaving a post at this distance until the airframe is on its pad."""
        flight = self._flight(self.descent_s, distance * self.transit_power, TICKS_AT_CORNERS + 1)
        return LANDING_S + flight

    def time_home_from(self, place: Point) -> float:
        """Against the wind as it blows on that way, and with any climb out of a valley."""
        climb = CLIMB_S_PER_M * max(-self.space.ground(place)[2], 0.0)
        return self.time_home(0) + self.time_across(place, BASE) * self.transit_power + climb

    def time_across(self, start: Point, end: Point) -> float:
        return self.space.distance(start, end) / self.ground_speed(start, end) * self.slowdown

    def time_to_relieve(self, distance: float) -> float:
        """From the call to the end of the hand-over, if the post moves outward meanwhile.

        With cover it is known where a post is going, and the relief is called for that distance.
        """
        out, pace = self.time_out(distance), self.line_speed
        chase = out * OUTWARD_PACE * pace / max(self.speed - pace, pace / 2)
        longest = 0.0 if self.settings.follow == "cover" else self.space.longest_chase_s
        return out + min(chase, longest) + self.time_to_hand_over

    @property
    def time_to_hand_over(self) -> float:
        return HAND_OVER_TICKS * self.settings.tick * self.slowdown

    def time_to_draw_in(self, post: Point) -> float:
        """For the line to bring a post back over the base."""
        return hypot(*post) / (DRAW_IN_PACE * self.line_speed)

    def flight_to_draw_in(self, post: Point, *, relay: bool) -> float:
        """The battery that a drone needs to come home with the line, and land with its reserve.

        A relay then waits over the base until its target has come that far too.
        """
        wait = self.hop / self.line_speed if relay else 0.0
        return self.time_to_draw_in(post) + wait + self.time_home(0) + self.settings.reserve

    def stay(self, distance: float, flight_left: float) -> float:
        """How long a drone with `flight_left` holds a post before its relief must be called."""
        home = self.time_home(distance) + self.settings.reserve
        return flight_left - home - self.time_to_relieve(distance)

    @property
    def battery_swap(self) -> float:
        swap = self.settings.battery_swap
        return OPERATOR_SWAP_S if swap is None else swap

    def turnaround(self, distance: float) -> float:
        """From calling a relief until the airframe that it relieved can be called in its turn."""
        return self.time_out(distance) + self.time_home(distance) + self.battery_swap

    def post(self, distance: float, height: float) -> Upkeep:
        """For a post at this distance, and this height over the base."""
        stay = self.stay(distance, self.flight_at(height, self.settings.endurance or LONG_FLIGHT_S))
        if stay < SHORTEST_STAY_S:
            return Upkeep(inf, inf)
        spares = self.turnaround(distance) / stay if self.settings.endurance else 0.0
        return Upkeep(3600 / stay, 1 + spares)

    def farthest(self, flight: float) -> float:
        """The distance of the farthest post that a battery of `flight` seconds is worth."""
        if flight == inf:
            return inf
        # The stay falls along two straight lines, which meet where the chase reaches its limit.
        # So two steps of Newton's method find the answer exactly.
        distance = 0.0
        for _ in range(2):
            stay = self.stay(distance, flight)
            distance += (stay - SHORTEST_STAY_S) / (stay - self.stay(distance + 1, flight))
        return max(0.0, distance)

    def _flight(self, vertical_s: float, distance: float, ticks: int) -> float:
        across_s = (distance + self.airfield_radius) / self.speed
        return (vertical_s + ticks * self.settings.tick) * self.slowdown + across_s
