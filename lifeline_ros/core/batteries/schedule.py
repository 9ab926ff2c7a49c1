"""When each post needs a relief, when each spare will be ready, and whether the two add up."""

import heapq
from collections.abc import Iterable
from dataclasses import dataclass
from math import ceil, inf

from lifeline_ros.core.batteries.packs import Outlook
from lifeline_ros.core.messages.beacon import NOBODY, Beacon, Phase, Posting, Trouble
from lifeline_ros.core.protocols.grants import Line
from lifeline_ros.core.protocols.peers import Peer
from lifeline_ros.core.settings.prices import SHORTEST_STAY_S, Prices
from lifeline_ros.core.vehicle import Cause
from lifeline_ros.paper.model import COMPANION, Point

LATE = 0.25
"""The share of `reserve` by which a spare may be late, and the plan still hold."""


@dataclass(frozen=True, order=True)
class Need:
    """One post's next relief."""

    due: float
    """Seconds until it must be called."""
    identifier: int
    position: Point
    flight_left: float
    """Of the drone at the post, or of a relief that is already on its way there."""
    distance: float
    """The effective distance at which the relief is to meet it."""
    early_s: float = 0.0
    """The relief is called up to this much before it is due, if there is a spare."""
    late_s: float = 0.0
    """The post can wait this much longer for it than others can."""


def needs(
    line: Line, fleet: list[Peer], prices: Prices, postings: Iterable[Posting] = ()
) -> list[Need]:
    """One for each post whose drone has a limited battery, the most urgent first.

    The relief of a post that is moving out to its posting is called in time to meet it there.
    """
    left = {identifier: beacon.flight_left for identifier, (beacon, _) in line.items()}
    for peer in fleet:
        if (identifier := peer.beacon.relieves) in left:
            left[identifier] = max(left[identifier], peer.flight_left)
    places = {i: role.robot.position for i, (_, role) in line.items() if left[i] < inf}
    out = {i: prices.distance(at) for i, at in places.items()}
    for identifier, place in postings:
        if identifier in out:
            out[identifier] = max(out[identifier], prices.distance(place))
    return sorted(
        Need(prices.stay(out[i], left[i]), i, at, left[i], out[i]) for i, at in places.items()
    )


def supply(
    line: Line, fleet: list[Beacon], pack_for: dict[int, float], packs: Outlook, prices: Prices
) -> list[float]:
    """For each airframe that will be free, the seconds until it is ready on its pad.

    A relief stands for the airframe that it will send home. `pack_for` is the seconds for which
    each parked airframe has had a full pack at hand, and is negative if it still waits for one. The
    landings that are to come are entered in `packs`.
    """
    ready, landings = [], []
    for beacon in fleet:
        distance = prices.distance(beacon.position[:2])
        if beacon.relieves in line:
            post = prices.distance(line[beacon.relieves][1].robot.position)
            arrival = abs(post - distance) / prices.speed + prices.time_out(0)
            landings.append(arrival + prices.time_home(post))
        elif beacon.phase is Phase.PARKED and not beacon.trouble:
            ready.append(0.0)
        elif beacon.phase is Phase.PARKED and awaits_a_pack(beacon):
            wait = prices.battery_swap - pack_for.get(beacon.airframe, 0.0)
            # A change that the operator has not made in the usual time may never be made.
            if wait > 0 or prices.settings.battery_swap is not None:
                ready.append(max(wait, prices.settings.tick))
        elif beacon.phase >= Phase.HOMEBOUND or (beacon.phase and beacon.relieves != NOBODY):
            landings.append(prices.time_home(distance))
    ready += [packs.exchange(landing) + prices.battery_swap for landing in sorted(landings)]
    return [time for time in ready if time < inf]


def awaits_a_pack(beacon: Beacon) -> bool:
    """Nothing is wrong with this parked airframe that a full battery would not mend."""
    low = Trouble.NOT_READY if beacon.cause is Cause.LOW_CHARGE else 0
    return bool(beacon.trouble) and not beacon.trouble & ~(Trouble.SPENT | low).value


def spares_last(
    wanted: list[Need],
    ready: list[float],
    packs: Outlook,
    flight: float,
    prices: Prices,
    farther: float = 0.0,
    slip: float = 0.0,
) -> bool:
    """Plays the reliefs forward, for as long as it would take to draw the whole line in.

    `flight` is a full battery, in seconds. Each post is taken to be `farther` out than it is. A
    relief may be late by the share `slip` of the time until it is due.
    """
    if not wanted:
        return True
    horizon = max(prices.time_to_draw_in(need.position) for need in wanted) + prices.turnaround(0)
    sooner = 2 * farther / prices.speed
    distances = [max(need.distance + farther, 0) for need in wanted]
    stays = [max(prices.stay(distance, flight), SHORTEST_STAY_S) for distance in distances]
    trips = [prices.turnaround(distance) - prices.battery_swap for distance in distances]
    calls = [(need.due - sooner - need.early_s, i) for i, need in enumerate(wanted)]
    spares, packs = sorted(ready), packs.copy()
    heapq.heapify(calls)
    while calls[0][0] <= horizon:
        call, i = calls[0]
        need = wanted[i]
        latest = (
            max(call + need.early_s, 0.0) * (1 + slip)
            + need.late_s
            + LATE * prices.settings.reserve
        )
        if not spares or spares[0] > latest:
            return False
        start = max(call, spares[0])
        heapq.heapreplace(spares, packs.exchange(start + trips[i]) + prices.battery_swap)
        heapq.heapreplace(calls, (start + stays[i] - need.early_s, i))
    return True


def reliefs_to_draw_in(wanted: list[Need], flight: float, prices: Prices) -> int:
    """How many fresh batteries it takes to bring the whole line home, starting now."""
    count = 0
    for need in wanted:
        needed = prices.flight_to_draw_in(need.position, relay=need.identifier != COMPANION)
        stay = max(prices.stay(need.distance, flight), SHORTEST_STAY_S)
        count += max(ceil((needed - need.flight_left) / stay), 0)
    return count


def comes_in_unrelieved(need: Need, holder: Beacon, prices: Prices) -> bool:
    """Whether this relay's battery outlasts the drawing in of the line."""
    needed = prices.flight_to_draw_in(need.position, relay=True)
    return need.identifier != COMPANION and holder.flight_left > needed
