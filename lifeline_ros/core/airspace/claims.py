"""Whether a leg keeps clear of the airspace that another drone has claimed."""

from itertools import pairwise
from math import dist

from lifeline_ros.core.messages.beacon import Beacon, Phase, Trouble
from lifeline_ros.core.messages.vehicle import Vec3
from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.paper.model import Point

Segment = tuple[Vec3, Vec3]
_ROUND = (1, 0), (0, 1), (-1, 0), (0, -1), (1, 0)
_OFF_COURSE = int(Trouble.ADRIFT | Trouble.OVERRIDDEN)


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


def is_clear(leg: Segment, obstacles: list[Segment], rules: Rules) -> bool:
    """A leg that starts too near an obstacle is clear as long as it gets no nearer."""
    start = leg[0]
    for obstacle in obstacles:
        distance = segment_distance(leg, obstacle, rules.z_scale)
        if distance < rules.separation and (
            distance < segment_distance((start, start), obstacle, rules.z_scale) - 1e-6
        ):
            return False
    return True


def refuge(point: Vec3, rules: Rules) -> Vec3:
    """Where a drone that nobody hears goes before it is given up: out of the line's two levels.

    It may have flown one leg that nobody knows of, so staying put would not be safe.
    """
    x, y, z = point
    if z <= rules.waiting_level:
        return point
    upper = z > (rules.cruise_level + rules.yield_level) / 2
    return x, y, rules.refuge_level if upper else rules.waiting_level


def claimed(
    beacon: Beacon, beat: int, start: Vec3, rules: Rules, *, with_wish: bool = True
) -> list[Segment]:
    """What a drone at `start` must avoid in the coming tick. A silent sender may still hover."""
    at, stop, wish = beacon.claim
    age = beat - beacon.beat
    segments = [(at, stop)]
    if with_wish and wish != stop:
        segments.append((stop, wish))
    if age > rules.give_up // 2:
        segments += [(point, refuge(point, rules)) for point in {stop, wish}]
        if beacon.phase is Phase.IN_LINE:
            segments += _unheard_step(stop, start, rules)
    if beacon.trouble & _OFF_COURSE:
        segments.append((beacon.position, at))
    return segments


def _unheard_step(stop: Vec3, start: Vec3, rules: Rules) -> list[Segment]:
    """A process that died may have flown a step that nobody heard of, and takes no refuge.

    This fence keeps drones out of that step's reach. It would trap one that is there already.
    """
    (x, y, z), step = stop, rules.zones.D
    fence = list(pairwise((x + i * step, y + j * step, z) for i, j in _ROUND))
    gap = min(segment_distance((start, start), side, rules.z_scale) for side in fence)
    return fence if gap >= rules.separation - 1e-6 else []


def free_level(
    place: Point, levels: tuple[float, ...], traffic: list[Beacon], beat: int, rules: Rules
) -> float:
    """The first of `levels` at which no lost drone may be hovering over `place`."""
    lost = [other for other in traffic if beat - other.beat > rules.give_up // 2]
    for level in levels:
        point = (*place, level)
        if all(
            segment_distance((point, point), segment, rules.z_scale) >= rules.separation
            for other in lost
            for segment in claimed(other, beat, point, rules)
        ):
            return level
    return levels[0]
