"""What one radio hears directly: its table of peers, the newest order, and its own silence.

When a neighbour falls silent, this radio repeats that neighbour's last beacon after its own. That
is *hearsay*, and it does three jobs. Drones that arrive later learn where the silent one hovers. A
drone that hears hearsay of itself learns that it goes unheard. And a process that has restarted
learns what it was doing.

Most silences only mean that a peer has flown out of range or has landed. So each peer in the table
is one of three things to this drone:

- A *neighbour* is heard now, or is silent although it ought to be heard from here. The rounds wait
  for it, it is avoided, and if it is silent it is passed on as hearsay.
- A peer that was *left behind* fell silent in flight, and this drone has since flown out of its
  range. It is still avoided, since this drone may come back with nobody there to warn it.
- Any other peer is ignored until it is heard again.
"""

from collections.abc import Iterable
from math import dist

from lifeline_ros.core.messages.beacon import (
    BASE_STATION,
    FARTHEST,
    FLYING,
    Beacon,
    Order,
    Phase,
    Role,
    bit,
)
from lifeline_ros.core.messages.vetting import is_plausible
from lifeline_ros.core.protocols.fading import LinkQuality
from lifeline_ros.core.protocols.peers import PROMPT, Peer, Peers, age_at, peer_at
from lifeline_ros.core.settings.rules import BEATS, STOPS_WITHIN, Rules
from lifeline_ros.core.vehicle import ZERO, Vec3

HEARSAY_AFTER = BEATS + 1
"""Beats. That is soon enough for an unheard drone to stop before others take it to have stopped."""
LOSSY = 1.7
"""Mean beats between a neighbour's beacons, from which a tick without one is common by chance."""
LOSSY_HEARSAY_AFTER = STOPS_WITHIN - PROMPT - 1
"""For such a neighbour. Any sooner, and in a crowd each drone would be told to stop most of the
time. One whose whole radio fails hears nobody, and so stops without being told."""
_LONG_AGO = -(10**12)


