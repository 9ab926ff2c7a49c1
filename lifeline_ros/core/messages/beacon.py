"""What drones and the base tell their neighbours, several times a tick."""

from enum import IntEnum, IntFlag
from math import dist, hypot, inf
from typing import NamedTuple

from lifeline_ros.core.settings.rules import BEATS, RECENT, Rules
from lifeline_ros.core.vehicle import ZERO, Cause, Vec3
from lifeline_ros.paper.model import BASE, Point, Robot, within

NOBODY = -1
"""In place of an airframe or an identifier."""
BASE_STATION = -2
"""The base's number among the airframes."""
LARGEST_COUNT = 2**31 - 2
FARTHEST = 1e6


class Phase(IntEnum):
    PARKED = 0
    TAKING_OFF = 1
    OUTBOUND = 2
    IN_LINE = 3
    HOMEBOUND = 4
    LANDING = 5
    STATION = 6


class Trouble(IntFlag):
    NOT_READY = 1
    NO_ODOMETRY = 2
    ADRIFT = 4
    OVERRIDDEN = 8
    UNHEARD = 16
    FAILED_TAKE_OFF = 32
    SPENT = 64
    OFF_PAD = 128
    STRATEGY = 256
    IN_DOUBT = 512


UNSTEERED = int(Trouble.OVERRIDDEN | Trouble.NO_ODOMETRY)
"""The vehicle does not follow its setpoints."""


class Mode(IntEnum):
    IDLE = 0
    FOLLOW = 1
    HOLD = 2
    RECALL = 3
    DISMISS = 4
    LAND = 5


ON_MISSION = (Mode.FOLLOW, Mode.HOLD, Mode.RECALL)


class Role(NamedTuple):
    """A commitment to the line: the robot's state in one round, and in the round before."""

    round: int
    robot: Robot
    before: Robot
    term: int = 0
    """The beat at which this airframe took the identifier. The latest term holds it."""
    target: int = NOBODY
    target_position: Point = BASE
    leash: float = 0.0
    """If not 0, this robot can follow no farther, and its target must stay this near."""
    excused: bool = False
    """This state came from a fault or the leash, not from the robogram alone."""
    successor: int = NOBODY
    """The airframe that may take this identifier over."""
    rushing: bool = False
    """It flies no rounds now, but announced legs, to close a gap."""


class Claim(NamedTuple):
    """Airspace: the waypoint that ends this tick, where it can stop, and where it asks to go."""

    at: Vec3
    stop: Vec3
    wish: Vec3

    @classmethod
    def resting(cls, point: Vec3) -> "Claim":
        return cls(point, point, point)


class Order(NamedTuple):
    """The base's word. Every beacon repeats the newest, so it travels a hop each beat."""

    beat: int = -1
    mode: Mode = Mode.IDLE
    next_identifier: int = 1
    companion_term: int = -1
    heir: int = NOBODY
    """The airframe that is to become the companion."""
    search: Point = BASE
    """Where a relay that hears no lower identifier should look for one."""
    radius: float = inf
    """How far out the batteries let the companion go. 0 draws the line in."""
    distance_left: float = inf
    standby: int = NOBODY
    """The airframe that is to be launched next."""
    backup: int = NOBODY
    """The next one, which waits over its pad."""
    launch: int = NOBODY
    """The identifier under which the standby is launched."""
    launch_round: int = 0
    relief: int = NOBODY
    """The airframe that is to fly out and take over `relief_identifier`."""
    relief_identifier: int = NOBODY
    relief_position: Point = BASE
    gate: Point = BASE
    """Where the standby waits and is launched: over the base, unless that is taken."""
    rush: bool = False
    """With this launch, every relay moves up to where its target was."""
    missing: int = 0
    """A bit for each airframe that may be in the blind lane."""
    send_home: int = NOBODY
    """The airframe that is to go home, if it holds no identifier."""
    give_back: int = NOBODY
    """The airframe that may fly on after a failsafe."""
    lost: int = NOBODY
    """A lost airframe in the fleet's way. Its last beacon goes along with this order."""
    companion_heard: int = -1
    """When the base last heard the companion, or made one. Both count its lease from this beat."""


