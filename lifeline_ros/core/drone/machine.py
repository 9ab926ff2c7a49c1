"""One airframe's decisions. The companion and the relays run the same, as any may take any role."""

from collections.abc import Iterable
from math import dist

from lifeline_ros.core.airspace.traffic import Traffic
from lifeline_ros.core.drone.faults import Facts, Response, responses
from lifeline_ros.core.drone.health import Health, Sensed
from lifeline_ros.core.drone.modes import OUTWARDLY, TRANSITIONS, Event, State
from lifeline_ros.core.drone.pilot import Pilot
from lifeline_ros.core.drone.post import Post
from lifeline_ros.core.drone.relief import Errand, is_at_hand, is_under
from lifeline_ros.core.drone.team import Pursuit
from lifeline_ros.core.messages.beacon import NOBODY, ON_MISSION, Beacon, Phase, Role, Trouble
from lifeline_ros.core.messages.neighbourhood import Neighbourhood
from lifeline_ros.core.settings.rules import BEATS, GRACE, MISSED, RECENT, Rules
from lifeline_ros.core.vehicle import Action, Knot, Setpoint, Vec3
from lifeline_ros.paper.geometry import towards
from lifeline_ros.paper.model import BASE, COMPANION, Point, Robot

LIFT_OFF_TIMEOUT_S, CLIMB_TIMEOUT_S = 25.0, 60.0
SETTLED = 0.7
"""Of the error budget: near enough to the hover point for the take-off to be over."""


