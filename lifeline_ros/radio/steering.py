"""Which neighbours the router should not rely on.

A router keeps the shortest path until that dies, and needs seconds to notice. The fleet knows
better: it keeps up only the links between successive drones of the line, and any other may close
at any time. So each radio withholds from its router the routing packets of those other links. The
router then leaves them while they still carry traffic. A link is shunned only while a way round it
is being heard, so the mesh is never cut by this.
"""

from lifeline_ros.radio.links import POOR, Peer, apart

SETTLE = 3
"""Beats for which a way round must have stood, so that the router has it before it is needed."""


class Steering:
    def __init__(self, redundancy: int) -> None:
        self._redundancy = redundancy
        self._spare_for: dict[int, int] = {}

    def shunned(self, me: Peer, peers: list[Peer]) -> set[int]:
        """Call it once a beat. `me.losses` must hold every peer."""
        self._spare_for = {
            peer.airframe: self._spare_for.get(peer.airframe, 0) + 1
            for peer in peers
            if sum(_leads_round(me, via, peer) for via in peers) >= self._redundancy
        }
        return {airframe for airframe, beats in self._spare_for.items() if beats > SETTLE}


def _leads_round(me: Peer, via: Peer, peer: Peer) -> bool:
    """Whether `via` is a lasting way to `peer`."""
    onward = via.losses.get(peer.airframe, peer.losses.get(via.airframe, 100))
    tolerated = min(max(POOR, me.losses[peer.airframe] + POOR // 2), 99)
    if via.rank is None or me.losses[via.airframe] > tolerated:
        return False
    direct = onward <= tolerated
    if me.rank is None:
        # The team and drones in transit hang on the nearest of the line, and so forward nothing.
        if peer.rank is None:
            return direct
        # Under a high companion, the team hears the base for longer than the companion does.
        joined = direct or bool(via.line_links(tolerated) & peer.line_links(tolerated))
        return joined and apart(me, via) < apart(me, peer)
    if peer.rank is None:
        return False
    return direct and min(me.rank, peer.rank) < via.rank < max(me.rank, peer.rank)
