"""What drones and the base tell their neighbours, once a beat.

These classes are the one declaration of the format. `layout` reads their annotations, and both
encodings, the ROS point cloud and the radio's datagram, are made from that. A new field therefore
needs no encoder, but it is a new version of both. A new `Job` is not.
"""

from enum import IntEnum, IntFlag
from math import inf
from typing import Annotated, NamedTuple

from lifeline_ros.core.messages.layout import AtMost, Beat, Measured
from lifeline_ros.core.settings.air import CALM
from lifeline_ros.core.vehicle import ZERO, Cause, Vec3
from lifeline_ros.paper.model import BASE, Point, Robot

NOBODY = -1
"""In place of an airframe or an identifier."""
BASE_STATION = -2
"""The base's address among the airframes."""
LARGEST_COUNT = 2**31 - 2
"""No round and no identifier is larger, so that each fits the cloud's public fields."""
BASE_IDENTIFIER = LARGEST_COUNT
"""The base's place in the line: behind every relay, so that it follows one and none follows it."""
FARTHEST = 1e6
"""Metres. A place that is farther from the base is taken to be corrupt."""
STRONGEST_WIND = 100.0
"""M/s. The same for a wind."""
MOST_ASSIGNMENTS = 8
MOST_POSTINGS = 6
MASK_BITS = 48
"""Airframes share the bits of `Order.missing`, so that an order does not grow with the fleet."""
ALL_MISSING = 2**MASK_BITS - 1


class Phase(IntEnum):
    """What a drone is doing, as far as its neighbours need to know."""

    PARKED = 0
    TAKING_OFF = 1
    OUTBOUND = 2
    IN_LINE = 3
    HOMEBOUND = 4
    LANDING = 5
    BASE = 6


FLYING = (Phase.OUTBOUND, Phase.IN_LINE, Phase.HOMEBOUND)
"""The phases in which a drone is on the flight levels, and not just over its pad."""


class Trouble(IntFlag):
    NOT_READY = 1
    NO_ODOMETRY = 2
    OFF_COURSE = 4
    OVERRIDDEN = 8
    UNHEARD = 16
    FAILED_TAKE_OFF = 32
    SPENT = 64
    OFF_PAD = 128
    STRATEGY = 256
    POOR_POSITION = 512


UNSTEERED = int(Trouble.OVERRIDDEN | Trouble.NO_ODOMETRY)
"""The troubles with which a vehicle does not follow its setpoints."""


class Mode(IntEnum):
    """What the whole fleet is doing."""

    IDLE = 0
    FOLLOW = 1
    HOLD = 2
    RECALL = 3
    DISMISS = 4
    """The recall has brought the line home, and every drone lands on its pad."""
    LAND = 5
    WAIT = 6
    """The line was drawn in and has landed for want of batteries. It goes out again with one."""
    CLEAR = 7
    """The operator has cleared the air. All fly home, and stay there until the operator resumes."""
    GROUNDED = 8
    """The same, because the wind is more than the fleet can fly."""
    DIRECT = 9
    """With `follow=cover`: the base reaches the team by itself, so nobody needs to fly."""


ON_MISSION = (Mode.FOLLOW, Mode.HOLD, Mode.RECALL)
"""The modes in which there should be a line."""
CLEARING = (Mode.CLEAR, Mode.GROUNDED)
"""The modes in which the line dissolves from its far end, so that every drone hears of it."""


class Grant(NamedTuple):
    """The right of one airframe to one identifier. `protocols/grants.py` has the rules."""

    identifier: int
    holder: int
    term: Beat
    """The beat at which it was issued. Of two grants of one identifier, the later term counts."""
    expiry: Beat | None = None
    """The last beat of the lease. Only the companion's identifier is leased."""


class Holding(IntEnum):
    NONE = 0
    HELD = 1
    OFFERED = 2
    SUSPENDED = 3


class Tenure(NamedTuple):
    """What a drone says about its own grant."""

    state: Holding = Holding.NONE
    since: Beat = 0
    """The beat at which it entered this state. It accepts no grant that was issued earlier."""
    grant: Grant | None = None
    successor: int = NOBODY
    """While the state is OFFERED: the relief that may take the identifier."""


class Role(NamedTuple):
    """A drone's part in the line: its state as the paper's robot in a round, and the one before."""

    round: int
    robot: Robot
    before: Robot
    target: int = NOBODY
    """The identifier that it follows."""
    target_position: Point = BASE
    """Where that target is. If it hears none, where the base has told it to look for one."""
    leash: float | None = None
    """Set when it can follow no farther: its target must stay within this many metres of it."""
    held_back: bool = False
    """A follower's leash kept it from going where it wanted in this round."""
    deviated: bool = False
    """A fault or a leash has brought it to this state, and not the line's rule alone."""
    rushing: bool = False
    """It is flying at transit speed, by announced legs and not by the steps of the rounds."""
    goal: Point = BASE
    """Over terrain, where the companion would like to be. The base plans batteries for there."""
    bound_for: Point | None = None
    """Set while the line is far behind: the place at which this drone will have caught up."""

    @property
    def is_base(self) -> bool:
        return self.robot.identifier == BASE_IDENTIFIER


