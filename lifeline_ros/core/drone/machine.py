"""One airframe's decisions. Every drone runs the same code, since any may take any role.

A drone does one task at a time (`tasks/`). Each beat it hears its neighbours, looks at its vehicle,
lets its task listen, and sends its beacon. At the start of each tick it also checks for faults
(`faults.py`), which may hold it or end its task, and then has the task give a setpoint.
"""

from collections.abc import Iterable
from math import hypot

from lifeline_ros.core.airspace.traffic import Traffic
from lifeline_ros.core.drone.faults import Facts, Response, responses
from lifeline_ros.core.drone.health import Sensed
from lifeline_ros.core.drone.onboard import Onboard
from lifeline_ros.core.drone.tasks.blind import Blind
from lifeline_ros.core.drone.tasks.homebound import Homebound
from lifeline_ros.core.drone.tasks.task import Event, Task
from lifeline_ros.core.drone.tasks.waking import Waking
from lifeline_ros.core.drone.transitions import TRANSITIONS
from lifeline_ros.core.messages.beacon import NOBODY, ON_MISSION, Beacon, Job, Phase, Trouble
from lifeline_ros.core.settings.rules import BEATS, STOPS_WITHIN, Rules
from lifeline_ros.core.vehicle import ZERO, Action, Knot, Setpoint
from lifeline_ros.paper.model import Point


