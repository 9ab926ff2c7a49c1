"""The one thing that keeps drones apart: the airspace that each drone's last beacon claims.

A drone flies a leg only if that leg is clear of every other drone's claim. The rule is the same
whether the other drone is in the line, in transit, silent or lost. The less is known about it, the
more airspace its beacon is taken to claim.
"""

from collections.abc import Iterable
from math import dist
from typing import NamedTuple

from lifeline_ros.core.messages.beacon import UNSTEERED, Phase, Trouble
from lifeline_ros.core.protocols.peers import Peer
from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.core.vehicle import Vec3
from lifeline_ros.paper.model import TOLERANCE, Point

Segment = tuple[Vec3, Vec3]
MOST_ROOM = 40.0
"""The most extra room, in metres, that is given to a drone whose position is poor.

More would close the pads, and would itself break the line.
"""


class Obstacle(NamedTuple):
    segment: Segment
    room: float = 0.0
    """Metres to keep from it sideways, on top of the usual separation."""


def column(place: Point, level: float, other_level: float) -> Segment:
    return (*place, level), (*place, other_level)


def will_not_move(peer: Peer) -> bool:
    """Such a drone makes way for nobody, so it is no use waiting for it."""
    return peer.is_silent or bool(peer.beacon.trouble & UNSTEERED)


def claimed(peer: Peer, rules: Rules, *, with_request: bool = True) -> list[Obstacle]:
    beacon = peer.beacon
    (at, stop, request), room = beacon.claim, min(beacon.extra_error, MOST_ROOM)
    obstacles = [Obstacle((at, stop), room)]
    if with_request and request != stop:
        obstacles.append(Obstacle((stop, request), room))
    if beacon.trouble & Trouble.OFF_COURSE.value:
        obstacles.append(Obstacle((rules.space.chart(beacon.position), at), room))
    if beacon.trouble & UNSTEERED:
        # A pilot or a failsafe may take it down through every level.
        place = rules.space.chart(beacon.position)[:2]
        obstacles.append(Obstacle(column(place, rules.cruise_level, 0.0), room))
    if peer.is_silent:
        # It stopped at one of these two points, and will later descend from there to go home.
        s, in_line = rules.settings, beacon.phase is Phase.IN_LINE
        for x, y, z in {stop, request}:
            # In the line a step is announced as it is flown, so one step may have gone unheard.
            top = min(z + s.level_height, rules.cruise_level) if in_line else z
            bottom = rules.inbound_level if z >= rules.inbound_level else 0.0
            obstacles.append(Obstacle(column((x, y), top, bottom), room + in_line * s.step))
    return obstacles


def is_clear(leg: Segment, obstacles: Iterable[Obstacle], rules: Rules) -> bool:
    """Whether a leg may be flown. One that starts too near an obstacle must get no nearer."""
    start = leg[0], leg[0]
    return all(
        (gap := _gap(leg, obstacle, rules)) >= 0 or gap >= _gap(start, obstacle, rules) - TOLERANCE
        for obstacle in obstacles
    )


def is_free(segment: Segment, obstacles: Iterable[Obstacle], rules: Rules) -> bool:
    """Whether all of a segment keeps its distance from the obstacles."""
    return all(_gap(segment, obstacle, rules) >= 0 for obstacle in obstacles)


def _gap(segment: Segment, obstacle: Obstacle, rules: Rules) -> float:
    """Heights are scaled, so that one distance stands for both the separation and the headroom."""
    across = rules.separation + obstacle.room
    return segment_distance(segment, obstacle.segment, across / rules.headroom) - across


def segment_distance(first: Segment, second: Segment, z_scale: float = 1.0) -> float:
    (a, b), (c, d) = first, second
    ux, uy, uz = b[0] - a[0], b[1] - a[1], (b[2] - a[2]) * z_scale
    vx, vy, vz = d[0] - c[0], d[1] - c[1], (d[2] - c[2]) * z_scale
    wx, wy, wz = a[0] - c[0], a[1] - c[1], (a[2] - c[2]) * z_scale
    uu, vv = ux * ux + uy * uy + uz * uz, vx * vx + vy * vy + vz * vz
    uv = ux * vx + uy * vy + uz * vz
    uw, vw = ux * wx + uy * wy + uz * wz, vx * wx + vy * wy + vz * wz
    # The nearest point on the first, then the best answer on the second, then the first again.
    skew = uu * vv - uv * uv
    s = _unit((uv * vw - vv * uw) / skew) if skew > 1e-9 else 0.0
    t = _unit((uv * s + vw) / vv) if vv > 1e-12 else 0.0
    s = _unit((uv * t - uw) / uu) if uu > 1e-12 else 0.0
    return dist((wx + s * ux, wy + s * uy, wz + s * uz), (t * vx, t * vy, t * vz))


def _unit(value: float) -> float:
    return 0.0 if value < 0 else 1.0 if value > 1 else value
