"""The base's battery planning: who needs relief when, and whether the spares will last."""

import heapq
from dataclasses import dataclass
from math import hypot, inf

from lifeline_ros.core.messages.beacon import NOBODY, Beacon, Phase, Trouble
from lifeline_ros.core.messages.roster import Line
from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.paper.model import Point

SHORTEST_STAY_S = 90.0
"""A relief must be able to stay this long, which limits how far out the line may go."""
DRAW_IN_PACE = 0.8
"""Share of its top speed at which the line comes in, allowing for hand-overs and stalls."""
OUTWARD_PACE = 0.6
"""Share of its top speed at which a post is taken to move away from its relief: a walk."""
LONGEST_CHASE_S = 30.0
"""Over terrain, where no allowance covers a climb, and the line waits for its reliefs instead."""
OPERATOR_SWAP_S = 300.0
"""What planning assumes where only the operator knows how long a battery change takes."""


@dataclass(frozen=True, order=True)
class Need:
    due: float
    """Seconds until a relief must be called."""
    identifier: int
    position: Point


def lead_time(distance: float, rules: Rules) -> float:
    """From the call to the hand-over, allowing for a line that moves outward meanwhile."""
    s = rules.settings
    pace = s.step / s.tick
    chase = OUTWARD_PACE * pace / max(rules.transit_speed - pace, pace / 2)
    if rules.hills:
        out = rules.time_out(distance)
        return out + min(chase * out, LONGEST_CHASE_S) + 4 * s.tick
    return (1 + chase) * rules.time_out(distance) + 4 * s.tick


def stay(distance: float, flight_left: float, rules: Rules) -> float:
    """Until an airframe at this distance must be followed by another from the base."""
    home = rules.time_home(distance) + rules.settings.reserve
    return flight_left - home - lead_time(distance, rules)


def turnaround(distance: float, rules: Rules) -> float:
    """From calling a relief until the airframe that it relieved is ready to be called."""
    return rules.time_out(distance) + rules.time_home(distance) + _swap(rules)


def farthest(flight: float, rules: Rules) -> float:
    """The radius at which a full battery is still worth sending."""
    if flight == inf:
        return inf
    radius = 0.0
    for _ in range(2 if rules.hills else 1):  # Once for each slope of `lead_time`.
        per_metre = stay(radius, flight, rules) - stay(radius + 1, flight, rules)
        radius += (stay(radius, flight, rules) - SHORTEST_STAY_S) / per_metre
    return max(0.0, radius)


def needs(line: Line, fleet: list[Beacon], beat: int, rules: Rules) -> list[Need]:
    """One for each identifier that runs on a battery, most urgent first."""
    left = {identifier: beacon.flight_left for identifier, (beacon, _) in line.items()}
    for beacon in fleet:
        if beacon.errand in left:
            now_left = beacon.flight_left - (beat - beacon.beat) * rules.beat
            left[beacon.errand] = max(left[beacon.errand], now_left)
    places = {i: role.robot.position for i, (_, role) in line.items() if left[i] < inf}
    return sorted(Need(stay(rules.far(at), left[i], rules), i, at) for i, at in places.items())


def supply(
    line: Line,
    fleet: list[Beacon],
    parked_for: dict[int, float],
    rules: Rules,
) -> list[float]:
    """Seconds until each airframe that is not spoken for will be ready on its pad."""
    swap, ready = _swap(rules), []
    for beacon in fleet:
        distance = rules.far(beacon.position[:2])
        if beacon.errand in line:
            post = rules.far(line[beacon.errand][1].robot.position)
            arrival = abs(post - distance) / rules.transit_speed + rules.time_out(0)
            ready.append(arrival + rules.time_home(post) + swap)
        elif beacon.phase is Phase.PARKED:
            if beacon.trouble in (0, Trouble.SPENT):
                spent_for = parked_for.get(beacon.airframe, 0.0)
                ready.append(max(swap - spent_for, rules.settings.tick) if beacon.trouble else 0.0)
        elif beacon.phase >= Phase.HOMEBOUND or beacon.errand != NOBODY:
            ready.append(rules.time_home(distance) + swap)
    return ready


def spares_last(
    wanted: list[Need], ready: list[float], flight: float, rules: Rules, farther: float = 0.0
) -> bool:
    """Play the reliefs forward for as long as it would take to draw the whole line in.

    With `farther`, as if each post were that many metres farther out.
    """
    if not wanted:
        return True
    s = rules.settings
    extent = max(hypot(*need.position) for need in wanted)
    horizon = extent / (DRAW_IN_PACE * s.step / s.tick) + turnaround(0, rules)
    sooner = 2 * farther / rules.transit_speed
    jobs = [(need.due - sooner, max(rules.far(need.position) + farther, 0)) for need in wanted]
    spares = sorted(ready)
    heapq.heapify(jobs)
    while jobs[0][0] <= horizon:
        due, distance = jobs[0]
        if not spares or spares[0] > max(due, 0.0) + s.reserve / 4:
            return False
        start = max(due, spares[0])
        heapq.heapreplace(spares, start + turnaround(distance, rules))
        period = max(stay(distance, flight, rules), SHORTEST_STAY_S)
        heapq.heapreplace(jobs, (start + period, distance))
    return True


def comes_in_by_itself(need: Need, beacon: Beacon, rules: Rules) -> bool:
    """Whether a line that is being drawn in brings this relay home before its battery does."""
    s = rules.settings
    way_in = hypot(*need.position) / (DRAW_IN_PACE * s.step / s.tick) + rules.hop / s.step * s.tick
    return need.identifier > 0 and beacon.flight_left > way_in + rules.time_home(0) + s.reserve


def _swap(rules: Rules) -> float:
    swap = rules.settings.battery_swap
    return OPERATOR_SWAP_S if swap is None else swap
