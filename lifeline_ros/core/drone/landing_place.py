"""Where a drone lands if it cannot use its pad, or is told to land where it is.

Drones that are close together will often want the same gentle ground. Each announces its choice,
and the choices are ranked in an order that never changes: first those of drones that are already
coming down on theirs, and then by airframe number. A drone moves its choice only for one that ranks
higher, so the first never moves, and each of the others settles in its turn.
"""

from collections.abc import Iterable
from math import dist

from lifeline_ros.core.airspace.claims import Obstacle, column, is_free
from lifeline_ros.core.airspace.hand_over import SAME_PLACE
from lifeline_ros.core.airspace.traffic import free_place
from lifeline_ros.core.drone.onboard import Onboard
from lifeline_ros.core.messages.beacon import Beacon, Claim
from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.paper.model import Point


def landing_place(wanted: Point, drone: Onboard, fixed: list[Obstacle]) -> Point:
    """Its own pad if that is near. Otherwise as near to `wanted` as it can be without landing on a
    pad, on another drone, or through the `fixed` claims."""
    rules, claim = drone.rules, drone.navigator.claim
    near = dist(wanted, drone.pad) < rules.pad_radius + rules.separation
    if near and is_free(column(drone.pad, 0.0, rules.pad_level), fixed, rules):
        return drone.pad
    # A drone that has landed is no longer heard, but its last beacon still says where it stands.
    others = drone.neighbourhood.peers.beacons.values()
    rank = _rank(drone.airframe, claim, wanted, rules)
    taken = [*rules.pads, *_chosen_by_higher_ranks(others, rank, rules)]
    obstacles = [*fixed, *(Obstacle(column(place, 0.0, 0.0)) for place in taken)]
    return free_place(wanted, (0.0, claim.stop[2]), obstacles, rules)


def _chosen_by_higher_ranks(
    others: Iterable[Beacon], rank: tuple[bool, int], rules: Rules
) -> list[Point]:
    return [
        other.lands_at
        for other in others
        if other.lands_at and _rank(other.airframe, other.claim, other.lands_at, rules) < rank
    ]


def _rank(airframe: int, claim: Claim, place: Point, rules: Rules) -> tuple[bool, int]:
    is_coming_down = dist(claim.stop[:2], place) < SAME_PLACE and claim.stop[2] < rules.pad_level
    return not is_coming_down, airframe
