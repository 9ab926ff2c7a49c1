"""When each post needs a relief, when each spare will be ready, and whether the two add up."""

import heapq
from dataclasses import dataclass
from math import ceil, hypot, inf

from lifeline_ros.core.messages.beacon import NOBODY, Beacon, Phase, Trouble
from lifeline_ros.core.protocols.grants import Line
from lifeline_ros.core.protocols.peers import Peer
from lifeline_ros.core.settings.prices import SHORTEST_STAY_S
from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.paper.model import COMPANION, Point

DRAW_IN_PACE = 0.8
"""The share of its top speed at which the line comes in, allowing for hand-overs and stalls."""


@dataclass(frozen=True, order=True)
class Need:
    """One post's next relief."""

    due: float
    """Seconds until it must be called."""
    identifier: int
    position: Point
    flight_left: float
    """Of the drone at the post, or of a relief that is already on its way there."""


def needs(line: Line, fleet: list[Peer], rules: Rules) -> list[Need]:
    """One for each post whose drone has a limited battery, the most urgent first."""
    left = {identifier: beacon.flight_left for identifier, (beacon, _) in line.items()}
    for peer in fleet:
        if (identifier := peer.beacon.relieves) in left:
            left[identifier] = max(left[identifier], peer.flight_left)
    prices = rules.prices
    places = {i: role.robot.position for i, (_, role) in line.items() if left[i] < inf}
    return sorted(
        Need(prices.stay(prices.distance(at), left[i]), i, at, left[i]) for i, at in places.items()
    )


def supply(
    line: Line, fleet: list[Beacon], parked_for: dict[int, float], rules: Rules
) -> list[float]:
    """For each airframe that will be free, the seconds until it is ready on its pad.

    A relief stands for the airframe that it will send home. `parked_for` is in seconds.
    """
    prices, ready = rules.prices, []
    for beacon in fleet:
        distance = prices.distance(beacon.position[:2])
        if beacon.relieves in line:
            post = prices.distance(line[beacon.relieves][1].robot.position)
            arrival = abs(post - distance) / rules.transit_speed + prices.time_out(0)
            ready.append(arrival + prices.time_home(post) + prices.battery_swap)
        elif beacon.phase is Phase.PARKED and not beacon.trouble:
            ready.append(0.0)
        elif beacon.phase is Phase.PARKED and beacon.trouble == Trouble.SPENT:
            wait = prices.battery_swap - parked_for.get(beacon.airframe, 0.0)
            # A change that the operator has not made in the usual time may never be made.
            if wait > 0 or rules.settings.battery_swap is not None:
                ready.append(max(wait, rules.settings.tick))
        elif beacon.phase >= Phase.HOMEBOUND or (beacon.phase and beacon.relieves != NOBODY):
            ready.append(prices.time_home(distance) + prices.battery_swap)
    return ready


def spares_last(
    wanted: list[Need], ready: list[float], flight: float, rules: Rules, farther: float = 0.0
) -> bool:
    """Plays the reliefs forward, for as long as it would take to draw the whole line in.

    `flight` is a full battery, in seconds. Each post is taken to be `farther` out than it is.
    """
    if not wanted:
        return True
    s, prices = rules.settings, rules.prices
    extent = max(hypot(*need.position) for need in wanted)
    horizon = extent / (DRAW_IN_PACE * s.step / s.tick) + prices.turnaround(0)
    sooner = 2 * farther / rules.transit_speed
    calls = [
        (need.due - sooner, max(prices.distance(need.position) + farther, 0)) for need in wanted
    ]
    spares = sorted(ready)
    heapq.heapify(calls)
    while calls[0][0] <= horizon:
        due, distance = calls[0]
        if not spares or spares[0] > max(due, 0.0) + rules.emergency_margin:
            return False
        start = max(due, spares[0])
        heapq.heapreplace(spares, start + prices.turnaround(distance))
        period = max(prices.stay(distance, flight), SHORTEST_STAY_S)
        heapq.heapreplace(calls, (start + period, distance))
    return True


def reliefs_to_draw_in(wanted: list[Need], flight: float, rules: Rules) -> int:
    """How many fresh batteries it takes to bring the whole line home, starting now."""
    prices, count = rules.prices, 0
    for need in wanted:
        short = _flight_to_draw_in(need, rules) - need.flight_left
        stay = max(prices.stay(prices.distance(need.position), flight), SHORTEST_STAY_S)
        count += max(ceil(short / stay), 0)
    return count


def comes_in_unrelieved(need: Need, holder: Beacon, rules: Rules) -> bool:
    """Whether this relay's battery outlasts the drawing in of the line."""
    return need.identifier != COMPANION and holder.flight_left > _flight_to_draw_in(need, rules)


def _flight_to_draw_in(need: Need, rules: Rules) -> float:
    s = rules.settings
    pace = s.step / s.tick
    way_in = hypot(*need.position) / (DRAW_IN_PACE * pace)
    if need.identifier != COMPANION:
        way_in += rules.hop / pace  # It waits over the base until its target has come that far.
    return way_in + rules.prices.time_home(0) + s.reserve
