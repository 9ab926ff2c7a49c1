"""Which airframes the base calls off their pads: reliefs first, then the next relays to launch."""

from dataclasses import replace
from math import hypot, inf

from lifeline_ros.core.airspace.claims import will_not_move
from lifeline_ros.core.base import logistics
from lifeline_ros.core.base.forecast import FlatForecast, TerrainForecast
from lifeline_ros.core.base.logistics import Need
from lifeline_ros.core.base.tether import Tether
from lifeline_ros.core.line import line_rule
from lifeline_ros.core.messages.beacon import BASE_STATION, NOBODY, Beacon, Mode, Order, Phase
from lifeline_ros.core.messages.roster import Line, Roster, slack
from lifeline_ros.core.settings.rules import BEATS, RECENT, Rules
from lifeline_ros.paper.model import COMPANION

LEAST_DRAW_IN = 12 * BEATS
"""Once the line is drawn in, that goes on long enough to free an airframe."""
_CALLED = Phase.TAKING_OFF, Phase.OUTBOUND


class Dispatch:
    def __init__(self, rules: Rules) -> None:
        self._rules = rules
        self.sent_home: set[int] = set()
        """The airframes that the operator has sent home, until they are on their way."""
        self._parked_since: dict[int, int] = {}
        self._forecast = TerrainForecast(rules, rules.hills) if rules.hills else FlatForecast(rules)
        self._tether = Tether(rules)
        self._least_charge = -logistics.stay(0, 0.0, rules)
        """Seconds of flight below which an airframe would need a relief as soon as it is up."""
        self._draw_in_until = -1
        self._flight = rules.settings.endurance or inf

    def plan(
        self,
        order: Order,
        beat: int,
        roster: Roster,
        line: Line,
        *,
        gap: bool,
    ) -> Order:
        """`gap` says that the line has one, or soon may, so that a launch may be needed at once."""
        rules = self._rules
        fleet = [
            beacon
            for beacon in roster.beacons.values()
            if beacon.airframe != BASE_STATION
            and beat - beacon.beat <= (rules.give_up if beacon.phase else RECENT)
        ]
        queue = self._queue(beat, fleet)
        order = order._replace(send_home=self._next_home(fleet))
        waiting = self._waiting(order, beat, fleet)
        wanted = logistics.needs(line, fleet, beat, rules)
        count, spare_count = max(self._forecast.launches(line, len(waiting)), int(gap)), inf
        companion = line[COMPANION][1].robot.position if COMPANION in line else None
        if (
            order.mode is Mode.RECALL
            and companion
            and not line_rule(rules).needs_a_relay(companion)
        ):
            count = 0  # No launch can fall due any more.
        order = order._replace(radius=inf)
        if wanted:
            order, spare_count = self._batteries(order, beat, line, fleet, wanted, len(waiting))
            if early := self._tether.early_s:
                wanted = [replace(need, due=need.due - early) for need in wanted]
        idle = [b for b in fleet if b.phase and b.airframe in waiting and order.launch == NOBODY]
        order = self._relief(order, line, [*self._unfit(line, fleet), *wanted], queue, idle)
        waiting = [airframe for airframe in waiting if airframe != order.relief]
        if order.relief == NOBODY:
            order = _guide(order, beat, line, fleet)
        if order.launch != NOBODY:
            waiting = [order.standby, *(a for a in waiting if a != order.standby)]
            count = max(count, 1)
        candidates = [*waiting, *(b.airframe for b in queue if b.airframe not in waiting)]
        if not gap and order.launch == NOBODY and companion:
            count = int(min(count, spare_count))
        standby, backup = [*candidates[:count], NOBODY, NOBODY][:2]
        relays_left = min(len(candidates), spare_count)
        left = max(0.0, slack(line, rules) + rules.zones.D + relays_left * rules.zones.Dp)
        if companion:
            left = min(
                left,
                max(0.0, min(order.radius - rules.far(companion), rules.fence - hypot(*companion))),
            )
        return order._replace(standby=standby, backup=backup, distance_left=left)

    def _next_home(self, fleet: list[Beacon]) -> int:
        """One that is sent home or in doubt goes at once if the line does not depend on it."""
        if self.sent_home:
            going = (b for b in fleet if not Phase.PARKED < b.phase < Phase.HOMEBOUND)
            self.sent_home -= {beacon.airframe for beacon in going}
        leaving = (
            b for b in fleet if b.phase and b.phase is Phase.OUTBOUND and self._must_leave(b)
        )
        return next((b.airframe for b in leaving if b.errand == NOBODY or b.doubt), NOBODY)

    def _must_leave(self, beacon: Beacon) -> bool:
        return beacon.airframe in self.sent_home or bool(beacon.doubt)

    def _unfit(self, line: Line, fleet: list[Beacon]) -> list[Need]:
        """The posts whose holder or relief must leave, whatever the batteries say."""
        if not (leaving := [b for b in fleet if b.phase and self._must_leave(b)]):
            return []
        covered = {beacon.errand for beacon in fleet if beacon not in leaving}
        return [
            Need(-inf, identifier, role.robot.position)
            for identifier, (holder, role) in line.items()
            if identifier not in covered
            and any(beacon is holder or beacon.errand == identifier for beacon in leaving)
        ]

    def _queue(self, beat: int, fleet: list[Beacon]) -> list[Beacon]:
        """The airframes that are fit to fly, those that have waited longest first."""
        parked = [beacon for beacon in fleet if not beacon.phase]
        self._parked_since = {b.airframe: self._parked_since.get(b.airframe, beat) for b in parked}
        queue = [b for b in parked if not b.trouble and b.errand == NOBODY and self._is_charged(b)]
        if queue:
            self._flight = max(beacon.flight_left for beacon in queue)
        return sorted(queue, key=lambda b: (self._parked_since[b.airframe], b.airframe))

    def _is_charged(self, beacon: Beacon) -> bool:
        return beacon.flight_left > self._least_charge

    def _waiting(self, order: Order, beat: int, fleet: list[Beacon]) -> list[int]:
        """Those already called to launch, the farthest on first."""
        named = order.standby, order.backup
        called = [
            beacon
            for beacon in fleet
            if (
                beacon.phase in _CALLED
                or (beacon.airframe in named and not beacon.phase and not beacon.trouble)
            )
            and beacon.errand == NOBODY
            and self._is_charged(beacon)
            and not self._must_leave(beacon)
            and not will_not_move(beacon, beat)
        ]
        called.sort(
            key=lambda b: (b.claim.stop[:2] != order.gate, -b.phase, b.airframe != order.standby)
        )
        return [beacon.airframe for beacon in called]

    def _batteries(
        self,
        order: Order,
        beat: int,
        line: Line,
        fleet: list[Beacon],
        wanted: list[Need],
        waiting: int,
    ) -> tuple[Order, float]:
        """Sets the radius, and returns how many airframes may go to lengthen the line."""
        rules, flight = self._rules, self._flight
        parked_for = {a: (beat - since) * rules.beat for a, since in self._parked_since.items()}
        ready = logistics.supply(line, fleet, parked_for, rules)
        airborne_waiting = sum(b.phase in _CALLED and b.errand == NOBODY for b in fleet)
        ready = sorted([*ready, *[0.0] * min(waiting, airborne_waiting)])
        if not (radius := self._tether.radius(line, fleet, wanted, ready, flight)):
            self._draw_in_until = beat + LEAST_DRAW_IN
        if beat <= self._draw_in_until:
            return order._replace(radius=0.0), 0.0
        extent = max(hypot(*need.position) for need in wanted)
        more, longer = 0, list(wanted)
        while more < min(2, len(ready)):
            # The line grows at the base, but its far end is what moves out.
            far = 0.0 if rules.hills else extent + more * rules.zones.Dp
            longer.append(Need(logistics.stay(0, flight, rules) - rules.time_out(0), 0, (far, 0.0)))
            if not logistics.spares_last(longer, ready[more + 1 :], flight, rules):
                break
            more += 1
        radius = min(radius, logistics.farthest(flight, rules))
        return order._replace(radius=max(radius, 1.0)), more

    def _relief(
        self, order: Order, line: Line, wanted: list[Need], queue: list[Beacon], idle: list[Beacon]
    ) -> Order:
        """One call at a time, repeated until the airframe answers. It leaves `queue`.

        With the pads empty, one that waits in the air will do, if it can stay for a while.
        """
        rules = self._rules
        coming_in = order.radius == 0 or order.mode is Mode.RECALL
        for need in wanted:
            if need.due > 0:
                break
            far = rules.far(need.position)
            fit = queue or [
                b for b in idle if logistics.stay(far, b.flight_left, rules) > rules.time_out(far)
            ]
            if not fit:
                continue
            holder = line[need.identifier][0]
            if coming_in and need.due > -inf and logistics.comes_in_by_itself(need, holder, rules):
                continue
            fresh = next((b for b in fit if b.airframe == order.relief), fit[-1])
            fit.remove(fresh)
            return order._replace(
                relief=fresh.airframe,
                relief_identifier=need.identifier,
                relief_position=need.position,
            )
        return order._replace(relief=NOBODY)


def _guide(order: Order, beat: int, line: Line, fleet: list[Beacon]) -> Order:
    """Between calls the reliefs learn, in turn, where the line has taken their tired airframes."""
    flying = [b for b in fleet if b.errand in line and b.phase is Phase.OUTBOUND]
    if not flying:
        return order
    relief = flying[beat // BEATS % len(flying)]
    return order._replace(
        relief=relief.airframe,
        relief_identifier=relief.errand,
        relief_position=line[relief.errand][1].robot.position,
    )
