"""Keeps rounds in step over a radio that loses packets. The drones and the base both use it.

A member advances only when it has this round's state from every neighbour that it should hear.
Neighbours therefore stay within a round of each other, and a stall stretches a link by one step.
"""

from math import dist
from typing import NamedTuple

from lifeline_ros.core.messages.beacon import BASE_STATION, NOBODY, Beacon, Role
from lifeline_ros.core.messages.neighbourhood import Neighbourhood
from lifeline_ros.core.settings.rules import BEATS, Rules
from lifeline_ros.core.vehicle import Vec3
from lifeline_ros.paper.model import Robot


class Look(NamedTuple):
    complete: bool
    """No neighbour is still in an earlier round."""
    jump_to: int | None
    """The round to skip to, if neighbours have gone on without this member."""
    robots: list[Robot]
    """The live robots that it hears, in its own round."""
    followers: list[Role]
    """Those whose target it is, the base included."""
    roles: list[Role]
    """All the live ones that it hears, the base included."""


def look(role: Role, at: Vec3, hood: Neighbourhood, beat: int, rules: Rules) -> Look:
    complete, jump_to, robots, followers, roles = True, None, [], [], []
    identifier, my_round = role.robot.identifier, role.round
    for beacon in hood.beacons.values():
        theirs = beacon.role
        if theirs is None:
            # A relief that has gone unheard for a tick may have taken a role over.
            if beacon.errand != NOBODY and beacon.is_unsure(beat):
                complete &= not rules.should_hear(at, beacon.claim.at)
            continue
        if beat - beacon.beat > rules.give_up:
            continue
        robot = theirs.before if theirs.round == my_round + 1 else theirs.robot
        if robot.identifier == identifier:
            continue
        is_base = beacon.airframe == BASE_STATION
        if robot.alive and robot.launched and not is_base:
            robots.append(robot)
        if not theirs.robot.alive:
            continue
        roles.append(theirs)
        follows = theirs.target == identifier or (role.excused and _seeks(theirs, role))
        if follows:
            followers.append(theirs)
        if theirs.round in (my_round, my_round + 1):
            continue
        # One that is a round behind may be about to step into view, so it counts from farther off.
        arriving = theirs.round == my_round - 1 and beat - beacon.beat <= BEATS
        linked = follows or arriving or role.target == robot.identifier
        if _must_wait_for(at, beacon.claim.at, rules, linked=linked):
            if theirs.round < my_round:
                complete = False
            else:
                jump_to = max(jump_to or 0, theirs.round)
    return Look(complete, jump_to, robots, followers, roles)


def _seeks(other: Role, role: Role) -> bool:
    """It had given this member up, and will follow it again from the next round."""
    behind = other.before.launched and other.robot.identifier > role.robot.identifier
    return behind and other.target == NOBODY and other.target_position == role.robot.position


def _must_wait_for(at: Vec3, other: Vec3, rules: Rules, *, linked: bool) -> bool:
    return rules.should_hear(at, other) and (linked or dist(at, other) <= rules.hop + 1e-3)


def passed(role: Role) -> Role:
    """The next round, spent where it is."""
    return role._replace(round=role.round + 1, before=role.robot, excused=True)


def jumped(role: Role, to_round: int) -> Role:
    return role._replace(round=to_round, before=role.robot, excused=True)


def holders(hood: Neighbourhood) -> list[tuple[Beacon, Role]]:
    """The neighbours that hold an identifier in the line."""
    return [(beacon, role) for beacon in hood.beacons.values() if (role := beacon.live_role)]
