"""One airframe's life: pad, take-off, the line, the way home, and the pad again.

The companion and the relays run this same machine, because any airframe may take either role.
"""

from collections.abc import Iterable
from math import dist, hypot
from typing import NamedTuple

from lifeline_ros.core.airspace.claims import refuge
from lifeline_ros.core.drone.health import Health, Sensed
from lifeline_ros.core.drone.post import Post
from lifeline_ros.core.drone.relief import Errand, is_under
from lifeline_ros.core.drone.route import Route
from lifeline_ros.core.drone.transit import Transit
from lifeline_ros.core.messages.beacon import (
    NOBODY,
    ON_MISSION,
    Beacon,
    Claim,
    Mode,
    Phase,
    Role,
    Trouble,
)
from lifeline_ros.core.messages.neighbourhood import MISSED, Neighbourhood
from lifeline_ros.core.messages.vehicle import Action, Knot, Setpoint, Vec3
from lifeline_ros.core.settings.rules import BEATS, PAD_HOVER, Rules
from lifeline_ros.paper.model import BASE, Point, Robot

LIFT_OFF_TIMEOUT_S = 25.0
CLIMB_TIMEOUT_S = 60.0
GRACE = 4 * BEATS
"""How long to wait for a word that may only be late."""
_ACTIONS = {
    Phase.PARKED: Action.PARK,
    Phase.TAKING_OFF: Action.TAKE_OFF,
    Phase.LANDING: Action.LAND,
}


class Output(NamedTuple):
    beacons: list[Beacon]
    """Its own, then hearsay. Empty while a restarted drone finds out what it was doing."""
    setpoint: Setpoint | None
    """One a tick."""


