"""Which airframes the base calls off their pads: reliefs first, and then the next relays."""

from collections import deque
from enum import Enum, auto
from itertools import pairwise
from math import ceil, hypot, inf

from lifeline_ros.core.airspace.claims import will_not_move
from lifeline_ros.core.base.spares import CALLED, Budget, Spares
from lifeline_ros.core.batteries.schedule import Need, comes_in_unrelieved
from lifeline_ros.core.line.flat_forecast import slack
from lifeline_ros.core.line.rule import LineRule
from lifeline_ros.core.messages.beacon import (
    MOST_POSTINGS,
    NOBODY,
    Assignment,
    Beacon,
    Job,
    Mode,
    Order,
    Phase,
)
from lifeline_ros.core.protocols.assignments import Assignments
from lifeline_ros.core.protocols.grants import Line
from lifeline_ros.core.protocols.peers import Peer
from lifeline_ros.core.settings.prices import SHORTEST_STAY_S
from lifeline_ros.core.settings.rules import BEATS, Rules
from lifeline_ros.paper.model import COMPANION

RATE_TICKS = 120
"""The rate of the line's rounds is taken over this many ticks."""
USUAL_RATE, LEAST_RATE = 0.85, 0.2
"""Rounds a tick. The prices already allow for the stalls of a line that makes the usual rate."""
STUCK_TICKS = 4
"""With cover, a relay that was not planned is called when a launch has been due for so long."""


class Urgency(Enum):
    """Whether a launch may be needed at any moment, whatever the forecast says."""

    NONE = auto()
    LIKELY = auto()
    GAP = auto()


