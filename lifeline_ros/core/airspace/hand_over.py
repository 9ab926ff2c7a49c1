"""The airspace of a hand-over, which the tired drone, the standbys and the base all respect."""

from math import dist

from lifeline_ros.core.airspace.claims import Obstacle, column
from lifeline_ros.core.airspace.traffic import Traffic
from lifeline_ros.core.messages.beacon import Beacon, Phase, Role
from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.core.vehicle import Vec3
from lifeline_ros.paper.model import Point

SAME_PLACE = 1e-3
"""Metres. Two waypoints or levels that are nearer than this are the same."""


def is_under(point: Vec3, post: Point, rules: Rules) -> bool:
    """Whether `point` is where a drone waits to join the line at `post`."""
    return dist(point, (*post, rules.outbound_level)) < SAME_PLACE


def arriving_relief(role: Role, traffic: Traffic, rules: Rules) -> Beacon | None:
    """The relief for this role, once it is within a leg. The tired drone then stands still."""
    post = role.robot.position
    arriving = [
        other
        for other in (peer.beacon for peer in traffic.peers if peer.is_fresh)
        if other.relieves == role.robot.identifier
        and other.phase is Phase.OUTBOUND
        and other.claim.request[2] > rules.inbound_level
        and dist(other.claim.stop[:2], post) <= rules.leg
    ]
    return min(arriving, key=lambda other: dist(other.claim.stop[:2], post), default=None)


def hand_over_columns(traffic: Traffic, rules: Rules) -> list[Obstacle]:
    """The space under each tired drone, which its relief is about to need."""
    relieved = {peer.beacon.relieves for peer in traffic.peers}
    roles = (role for peer in traffic.peers if (role := peer.beacon.live_role))
    levels = rules.outbound_level, rules.cruise_level
    return [
        Obstacle(column(role.robot.position, *levels), rules.zones.D)
        for role in roles
        if role.robot.identifier in relieved and arriving_relief(role, traffic, rules)
    ]
