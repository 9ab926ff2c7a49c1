"""Whether a drone in the line may fly its next leg now.

While two neighbours fly the same round together, the yield levels keep them apart. But either may
have stalled, so when they are close the higher identifier goes first. A drone outside the line
keeps whatever airspace it has claimed.
"""

from enum import Enum, auto
from math import dist

from lifeline_ros.core.airspace.claims import Segment, is_clear, will_not_move
from lifeline_ros.core.airspace.traffic import Traffic
from lifeline_ros.core.line import line_rule
from lifeline_ros.core.messages.beacon import Role
from lifeline_ros.core.protocols.peers import Peer
from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.paper.model import Robot


class Way(Enum):
    CLEAR = auto()
    WAIT = auto()
    """Another drone moves first."""
    TRAFFIC = auto()
    """A drone outside the line is passing."""
    BLOCKED = auto()
    """A drone that will not move in this round is in the way."""


def proper_level(robot: Robot, rules: Rules) -> float:
    return rules.yield_level if robot.light else rules.cruise_level


def right_of_way(role: Role, leg: Segment, traffic: Traffic, rules: Rules, *, regular: bool) -> Way:
    """A `regular` leg is a round's whole move, to the proper level. Only that may trust levels."""
    if leg[0] == leg[1]:
        return Way.CLEAR
    regular = regular and _flies_by_the_rule(role, leg[0][2], rules)
    ways = {
        _past_a_member(role, leg, peer, theirs, traffic, rules, regular=regular)
        if (theirs := _role_in_the_round(peer, role))
        else _past_an_outsider(leg, peer, traffic, rules)
        for peer in traffic.peers
    }
    return next((way for way in (Way.WAIT, Way.BLOCKED, Way.TRAFFIC) if way in ways), Way.CLEAR)


def _past_a_member(
    role: Role,
    leg: Segment,
    peer: Peer,
    theirs: Role,
    traffic: Traffic,
    rules: Rules,
    *,
    regular: bool,
) -> Way:
    claim, error = peer.beacon.claim, peer.beacon.extra_error + traffic.own_error
    if dist(leg[0][:2], claim.stop[:2]) >= _near(rules) + error:
        return Way.CLEAR
    clear = is_clear(leg, traffic.claims([peer]), rules)
    levels_suffice = regular and not error and _flies_by_the_rule(theirs, claim.at[2], rules)
    goes_first = theirs.robot.identifier > role.robot.identifier and theirs.round <= role.round
    if goes_first:
        return Way.CLEAR if levels_suffice and clear else Way.WAIT
    return Way.CLEAR if levels_suffice or clear else Way.BLOCKED


def _past_an_outsider(leg: Segment, peer: Peer, traffic: Traffic, rules: Rules) -> Way:
    claim = peer.beacon.claim
    on_these_levels = claim.request[2] >= rules.outbound_level
    if peer.is_late and on_these_levels and dist(leg[0][:2], claim.stop[:2]) < 2 * _near(rules):
        return Way.WAIT
    if is_clear(leg, traffic.claims([peer]), rules):
        return Way.CLEAR
    return Way.BLOCKED if claim.is_resting or will_not_move(peer) else Way.TRAFFIC


def _near(rules: Rules) -> float:
    """Two members that are farther apart cannot meet in one round."""
    return 2 * rules.zones.D + rules.separation


def _flies_by_the_rule(role: Role, level: float, rules: Rules) -> bool:
    on_its_level = level == proper_level(role.robot, rules)
    return on_its_level and not role.deviated and line_rule(rules).yield_levels_suffice


def _role_in_the_round(peer: Peer, role: Role) -> Role | None:
    """That of a peer which will fly this round too. A drone that shares the post does not."""
    theirs = peer.beacon.live_role
    if theirs is None or theirs.rushing or will_not_move(peer):
        return None
    return theirs if theirs.robot.identifier != role.robot.identifier else None
