"""Who holds an identifier. Two drones must never act under the same one.

Theory of operation
-------------------
A drone flies rounds under an identifier only while it holds a *grant* of it. A grant names the
identifier, its holder, its term (the beat at which it was issued) and, for the companion, the end
of its lease. There are four occasions for a grant, and a drone accepts all four in the same way:

    launch       the base grants an identifier that was never used to the standby
    hand-over    the holder grants its own identifier to the relief that waits under it
    succession   the base grants the companion's identifier to the relay at the head of the line
    restart      the base grants an identifier again to the drone that still keeps its place

`STATES` is the table for both sides. A drone moves through it, and says in every beacon where it
stands (its `Tenure`). The base reads those beacons by the same table. A drone that is OFFERED or
SUSPENDED is a *caretaker*: it hovers at its post and relays traffic, but flies no round.

Five rules keep identifiers unique, whatever is lost, delayed or restarted:

1. A drone accepts no grant that was issued before its own last change of state, or before its
   process started. So a grant is used once at most, however often it is heard.
2. A holder stops holding when it makes an offer, and cannot take the offer back by itself.
3. A restarted drone cannot know whether it had made an offer. It comes back as a caretaker.
4. The companion stops holding when its lease runs out. The base renews the lease in every order,
   counted from the last beacon in which it heard the companion hold.
5. The base grants an identifier again only when it is *free*: either the lease has run out, or
   the holder has been heard to let go and no relief can have taken over unheard.

A base that restarts has forgotten what it granted. It assumes the worst: that it used a new
identifier in every tick since the last order that the fleet repeats to it, that it sent every
airframe out as a relief, and that it gave the longest lease just before it stopped.

This rests on three assumptions.

- No two clocks differ by more than `CLOCK_MARGIN`, and none steps back across a restart. A relief
  whose clock has stepped back in flight accepts no offer until it has caught up.
- A restarted base hears an order of the process that has just ended. If that order says that the
  fleet is idle, then no drone still holds an identifier, or has a grant on its way. The base goes
  idle only when the companion's identifier is free.
- A drone that has flown as a relief lands before it answers another call. It calls `release` on
  its pad, more than a tick after its last beacon as a relief.

test/proof/test_grants_unique.py searches the orders of events that are then possible, up to stated
bounds. test/proof/grants_model.py lists what the callers of this module must keep to.
"""

from collections.abc import Iterable, Mapping
from enum import Enum
from typing import NamedTuple

from lifeline_ros.core.messages.beacon import (
    NOBODY,
    Beacon,
    Grant,
    Holding,
    Job,
    Mode,
    Order,
    Role,
    Tenure,
)
from lifeline_ros.core.protocols.peers import Peer
from lifeline_ros.core.settings.rules import BEATS, STOPS_WITHIN
from lifeline_ros.paper.model import COMPANION

CLOCK_MARGIN = STOPS_WITHIN
"""Beats that the base waits beyond the end of a lease, in case the holder's clock is slow."""


class Change(Enum):
    GRANTED = "accepts a grant"
    OFFERED = "its relief is under it"
    EXPIRED = "its lease runs out"
    RESTARTED = "restarts at its post"
    RELEASED = "leaves the line"


class Row(NamedTuple):
    flies_rounds: bool
    is_caretaker: bool
    changes: dict[Change, Holding]
    """A change that is not listed is refused."""


_FROM_ANY = {Change.GRANTED: Holding.HELD, Change.RELEASED: Holding.NONE}
STATES = {
    Holding.NONE: Row(False, False, _FROM_ANY | {Change.RESTARTED: Holding.SUSPENDED}),
    Holding.HELD: Row(
        True,
        False,
        _FROM_ANY | {Change.OFFERED: Holding.OFFERED, Change.EXPIRED: Holding.SUSPENDED},
    ),
    Holding.OFFERED: Row(False, True, _FROM_ANY),
    Holding.SUSPENDED: Row(False, True, _FROM_ANY),
}


def holds(tenure: Tenure, identifier: int) -> bool:
    return STATES[tenure.state].flies_rounds and _is_for(tenure, identifier)


def takes_care_of(tenure: Tenure, identifier: int) -> bool:
    return STATES[tenure.state].is_caretaker and _is_for(tenure, identifier)


def _is_for(tenure: Tenure, identifier: int) -> bool:
    return tenure.grant is not None and tenure.grant.identifier == identifier


def is_too_old(grant: Grant, tenure: Tenure) -> bool:
    """Rule 1. The drone refuses such a grant, and the base can rely on that."""
    return grant.term < tenure.since


def has_expired(grant: Grant, beat: int) -> bool:
    return grant.expiry is not None and beat > grant.expiry


