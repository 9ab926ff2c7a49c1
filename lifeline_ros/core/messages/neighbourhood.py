"""What one radio has heard: the newest beacon of each neighbour, and the newest order.

A neighbour that falls silent stays in the table, and its last beacon is repeated to others as
hearsay. Newcomers thereby avoid it, a drone that hears of itself knows that it goes unheard, and a
restarted process learns what it was doing.
"""

from collections.abc import Iterable
from math import dist

from lifeline_ros.core.airspace.lane import bit
from lifeline_ros.core.messages.beacon import (
    BASE_STATION,
    FARTHEST,
    Beacon,
    Order,
    Phase,
    is_plausible,
)
from lifeline_ros.core.settings.rules import BEATS, MISSED, PROMPT, RECENT, Rules
from lifeline_ros.core.vehicle import ZERO, Vec3
from lifeline_ros.paper.model import BASE, Point

FLYING = (Phase.OUTBOUND, Phase.IN_LINE, Phase.HOMEBOUND)
_LINKED = (Phase.IN_LINE, Phase.STATION)
_NEVER = -(10**12)
FADING = 2.2
"""Mean beats between a neighbour's beacons: over half are lost, which chance alone rarely does."""
MEMORY = 16
"""Beacons over which that mean is taken."""


class Neighbourhood:
    def __init__(self, rules: Rules, airframe: int, beat: int) -> None:
        self.beacons: dict[int, Beacon] = {}
        self.order = Order()
        self.dropped = 0
        self.hearsay_of_me: Beacon | None = None
        self.last_contact = beat
        self.last_order = beat
        """When a newer order last came along the line itself."""
        self._rules = rules
        self._me = airframe
        self._newest: dict[int, int] = {}
        self._spacing: dict[int, float] = {}
        self._forgotten: dict[int, Beacon] = {}
        self._lost: dict[int, int] = {}
        """The forgotten that may still hover, and when it last had word of each."""
        self._newest_line_order = -1
        self._early: list[Beacon] = []
        self._unheard_from = self._unheard_until = _NEVER

    def hear(self, beat: int, beacons: Iterable[Beacon]) -> None:
        rules, table, newest, vetted = self._rules, self.beacons, self._newest, self._rules.vetted
        if self._early:
            beacons, self._early = [*self._early, *beacons], []
        for beacon in beacons:
            sender, sent = beacon.airframe, beacon.beat
            if (gap := sent - newest.get(sender, _NEVER)) <= 0:
                if gap >= -RECENT and beat - sent > MISSED and sender not in table:
                    self._recall(beacon)
                continue
            if sent > beat or not (
                vetted.get(sender) is beacon or is_plausible(beacon, table.get(sender), rules)
            ):
                self.dropped += 1
            elif sent == beat:
                # All drones must decide on the same configuration, whoever wakes first.
                self._early.append(beacon)
            elif sender == self._me:
                self._hear_of_myself(beat, beacon)
            else:
                if beacon.order.beat > self._newest_line_order:
                    self._take_order(beat, beacon)
                table[sender], newest[sender] = beacon, sent
                if beat - sent <= PROMPT:
                    self.last_contact = beat
                    if sender in self._spacing if gap == 1 else gap <= RECENT:
                        mean = self._spacing.get(sender, 1.0)
                        self._spacing[sender] = mean + (gap - mean) / MEMORY

    def _recall(self, word: Beacon) -> None:
        """It matters again. Others may have lost that drone's last few beacons."""
        beacon = self._forgotten[word.airframe]
        doubt = word.doubt if beacon.doubt < word.doubt < FARTHEST else beacon.doubt
        self.beacons[word.airframe] = beacon._replace(doubt=doubt)

    def fades(self, identifier: int) -> bool:
        """Whether its link with the holder of this identifier loses too much to be trusted."""
        return bool(self._spacing) and any(
            spacing > FADING
            and (beacon := self.beacons.get(airframe))
            and (role := beacon.live_role)
            and role.robot.identifier == identifier
            for airframe, spacing in self._spacing.items()
        )

    def forget_absent(self, beat: int, position: Vec3, phase: Phase) -> None:
        """Drop the silent neighbours that may simply have flown out of range, landed or left.

        It still avoids those that it has left behind as lost: it may come that way again with
        nobody there to remind it. It keeps them on its pad too, for a base that restarts.
        """
        for airframe, beacon in list(self.beacons.items()):
            if (age := beat - beacon.beat) > BEATS and not (
                phase and self._is_missed(beacon, beat, position)
            ):
                self._forgotten[airframe] = self.beacons.pop(airframe)
                self._lost.pop(airframe, None)
                if age > RECENT and beacon.phase in FLYING and phase is not Phase.STATION:
                    self._lost[airframe] = beat
                self._spacing.pop(airframe, None)
        if self._lost:
            self._review_lost(beat, position, aloft=bool(phase))

    def _review_lost(self, beat: int, position: Vec3, *, aloft: bool) -> None:
        for airframe, reminded in list(self._lost.items()):
            beacon, missing = self._forgotten[airframe], self.order.missing & bit(airframe)
            # On a pad it may miss the end of a short silence, of which the base then says no more.
            over = self.order.beat - RECENT > reminded <= beacon.beat + self._rules.give_up
            over = over and not aloft and not missing
            if over or airframe in self.beacons or not self._may_hover(beacon, beat):
                del self._lost[airframe]
            elif missing and aloft and self._is_missed(beacon, beat, position):
                self.beacons[airframe] = beacon  # So that it tells the others.
                del self._lost[airframe]

    def _is_missed(self, beacon: Beacon, beat: int, position: Vec3) -> bool:
        return (
            (beacon.phase in FLYING or beacon.airframe == BASE_STATION)
            and self._may_hover(beacon, beat)
            and (
                all(self._rules.should_hear(position, point) for point in beacon.claim)
                or self.is_sought(beacon, beat)
            )
        )

    def _may_hover(self, beacon: Beacon, beat: int) -> bool:
        """Not once its battery is empty, nor if the base has heard it since: else it is missing."""
        rules, order = self._rules, self.order
        overdue = order.beat - beacon.beat > rules.abandon + RECENT
        if overdue and beacon.airframe != BASE_STATION and not order.missing & bit(beacon.airframe):
            return False
        return beat - beacon.beat <= rules.longest_hover

    def is_sought(self, beacon: Beacon, beat: int) -> bool:
        """The line is sent to this lost drone, or warned of it: word of it goes however far."""
        near = dist(beacon.claim.at[:2], self.order.search) <= self._rules.run_on + 1e-3
        named = beacon.airframe == self.order.lost or (near and beacon.phase is Phase.IN_LINE)
        return named and beat - beacon.beat > RECENT

    def traffic(self) -> list[Beacon]:
        heard = [b for b in self.beacons.values() if b.phase and b.airframe != BASE_STATION]
        return heard + [self._forgotten[a] for a in self._lost] if self._lost else heard

    def base_target(self) -> Point:
        """Where the base's end of the line is."""
        base = self.beacons.get(BASE_STATION)
        return base.role.target_position if base and base.role else BASE

    def is_cut_off(self, beat: int) -> bool:
        return beat - self.last_order > RECENT

    def expects_company(self, position: Vec3) -> bool:
        """Those that were silent long before the rest are none: it may fly out of all cover."""
        lately = any(self.last_contact - b.beat <= RECENT for b in self.beacons.values())
        return lately or self._rules.should_hear(position, ZERO)

    def silence(self, beat: int) -> int:
        """For how many beats it has been deaf, or known to go unheard."""
        deaf = beat - self.last_contact
        if beat > self._unheard_until:
            return deaf
        return max(deaf, beat - self._unheard_from)

    def hearsay(self, beat: int, position: Vec3) -> list[Beacon]:
        if beat - self.last_contact > PROMPT:
            return []  # The fault may well be its own.
        missed = []
        for beacon in self.beacons.values():
            silent = beat - beacon.beat > MISSED and beacon.airframe != BASE_STATION
            if silent and self._is_missed(beacon, beat, position):
                missed.append(beacon)
        return missed

    def _hear_of_myself(self, beat: int, beacon: Beacon) -> None:
        if self.hearsay_of_me is None or beacon.beat > self.hearsay_of_me.beat:
            self.hearsay_of_me = beacon
        if beat > self._unheard_until + BEATS:
            self._unheard_from = beat - MISSED
        self._unheard_until = beat + PROMPT

    def _take_order(self, beat: int, beacon: Beacon) -> None:
        order = beacon.order
        if order.beat > self.order.beat:
            self.order = order
        if beacon.phase in _LINKED:
            self._newest_line_order, self.last_order = order.beat, beat
