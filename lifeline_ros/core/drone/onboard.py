"""What a drone has and knows whatever its task is. Every task is handed this."""

from math import dist, hypot, inf

from lifeline_ros.core.airspace.lane import Lane
from lifeline_ros.core.airspace.traffic import Traffic
from lifeline_ros.core.drone.course import Course
from lifeline_ros.core.drone.faults import Response
from lifeline_ros.core.drone.health import Health, Sensed
from lifeline_ros.core.drone.navigator import Navigator
from lifeline_ros.core.drone.route import Route
from lifeline_ros.core.drone.slowdown import Slowdown
from lifeline_ros.core.drone.team import TeamTracker
from lifeline_ros.core.messages.beacon import ALL_MISSING, STRONGEST_WIND, Order
from lifeline_ros.core.protocols.grants import Holder
from lifeline_ros.core.protocols.neighbourhood import Neighbourhood
from lifeline_ros.core.settings.rules import BEATS, STOPS_WITHIN, Rules
from lifeline_ros.core.vehicle import ZERO, VehicleStatus
from lifeline_ros.paper.model import COMPANION, Point

SAME_WIND_M_S, SAME_WIND_SHARE = 0.3, 0.15
"""Two measurements of one wind may differ by this speed, and this share of the wind, together."""


class Onboard:
    def __init__(self, rules: Rules, airframe: int, beat: int) -> None:
        self.rules, self.airframe, self.pad = rules, airframe, rules.pads[airframe]
        self.neighbourhood = Neighbourhood(rules, airframe, beat)
        self.holder = Holder(airframe, beat)
        self.health = Health(rules, self.pad)
        self.team = TeamTracker(rules)
        self.navigator = Navigator(rules, airframe, (*self.pad, 0.0))
        self.lane = Lane(rules)
        self.course = Course(rules)
        self.slowdown = Slowdown()

        # These are renewed each beat.
        self.beat = beat
        self.latest_beat = beat
        """The same, unless its clock has been set back."""
        self.sensed = Sensed(-inf, ZERO, VehicleStatus())

        # These are renewed at the start of each tick.
        self.punctual = False
        """Its process has not missed the start of this tick or the last."""
        self.traffic = Traffic([], beat, rules)
        self.prices = rules.prices
        self.margin = inf
        """Seconds of battery beyond what the way home takes."""
        self.restraint = Response.CARRY_ON

    @property
    def now(self) -> float:
        return self.beat * self.rules.beat

    @property
    def order(self) -> Order:
        return self.neighbourhood.order

    @property
    def is_heard(self) -> bool:
        """As far as it can tell, it hears its neighbours and they hear it.

        A drone that is short of battery cannot afford to stop each time that one neighbour has
        missed a few of its beacons. It hears that neighbour and keeps clear of it, and the
        neighbour waits for a drone whose beacons are late.
        """
        neighbourhood = self.neighbourhood
        if neighbourhood.silence < BEATS:
            return True
        hurries = self.margin < self.rules.go_home_margin and self.holder.tenure.grant is None
        return hurries and neighbourhood.deafness < BEATS and neighbourhood.silence < STOPS_WITHIN

    def aim(self, here: Point) -> Point | None:
        """Where it should be if it is the companion: where the base says, or else over the team.

        If it is sent to the last fix, and has heard that fix itself, it also looks ahead of it.
        """
        posting, team = self.order.posting(COMPANION), self.team
        if team.is_lost(self.now):
            is_news = posting and not team.was_last_at(posting)
        else:
            is_news = self.rules.covers
        return posting if posting and is_news else team.aim(self.now, here)

    @property
    def measured_wind(self) -> Point | None:
        """A reading that cannot be true would make its neighbours refuse the whole beacon."""
        wind = self.sensed.status.wind
        return wind if wind and hypot(*wind) < STRONGEST_WIND else None

    @property
    def wind(self) -> Point:
        """The fleet's figure, so that all keep the same time, unless it measures otherwise."""
        own, fleet = self.measured_wind, self.order.wind
        tolerance = SAME_WIND_M_S + SAME_WIND_SHARE * hypot(*fleet)
        return fleet if own is None or dist(own, fleet) <= tolerance else own

    def update_prices(self) -> None:
        """At the start of each tick in flight."""
        self.prices = self.prices.slowed(self.slowdown.factor).in_wind(self.wind)
        self.navigator.prices = self.lane.prices = self.prices
        home = self.prices.time_home_from(self.navigator.claim.at[:2])
        self.margin = self.health.flight_left - home

    def route(self) -> Route:
        """For this tick, from where it could stop."""
        rules, missing = self.rules, self.order.missing
        if self.beat - self.order.beat > rules.give_up:
            missing = ALL_MISSING  # Without word from the base, anyone may be in the blind lane.
        if self.margin < 0:
            missing = 0  # It has no battery left to wait for them.
        stop = self.navigator.claim.stop
        return Route(rules, self.lane, self.course, self.airframe, stop, self.traffic, missing)
