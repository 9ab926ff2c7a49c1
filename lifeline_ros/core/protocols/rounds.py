"""Keeps the paper's rounds in step over a radio that loses packets.

In the paper all robots look at the same configuration, and move together. Here each member of the
line, the base included, numbers its rounds and advances only when it has this round's state from
every neighbour that it ought to hear. Each beacon carries the round before as well, for a neighbour
that is one round behind.

Neighbours therefore stay within one round of each other. When one stalls, the stall spreads by a
hop each round, stretches no link by more than a step, and ends by itself.
"""

from math import dist
from typing import NamedTuple

from lifeline_ros.core.messages.beacon import NOBODY, Role
from lifeline_ros.core.protocols.peers import Peer
from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.core.vehicle import Vec3
from lifeline_ros.paper.model import Robot


class Look(NamedTuple):
    """What a member sees in one round: the first part of the paper's look, compute and move."""

    complete: bool
    """No neighbour is still in an earlier round."""
    jump_to: int | None
    """The round to skip to, if the neighbours have gone on without this member."""
    robots: list[Robot]
    """The live robots that it hears, as they were in its own round."""
    followers: list[Role]
    """The members whose target it is. The base may be one."""
    roles: list[Role]
    """The newest state of every live member that it hears, the base included."""


def look(role: Role, at: Vec3, neighbours: list[Peer], rules: Rules) -> Look:
    complete, jump_to, robots, followers, roles = True, None, [], [], []
    for peer in neighbours:
        theirs = peer.beacon.role
        if theirs is None:
            complete &= not _may_have_taken_over(peer, at, rules)
            continue
        robot = theirs.before if theirs.round == role.round + 1 else theirs.robot
        if peer.is_lost or robot.identifier == role.robot.identifier:
            continue
        if robot.live and not theirs.is_base:
            robots.append(robot)
        if not theirs.robot.alive:
            continue
        roles.append(theirs)
        if follows := _follows(theirs, role):
            followers.append(theirs)
        if theirs.round in (role.round, role.round + 1):
            continue
        # One that is a round behind may be about to step into view, so it counts from farther off.
        arriving = theirs.round == role.round - 1 and peer.is_fresh
        linked = follows or arriving or role.target == robot.identifier
        if _must_wait_for(at, peer.beacon.claim.at, rules, linked=linked):
            if theirs.round < role.round:
                complete = False
            else:
                jump_to = max(jump_to or 0, theirs.round)
    return Look(complete, jump_to, robots, followers, roles)


def _may_have_taken_over(peer: Peer, at: Vec3, rules: Rules) -> bool:
    """A relief whose beacons are late may have joined the line since its last one."""
    beacon = peer.beacon
    return beacon.relieves != NOBODY and peer.is_late and rules.should_hear(at, beacon.claim.at)


def _follows(other: Role, role: Role) -> bool:
    """One that had lost this member, and has come to look for it, follows it from now on."""
    if other.target != NOBODY:
        return other.target == role.robot.identifier
    behind = other.before.launched and other.robot.identifier > role.robot.identifier
    return role.deviated and behind and other.target_position == role.robot.position


def _must_wait_for(at: Vec3, other: Vec3, rules: Rules, *, linked: bool) -> bool:
    return rules.should_hear(at, other) and (linked or dist(at, other) <= rules.hop + 1e-3)


def stayed(role: Role, until_round: int) -> Role:
    """The role in a later round, if the member has not moved in between."""
    return role._replace(round=until_round, before=role.robot, deviated=True)
