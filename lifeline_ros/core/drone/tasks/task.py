"""What every task answers, and the events with which one ends."""

from enum import Enum
from typing import ClassVar

from lifeline_ros.core.drone.faults import Response
from lifeline_ros.core.drone.onboard import Onboard
from lifeline_ros.core.drone.post import Post
from lifeline_ros.core.drone.relief import Relief
from lifeline_ros.core.messages.beacon import Phase, Role
from lifeline_ros.core.vehicle import Action, Knot
from lifeline_ros.paper.model import Point


class Event(Enum):
    ON_THE_GROUND = "on the ground"
    CALLED = "called"
    AIRBORNE = "airborne"
    TAKE_OFF_ENDED = "failed or cancelled"
    SENT = "sent as a relief"
    AT_A_POST = "has a post"
    RUSH = "told to rush"
    FAR_BEHIND = "far from where it should be"
    ARRIVED = "arrived"
    RELEASED = "released"
    """It has withdrawn, was relieved or dismissed, or a fault sends it home."""
    UNHEARD = "unheard too long"
    HEARD = "heard again"


class Task:
    """The drone calls `listen` every beat. Once a tick it calls the other four steps, in order.

    A step may return an event. `transitions.py` then names the next task, which is built from this
    one, and which takes the remaining steps of the tick.
    """

    phase: ClassVar[Phase]
    """What this task is to the neighbours."""
    action: ClassVar[Action] = Action.FLY
    """What it is to the vehicle."""

    def __init__(self, drone: Onboard, previous: "Task | None") -> None:
        self.drone = drone
        self.post: Post | None = None
        self.relief: Relief | None = None
        self.lands_at: Point | None = None
        """The place that it has chosen to land at, in place of its pad."""

    @property
    def role(self) -> Role | None:
        """For its beacon."""
        return self.post.role if self.post else None

    @property
    def is_wanted(self) -> bool:
        """Whether the base still has a use for it in this task."""
        return True

    @property
    def must_pass_order_on(self) -> bool:
        """The line is to dissolve, but a drone that relies on this one has yet to hear of that."""
        return False

    def listen(self) -> Event | None:
        """Answers whatever another member of the fleet is waiting for."""
        return None

    def check_vehicle(self) -> Event | None:
        """A pilot or a failsafe may land a drone in any task."""
        drone = self.drone
        if drone.sensed.status.airborne:
            return None
        drone.health.landed(drone.now, drone.sensed.status)
        drone.navigator.rest_at((*drone.rules.space.chart(drone.sensed.position)[:2], 0.0))
        return Event.ON_THE_GROUND

    def decide(self) -> Event | None:
        """Chooses this tick's move, if that was not announced in the tick before."""
        return None

    def fly(self) -> tuple[Knot, ...]:
        """This tick's trajectory, on the chart."""
        return self.drone.navigator.hover(self.drone.beat)

    def plan(self) -> Event | None:
        """Announces the next tick's leg."""
        return None


class Transit(Task):
    """Any flight outside the rounds. It flies the leg that it announced, if that is still clear.

    A subclass plans a leg only while the drone is heard. A request that nobody hears would be of no
    use, and would stand in the drone's own way if it then had to go home blind.
    """

    def fly(self) -> tuple[Knot, ...]:
        drone = self.drone
        self._follow_the_vehicle()
        return drone.navigator.fly(drone.traffic, may_go=drone.restraint is not Response.HOLD)

    def _follow_the_vehicle(self) -> None:
        """While a pilot or a failsafe flies it, its claim goes wherever they take it."""
        drone = self.drone
        if drone.sensed.status.overridden:
            drone.navigator.rest_at(drone.rules.space.chart(drone.sensed.position))
