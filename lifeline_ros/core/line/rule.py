"""What the drones, the base and the monitor may ask of the line's rule, on any ground."""

from typing import NamedTuple, Protocol

from lifeline_ros.core.batteries.radius import RadiusRule
from lifeline_ros.core.ground.chains import Chains
from lifeline_ros.core.messages.beacon import Order, Role
from lifeline_ros.core.protocols.grants import Line
from lifeline_ros.core.protocols.rounds import Look
from lifeline_ros.paper.model import Point, Robot

NO_RELAY, CATCHING_UP = "no relay is ready", "a relay is catching up"
"""Two of the reasons for which the companion is held back."""
CROWDED = 3
"""Steps. A relay that is nearer to a launch could step into the new relay's danger zone."""


class Move(NamedTuple):
    role: Role
    goal: Point
    """Where to head for if another drone bars this step. Its own place, if it can wait."""


class Launch(NamedTuple):
    """How the base treats its own link in a round in which it has a standby ready."""

    lifts_leash: bool
    follows_new_relay: bool
    """At a launch it follows the new relay at once. If not, it keeps its target for a round."""


class Finding(NamedTuple):
    """The result of one check on the commitments of one round."""

    breaches: list[tuple[str, tuple[int, ...]]]
    """Each says where the check fails, and which identifiers could have caused that."""
    margin: float | None = None
    """Metres left before it fails."""


class Forecast(Protocol):
    def launches(self, line: Line, called: int) -> int:
        """How many launches could fall due before an airframe that is called now is in place.

        It is asked once a tick. `called` airframes are on their way already.
        """


class LineRule(Protocol):
    yield_levels_suffice: bool
    """Two drones that both fly by this rule are kept apart by their levels, as is proved."""
    leads_reliefs: bool
    """The line itself is a good way for a relief to follow outward."""

    # For a drone.

    def move(self, role: Role, level: float, seen: Look, order: Order, team: Point | None) -> Move:
        """Its next commitment."""

    def may_go_round(
        self, role: Role, there: Point, target: Point | None, followers: list[Role], stretch: bool
    ) -> bool:
        """Whether a step round another drone keeps its links. With `stretch`, only just."""

    # For a drone in a hurry.

    def companion_post(self, here: Point, order: Order, aim: Point) -> Point:
        """As near to `aim` as the batteries and the bounds let it be."""

    def relay_post(self, here: Point, order: Order, target: Point) -> Point:
        """Where a relay should be when its target is at that place."""

    def holds_up(self, relay: Role, target: Role) -> bool:
        """Whether the relay must close in, wherever its own post is, for its target to get on."""

    def is_stuck(self, follower: Role) -> bool:
        """Whether the companion must wait for this follower, and not use up its leash."""

    def way(self, here: Point, goal: Point, order: Order, followers: list[Role]) -> Point:
        """Where to head for: `goal`, unless a zone, or a summit beyond the radius, is between.

        It may also go round ground that would hide it from these `followers`.
        """

    def spare_ahead(self, follower: Point | None, target: Point) -> float:
        """The metres by which a target could be worse placed, and its link still be sure.

        A `follower` of None is the base.
        """

    def spare_behind(self, follower: Point, target: Point, goal: Point) -> float:
        """The same for the follower's own place, on its way to `goal`."""

    # For the base.

    def base(self, role: Role, seen: Look, order: Order) -> tuple[Robot | None, bool]:
        """The base's target, and whether a launch is due."""

    def launch(self, target: Robot | None) -> Launch: ...

    def needs_a_relay(self, place: Point) -> bool:
        """Whether the base would launch one for a companion at this place."""

    def forecast(self) -> Forecast: ...

    def radius_rule(self) -> RadiusRule: ...

    def chains(self) -> Chains | None:
        """A new planner of chains over this ground. None on the paper's plane."""

    # For the monitor.

    def check(self, roles: dict[int, Role]) -> dict[str, Finding]:
        """Judges one round, given the role of each identifier. It omits what it cannot judge."""

    def has_recovered(self, roles: dict[int, Role]) -> bool:
        """Whether the rule's guarantees apply again after a fault, given that all checks pass."""

    def why_held_back(self, companion: Role, roles: list[Role]) -> str:
        """For the operator. `roles` are all those in the line, and the base's."""

    def is_at_battery_limit(self, companion: Point, order: Order) -> bool:
        """Whether it rests at the order's radius, and is not just waiting there for a relief."""

    def is_out_of_bounds(self, team: Point) -> bool:
        """Whether the companion cannot get over the team, for a zone or for unknown ground."""