def offer_in(tenure: Tenure) -> Grant | None:
    """The grant that a hand-over issues. It ends with the lease of the drone that offers it."""
    if tenure.state is not Holding.OFFERED or tenure.grant is None:
        return None
    return tenure.grant._replace(holder=tenure.successor, term=tenure.since)


class Holder:
    """A drone's side."""

    def __init__(self, airframe: int, beat: int) -> None:
        self.tenure = Tenure(Holding.NONE, beat)
        self._me, self._started = airframe, beat

    @property
    def flies_rounds(self) -> bool:
        return STATES[self.tenure.state].flies_rounds

    def may_relieve_on(self, order: Order) -> bool:
        """A call from before its restart may since have been cancelled, and the base relies on
        a drone never going back to an older order."""
        return order.beat >= self._started

    def accept_from_base(self, order: Order, job: Job, beat: int) -> bool:
        """Accepts the grant that the order makes to this drone with that job, if it makes one."""
        if (assignment := order.assignment(self._me, job)) is None:
            return False
        grant = Grant(assignment.identifier, self._me, assignment.issued)
        if grant.identifier == COMPANION:
            if order.companion is None or order.companion[:3] != grant[:3]:
                return False
            grant = order.companion
        return self._accept(grant, beat)

    def accept_from(self, tired: Peer, identifier: int, beat: int) -> bool:
        """Accepts an offer, but only from a fresh beacon: the drone may since have restarted."""
        offer = offer_in(tired.beacon.tenure)
        if offer is None or offer.identifier != identifier or not tired.is_fresh:
            return False
        return self._accept(offer, beat)

    def keep_lease(self, order: Order, beat: int) -> None:
        """Every beat, before it acts as a holder."""
        grant, renewed = self.tenure.grant, order.companion
        if grant is None or grant.expiry is None or not self.flies_rounds:
            return
        if has_expired(grant, beat):
            self._change(Change.EXPIRED, beat, grant)
        elif renewed and renewed[:3] == grant[:3] and (renewed.expiry or 0) > grant.expiry:
            self.tenure = self.tenure._replace(grant=renewed)

    def offer(self, relief: int, beat: int) -> None:
        self._change(Change.OFFERED, beat, self.tenure.grant, relief)

    def restart(self, remembered: Grant, beat: int) -> None:
        self._change(Change.RESTARTED, beat, remembered)

    def release(self, beat: int) -> None:
        self._change(Change.RELEASED, beat, None)

    def is_superseded_by(self, other: Grant | None) -> bool:
        """Whether `other` shows that its identifier has gone to another airframe."""
        mine = self.tenure.grant
        if mine is None or other is None or other.holder == self._me:
            return False
        return other.identifier == mine.identifier and other.term > mine.term

    def _accept(self, grant: Grant, beat: int) -> bool:
        if grant.holder != self._me or is_too_old(grant, self.tenure) or has_expired(grant, beat):
            return False
        # The state must be entered after the term, or rule 1 would let the grant in again.
        return grant.term < beat and self._change(Change.GRANTED, beat, grant)

    def _change(
        self, change: Change, beat: int, grant: Grant | None, successor: int = NOBODY
    ) -> bool:
        if (state := STATES[self.tenure.state].changes.get(change)) is None:
            return False
        # It never goes back, even if the clock does.
        self.tenure = Tenure(state, max(beat, self.tenure.since), grant, successor)
        return True


