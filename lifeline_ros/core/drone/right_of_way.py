"""Whether a drone in the line may fly its next leg now.

The yield levels keep drones apart as long as neighbours fly the same round together. When one may
have stalled, the higher identifier goes first. Drones outside the line keep what they claimed.
"""

from enum import Enum, auto
from math import dist

from lifeline_ros.core.airspace.claims import Segment, is_clear, will_not_move
from lifeline_ros.core.airspace.traffic import Traffic
from lifeline_ros.core.messages.beacon import Beacon, Role
from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.paper.model import Robot


class Way(Enum):
    CLEAR = auto()
    WAIT = auto()
    """Someone else moves first."""
    TRAFFIC = auto()
    """A drone outside the line is passing."""
    BLOCKED = auto()
    """A drone that will not move in this round is in the way."""


def proper_level(robot: Robot, rules: Rules) -> float:
    return rules.yield_level if robot.light else rules.cruise_level


def _is_orderly(role: Role, level: float, rules: Rules) -> bool:
    """Over terrain a relay that is needed never withdraws, so the levels alone part nobody."""
    return not (role.excused or rules.hills) and level == proper_level(role.robot, rules)


def _shares_the_round(other: Beacon, role: Role, traffic: Traffic) -> Role | None:
    theirs = other.live_role
    if theirs is None or theirs.rushing or will_not_move(other, traffic.beat):
        return None
    return theirs if theirs.robot.identifier != role.robot.identifier else None


def right_of_way(role: Role, leg: Segment, traffic: Traffic, rules: Rules, *, regular: bool) -> Way:
    """Only a `regular` leg, a round's whole move to its proper level, may rely on the levels."""
    start, end = leg
    if start == end:
        return Way.CLEAR
    near = 2 * rules.zones.D + rules.separation
    way, regular = Way.CLEAR, regular and _is_orderly(role, start[2], rules)
    for other in traffic.beacons:
        theirs = _shares_the_round(other, role, traffic)
        distance = dist(start[:2], other.claim.stop[:2])
        doubt = other.doubt + traffic.doubt
        if theirs and distance >= near + doubt:
            continue
        clear = is_clear(leg, traffic.claims([other]), rules)
        if theirs is None:
            high = other.claim.wish[2] >= rules.outbound_level
            if high and distance < 2 * near and other.is_unsure(traffic.beat):
                return Way.WAIT
            if not clear and way is not Way.BLOCKED:
                rests = other.claim.at == other.claim.wish or will_not_move(other, traffic.beat)
                way = Way.BLOCKED if rests else Way.TRAFFIC
            continue
        orderly = regular and not doubt and _is_orderly(theirs, other.claim.at[2], rules)
        if theirs.robot.identifier > role.robot.identifier and theirs.round <= role.round:
            if not (orderly and clear):
                return Way.WAIT
        elif not (orderly or clear):
            way = Way.BLOCKED
    return way