class Drone:
    def __init__(self, rules: Rules, airframe: int, beat: int) -> None:
        self.airframe = airframe
        self.state = State.WAKING
        self.phase, self._action = OUTWARDLY[self.state]
        self.hood = Neighbourhood(rules, airframe, beat)
        self.health = Health(rules, rules.pads[airframe])
        self.post: Post | None = None
        self._rules = rules
        self._pilot = Pilot(rules, airframe)
        self._pursuit = Pursuit(rules)
        self._errand: Errand | None = None
        self._former_role: Role | None = None
        self._setpoint: Setpoint | None = None
        self._said: Beacon | None = None
        self._tick: int | None = None
        self._rushed_with = NOBODY
        self._since = self._last_called = beat

    def step(
        self, beat: int, heard: Iterable[Beacon], sensed: Sensed, team: tuple[float, Point] | None
    ) -> tuple[list[Beacon], Setpoint | None]:
        """Call once a beat: its beacon and hearsay, and once a tick a setpoint.

        Beats may be skipped; the drone then sits a tick out. After a restart it listens first.
        """
        tick, hood = beat // BEATS, self.hood
        # Hear.
        hood.hear(beat, heard)
        # On the ground nothing is urgent: only a tick or a new order changes what it says.
        resting = not self.phase and tick == self._tick
        if resting and self._said and self._said.order is hood.order:
            return [self._said.repeated(beat)], None
        # Assess.
        if not resting:
            now = beat * self._rules.beat
            self._pursuit.hear(now, team)
            if self._tick is None and not self._wake(beat, sensed):
                return [], None
            self.health.assess(now, sensed, self._setpoint)
        # Choose: at once where someone waits for the answer, and else once a tick.
        self._answer_calls(beat)
        setpoint = None
        if tick != self._tick:
            punctual, self._tick = self._tick == tick - 1 and beat % BEATS == 0, tick
            knots = self._rules.space.path(self._choose(beat, sensed, punctual=punctual))
            give_back = hood.order.give_back == self.airframe and not hood.is_cut_off(beat)
            setpoint = self._setpoint = Setpoint(self._action, knots, give_back)
        # Announce.
        return self._announce(beat, sensed), setpoint

    def _on(self, event: Event, beat: int) -> bool:
        """The one place where the mode changes."""
        if (state := TRANSITIONS[self.state].get(event)) is None:
            return False
        self.state, self._since = state, beat
        self.phase, self._action = OUTWARDLY[state]
        if state in (State.HOMEBOUND, State.PARKED):
            # Only a relay that withdrew by the rules keeps its identifier, until it lands.
            role = self.post.role if self.post and state is State.HOMEBOUND else None
            withdrew = role and role.before.alive and not role.robot.alive and role.robot.identifier
            self._former_role = role if withdrew else None
            self.post = self._errand = None
            self._pilot.forget_route()
        return True

    def _answer_calls(self, beat: int) -> None:
        hood, order, me = self.hood, self.hood.order, self.airframe
        if self.post:
            self.post.check_title(hood)
            if self.post.over:
                self._on(Event.RELEASED, beat)
            elif order.rush and order.launch_round != self._rushed_with:
                self._rush(beat, self.post)
        elif self._errand:
            self._errand.hear(order)
        elif hood.is_cut_off(beat):
            self._last_called = beat  # It cannot know that it is no longer wanted.
        elif me == order.relief:
            if self.state in (State.PARKED, State.TAKING_OFF, State.STANDING_BY):
                self._errand = Errand(self._rules, me, order)
        elif me in (order.standby, order.backup):
            self._last_called = beat
            at = self._pilot.claim.at
            if me == order.standby and order.launch != NOBODY and self._is_under(order.gate):
                robot = Robot(order.launch, at[:2])
                term = order.companion_term if order.launch == 0 else order.beat
                role = Role(order.launch_round, robot, robot._replace(launched=False), term)
                ahead = hood.base_target()
                self._join(beat, role._replace(target_position=ahead, excused=at[:2] != BASE), at)

    def _choose(self, beat: int, sensed: Sensed, *, punctual: bool) -> tuple[Knot, ...]:
        hood, pilot = self.hood, self._pilot
        hood.forget_absent(beat, pilot.claim.at, self.phase)
        if self.state is State.PARKED:
            self._on_the_pad(beat, fit=punctual and not self.health.trouble)
        elif self.state is State.TAKING_OFF:
            self._taking_off(beat, sensed)
        elif not sensed.status.airborne:
            self.health.landed(beat * self._rules.beat, sensed.status)
            self._on(Event.ON_THE_GROUND, beat)
            pilot.rest_at((*self._rules.space.chart(sensed.position)[:2], 0.0))
        if self._action is not Action.FLY:
            return pilot.hover(beat)

        margin = self.health.flight_left - self._rules.time_home(
            self._rules.far(pilot.claim.at[:2])
        )
        restraint = self._respond(beat, margin, punctual=punctual)
        traffic = Traffic(hood.traffic(), beat, self._rules, self.health.doubt)
        if self.state is State.IN_LINE and self.post:
            team = self._pursuit.aim(beat * self._rules.beat, self.post.at[:2])
            self.post.tick(hood, traffic, team, restraint)
            if not self.post.over:
                return pilot.fly_round(beat, self.post.claim(hood))
            self._on(Event.RELEASED, beat)
        if sensed.status.overridden:
            pilot.rest_at(self._rules.space.chart(sensed.position))
        return self._in_transit(traffic, restraint, margin)

    def _respond(self, beat: int, margin: float, *, punctual: bool) -> Response:
        """Answers the faults and the operator's wish. Returns the restraint for this tick."""
        rules, hood, health, pilot = self._rules, self.hood, self.health, self._pilot
        # With a post, even in a rush, it must stop where it was last heard: the line follows.
        # Nor can flying out of cover explain a silence for which it has been given up already.
        stays = self.post or self.state is State.BLIND or hood.silence(beat) >= rules.give_up
        if not (stays or hood.expects_company(pilot.claim.at)):
            hood.last_contact = beat
        silence, cut_off = hood.silence(beat), beat - hood.last_order
        is_companion = self.post and self.post.role.robot.identifier == COMPANION
        facts = Facts(
            punctual=punctual,
            trouble=health.trouble,
            troubled_for=rules.beats(health.off_course_s),
            silence=silence,
            cut_off=cut_off,
            unacknowledged=beat - hood.order.companion_heard if is_companion else 0,
            on_errand=bool(self._errand),
            margin=margin,
            relief_at_hand=bool(
                margin < rules.last_call
                and self.post
                and is_at_hand(self.post.role, hood, beat, rules)
            ),
            may_leave=pilot.lane.may_leave(silence, margin),
            prefers_the_lane=cut_off >= rules.abandon
            and self.state is not State.HOMEBOUND
            and pilot.prefers_the_lane(beat, margin),
            in_the_lane=pilot.claim.stop[2] < rules.inbound_level,
        )
        gravest, restraint = responses(facts, rules)
        if gravest >= Response.GO_HOME or not self._is_wanted(beat):
            self._on(Event.RELEASED, beat)
        if gravest is Response.GO_HOME_BLIND:
            self._on(Event.UNHEARD, beat)
        elif silence < BEATS and pilot.claim.at == pilot.claim.wish:
            self._on(Event.HEARD, beat)
        return restraint

    def _is_wanted(self, beat: int) -> bool:
        """The wish of the operator and the base."""
        order = self.hood.order
        called = bool(self._errand) or beat - self._last_called <= GRACE
        has_work = bool(self.post) or (called and order.send_home != self.airframe)
        return has_work and order.mode in ON_MISSION

    def _in_transit(self, traffic: Traffic, restraint: Response, margin: float) -> tuple[Knot, ...]:
        hood, pilot, beat = self.hood, self._pilot, traffic.beat
        if self.state is State.BLIND:
            knots = pilot.fly_blind(traffic, margin)
        else:
            offer = self._errand.offer(hood) if self._errand else None
            if offer and self._is_under(offer.robot.position):
                self._join(beat, offer._replace(term=beat, successor=NOBODY), pilot.claim.at)
                return pilot.hover(beat)
            knots = pilot.fly(traffic, may_go=restraint is not Response.HOLD)
            # A wish that nobody hears would only stand in its way when it goes blind.
            if hood.silence(beat) < BEATS:
                self._plan(traffic, margin)
        if self.phase is Phase.HOMEBOUND and pilot.has_arrived(knots[0].position):
            self._on(Event.ARRIVED, beat)
        return knots

    def _plan(self, traffic: Traffic, margin: float) -> None:
        pilot, beat = self._pilot, traffic.beat
        route = pilot.route(traffic, self.hood, margin)
        if self._errand:
            self._on(Event.SENT, beat)
            if goal := self._errand.goal(beat, pilot.claim.stop, self.hood, route):
                return pilot.plan(goal, traffic)
            self._on(Event.RELEASED, beat)
        if self.state is State.STANDING_BY:
            return pilot.stand_by(route, traffic, self.hood.order)
        if self.post:
            rushing = pilot.rush(route, traffic)
            self.post.move_to(pilot.claim.at, rushing=rushing)
            if not rushing:
                self._on(Event.ARRIVED, beat)
            return None
        return pilot.come_down(route, traffic, self.hood.order, margin)

    def _on_the_pad(self, beat: int, *, fit: bool) -> None:
        order = self.hood.order
        called = self._errand or self.airframe in (order.standby, order.backup)
        if called and fit and order.mode in ON_MISSION and not self.hood.is_cut_off(beat):
            self.health.took_off(beat * self._rules.beat)
            self._pilot.take_off(beat)
            self._on(Event.CALLED, beat)
        else:
            self._errand = None

    def _taking_off(self, beat: int, sensed: Sensed) -> None:
        rules, airborne = self._rules, sensed.status.airborne
        off = dist(sensed.position, rules.space.at(rules.pads[self.airframe], rules.hover_level))
        timeout = CLIMB_TIMEOUT_S if airborne else LIFT_OFF_TIMEOUT_S
        if airborne and off < SETTLED * rules.settings.position_error:
            self._on(Event.ALOFT, beat)
        elif not airborne and self.hood.order.mode not in ON_MISSION:
            self._on(Event.TAKE_OFF_ENDED, beat)
        elif (beat - self._since) * rules.beat >= timeout:
            self.health.failed_take_off(beat * rules.beat)
            self._on(Event.TAKE_OFF_ENDED, beat)

    def _wake(self, beat: int, sensed: Sensed) -> bool:
        """In the air it takes up what the neighbours remember, or else goes home."""
        if not sensed.status.airborne:
            return self._on(Event.ON_THE_GROUND, beat)
        rules, hood, at = self._rules, self.hood, self._rules.space.chart(sensed.position)
        past = hood.hearsay_of_me
        hood.forget_absent(beat, at, Phase.IN_LINE)
        deaf = MISSED < hood.silence(beat) < rules.abandon
        if past is None and deaf and hood.expects_company(at):
            self._since = beat
        # Only a neighbour's own beacon can tell that its identifier has gone to another.
        alone = all(beat - beacon.beat > MISSED for beacon in hood.beacons.values())
        if (past is None or alone) and beat - self._since <= GRACE:
            return False
        left = past.flight_left - (beat - past.beat) * rules.beat if past else None
        self.health.took_off(beat * rules.beat, left)
        role = past.live_role if past and past.flies_rounds else None
        if past and role and dist(past.claim.at, at) < rules.zones.D + rules.separation:
            self._join(beat, role._replace(excused=True), past.claim.at)
            if self.post and beat - past.beat > rules.give_up:
                self.post.stand_down(hood, beat - past.beat + BEATS)
        else:
            self._on(Event.RELEASED, beat)
            self._pilot.rest_at(at)
        self._setpoint = Setpoint(Action.FLY, rules.space.path(self._pilot.hover(beat)))
        return True

    def _join(self, beat: int, role: Role, at: Vec3) -> None:
        if self._on(Event.GIVEN_A_ROLE, beat):
            self.post, self._errand = Post(self._rules, self.airframe, role, at), None
            self._pilot.rest_at(at)

    def _rush(self, beat: int, post: Post) -> None:
        """Up to where its target was, but short of the claim of one that may be lost there.

        Its follower stops as far short, so that is left off the longest rush too.
        """
        rules, role = self._rules, post.role
        self._rushed_with = self.hood.order.launch_round
        here, short = role.robot.position, rules.zones.D + 2 * rules.separation
        way = min(dist(here, role.target_position), rules.zones.Dp) - short
        free = role.robot.identifier and role.successor == NOBODY
        if free and way > 0 and self._on(Event.GAP, beat):
            self._pilot.start_rush(towards(here, role.target_position, way), beat)
            post.move_to(post.at, rushing=True)

    def _is_under(self, place: Point) -> bool:
        at, stop, _ = self._pilot.claim
        return at == stop and is_under(at, place, self._rules)

    def _announce(self, beat: int, sensed: Sensed) -> list[Beacon]:
        hood, health, post = self.hood, self.health, self.post
        trouble = health.trouble
        if post and post.strategy_error:
            trouble |= Trouble.STRATEGY.value
        if hood.silence(beat) > RECENT:
            trouble |= Trouble.UNHEARD.value
        fields = (
            self.airframe,
            beat,
            sensed.position,
            self.phase,
            self._pilot.claim,
            post.role if post else self._former_role,
            hood.order,
            self._errand.identifier if self._errand else NOBODY,
            trouble,
            health.flight_left,
            hood.dropped,
            self._rules.settings.fleet_id,
            sensed.status.cause,
            health.doubt,
        )
        beacon = self._said = tuple.__new__(Beacon, fields)  # Half the constructor's cost.
        return [beacon, *hood.hearsay(beat, beacon.claim.at)] if self.phase else [beacon]