class Drone:
    def __init__(self, rules: Rules, airframe: int, beat: int) -> None:
        self.airframe = airframe
        self.phase = Phase.PARKED
        self.hood = Neighbourhood(rules, airframe, beat)
        self.health = Health(rules, rules.pads[airframe])
        self.post: Post | None = None
        self._rules = rules
        self._pad = rules.pads[airframe]
        self._route = Route(rules, airframe)
        self._transit = Transit(rules, airframe, (*self._pad, 0.0))
        self._errand: Errand | None = None
        self._former_role: Role | None = None
        self._setpoint: Setpoint | None = None
        self._tick: int | None = None
        self._since = self._last_called = self._last_in_control = beat

    def step(
        self, beat: int, heard: Iterable[Beacon], sensed: Sensed, team: Point | None
    ) -> Output:
        """Call once a beat. Beats may be skipped; the drone then sits a tick out."""
        rules, hood = self._rules, self.hood
        now = beat * rules.beat
        hood.hear(beat, heard)
        if self._tick is None and sensed.status.airborne and not self._recover(beat, sensed):
            return Output([], None)
        self._answer_calls(beat)
        trouble = self.health.trouble(now, sensed, self._setpoint)
        flight_left = self.health.flight_left(now, sensed.status)
        setpoint = None
        if (tick := beat // BEATS) != self._tick:
            punctual = self._tick == tick - 1 and beat % BEATS == 0
            self._tick = tick
            knots = self._on_tick(beat, sensed, team, flight_left, fit=punctual and not trouble)
            setpoint = self._setpoint = Setpoint(_ACTIONS.get(self.phase, Action.FLY), knots)

        post = self.post
        if post and post.strategy_error:
            trouble |= Trouble.STRATEGY
        if hood.silence(beat) > 3 * BEATS:
            trouble |= Trouble.UNHEARD
        beacon = Beacon(
            self.airframe,
            beat,
            sensed.position,
            self.phase,
            self._transit.claim,
            post.role if post else self._former_role,
            hood.order,
            self._errand.identifier if self._errand else NOBODY,
            trouble,
            flight_left,
            hood.dropped,
            rules.settings.fleet_id,
        )
        if self.phase is Phase.PARKED:
            return Output([beacon], setpoint)
        return Output([beacon, *hood.hearsay(beat, self._transit.claim.at)], setpoint)

    def _answer_calls(self, beat: int) -> None:
        """What cannot wait for the next tick, because someone waits for the answer."""
        hood, rules, order = self.hood, self._rules, self.hood.order
        if self.post:
            self.post.check_title(hood)
            if self.post.over:
                self._leave_line(beat)
            return
        if self._errand:
            self._errand.hear(order)
            return
        if self.phase > Phase.OUTBOUND:
            return
        if hood.is_cut_off(beat):
            self._last_called = beat  # It cannot know that it is no longer wanted.
            return
        if self.airframe not in (order.relief, order.standby, order.backup):
            return
        at, stop, _ = self._transit.claim
        if order.relief == self.airframe:
            self._errand = Errand(rules, self.airframe, order)
        else:
            self._last_called = beat
            launched = order.standby == self.airframe and order.launch != NOBODY
            if launched and self.phase is Phase.OUTBOUND and at == stop and at[:2] == BASE:
                robot = Robot(order.launch, BASE)
                term = order.companion_term if order.launch == 0 else order.beat
                role = Role(order.launch_round, robot, robot._replace(launched=False), term)
                self._join_line(beat, role, at)

    def _on_tick(
        self, beat: int, sensed: Sensed, team: Point | None, flight_left: float, *, fit: bool
    ) -> tuple[Knot, ...]:
        hood, start = self.hood, self._transit.claim.at
        hood.forget_absent(beat, start, parked=self.phase is Phase.PARKED)
        if self.phase is Phase.PARKED:
            self._on_pad(beat, fit=fit)
        elif self.phase is Phase.TAKING_OFF:
            self._taking_off(beat, sensed)
        elif not sensed.status.airborne:
            self.health.landed(beat * self._rules.beat, sensed.status)
            self._park(beat, sensed)
        if not Phase.OUTBOUND <= self.phase <= Phase.HOMEBOUND:
            return self._leg(beat, self._transit.claim.stop, self._transit.claim.stop)

        margin = flight_left - self._rules.time_home(hypot(*start[:2]))
        if self._must_go_home(beat, sensed, margin):
            self._leave_line(beat)
        if self.post:
            self.post.tick(beat, hood, team, fit=fit)
            if not self.post.over:
                self._transit.claim = self.post.claim(hood)
                return self._leg(beat, start, self.post.at)
            self._leave_line(beat)
        return self._in_transit(beat, sensed, margin, fit=fit)

    def _on_pad(self, beat: int, *, fit: bool) -> None:
        order = self.hood.order
        called = self._errand or self.airframe in (order.standby, order.backup)
        if called and fit and order.mode in ON_MISSION and not self.hood.is_cut_off(beat):
            self.health.took_off(beat * self._rules.beat)
            self._transit.claim = Claim.resting((*self._pad, PAD_HOVER))
            self._enter(Phase.TAKING_OFF, beat)
        else:
            self._errand = None

    def _taking_off(self, beat: int, sensed: Sensed) -> None:
        rules = self._rules
        elapsed = (beat - self._since) * rules.beat
        cancelled = self.hood.order.mode not in ON_MISSION
        if not sensed.status.airborne:
            if cancelled or elapsed >= LIFT_OFF_TIMEOUT_S:
                if not cancelled:
                    self.health.failed_take_off(beat * rules.beat)
                self._enter(Phase.LANDING, beat)
        elif dist(sensed.position, self._transit.claim.at) < 0.7 * rules.settings.position_error:
            self._enter(Phase.OUTBOUND, beat)
        elif elapsed >= CLIMB_TIMEOUT_S:
            self.health.failed_take_off(beat * rules.beat)
            self._enter(Phase.LANDING, beat)

    def _must_go_home(self, beat: int, sensed: Sensed, margin: float) -> bool:
        rules, hood = self._rules, self.hood
        if not sensed.status.overridden:
            self._last_in_control = beat
        # A relief may cross ground that no radio covers; the others stay in touch with the base.
        out_of_touch = max(hood.silence(beat), 0 if self._errand else beat - hood.last_order)
        idle = self.phase is Phase.OUTBOUND and not self._errand
        return self.phase is not Phase.HOMEBOUND and (
            hood.order.mode not in ON_MISSION
            or margin < rules.settings.reserve / 2
            or out_of_touch >= rules.abandon
            or beat - self._last_in_control > rules.give_up
            or (idle and beat - self._last_called > GRACE)
        )

    def _in_transit(
        self, beat: int, sensed: Sensed, margin: float, *, fit: bool
    ) -> tuple[Knot, ...]:
        rules, hood, transit = self._rules, self.hood, self._transit
        if sensed.status.overridden:
            transit.claim = Claim.resting(sensed.position)
        at, stop, _ = transit.claim
        if not hood.expects_company(at):
            hood.last_contact = beat
        offer = self._errand.offer(hood) if self._errand else None
        if offer and at == stop and is_under(at, offer.robot.position, rules):
            self._join_line(beat, offer._replace(term=beat, successor=NOBODY), at)
            return self._leg(beat, at, at)
        silence, traffic = hood.silence(beat), hood.traffic()
        blind = silence > BEATS and (
            silence >= rules.abandon or margin < rules.settings.reserve / 4
        )
        hiding = not blind and silence >= rules.give_up - 2 * BEATS
        knots = transit.fly(beat, traffic, may_go=fit and (silence <= BEATS or blind or hiding))
        stop = transit.claim.stop
        # Nobody hears its wishes now, so it has none but the refuge, where others expect it.
        if hiding:
            transit.plan(beat, refuge(stop, rules), traffic, detours=False)
        elif blind or silence < rules.give_up - 3 * BEATS:
            transit.plan(beat, self._goal(beat, stop, traffic, blind=blind), traffic)
        if self.phase is Phase.HOMEBOUND and at == (*self._route.landing_place, PAD_HOVER):
            self._enter(Phase.LANDING, beat)
        return knots

    def _goal(self, beat: int, stop: Vec3, traffic: list[Beacon], *, blind: bool) -> Vec3:
        route, order = self._route, self.hood.order
        if self._errand:
            if goal := self._errand.goal(beat, stop, self.hood):
                return goal
            self._leave_line(beat)
        if self.phase is Phase.OUTBOUND:
            return route.to_wait(beat, stop, traffic, backup=order.backup == self.airframe)
        if order.mode is Mode.LAND or route.landing_now:
            return route.to_ground(stop, traffic)
        return route.to_pad(beat, stop, traffic, blind=blind)

    def _recover(self, beat: int, sensed: Sensed) -> bool:
        """Started in the air: take up what the neighbours remember, or else go home."""
        rules, hood = self._rules, self.hood
        past = hood.hearsay_of_me
        hood.forget_absent(beat, sensed.position)
        deaf = MISSED < hood.silence(beat) < rules.abandon
        if past is None and deaf and hood.expects_company(sensed.position):
            self._since = beat
        if past is None and beat - self._since <= GRACE:
            return False
        left = past.flight_left - (beat - past.beat) * rules.beat if past else None
        self.health.took_off(beat * rules.beat, left)
        self._last_in_control = beat
        near = rules.zones.D + rules.separation
        if past and past.role and past.live_role and dist(past.claim.at, sensed.position) < near:
            self._join_line(beat, past.role._replace(excused=True), past.claim.at)
            assert self.post
            self.post.was_given_up = beat - past.beat > rules.give_up
        else:
            self._transit.claim = Claim.resting(sensed.position)
            self._enter(Phase.HOMEBOUND, beat)
        self._setpoint = Setpoint(Action.FLY, (Knot(beat * rules.beat, self._transit.claim.at),))
        return True

    def _join_line(self, beat: int, role: Role, at: Vec3) -> None:
        self.post, self._errand = Post(self._rules, self.airframe, role, at), None
        self._transit.claim = Claim.resting(at)
        self._enter(Phase.IN_LINE, beat)

    def _leave_line(self, beat: int) -> None:
        """Only a withdrawn relay keeps its identifier, until it lands."""
        if self.post:
            role = self.post.role
            withdrew = role.before.alive and not role.robot.alive and role.robot.identifier
            self._former_role = role if withdrew else None
        self.post = self._errand = None
        self._enter(Phase.HOMEBOUND, beat)

    def _park(self, beat: int, sensed: Sensed) -> None:
        self.post = self._errand = self._former_role = None
        self._route = Route(self._rules, self.airframe)
        self._transit.claim = Claim.resting((*sensed.position[:2], 0.0))
        self._enter(Phase.PARKED, beat)

    def _enter(self, phase: Phase, beat: int) -> None:
        self.phase, self._since = phase, beat

    def _leg(self, beat: int, start: Vec3, end: Vec3) -> tuple[Knot, ...]:
        tick = self._rules.settings.tick
        now = beat // BEATS * tick
        return Knot(now, start), Knot(now + tick, end)
