"""When a follower can follow no farther, its target may not leave it.

The base is the first such follower whenever it has no relay ready. Each drone that is held passes
the leash on to its own target, until it reaches the companion.
"""

from math import dist
from typing import NamedTuple

from lifeline_ros.core.beacon import Role
from lifeline_ros.paper.geometry import nearest_in_both
from lifeline_ros.paper.model import Point, Zones, within


class Anchor(NamedTuple):
    position: Point
    radius: float

    def slack(self, point: Point) -> float:
        return self.radius - dist(self.position, point)


def tightest_anchor(me: Point, followers: list[Role], zones: Zones) -> Anchor | None:
    anchors = [
        Anchor(follower.robot.position, follower.leash or zones.Dp)
        for follower in followers
        if follower.leash or not within(dist(me, follower.robot.position), zones.Dmax)
    ]
    return min(anchors, key=lambda anchor: anchor.slack(me)) if anchors else None


def leashed(me: Point, wanted: Point, anchor: Anchor, target: Point | None, zones: Zones) -> Point:
    """The allowed point nearest to `wanted`. Neither link grows past Dmax by this move."""
    if within(0.0, anchor.slack(wanted)):
        return wanted
    point = nearest_in_both(wanted, me, zones.D, anchor.position, anchor.radius)
    if target is None:
        return point
    point = nearest_in_both(point, me, zones.D, target, zones.Dmax)
    keeps_target = within(dist(point, target), zones.Dmax)
    keeps_anchor = within(min(0.0, anchor.slack(me)), anchor.slack(point))
    return point if keeps_target and keeps_anchor else me
