"""The airframes on the pads, and what their batteries allow the line."""

from math import hypot, inf
from typing import NamedTuple

from lifeline_ros.core.batteries import schedule
from lifeline_ros.core.batteries.packs import Outlook, Shelf
from lifeline_ros.core.batteries.radius import RadiusRule, Stock
from lifeline_ros.core.batteries.schedule import Need
from lifeline_ros.core.messages.beacon import FLYING, NOBODY, Beacon, Order, Packs, Phase
from lifeline_ros.core.protocols.grants import Line
from lifeline_ros.core.protocols.peers import Peer
from lifeline_ros.core.settings.rules import BEATS, Rules

LEAST_DRAW_IN = 12 * BEATS
"""Beats. Once the line is being drawn in, that goes on for long enough to free an airframe."""
SLOWDOWN_FADES = 0.001
"""In a tick. The worst is remembered, since a relief is called long before it is needed."""
CALLED = Phase.TAKING_OFF, Phase.OUTBOUND


class Budget(NamedTuple):
    reliefs: list[Need]
    radius: float = inf
    drawing_in: bool = False
    relays: float = inf
    """How many more airframes may be used to lengthen the line. Two are all that is looked at."""


class Spares:
    def __init__(self, rules: Rules, radius_rule: RadiusRule) -> None:
        self._rules, self._radius_rule = rules, radius_rule
        self.prices = rules.prices
        """With the worst slowdown that any drone has lately reported."""
        self.packs = Shelf(rules.settings)
        self._aloft: set[int] = set()
        self._pack_at: dict[int, float] = {}
        """For each airframe that has landed, when the crew has a full pack for it."""
        self._parked_since: dict[int, int] = {}
        self._flight = rules.settings.endurance or inf
        """Seconds on a full battery: the most that any parked airframe last reported."""
        self._least_charge = -rules.prices.stay(0, 0.0)
        self._draw_in_until = -1

    def is_charged(self, beacon: Beacon) -> bool:
        """With less, an airframe would need a relief as soon as it was up."""
        return beacon.flight_left > self._least_charge

    def is_ready(self, beacon: Beacon) -> bool:
        free = beacon.phase is Phase.PARKED and beacon.relieves == NOBODY
        return free and not beacon.trouble and self.is_charged(beacon)

    def count_packs(self, now: float, peers: list[Peer]) -> Packs | None:
        """Once a tick, in any mode."""
        for beacon in (peer.beacon for peer in peers):
            if beacon.phase in FLYING:
                self._aloft.add(beacon.airframe)
            elif beacon.phase is Phase.PARKED and beacon.airframe in self._aloft:
                self._aloft.remove(beacon.airframe)
                self._pack_at[beacon.airframe] = self.packs.exchange(now)
        return self.packs.count(now)

    def queue(self, beat: int, fleet: list[Beacon]) -> list[Beacon]:
        """Once a tick. The airframes that are ready, those that have waited longest first."""
        parked = [beacon for beacon in fleet if beacon.phase is Phase.PARKED]
        self._parked_since = {b.airframe: self._parked_since.get(b.airframe, beat) for b in parked}
        queue = list(filter(self.is_ready, parked))
        if queue:
            self._flight = max(beacon.flight_left for beacon in queue)
        return sorted(queue, key=lambda b: (self._parked_since[b.airframe], b.airframe))

    def budget(
        self,
        order: Order,
        beat: int,
        line: Line,
        peers: list[Peer],
        standbys: int,
        round_rate: float,
    ) -> Budget:
        """Once a tick, after `queue`. Up to `standbys` that wait in the air count as spares."""
        rules, reported = self._rules, (p.beacon.slowdown for p in peers if p.beacon.phase)
        slowdown = max([1.0, self.prices.slowdown - SLOWDOWN_FADES, *reported])
        prices = self.prices = self.prices.slowed(slowdown, round_rate).in_wind(order.wind)
        postings = order.postings if rules.covers else ()
        if not (wanted := schedule.needs(line, peers, prices, postings)):
            return Budget([])
        fleet = [peer.beacon for peer in peers]
        now = beat * rules.beat
        pack_for = {
            airframe: now - self._pack_at.get(airframe, since * rules.beat)
            for airframe, since in self._parked_since.items()
        }
        packs = Outlook(self.packs, now)
        ready = schedule.supply(line, fleet, pack_for, packs, prices)
        # A standby that is not launched after all lands with a battery that counts as spent.
        fresh = sum(map(self.is_ready, fleet))
        waiting_aloft = sum(b.phase in CALLED and b.relieves == NOBODY for b in fleet)
        ready = sorted([*ready, *[0.0] * min(standbys, waiting_aloft)])
        highest = max(beacon.position[2] for beacon, _ in line.values())
        stock = Stock(
            line,
            fleet,
            wanted,
            ready,
            packs,
            self._flight,
            prices.flight_at(highest, self._flight),
            prices,
        )
        limit = self._radius_rule.limit(stock)
        if limit is None or not self._can_come_home(wanted, fresh, stock.flight):
            self._draw_in_until = beat + LEAST_DRAW_IN
        if limit is None or beat <= self._draw_in_until:
            return Budget(limit.reliefs if limit else wanted, 0.0, drawing_in=True, relays=0)
        radius = min(limit.radius, prices.farthest(stock.flight))
        relays = self._relays_affordable(stock)
        return Budget(limit.reliefs, max(radius, 1.0), relays=relays)

    def _can_come_home(self, wanted: list[Need], fresh: int, flight: float) -> bool:
        """Where only the operator changes batteries, the next change may never come.

        The plan for staying out may expect changes. But the batteries that are fresh right now must
        always be enough to draw the line in whole.
        """
        if self._rules.settings.battery_swap is not None:
            return True
        return fresh >= schedule.reliefs_to_draw_in(wanted, flight, self.prices)

    def _relays_affordable(self, stock: Stock) -> int:
        rules, prices, flight = self._rules, self.prices, stock.flight
        extent = max(hypot(*need.position) for need in stock.wanted)
        due, longer = prices.stay(0, flight) - prices.time_out(0), list(stock.wanted)
        most = min(2, len(stock.ready))
        for more in range(most):
            post = self._radius_rule.new_post(extent + more * rules.zones.Dp)
            identifier, left = max(stock.line) + more + 1, flight - prices.time_out(0)
            longer.append(Need(due, identifier, post, left, prices.distance(post)))
            rest = stock.ready[more + 1 :]
            lasts = self._radius_rule.may_lengthen(stock, longer, rest)
            if not (lasts and self._can_come_home(longer, rest.count(0.0), flight)):
                return more
        return most