class Register:
    """The base's side. `fleet` is always the newest beacon that it has of each airframe."""

    def __init__(self, next_identifier: int = 1) -> None:
        self.next_identifier = next_identifier
        self.grants: dict[int, Grant] = {}
        """The latest grant of each identifier that it knows of."""
        self._reliefs: dict[int, dict[int, int]] = {}
        """For each identifier, the airframes that its holder might hand over to. Each comes with
        the beat of the last order that called it."""
        self._forgotten_reliefs: dict[int, int] = {}
        """The same, for an identifier from before the base's restart."""

    @classmethod
    def after_restart(cls, echo: Order, beat: int, airframes: int, lease: int) -> "Register":
        """`echo` is the newest order that the fleet repeats, and `lease` the longest possible."""
        if echo.mode is Mode.IDLE:
            return cls(echo.next_identifier)
        register = cls(echo.next_identifier + beat // BEATS - echo.beat // BEATS)
        register._forgotten_reliefs = dict.fromkeys(range(airframes), beat)
        known = echo.companion or Grant(COMPANION, NOBODY, -1)
        register._enter(known._replace(expiry=beat + lease))
        return register

    def launch(self, airframe: int, beat: int) -> Grant:
        """Grants the next unused identifier. The base does so once a tick at most."""
        return self._issue(Grant(self.next_identifier, airframe, beat))

    def grant_again(self, identifier: int, airframe: int, beat: int, lease: int) -> Grant:
        """Only for an identifier that `is_free`."""
        expiry = beat + lease if identifier == COMPANION else None
        return self._issue(Grant(identifier, airframe, beat, expiry))

    def note_calls(self, order: Order) -> None:
        """With every order that is sent."""
        for each in order.assignments:
            if each.job == Job.RELIEVE:
                self._reliefs_of(each.identifier)[each.airframe] = order.beat

    def hear(self, fleet: Mapping[int, Beacon], lease: int) -> None:
        """Learns of hand-overs, renews the lease, and rules out reliefs that have turned back."""
        for beacon in fleet.values():
            if (grant := beacon.tenure.grant) is None:
                continue
            known = self.grants.get(grant.identifier)
            if known is None or grant.term > known.term:
                self._enter(grant)
            if holds(beacon.tenure, grant.identifier) and self._is_latest(grant):
                if grant.identifier == COMPANION:
                    self._enter(grant._replace(expiry=beacon.beat + lease))
                self._rule_out_reliefs(grant.identifier, beacon.beat, fleet)

    def is_free(self, identifier: int, fleet: Mapping[int, Beacon], beat: int) -> bool:
        """Rule 5: whether nobody holds the identifier, and nobody can come to hold it."""
        if (grant := self.grants.get(identifier)) is None:
            return identifier == COMPANION
        if has_expired(grant, beat - CLOCK_MARGIN):
            return True
        holder = fleet.get(grant.holder)
        if not holder or holds(holder.tenure, identifier) or not is_too_old(grant, holder.tenure):
            return False
        reliefs = self._reliefs_of(identifier)
        if all(_has_turned_back(fleet.get(a), identifier, called) for a, called in reliefs.items()):
            return True
        # Of two reliefs, one could pass the identifier to the other between their beacons.
        return len(reliefs) <= 1 and all(
            airframe in fleet and _cannot_take_over(fleet[airframe], holder.tenure, identifier)
            for airframe in reliefs
        )

    def _is_latest(self, grant: Grant) -> bool:
        return grant[:3] == self.grants[grant.identifier][:3]

    def _issue(self, grant: Grant) -> Grant:
        if grant.identifier not in self.grants:
            self._reliefs.setdefault(grant.identifier, {})
        self._enter(grant)
        return self.grants[grant.identifier]

    def _enter(self, grant: Grant) -> None:
        """A lease is never shortened, since an order with the longer one may be on its way."""
        known = self.grants.get(grant.identifier)
        if known and known.expiry is not None:
            grant = grant._replace(expiry=max(known.expiry, grant.expiry or 0))
        self.grants[grant.identifier] = grant
        self.next_identifier = max(self.next_identifier, grant.identifier + 1)

    def _reliefs_of(self, identifier: int) -> dict[int, int]:
        if identifier not in self._reliefs:
            self._reliefs[identifier] = dict(self._forgotten_reliefs)
        return self._reliefs[identifier]

    def _rule_out_reliefs(self, identifier: int, held_at: int, fleet: Mapping[int, Beacon]) -> None:
        """An airframe that knew a later order and was no relief, while the holder still held."""
        reliefs = self._reliefs_of(identifier)
        for airframe, called in list(reliefs.items()):
            last = fleet.get(airframe)
            if not last or last.relieves == identifier:
                continue
            if called < last.order.beat and last.beat <= held_at:
                del reliefs[airframe]


def _has_turned_back(relief: Beacon | None, identifier: int, called: int) -> bool:
    """It knows a later order than its call, and neither has the identifier nor is going for it."""
    if relief is None or relief.relieves == identifier or holds(relief.tenure, identifier):
        return False
    return called < relief.order.beat


def _cannot_take_over(relief: Beacon, former_holder: Tenure, identifier: int) -> bool:
    if holds(relief.tenure, identifier):
        return False
    if offer := offer_in(former_holder):
        return is_too_old(offer, relief.tenure)
    # Any offer that the holder made before it let go is no longer in a fresh beacon.
    return relief.beat > former_holder.since + BEATS


Line = dict[int, tuple[Beacon, Role]]
"""For each identifier, the drone at its post and that drone's role."""


def line_of(beacons: Iterable[Beacon]) -> Line:
    """For a moment after a hand-over two drones are at one post. The later term counts."""
    line: Line = {}
    for beacon in beacons:
        if role := beacon.live_role:
            other = line.get(role.robot.identifier)
            if other is None or beacon.term > other[0].term:
                line[role.robot.identifier] = beacon, role
    return line
