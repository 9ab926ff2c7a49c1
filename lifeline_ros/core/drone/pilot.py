"""Where a drone flies in each mode outside the rounds: to wait, to close a gap, or to land."""

from math import dist, hypot

from lifeline_ros.core.airspace.claims import Obstacle, column, is_free
from lifeline_ros.core.airspace.hand_over import hand_over_columns
from lifeline_ros.core.airspace.lane import ANYONE, Lane
from lifeline_ros.core.airspace.traffic import Traffic, free_place
from lifeline_ros.core.drone.blind import BlindFlight
from lifeline_ros.core.drone.course import Course
from lifeline_ros.core.drone.route import THERE, Route, landing_place
from lifeline_ros.core.drone.transit import Transit
from lifeline_ros.core.messages.beacon import Claim, Mode, Order
from lifeline_ros.core.messages.neighbourhood import Neighbourhood
from lifeline_ros.core.settings.rules import BEATS, RECENT, TICKS_AT_CORNERS, Rules
from lifeline_ros.core.vehicle import ZERO, Knot, Vec3
from lifeline_ros.paper.model import Point


class Pilot(Transit):
    def __init__(self, rules: Rules, airframe: int) -> None:
        super().__init__(rules, airframe, (*rules.pads[airframe], 0.0))
        self.lane = Lane(rules)
        self._course = Course(rules)
        self._pad = rules.pads[airframe]
        self.forget_route()

    def forget_route(self) -> None:
        self._sidesteps = 0
        self._blind: BlindFlight | None = None
        self._place: Point | None = None
        """Where it rushes to, or lands in place of its pad."""
        self._deadline: int | None = None

    def rest_at(self, point: Vec3) -> None:
        self.claim = Claim.resting(point)

    def take_off(self, beat: int) -> None:
        """It asks for its first leg now, so as not to wait for that when it is aloft."""
        rules = self._rules
        self.rest_at((*self._pad, rules.hover_level))
        self.plan((*self._pad, rules.pad_level), Traffic([], beat, rules))

    def hover(self, beat: int) -> tuple[Knot, ...]:
        return self.fly_round(beat, self.claim)

    def fly_round(self, beat: int, claim: Claim) -> tuple[Knot, ...]:
        """A leg of the line, from rest to rest."""
        tick, start, self.claim = self._rules.settings.tick, self.claim.stop, claim
        now = beat // BEATS * tick
        return Knot(now, start), Knot(now + tick, claim.stop)

    def route(self, traffic: Traffic, hood: Neighbourhood, margin: float) -> Route:
        """Without word from the base, anyone may be in the blind lane."""
        rules = self._rules
        missing = ANYONE if traffic.beat - hood.order.beat > rules.give_up else hood.order.missing
        if margin < 0:
            missing = 0
        return Route(rules, self.lane, self._course, self._me, self.claim.stop, traffic, missing)

    def stand_by(self, route: Route, traffic: Traffic, order: Order) -> None:
        """The standby waits at the gate, and its backup over its own pad; under no silent drone."""
        rules, level = self._rules, self._rules.outbound_level
        place = route.free(order.gate, level, level)
        if order.standby != self._me:
            gate = Obstacle(column(order.gate, level, level))
            taken = [gate, *traffic.standing, *hand_over_columns(traffic, rules)]
            place = free_place(self._pad, (level, level), taken, rules, [self._pad])
        self.plan(route.to(place, level), traffic)

    def start_rush(self, place: Point, beat: int) -> None:
        ticks = (
            self._rules.space.distance(self.claim.at[:2], place) / self._rules.leg
            + TICKS_AT_CORNERS
        )
        self._place, self._deadline = place, beat + round(ticks * BEATS)
        self.rest_at(self.claim.at)

    def rush(self, route: Route, traffic: Traffic) -> bool:
        """False once it is there, or has stopped short of what it cannot pass."""
        (at, stop, _), level = self.claim, self._rules.cruise_level
        place = route.free(self._place or stop[:2], level, level)
        if traffic.beat > (self._deadline or 0) or dist(stop[:2], place) < THERE:
            return at != stop
        self.plan(route.across(place, level), traffic)
        return True

    def come_down(self, route: Route, traffic: Traffic, order: Order, margin: float) -> None:
        """On its pad, unless it is told to land where it is, or the pad stays taken."""
        rules, stop, beat, pad = self._rules, self.claim.stop, traffic.beat, self._pad
        if traffic.doubt:  # It might come down on a neighbour, so it lands beyond all the pads.
            radius = rules.pad_radius + rules.separation + traffic.doubt
            pad = rules.fenced((pad[0] * radius / hypot(*pad), pad[1] * radius / hypot(*pad)))
        pad_column = column(pad, 0.0, rules.pad_level)
        if is_free(pad_column, traffic.standing, rules) or stop[2] > rules.pad_level + THERE:
            self._deadline = None
        elif self._deadline is None:
            self._deadline = beat + rules.abandon
        if self._deadline is not None and self._place is None:
            if beat < self._deadline and margin > rules.emergency:
                return self.plan((*route.free(stop[:2], 0.0, stop[2]), stop[2]), traffic)
            self._place = stop[:2]
        if order.mode is Mode.LAND or self._place:
            wanted = self._place or rules.space.landing_ground(stop[:2])
            self._place = landing_place(wanted, self._me, stop[2], traffic, rules)
            return self.plan(route.down_to(self._place), traffic)
        return self.plan(route.home(pad), traffic)

    def fly_blind(self, known: Traffic, margin: float) -> tuple[Knot, ...]:
        """It keeps its turn whatever else is wrong, and minds only those that it hears again."""
        rules, beat = self._rules, known.beat
        if self._blind is None:
            self._blind = BlindFlight(rules, self.lane, self._me, self.claim.stop, known)
        heard = Traffic([b for b in known.beacons if beat - b.beat <= RECENT], beat, rules)
        knots = self.fly(heard, may_go=True)
        self.plan(self._blind.corner(self.claim, beat, margin), heard)
        return knots

    def prefers_the_lane(self, beat: int, margin: float) -> bool:
        """Its way home leads out of earshot, and `margin` seconds cover the wait for its turn."""
        rules, stop = self._rules, self.claim.stop
        wait = self.lane.ticks_to_stay(self._me, stop, beat) * rules.settings.tick
        return wait < margin - rules.emergency and not rules.should_hear(stop, ZERO)

    def has_arrived(self, start: Vec3) -> bool:
        """Not while it still flies its last leg, from `start`: a landing is slower than a leg."""
        return start == self.claim.wish == self._goal and start[2] == self._rules.hover_level
