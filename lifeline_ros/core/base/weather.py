"""The one figure for the wind that the base gives the whole fleet."""

from math import dist

from lifeline_ros.core.protocols.peers import Peer
from lifeline_ros.paper.model import Point

WORTH_TELLING = 0.2
"""M/s. A smaller change is not passed on, so that a drone which goes deaf keeps the same figure."""


def fleet_wind(known: Point, peers: list[Peer]) -> Point:
    """The mean of what the drones measure. While none does, the last figure stands."""
    winds = [peer.beacon.wind for peer in peers if peer.beacon.wind and not peer.is_silent]
    if not winds:
        return known
    east, north = (round(sum(parts) / len(winds), 2) for parts in zip(*winds, strict=True))
    return (east, north) if dist((east, north), known) > WORTH_TELLING else known