class Claim(NamedTuple):
    """The airspace that a drone holds, as three points along its way."""

    at: Vec3
    """The waypoint that it reaches at the end of this tick."""
    stop: Vec3
    """Where it comes to rest if it brakes from there."""
    request: Vec3
    """The end of the leg that it asks to fly next."""

    @classmethod
    def resting(cls, point: Vec3) -> "Claim":
        return cls(point, point, point)

    @property
    def is_resting(self) -> bool:
        return self.at == self.request


class Job(IntEnum):
    """What the base can tell an airframe to do. `protocols/assignments.py` has the rules."""

    LAUNCH = 0
    RUSH = 1
    STAND_BY = 2
    BACK_UP = 3
    RELIEVE = 4
    GUIDE = 5
    TAKE = 6
    GO_HOME = 7
    GIVE_BACK = 8


class Assignment(NamedTuple):
    airframe: int
    """NOBODY if it is for several relays, which go by its `identifier`."""
    job: int
    """A `Job`. It travels as a plain number, and a drone ignores one that it does not know."""
    issued: Beat
    identifier: int = NOBODY
    place: Point = BASE


class Posting(NamedTuple):
    """Where the base would like a member of the line to be. The line's rule still has the say."""

    identifier: int
    """NOBODY if it is for a relay that has yet to be launched."""
    place: tuple[Measured, Measured]


class Packs(NamedTuple):
    """The base's count of the batteries that are in no airframe."""

    full: int
    charging: int
    spent: int
    """These wait for a charger."""


class Order(NamedTuple):
    """All that the base tells the fleet. Every beacon repeats the newest one that it knows."""

    beat: Beat = -1
    mode: Mode = Mode.IDLE
    assignments: Annotated[tuple[Assignment, ...], AtMost(MOST_ASSIGNMENTS)] = ()
    companion: Grant | None = None
    """The companion's grant, with its lease as last renewed. None until it is launched."""
    next_identifier: int = 1
    round: int = 0
    """The base's round, in which a relay that is launched now joins the line."""
    launch_point: Point = BASE
    """Where the standby waits: over the base, unless a drone that cannot move is there."""
    search: Point = BASE
    """Where a relay that hears no lower identifier should look for one."""
    radius: Measured = inf
    """The effective distance to which the batteries let the companion go."""
    drawing_in: bool = False
    """The spare batteries are running out, so the line comes back towards the base."""
    distance_left: Measured = inf
    """How much farther out the companion can go, with the relays and batteries at hand."""
    missing: int = 0
    """The `bit` of each silent airframe that may by now be in the blind lane."""
    hazard: int = NOBODY
    """A lost airframe that is in the fleet's way. Every drone passes its last beacon on."""
    wind: tuple[Measured, Measured] = CALM
    """The mean of what the drones have measured, by which the whole fleet times its flights."""
    postings: Annotated[tuple[Posting, ...], AtMost(MOST_POSTINGS)] = ()
    packs: Packs | None = None
    """None if the batteries are unlimited."""

    def posting(self, identifier: int) -> Point | None:
        return next((each.place for each in self.postings if each.identifier == identifier), None)

    def assignment(self, airframe: int, *jobs: Job) -> Assignment | None:
        for each in self.assignments:
            if each.airframe == airframe and each.job in jobs:
                return each
        return None


def bit(airframe: int) -> int:
    return 1 << airframe % MASK_BITS


class Beacon(NamedTuple):
    airframe: int
    beat: Beat
    position: tuple[Measured, Measured, Measured]
    """As measured, whereas `role` and `claim` are commitments."""
    phase: Phase
    claim: Claim = Claim.resting(ZERO)
    role: Role | None = None
    order: Order = Order()
    tenure: Tenure = Tenure()
    relieves: int = NOBODY
    """The identifier that it is flying out to take over."""
    trouble: int = 0
    flight_left: Measured = inf
    """Seconds, on this battery."""
    dropped: int = 0
    """How many beacons it has refused so far."""
    fleet_id: int = 1
    cause: Cause = Cause.NONE
    extra_error: Measured = 0.0
    """Metres by which it may be farther from its claim than `position_error` allows."""
    lands_at: Point | None = None
    """The place that it has chosen to land at, if that is not its pad."""
    slowdown: Measured = 1.0
    """How many times as long its flights take, for the holds that its radio's losses cause."""
    wind: tuple[Measured, Measured] | None = None
    """As its vehicle measures it."""

    def repeated(self, beat: int) -> "Beacon":
        return Beacon(self.airframe, beat, *self[2:])

    @property
    def live_role(self) -> Role | None:
        """Its role, if it is a drone in the line."""
        role = self.role
        return role if role and self.phase is Phase.IN_LINE and role.robot.alive else None

    @property
    def term(self) -> int:
        """That of its grant, or 0 if it has none."""
        return self.tenure.grant.term if self.tenure.grant else 0

    @property
    def flies_rounds(self) -> bool:
        return self.phase is Phase.IN_LINE and not (self.role and self.role.rushing)

    @property
    def name(self) -> str:
        if self.airframe == BASE_STATION:
            return "the base"
        if self.role is None or self.phase is not Phase.IN_LINE:
            return f"airframe {self.airframe}"
        identifier = self.role.robot.identifier
        return (
            f"{f'relay {identifier}' if identifier else 'the companion'} (airframe {self.airframe})"
        )
