"""From the pad to a post: as the next relay to be launched, or as the relief of a tired drone."""

from math import dist

from lifeline_ros.core.airspace.claims import Obstacle, column
from lifeline_ros.core.airspace.hand_over import hand_over_columns, is_under
from lifeline_ros.core.airspace.traffic import Traffic, free_place
from lifeline_ros.core.drone.onboard import Onboard
from lifeline_ros.core.drone.post import Post
from lifeline_ros.core.drone.relief import Relief
from lifeline_ros.core.drone.tasks.task import Event, Task, Transit
from lifeline_ros.core.messages.beacon import BASE_STATION, ON_MISSION, Job, Phase, Role
from lifeline_ros.core.settings.rules import GRACE
from lifeline_ros.core.vehicle import Action
from lifeline_ros.paper.model import BASE, Point, Robot

LIFT_OFF_TIMEOUT_S, CLIMB_TIMEOUT_S = 25.0, 60.0
SETTLED = 0.7
"""Of `position_error`. The take-off is over when the vehicle is this near to its hover point."""
_CALLS = Job.STAND_BY, Job.BACK_UP


class OnCall(Task):
    """The tasks in which the base may call a drone, or call it to something else."""

    def __init__(self, drone: Onboard, previous: Task | None) -> None:
        super().__init__(drone, previous)
        self.called_at: int = drone.beat
        """When it last had reason to think that it is wanted as a standby."""
        if isinstance(previous, OnCall):
            self.called_at, self.relief = previous.called_at, previous.relief

    def listen(self) -> Event | None:
        drone, order = self.drone, self.drone.order
        if self.relief:
            self.relief.hear(order)
        elif drone.neighbourhood.is_cut_off:
            self.called_at = drone.beat  # It cannot know that it is no longer wanted.
        elif call := order.assignment(drone.airframe, Job.RELIEVE):
            if drone.holder.may_relieve_on(order):
                self.relief = Relief(drone.rules, call)
        elif order.assignment(drone.airframe, *_CALLS):
            self.called_at = drone.beat
        return None


class Parked(OnCall):
    phase, action = Phase.PARKED, Action.PARK

    def __init__(self, drone: Onboard, previous: Task | None) -> None:
        super().__init__(drone, previous)
        drone.holder.release(drone.beat)

    def check_vehicle(self) -> Event | None:
        drone, order = self.drone, self.drone.order
        called = self.relief or order.assignment(drone.airframe, *_CALLS)
        fit = drone.punctual and not drone.health.trouble
        if called and fit and order.mode in ON_MISSION and not drone.neighbourhood.is_cut_off:
            return Event.CALLED
        self.relief = None
        return None


class TakingOff(OnCall):
    phase, action = Phase.TAKING_OFF, Action.TAKE_OFF

    def __init__(self, drone: Onboard, previous: Task | None) -> None:
        super().__init__(drone, previous)
        rules, self._started = drone.rules, drone.now
        drone.health.took_off(drone.now)
        drone.navigator.rest_at((*drone.pad, rules.hover_level))
        # It requests its first leg now, so that it need not wait for that once it is up.
        drone.navigator.plan((*drone.pad, rules.pad_level), Traffic([], drone.beat, rules))

    def check_vehicle(self) -> Event | None:
        drone, rules = self.drone, self.drone.rules
        airborne = drone.sensed.status.airborne
        off = dist(drone.sensed.position, rules.space.at(drone.pad, rules.hover_level))
        if airborne and off < SETTLED * rules.settings.position_error:
            return Event.AIRBORNE
        if not airborne and drone.order.mode not in ON_MISSION:
            return Event.TAKE_OFF_ENDED
        if drone.now - self._started >= (CLIMB_TIMEOUT_S if airborne else LIFT_OFF_TIMEOUT_S):
            drone.health.failed_take_off(drone.now)
            return Event.TAKE_OFF_ENDED
        return None


class StandingBy(OnCall, Transit):
    """The standby waits under the launch point, and its backup over its own pad."""

    phase = Phase.OUTBOUND

    @property
    def is_wanted(self) -> bool:
        drone = self.drone
        sent_home = drone.order.assignment(drone.airframe, Job.GO_HOME)
        return bool(self.relief) or (drone.beat - self.called_at <= GRACE and not sent_home)

    def listen(self) -> Event | None:
        super().listen()
        drone, order = self.drone, self.drone.order
        if self.relief or drone.neighbourhood.is_cut_off:
            return None
        launch = order.assignment(drone.airframe, Job.LAUNCH)
        if not (launch and _rests_under(drone, order.launch_point)):
            return None
        if not drone.holder.accept_from_base(order, Job.LAUNCH, drone.beat):
            return None
        at = drone.navigator.claim.at
        robot, base = Robot(launch.identifier, at[:2]), drone.neighbourhood.neighbour(BASE_STATION)
        role = Role(
            order.round,
            robot,
            robot._replace(launched=False),
            target_position=base.beacon.role.target_position if base and base.beacon.role else BASE,
            deviated=at[:2] != BASE,
        )
        self.post = Post(drone, role, at)
        return Event.AT_A_POST

    def plan(self) -> Event | None:
        drone, rules, order = self.drone, self.drone.rules, self.drone.order
        if self.relief:
            return Event.SENT
        if not drone.is_heard:
            return None
        route, traffic, level = drone.route(), drone.traffic, rules.outbound_level
        place = route.free(order.launch_point, level, level)
        if not order.assignment(drone.airframe, Job.STAND_BY):
            launch_point = Obstacle(column(order.launch_point, level, level))
            taken = [launch_point, *traffic.fixed, *hand_over_columns(traffic, rules)]
            place = free_place(drone.pad, (level, level), taken, rules, [drone.pad])
        drone.navigator.plan(route.to(place, level), traffic)
        return None


class Relieving(Transit):
    """It flies out under the line, waits under the tired drone, and accepts that drone's offer."""

    phase = Phase.OUTBOUND
    relief: Relief

    def __init__(self, drone: Onboard, previous: Task | None) -> None:
        super().__init__(drone, previous)
        assert previous is not None
        assert previous.relief is not None
        self.relief = previous.relief

    @property
    def is_wanted(self) -> bool:
        """Sent home, it still takes its post first, unless its position is too poor for that."""
        drone = self.drone
        return not (
            drone.health.extra_error and drone.order.assignment(drone.airframe, Job.GO_HOME)
        )

    def listen(self) -> Event | None:
        self.relief.hear(self.drone.order)
        return None

    def plan(self) -> Event | None:
        drone = self.drone
        in_line = drone.neighbourhood.in_line()
        # To a clock that was set back, an offer that has lapsed would look fresh again.
        for peer, role in in_line if drone.beat == drone.latest_beat else ():
            under = _rests_under(drone, role.robot.position)
            if under and drone.holder.accept_from(peer, self.relief.identifier, drone.beat):
                self.post = Post(drone, role, drone.navigator.claim.at)
                return Event.AT_A_POST
        if not drone.is_heard:
            return None
        goal = self.relief.goal(drone.beat, drone.navigator.claim.stop, in_line, drone.route())
        if goal is None:
            return Event.RELEASED
        drone.navigator.plan(goal, drone.traffic)
        return None


def _rests_under(drone: Onboard, place: Point) -> bool:
    at, stop, _ = drone.navigator.claim
    return at == stop and is_under(at, place, drone.rules)
