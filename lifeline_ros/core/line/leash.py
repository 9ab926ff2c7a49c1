"""When a follower can follow no farther, its target may not leave it.

The base is the first such follower whenever it has no relay ready. Each drone that is held passes
the leash on to its own target, until it reaches the companion.
"""

from math import dist
from typing import NamedTuple

from lifeline_ros.core.messages.beacon import Role
from lifeline_ros.paper.geometry import nearest_in_both
from lifeline_ros.paper.model import Point, Zones, within


class Anchor(NamedTuple):
    position: Point
    radius: float

    def slack(self, point: Point) -> float:
        return self.radius - dist(self.position, point)


def anchors_of(role: Role, followers: list[Role], zones: Zones) -> list[Anchor]:
    """The followers that are leashed themselves, or have fallen behind."""

    def is_behind(follower: Role) -> bool:
        # One that took its step before this member moved outside the rounds cannot take another.
        stepped = role.excused and follower.round > role.round
        link = dist(role.robot.position, follower.robot.position)
        return not within(link, zones.Dp if stepped else zones.Dmax)

    return [
        Anchor(follower.robot.position, follower.leash or zones.Dp)
        for follower in followers
        if follower.leash or is_behind(follower)
    ]


def leashed(
    me: Point, wanted: Point, anchors: list[Anchor], target: Point | None, zones: Zones
) -> Point:
    """An allowed point near to `wanted`. No link grows past Dmax by this move."""
    anchor = next((anchor for anchor in anchors if not within(0.0, anchor.slack(wanted))), None)
    if anchor is None:
        return wanted
    point = nearest_in_both(wanted, me, zones.D, anchor.position, anchor.radius)
    if target is not None:
        point = nearest_in_both(point, me, zones.D, target, zones.Dmax)
        if not within(dist(point, target), zones.Dmax):
            return me
    return point if keeps_all(anchors, me, point) else me


def keeps_all(anchors: list[Anchor], me: Point, point: Point) -> bool:
    """Whether the move stays within each anchor's radius, or at least gets no farther out."""
    return all(within(0.0, a.slack(point)) or a.slack(me) <= a.slack(point) for a in anchors)
