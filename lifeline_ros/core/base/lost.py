"""What the base tells the fleet about airframes that it no longer hears."""

from math import dist

from lifeline_ros.core.airspace.lane import Lane
from lifeline_ros.core.messages.beacon import FLYING, NOBODY, Phase, bit
from lifeline_ros.core.protocols.peers import Peer
from lifeline_ros.core.settings.rules import BEATS, Rules


def missing_mask(peers: list[Peer], lane: Lane, rules: Rules) -> int:
    """The silent airframes that may by now be flying home in the blind lane."""
    mask = 0
    for peer in peers:
        beacon = peer.beacon
        may_fly = peer.age < rules.abandon + rules.longest_hover
        if peer.is_silent and may_fly and beacon.phase is not Phase.PARKED:
            prices = rules.prices.slowed(beacon.slowdown).in_wind(beacon.order.wind)
            home = prices.time_home_from(beacon.claim.at[:2])
            if lane.may_enter(peer.age, peer.flight_left - home):
                mask |= bit(beacon.airframe)
    return mask


def hazard(peers: list[Peer], beat: int, rules: Rules) -> int:
    """A lost airframe that a flying one has come near, and may never have heard of.

    If there are several, they take turns from tick to tick.
    """
    lost = [p.beacon for p in peers if p.is_lost and not p.is_gone and p.beacon.phase in FLYING]
    if not lost:
        return NOBODY
    aloft = [p.beacon for p in peers if not p.is_silent and p.beacon.phase is not Phase.PARKED]
    near = [
        beacon.airframe
        for beacon in lost
        if any(dist(other.claim.at, beacon.claim.at) < rules.sure_range for other in aloft)
    ]
    return near[beat // BEATS % len(near)] if near else NOBODY
