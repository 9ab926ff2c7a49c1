"""Whether a drone in the line may fly its next leg now.

The yield levels keep drones apart as long as neighbours fly the same round together. When one may
have stalled, the higher identifier goes first. Drones outside the line keep what they claimed.
"""

from enum import Enum, auto
from math import dist

from lifeline_ros.core.airspace.claims import Segment, claimed, is_clear
from lifeline_ros.core.messages.beacon import Beacon, Role
from lifeline_ros.core.settings.rules import BEATS, Rules
from lifeline_ros.paper.model import Robot


class Way(Enum):
    CLEAR = auto()
    WAIT = auto()
    """Someone else moves first."""
    TRAFFIC = auto()
    """A drone outside the line is in the way."""
    BLOCKED = auto()
    """A drone that will not move in this round is in the way."""


def proper_level(robot: Robot, rules: Rules) -> float:
    return rules.yield_level if robot.light else rules.cruise_level


def _is_orderly(role: Role, level: float, rules: Rules) -> bool:
    return not role.excused and level == proper_level(role.robot, rules)


def right_of_way(
    role: Role, leg: Segment, traffic: list[Beacon], beat: int, rules: Rules, *, regular: bool
) -> Way:
    """Only a `regular` leg, a round's whole move to its proper level, may rely on the levels."""
    start, end = leg
    if start == end:
        return Way.CLEAR
    near = 2 * rules.zones.D + rules.separation
    way, regular = Way.CLEAR, regular and _is_orderly(role, start[2], rules)
    for other in traffic:
        age = beat - other.beat
        theirs = other.live_role if age <= rules.give_up else None
        distance = dist(start[:2], other.claim.stop[:2])
        if theirs is None or theirs.robot.identifier == role.robot.identifier:
            unsure = BEATS < age <= 3 * BEATS and other.claim.wish[2] >= rules.waiting_level
            if unsure and distance < 2 * near:
                return Way.WAIT
            if not is_clear(leg, claimed(other, beat, start, rules), rules):
                way = Way.BLOCKED if age > rules.give_up or way is Way.BLOCKED else Way.TRAFFIC
        elif distance < near:
            orderly = regular and _is_orderly(theirs, other.claim.at[2], rules)
            clear = is_clear(leg, claimed(other, beat, start, rules), rules)
            if theirs.robot.identifier > role.robot.identifier and theirs.round <= role.round:
                if not (orderly and clear):
                    return Way.WAIT
            elif not (orderly or clear):
                way = Way.BLOCKED
    return way
