"""One radio's neighbours, and the loss that it measures from each."""

from collections import deque
from collections.abc import Mapping
from itertools import pairwise
from math import dist, inf
from typing import NamedTuple

from lifeline_ros.core.messages.beacon import BASE_STATION, Beacon
from lifeline_ros.core.vehicle import Vec3
from lifeline_ros.radio.messages import Telemetry

WINDOW = 20
"""Hellos over which loss is measured."""
GONE = 4.5
"""Beats of silence after which a radio is no longer a neighbour."""
POOR = 30
"""Percent of loss above which a link is in doubt."""


class Peer(NamedTuple):
    airframe: int
    position: Vec3 | None
    rank: float | None
    """Its place in the line, from the companion to the base. None if it is not in the line."""
    losses: dict[int, int]
    """The links that it reports."""
    in_line: int = 0
    """How many of those, which come first, are to the line."""

    def line_links(self, most_loss: int) -> set[int]:
        links = list(self.losses.items())[: self.in_line]
        return {airframe for airframe, loss in links if loss <= most_loss}


def rank_of(beacon: Beacon | None) -> float | None:
    if beacon and beacon.airframe == BASE_STATION:
        return inf
    role = beacon.live_role if beacon else None
    return role.robot.identifier if role else None


def apart(a: Peer, b: Peer) -> float:
    return dist(a.position, b.position) if a.position and b.position else inf


def poor_links(reports: Mapping[int, Telemetry]) -> dict[int, dict[int, int]]:
    """For each radio, the losses above POOR on links that it needs. Others fade all the time.

    In the line it needs the two next to it. Any other radio needs only its best link.
    """
    ranks = {a: r for a, each in reports.items() if (r := rank_of(each.hello.beacon)) is not None}
    hops = set(map(frozenset, pairwise(sorted(ranks, key=ranks.__getitem__))))
    poor = {}
    for airframe, report in reports.items():
        losses = report.hello.losses
        if airframe in ranks:
            needed = [link for link in losses if frozenset((airframe, link[0])) in hops]
        else:
            needed = sorted(losses, key=lambda link: link[1])[:1]
        poor[airframe] = {peer: loss for peer, loss in needed if loss > POOR}
    return poor


class Links:
    def __init__(self, beat: float) -> None:
        self._beat = beat
        self._heard: dict[int, tuple[float, Peer, deque[bool]]] = {}

    def hear(self, peer: Peer, now: float) -> None:
        last, _, missed = self._heard.get(peer.airframe, (-inf, peer, deque(maxlen=WINDOW)))
        if now - last > WINDOW * self._beat:
            missed.clear()  # It has been away, which says nothing of the link that opens now.
        else:
            missed += [True] * (round((now - last) / self._beat) - 1)
        missed.append(False)
        self._heard[peer.airframe] = now, peer, missed

    def peers(self, now: float) -> list[Peer]:
        return [peer for last, peer, _ in self._heard.values() if now - last < GONE * self._beat]

    def loss(self, airframe: int, now: float) -> int:
        """Percent, with the hellos that are overdue. One miss does not condemn a new link."""
        last, _, missed = self._heard[airframe]
        overdue = [True] * int((now - last) / self._beat - 0.5)
        window = [*missed, *overdue][-WINDOW:]
        return round(100 * sum(window) / max(len(window), WINDOW // 2))