class Neighbourhood:
    def __init__(self, rules: Rules, airframe: int, beat: int) -> None:
        self.peers = Peers(rules, beat)
        self.order = Order()
        """The newest that it has heard from anyone."""
        self.hearsay_of_me: Beacon | None = None
        self._rules, self._me = rules, airframe
        self._neighbours: dict[int, None] = {}
        """An ordered set of airframes."""
        self._left_behind: dict[int, int] = {}
        """Airframes, each with the beat at which it stopped being a neighbour."""
        self._quality = LinkQuality()
        self._early: list[Beacon] = []
        self._heard_at = self._order_heard_at = beat
        self._newest_from_line = -1
        """The beat of the newest order that came from the base or from a drone in the line."""
        self._unheard_from = self._unheard_until = _LONG_AGO

    # What is heard.

    def hear(self, beat: int, beacons: Iterable[Beacon]) -> None:
        peers = self.peers
        peers.beat = beat
        if self._early:
            beacons, self._early = [*self._early, *beacons], []
        for beacon in beacons:
            known, age = peers.beacons.get(beacon.airframe), age_at(beat, beacon)
            if age < 0:
                peers.dropped += 1
            elif age == 0:
                # It waits a beat, so that all drones decide on the same beacons whoever runs first.
                self._early.append(beacon)
            elif beacon.airframe == self._me:
                self._hear_of_myself(beacon)
            elif peers.take(beacon):
                self._neighbours[beacon.airframe] = None
                if beacon.order.beat > self._newest_from_line:
                    self._take_order(beacon)
                if age <= PROMPT:
                    self._heard_at = beat
                    if known:
                        self._quality.note(beacon.airframe, age_at(beacon.beat, known))
            elif known and age > HEARSAY_AFTER and beacon.airframe not in self._neighbours:
                self._be_reminded(known, beacon)

    def _take_order(self, beacon: Beacon) -> None:
        order = beacon.order
        if order.beat > self.order.beat:
            self.order = order
        if beacon.phase in (Phase.IN_LINE, Phase.BASE):
            self._newest_from_line, self._order_heard_at = order.beat, self.peers.beat

    def _hear_of_myself(self, hearsay: Beacon) -> None:
        beat, known = self.peers.beat, self.hearsay_of_me
        if not is_plausible(hearsay, None, self._rules):
            self.peers.dropped += 1
            return
        if known is None or hearsay.beat > known.beat:
            self.hearsay_of_me = hearsay
        if beat > self._unheard_until + BEATS:
            self._unheard_from = beat - HEARSAY_AFTER
        # On a lossy radio, one neighbour after another misses it. That is no single long silence.
        self._unheard_from = max(self._unheard_from, hearsay.beat)
        self._unheard_until = beat + PROMPT

    def _be_reminded(self, known: Beacon, hearsay: Beacon) -> None:
        """Hearsay makes an ignored peer a neighbour again, unless it was heard long since then.

        The base may have raised the hearsay's `extra_error`, if the drone could have flown on.
        """
        if 0 <= age_at(known.beat, hearsay) <= STOPS_WITHIN:
            self._neighbours[known.airframe] = None
            if known.extra_error < hearsay.extra_error < FARTHEST:
                self.peers.beacons[known.airframe] = known._replace(extra_error=hearsay.extra_error)

    # Who counts as a neighbour.

    def review(self, position: Vec3, phase: Phase) -> None:
        """Once a tick, with this radio's own waypoint and phase."""
        aloft = phase is not Phase.PARKED
        for peer in self.neighbours():
            if peer.is_fresh or (aloft and self._is_missed(peer, position)):
                continue
            airframe = peer.beacon.airframe
            del self._neighbours[airframe]
            self._quality.forget(airframe)
            self._left_behind.pop(airframe, None)
            # A parked drone remembers them too, on behalf of a base that may restart.
            if peer.is_silent and peer.beacon.phase in FLYING and phase is not Phase.BASE:
                self._left_behind[airframe] = self.peers.beat
        for airframe in list(self._left_behind):
            self._review_left_behind(self._peer(airframe), position, aloft=aloft)

    def _review_left_behind(self, peer: Peer, position: Vec3, *, aloft: bool) -> None:
        airframe = peer.beacon.airframe
        left_at, missing = self._left_behind[airframe], self.order.missing & bit(airframe)
        # A parked drone hears only the base, which stops repeating hearsay when a silence ends.
        hearsay_ended = self.order.beat - STOPS_WITHIN > left_at
        was_brief = not peer_at(left_at, peer.beacon, self._rules).is_lost
        is_back = not aloft and not missing and hearsay_ended and was_brief
        if is_back or airframe in self._neighbours or not self._may_hover(peer):
            del self._left_behind[airframe]
        elif missing and aloft and self._is_missed(peer, position):
            self._neighbours[airframe] = None
            del self._left_behind[airframe]

    def _is_missed(self, peer: Peer, position: Vec3) -> bool:
        """Whether a peer's silence matters here, and is not explained by distance or a landing."""
        beacon = peer.beacon
        return (
            (beacon.phase in FLYING or beacon.airframe == BASE_STATION)
            and self._may_hover(peer)
            and (
                all(self._rules.should_hear(position, point) for point in beacon.claim)
                or self.is_sought(peer)
            )
        )

    def _may_hover(self, peer: Peer) -> bool:
        """After `abandon` the base lists a silent drone as missing, unless it has heard it."""
        beacon, order = peer.beacon, self.order
        overdue = age_at(order.beat, beacon) > self._rules.abandon + STOPS_WITHIN
        if overdue and beacon.airframe != BASE_STATION and not order.missing & bit(beacon.airframe):
            return False
        return not peer.is_gone

    def is_sought(self, peer: Peer) -> bool:
        """Whether the order sends the line to this silent drone, or warns of it.

        Hearsay of such a drone is passed on however far away it is.
        """
        beacon, order = peer.beacon, self.order
        near = dist(beacon.claim.at[:2], order.search) <= self._rules.overrun + 1e-3
        named = beacon.airframe == order.hazard or (near and beacon.phase is Phase.IN_LINE)
        return named and peer.is_silent

    # What the decisions read.

    def neighbours(self) -> list[Peer]:
        return [self._peer(airframe) for airframe in self._neighbours]

    def neighbour(self, airframe: int) -> Peer | None:
        return self._peer(airframe) if airframe in self._neighbours else None

    def in_line(self) -> list[tuple[Peer, Role]]:
        """The neighbours that have a role in the line."""
        return [(peer, role) for peer in self.neighbours() if (role := peer.beacon.live_role)]

    def traffic(self) -> list[Peer]:
        """The drones that must be avoided."""
        aloft = (p for p in self.neighbours() if p.beacon.phase not in (Phase.PARKED, Phase.BASE))
        return [*aloft, *map(self._peer, self._left_behind)]

    def fades(self, identifier: int) -> bool:
        """Whether the link with the holder of this identifier loses too much to be trusted."""
        roles = (self.peers.beacons[airframe].live_role for airframe in self._quality.fading())
        return any(role and role.robot.identifier == identifier for role in roles)

    def hearsay(self, position: Vec3) -> list[Beacon]:
        """The beacons to repeat. A radio that hears nobody repeats none: it may be at fault."""
        beat, beacons = self.peers.beat, self.peers.beacons
        if self.deafness > PROMPT:
            return []
        return [
            beacons[airframe]
            for airframe in self._neighbours
            if age_at(beat, beacons[airframe]) > HEARSAY_AFTER
            and airframe != BASE_STATION
            and self._must_be_told(self._peer(airframe), position)
        ]

    def _must_be_told(self, peer: Peer, position: Vec3) -> bool:
        is_lossy = self._quality.spacing(peer.beacon.airframe) > LOSSY
        by_chance = is_lossy and peer.age <= LOSSY_HEARSAY_AFTER
        return not by_chance and self._is_missed(peer, position)

    def _peer(self, airframe: int) -> Peer:
        return peer_at(self.peers.beat, self.peers.beacons[airframe], self._rules)

    # This radio's own contact with the fleet.

    @property
    def deafness(self) -> int:
        """For how many beats it has heard nobody."""
        return self.peers.beat - self._heard_at

    @property
    def silence(self) -> int:
        """For how many beats it has heard nobody, or has known that it goes unheard."""
        beat, deaf = self.peers.beat, self.deafness
        return deaf if beat > self._unheard_until else max(deaf, beat - self._unheard_from)

    def radio_works(self) -> None:
        """Its owner has other reason to think so, and the count of its deafness starts again."""
        self._heard_at = self.peers.beat

    def expects_company(self, position: Vec3) -> bool:
        """Whether it ought to hear someone. A drone in transit may be out of everyone's range."""
        rules, beacons = self._rules, (self.peers.beacons[a] for a in self._neighbours)
        had_company = any(not peer_at(self._heard_at, b, rules).is_silent for b in beacons)
        return had_company or rules.should_hear(position, ZERO)

    @property
    def without_orders(self) -> int:
        """Beats since a new order last came from the base, or along the line."""
        return self.peers.beat - self._order_heard_at

    @property
    def is_cut_off(self) -> bool:
        return self.without_orders > STOPS_WITHIN