class Dispatch:
    def __init__(self, rules: Rules, line_rule: LineRule, assignments: Assignments) -> None:
        self.spares = Spares(rules, line_rule.radius_rule())
        self._rules, self._line_rule, self._assignments = rules, line_rule, assignments
        self._forecast = line_rule.forecast()
        self._stuck_for = 0
        self._rounds: deque[int] = deque(maxlen=RATE_TICKS + 1)
        self._set_out: dict[tuple[int, int], int] = {}
        """For each identifier and relief on its way there, the beat at which it set out."""

    def plan(
        self, order: Order, beat: int, known: list[Peer], line: Line, urgency: Urgency
    ) -> Order:
        """Once a tick. It makes the assignments, and returns the order with the line's limits."""
        assignments = self._assignments
        # A silent airframe is counted on for as long as the line waits for it, if it is flying.
        peers = [p for p in known if not (p.is_lost if p.beacon.phase else p.is_silent)]
        fleet = [peer.beacon for peer in peers]
        queue = self.spares.queue(beat, fleet)
        self._send_home_the_unfit(beat, fleet)
        waiting = self._waiting(order, peers)
        budget = self.spares.budget(order, beat, line, peers, len(waiting), self._round_rate(order))

        launch = assignments.first(Job.LAUNCH)
        idle = [] if launch else [b for b in waiting if b.phase is not Phase.PARKED]
        due = [*self._posts_to_vacate(line, fleet), *self._spaced(budget.reliefs, beat, fleet)]
        coming_in = budget.drawing_in or order.mode is Mode.RECALL
        call = self._next_relief(beat, line, due, queue, idle, coming_in=coming_in)
        count = self._standbys_wanted(order, line, budget, len(waiting), urgency)
        if not (call or coming_in):
            call = self._use_for(idle[count:], budget.reliefs, beat)
        assignments.keep(Job.RELIEVE, call)
        assignments.keep(Job.GUIDE, _guidance(beat, line, fleet))

        # These could be the next relays, the best placed first.
        first = [launch.airframe] if launch else []
        others = (b.airframe for b in (*waiting, *queue) if not call or b.airframe != call.airframe)
        candidates = list(dict.fromkeys([*first, *others]))
        for rank, job in enumerate((Job.STAND_BY, Job.BACK_UP)):
            wanted = rank < min(count, len(candidates))
            assignments.keep(job, Assignment(candidates[rank], job, beat) if wanted else None)
        left = self._distance_left(line, budget, len(candidates))
        return order._replace(
            radius=budget.radius,
            drawing_in=budget.drawing_in,
            distance_left=left,
        )

    def _round_rate(self, order: Order) -> float:
        """Each lost beacon may stall a round, so heavy loss slows the line more than a flight."""
        rounds = self._rounds
        rounds.append(order.round)
        stalled = sum(before == after for before, after in pairwise(rounds))
        return min(max(1 - stalled / RATE_TICKS, LEAST_RATE) / USUAL_RATE, 1.0)

    def _standbys_wanted(
        self, order: Order, line: Line, budget: Budget, called: int, urgency: Urgency
    ) -> int:
        count = max(self._launches(order, line, called), int(urgency is not Urgency.NONE))
        if COMPANION in line:
            place = line[COMPANION][1].robot.position
            if order.mode is Mode.RECALL and not self._line_rule.needs_a_relay(place):
                count = 0  # No launch can fall due any more.
        if self._assignments.first(Job.LAUNCH):
            return max(count, 1)
        # To close a gap, or to launch the companion, it spends whatever it has.
        if urgency is Urgency.GAP or COMPANION not in line:
            return count
        return int(min(count, budget.relays))

    def _launches(self, order: Order, line: Line, called: int) -> int:
        """How many could fall due before an airframe that is called now is in place."""
        rules, foreseen = self._rules, self._forecast.launches(line, called)
        if rules.covers and 0 < len(order.postings) < MOST_POSTINGS:
            # The plan says what is needed. But the way to a post may need a relay that it does not.
            is_stuck = line and self._line_rule.needs_a_relay(line[max(line)][1].robot.position)
            self._stuck_for = self._stuck_for + 1 if is_stuck else 0
            foreseen = max(
                sum(each.identifier == NOBODY for each in order.postings) + (not line),
                self._stuck_for > STUCK_TICKS,
            )
        elif rules.covers and not line:
            foreseen = 1
        if COMPANION in line and (goal := line[COMPANION][1].bound_for):
            # A line that hurries outruns any forecast.
            prices, out = self.spares.prices, hypot(*line[COMPANION][1].robot.position)
            soon = min(hypot(*goal), out + prices.transit_speed * prices.time_to_launch())
            return max(foreseen, ceil(soon / rules.zones.launch) - len(line))
        return foreseen

    def _distance_left(self, line: Line, budget: Budget, candidates: int) -> float:
        rules = self._rules
        in_hand = sum(slack(line, rules)) if line else 0.0
        left = in_hand + rules.zones.D + min(candidates, budget.relays) * rules.zones.Dp
        if COMPANION in line:
            place = line[COMPANION][1].robot.position
            to_radius = budget.radius - rules.prices.distance(place)
            left = min(left, to_radius, rules.fence - hypot(*place))
        return max(0.0, left)

    def _send_home_the_unfit(self, beat: int, fleet: list[Beacon]) -> None:
        """A drone whose position is poor is sent home just as the operator would send it."""
        for beacon in fleet:
            wanted = Phase.OUTBOUND <= beacon.phase <= Phase.IN_LINE
            if beacon.extra_error and wanted and not self._must_leave(beacon):
                self._assignments.assign(Assignment(beacon.airframe, Job.GO_HOME, beat))

    def _must_leave(self, beacon: Beacon) -> bool:
        return self._assignments.has(Job.GO_HOME, beacon.airframe)

    def _posts_to_vacate(self, line: Line, fleet: list[Beacon]) -> list[Need]:
        """The posts whose drone, or whose relief, must leave whatever the batteries say."""
        if not self._assignments.first(Job.GO_HOME):
            return []
        leaving, distance = list(filter(self._must_leave, fleet)), self.spares.prices.distance
        covered = {beacon.relieves for beacon in fleet if beacon not in leaving}
        return [
            Need(
                -inf,
                identifier,
                role.robot.position,
                holder.flight_left,
                distance(role.robot.position),
            )
            for identifier, (holder, role) in line.items()
            if identifier not in covered
            and any(beacon is holder or beacon.relieves == identifier for beacon in leaving)
        ]

    def _spaced(self, needs: list[Need], beat: int, fleet: list[Beacon]) -> list[Need]:
        """Without the posts for which a relief has only just set out.

        If a post has come to cost more than a battery, each relief is itself due for relief at
        once. Calling them all would empty the pads, and crowd the air so that none arrived.
        """
        flying = ((b.relieves, b.airframe) for b in fleet if b.relieves != NOBODY)
        self._set_out = {flight: self._set_out.get(flight, beat) for flight in flying}
        lately = beat - self._rules.beats(SHORTEST_STAY_S / 2)
        served = {identifier for (identifier, _), at in self._set_out.items() if at > lately}
        return [need for need in needs if need.identifier not in served]

    def _waiting(self, order: Order, peers: list[Peer]) -> list[Beacon]:
        """The airframes that were called to be launched and still can be, the farthest on first."""
        standby = self._assignments.airframe(Job.STAND_BY)
        named = standby, self._assignments.airframe(Job.BACK_UP)

        def is_waiting(peer: Peer) -> bool:
            beacon = peer.beacon
            if beacon.phase is Phase.PARKED:
                return beacon.airframe in named and self.spares.is_ready(beacon)
            return (
                beacon.phase in CALLED
                and beacon.relieves == NOBODY
                and self.spares.is_charged(beacon)
                and not self._must_leave(beacon)
                and not will_not_move(peer)
            )

        return sorted(
            (peer.beacon for peer in peers if is_waiting(peer)),
            key=lambda b: (b.claim.stop[:2] != order.launch_point, -b.phase, b.airframe != standby),
        )

    def _next_relief(
        self,
        beat: int,
        line: Line,
        needs: list[Need],
        queue: list[Beacon],
        idle: list[Beacon],
        *,
        coming_in: bool,
    ) -> Assignment | None:
        """The most urgent call that can be answered. The base makes one call at a time.

        When the pads are empty, an airframe that is `idle` in the air will do, if its battery
        would hold the post for a while.
        """
        prices, called = self.spares.prices, self._assignments.airframe(Job.RELIEVE)
        for need in needs:
            if need.due > 0:
                break
            holder = line[need.identifier][0]
            if coming_in and need.due > -inf and comes_in_unrelieved(need, holder, prices):
                continue
            distance = need.distance
            fit = queue or [
                b for b in idle if prices.stay(distance, b.flight_left) > prices.time_out(distance)
            ]
            if fit:
                # The head of the queue is left for the standby.
                relief = next((b for b in fit if b.airframe == called), fit[-1]).airframe
                return Assignment(relief, Job.RELIEVE, beat, need.identifier, need.position)
        return None

    def _use_for(self, unwanted: list[Beacon], needs: list[Need], beat: int) -> Assignment | None:
        """A standby that lands has spent its battery. So one that is no longer wanted relieves the
        most tired drone early, if that puts the next relief off for long enough."""
        if not (unwanted and needs):
            return None
        standby, need, prices = unwanted[0], needs[0], self.spares.prices
        gain = prices.stay(need.distance, standby.flight_left) - need.due
        gain += prices.time_out(0)  # It is in the air already.
        call = Assignment(standby.airframe, Job.RELIEVE, beat, need.identifier, need.position)
        return call if gain > SHORTEST_STAY_S else None


def _guidance(beat: int, line: Line, fleet: list[Beacon]) -> Assignment | None:
    """The reliefs in flight learn, one each tick, where the line has taken their posts."""
    flying = [b for b in fleet if b.relieves in line and b.phase is Phase.OUTBOUND]
    if not flying:
        return None
    relief = flying[beat // BEATS % len(flying)]
    post = line[relief.relieves][1].robot.position
    return Assignment(relief.airframe, Job.GUIDE, beat, relief.relieves, post)