class Beacon(NamedTuple):
    airframe: int
    beat: int
    position: Vec3
    """Measured, whereas `role` and `claim` are commitments."""
    phase: Phase
    claim: Claim = Claim.resting(ZERO)
    role: Role | None = None
    order: Order = Order()
    errand: int = NOBODY
    """The identifier that it is flying out to take over."""
    trouble: int = 0
    flight_left: float = inf
    dropped: int = 0
    """How many beacons it has refused so far."""
    fleet_id: int = 1
    cause: Cause = Cause.NONE
    doubt: float = 0.0
    """Metres by which it may be farther from its claim than the error budget allows."""

    def repeated(self, beat: int) -> "Beacon":
        """As `_replace` would give it, in a fifth of the time."""
        return tuple.__new__(Beacon, (self.airframe, beat) + self[2:])  # noqa: RUF005

    def is_unsure(self, beat: int) -> bool:
        """What it did in the last tick went unheard, and it may not have stopped yet."""
        return BEATS < beat - self.beat <= RECENT

    @property
    def live_role(self) -> Role | None:
        """Its role, if it is a drone in the line."""
        role = self.role
        return role if role and self.phase is Phase.IN_LINE and role.robot.alive else None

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


def is_plausible(beacon: Beacon, known: Beacon | None, rules: Rules) -> bool:
    """Whether a member of this fleet could have sent it. Each test also fails on NaN.

    The parts that it shares with `known`, the same sender's last good beacon, are not tested again.
    """
    _, beat, position, phase, claim, role, order, _, _, flight_left, _, fleet_id, _, doubt = beacon
    same_commitments = (
        known and claim is known.claim and role is known.role and phase is known.phase
    )
    if (
        fleet_id == rules.settings.fleet_id
        and hypot(*position) < FARTHEST
        and flight_left > -FARTHEST
        and 0 <= doubt < FARTHEST
        and (same_commitments or _commitments_are_plausible(beacon, rules))
        and ((known and order is known.order) or _order_is_plausible(order, beat, rules))
    ):
        rules.vetted[beacon.airframe] = beacon
        return True
    return False


def _commitments_are_plausible(beacon: Beacon, rules: Rules) -> bool:
    if not (beacon.airframe == BASE_STATION or 0 <= beacon.airframe < rules.airframes):
        return False
    if (beacon.airframe == BASE_STATION) != (beacon.phase is Phase.STATION):
        return False
    at, stop, wish = beacon.claim
    leg = 2 * rules.settings.max_speed * rules.settings.tick
    if not (hypot(*at) < FARTHEST and dist(at, stop) <= leg and dist(stop, wish) <= leg):
        return False
    role = beacon.role
    if role is None:
        return beacon.phase is not Phase.IN_LINE and beacon.phase is not Phase.STATION
    return (
        0 <= role.round < LARGEST_COUNT
        and 0 <= role.robot.identifier <= LARGEST_COUNT
        and role.term <= beacon.beat
        and within(dist(role.robot.position, role.before.position), rules.zones.D)
        and hypot(*role.target_position) < FARTHEST
        and 0 <= role.leash <= rules.hop
        and (beacon.phase is not Phase.IN_LINE or within(dist(role.robot.position, at[:2]), 0))
    )


def _order_is_plausible(order: Order, beat: int, rules: Rules) -> bool:
    if not (order.beat <= beat and order.companion_term <= beat and order.companion_heard <= beat):
        return False
    if order is rules.vetted.get(NOBODY) or (
        order.radius >= 0
        and 0 < order.next_identifier < LARGEST_COUNT
        and order.launch < order.next_identifier
        and 0 <= order.launch_round < LARGEST_COUNT
        and hypot(*order.search, *order.relief_position, *order.gate) < FARTHEST
    ):
        rules.vetted[NOBODY] = order
        return True
    return False
