"""The leash: when a follower can follow no farther, its target may not move away from it.

The base is the first such follower, whenever it has no relay ready to launch. Each drone that is
held back passes the leash on to its own target, until it reaches the companion.
"""

from math import dist
from typing import NamedTuple

from lifeline_ros.core.messages.beacon import Role
from lifeline_ros.paper.geometry import nearest_in_both
from lifeline_ros.paper.model import Point, Zones, within


class Leash(NamedTuple):
    """A circle round a follower, which its target must not leave."""

    position: Point
    radius: float

    def slack(self, point: Point) -> float:
        return self.radius - dist(self.position, point)


def leashes_on(role: Role, followers: list[Role], zones: Zones) -> list[Leash]:
    """One from each follower that asks for it, and from each that has fallen behind."""

    def is_behind(follower: Role) -> bool:
        # One that took this round's step before its target deviated cannot take another.
        stepped = role.deviated and follower.round > role.round
        link = dist(role.robot.position, follower.robot.position)
        return not within(link, zones.Dp if stepped else zones.Dmax)

    return [
        Leash(follower.robot.position, zones.Dp if follower.leash is None else follower.leash)
        for follower in followers
        if follower.leash is not None or is_behind(follower)
    ]


def leashed(
    me: Point, wanted: Point, leashes: list[Leash], target: Point | None, zones: Zones
) -> Point:
    """A point near to `wanted` that the leashes allow. No link grows past Dmax by this move."""
    taut = next((leash for leash in leashes if not within(0.0, leash.slack(wanted))), None)
    if taut is None:
        return wanted
    point = nearest_in_both(wanted, me, zones.D, taut.position, taut.radius)
    if target is not None:
        point = nearest_in_both(point, me, zones.D, target, zones.Dmax)
        if not within(dist(point, target), zones.Dmax):
            return me
    return point if keeps_all(leashes, me, point) else me


def keeps_all(leashes: list[Leash], me: Point, point: Point) -> bool:
    """Whether a move stays inside each circle, or at least gets no farther outside it."""
    return all(
        within(0.0, leash.slack(point)) or leash.slack(me) <= leash.slack(point)
        for leash in leashes
    )