class Drone:
    def __init__(self, rules: Rules, airframe: int, beat: int) -> None:
        self.onboard = Onboard(rules, airframe, beat)
        self.neighbourhood, self.health = self.onboard.neighbourhood, self.onboard.health
        self.task: Task = Waking(self.onboard, None)
        self._rules = rules
        self._setpoint: Setpoint | None = None
        self._beacon: Beacon | None = None
        self._tick: int | None = None

    @property
    def phase(self) -> Phase:
        return self.task.phase

    @property
    def strategy_error(self) -> Exception | None:
        """What its strategy raised in the last round."""
        return self.task.post.strategy_error if self.task.post else None

    def step(
        self, beat: int, heard: Iterable[Beacon], sensed: Sensed, team: tuple[float, Point] | None
    ) -> tuple[list[Beacon], Setpoint | None]:
        """Call once a beat. Returns its beacon and any hearsay, and once a tick a setpoint.

        Beats may be skipped, and the drone then holds for a tick. `team` is the newest fix.
        """
        onboard, last, tick = self.onboard, self._beacon, beat // BEATS
        self.neighbourhood.hear(beat, heard)
        onboard.beat, onboard.sensed = beat, sensed
        if last and last.phase is Phase.PARKED and tick == self._tick:
            # On the pad nothing is urgent but the answer to a call, which comes with a new order.
            if not self.neighbourhood.without_orders:
                self.task.listen()
            return self._announce() if self.task.relief else [last.repeated(beat)], None
        onboard.latest_beat = max(onboard.latest_beat, beat)
        onboard.team.hear(onboard.now, team)
        if isinstance(self.task, Waking):
            if not self._on(self.task.listen()):
                return [], None
            self._setpoint = self._setpoint_for(self.onboard.navigator.hover(beat))
        self.health.assess(beat, onboard.sensed, self._setpoint, onboard.prices)
        self._on(self.task.listen())
        setpoint = None
        if tick != self._tick:
            onboard.punctual = self._tick == tick - 1 and beat % BEATS == 0
            self._tick = tick
            setpoint = self._setpoint = self._setpoint_for(self._fly_a_tick())
        return self._announce(), setpoint

    def _on(self, event: Event | None) -> bool:
        """The one place where the task changes. Returns whether it has."""
        following = TRANSITIONS[type(self.task)].get(event) if event else None
        if following:
            self.task = following(self.onboard, self.task)
        return following is not None

    def _fly_a_tick(self) -> tuple[Knot, ...]:
        onboard, rules = self.onboard, self._rules
        self.neighbourhood.review(onboard.navigator.claim.at, self.phase)
        self._on(self.task.check_vehicle())
        if self.task.action is Action.FLY:
            onboard.update_prices()
            peers = self.neighbourhood.traffic()
            onboard.traffic = Traffic(peers, onboard.beat, rules, self.health.extra_error)
            self._respond_to_faults()
            waited = onboard.navigator.waits_for_news
            onboard.slowdown.note(self.neighbourhood.silence, waited_for_news=waited)
            self._on(self.task.decide())
        knots = self.task.fly()
        while self._on(self.task.plan()):
            pass
        return knots

    def _respond_to_faults(self) -> None:
        onboard, task = self.onboard, self.task
        gravest, onboard.restraint = responses(self._facts(), self._rules)
        wanted = task.is_wanted and (onboard.order.mode in ON_MISSION or task.must_pass_order_on)
        if gravest >= Response.GO_HOME or not wanted:
            self._on(Event.RELEASED)
        if gravest is Response.GO_HOME_BLIND:
            self._on(Event.UNHEARD)
        elif onboard.is_heard and onboard.navigator.claim.is_resting:
            self._on(Event.HEARD)

    def _facts(self) -> Facts:
        onboard, task, rules = self.onboard, self.task, self._rules
        neighbourhood, claim, margin = self.neighbourhood, onboard.navigator.claim, onboard.margin
        # A drone in transit may simply be out of everyone's range, and then flies on. That does not
        # excuse one that has a post, where the line will look for it, or one that was given up.
        must_stop = task.post or isinstance(task, Blind) or neighbourhood.silence >= rules.give_up
        if not must_stop and not neighbourhood.expects_company(claim.at):
            neighbourhood.radio_works()
        low = margin < rules.go_home_margin
        return Facts(
            punctual=onboard.punctual,
            trouble=self.health.trouble,
            off_course=self.health.off_course,
            is_heard=onboard.is_heard,
            silence=neighbourhood.silence,
            without_orders=neighbourhood.without_orders,
            is_a_relief=task.relief is not None,
            margin=margin,
            wind=hypot(*onboard.prices.wind),
            relief_at_hand=bool(low and task.post and task.post.has_relief_at_hand()),
            expected_in_the_lane=onboard.lane.may_enter(neighbourhood.silence, margin),
            prefers_the_lane=self._prefers_the_lane(),
            in_the_lane=claim.stop[2] < rules.inbound_level,
        )

    def _prefers_the_lane(self) -> bool:
        onboard, rules = self.onboard, self._rules
        # One that has set out for home on the inbound level does not change its mind.
        if self.neighbourhood.without_orders < rules.abandon or isinstance(self.task, Homebound):
            return False
        stop = onboard.navigator.claim.stop
        wait = (
            onboard.lane.ticks_to_stay(onboard.airframe, stop, onboard.beat) * rules.settings.tick
        )
        return wait < onboard.margin - rules.emergency_margin and not rules.should_hear(stop, ZERO)

    def _setpoint_for(self, knots: tuple[Knot, ...]) -> Setpoint:
        # A give-back from before the present failsafe was meant for an earlier one.
        leave = self.onboard.order.assignment(self.onboard.airframe, Job.GIVE_BACK)
        give_back = leave is not None and leave.issued > self.health.last_not_awaiting
        return Setpoint(self.task.action, self._rules.space.path(knots), give_back)

    def _announce(self) -> list[Beacon]:
        onboard, task, health = self.onboard, self.task, self.health
        neighbourhood, trouble = self.neighbourhood, health.trouble
        if self.strategy_error:
            trouble |= Trouble.STRATEGY.value
        if neighbourhood.silence > STOPS_WITHIN:
            trouble |= Trouble.UNHEARD.value
        beacon = self._beacon = Beacon(
            onboard.airframe,
            onboard.beat,
            onboard.sensed.position,
            task.phase,
            onboard.navigator.claim,
            task.role,
            neighbourhood.order,
            onboard.holder.tenure,
            task.relief.identifier if task.relief else NOBODY,
            trouble,
            health.flight_left,
            neighbourhood.peers.dropped,
            self._rules.settings.fleet_id,
            onboard.sensed.status.cause,
            health.extra_error,
            task.lands_at,
            onboard.prices.slowdown,
            onboard.measured_wind,
        )
        if task.phase is Phase.PARKED:
            return [beacon]
        return [beacon, *neighbourhood.hearsay(beacon.claim.at)]
