"""Whether a member of this fleet could have sent a beacon. Every test here also fails on NaN."""

from math import dist, hypot

from lifeline_ros.core.messages.beacon import (
    BASE_STATION,
    FARTHEST,
    LARGEST_COUNT,
    NOBODY,
    STRONGEST_WIND,
    Beacon,
    Holding,
    Job,
    Order,
    Phase,
)
from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.paper.model import COMPANION, within

_GRANTING = Job.LAUNCH, Job.TAKE


def is_plausible(beacon: Beacon, known: Beacon | None, rules: Rules) -> bool:
    """`known` is the same sender's last good beacon. What has not changed since then is good."""
    same_commitments = (
        known
        and beacon.claim == known.claim
        and beacon.role == known.role
        and beacon.tenure == known.tenure
        and beacon.phase is known.phase
    )
    return (
        beacon.fleet_id == rules.settings.fleet_id
        and hypot(*beacon.position) < FARTHEST
        and beacon.flight_left > -FARTHEST
        and 0 <= beacon.extra_error < FARTHEST
        and 1 <= beacon.slowdown < FARTHEST
        and (beacon.wind is None or hypot(*beacon.wind) < STRONGEST_WIND)
        and (beacon.lands_at is None or hypot(*beacon.lands_at) < FARTHEST)
        and (same_commitments or _has_good_commitments(beacon, rules))
        and ((known and beacon.order == known.order) or _is_good_order(beacon.order, beacon.beat))
    )


def _has_good_commitments(beacon: Beacon, rules: Rules) -> bool:
    is_base = beacon.airframe == BASE_STATION
    return (
        (is_base or 0 <= beacon.airframe < rules.airframes)
        and is_base == (beacon.phase is Phase.BASE)
        and _has_good_claim(beacon, rules)
        and _has_good_role(beacon, rules)
        and _has_good_tenure(beacon)
    )


def _has_good_claim(beacon: Beacon, rules: Rules) -> bool:
    at, stop, request = beacon.claim
    leg = 2 * rules.settings.max_speed * rules.settings.tick
    return hypot(*at) < FARTHEST and dist(at, stop) <= leg and dist(stop, request) <= leg


def _has_good_role(beacon: Beacon, rules: Rules) -> bool:
    role, in_line = beacon.role, beacon.phase is Phase.IN_LINE
    if role is None:
        return not in_line and beacon.phase is not Phase.BASE
    return (
        0 <= role.round < LARGEST_COUNT
        and 0 <= role.robot.identifier <= LARGEST_COUNT
        and within(dist(role.robot.position, role.before.position), rules.zones.D)
        and hypot(*role.target_position, *role.goal, *(role.bound_for or ())) < FARTHEST
        and (role.leash is None or 0 <= role.leash <= rules.hop)
        and (not in_line or within(dist(role.robot.position, beacon.claim.at[:2]), 0))
    )


def _has_good_tenure(beacon: Beacon) -> bool:
    state, _, grant, _ = beacon.tenure
    if grant is None:
        return state is Holding.NONE
    return (
        grant.holder == beacon.airframe
        and grant.term <= beacon.beat
        and 0 <= grant.identifier < LARGEST_COUNT
    )


def _is_good_order(order: Order, sent: int) -> bool:
    for _, job, issued, identifier, place in order.assignments:
        lowest = 0 if job in _GRANTING else NOBODY
        if not (issued <= sent and lowest <= identifier < order.next_identifier):
            return False
        if not hypot(*place) < FARTHEST:
            return False
    companion = order.companion
    return (
        order.beat <= sent
        and (companion is None or (companion.identifier == COMPANION and companion.term <= sent))
        and order.radius >= 0
        and 0 < order.next_identifier < LARGEST_COUNT
        and 0 <= order.round < LARGEST_COUNT
        and hypot(*order.search, *order.launch_point) < FARTHEST
        and hypot(*order.wind) < STRONGEST_WIND
        and all(hypot(*posting.place) < FARTHEST for posting in order.postings)
    )
