"""A small fleet around the real `Holder` and `Register`, and every event that can happen in it.

The model stands in for the callers and the radio. It decides nothing about a grant itself.

The radio. Every beacon and order that was ever sent may arrive at any later time, any number of
times, or never. So a delivery is no event of its own: an event picks the messages that it acts on.
The base may even go back to older beacons, which the real table of peers does not let it do.

The callers may do anything at any time, within these conditions. The real ones keep them.

C1. Nobody acts on a message that is dated after its own clock (`Peers.take`).
C2. Within one process, a drone never goes back to an older order (`Neighbourhood`).
C3. A drone accepts an offer only as that identifier's relief, and becomes one only by a call that
    `may_relieve_on` allows. The base gives every order to `note_calls`.
C4. A holder makes its offer only to a drone whose fresh beacon says that it is the relief.
C5. A drone that has flown as a relief lands before it answers another call. That takes more than a
    tick, and it calls `release` on its pad (`Parked`).
C6. The base grants again only what `is_free` just after `hear`, and a relay's identifier only to a
    drone that it has heard as that identifier's caretaker.
C7. The base launches only before its first order of a tick. It listens for `LISTEN` beats after a
    restart.
C8. A companion calls `keep_lease` before it acts.

Four reductions keep the search small.

- `hear` reads no clock, and shows only in a later grant or renewal. So all hearing is put off until
  then, and at that point the base hears every sequence of every choice of beacons.
- Of a run of beacons that differ only in their dates, the base hears the first, the last, and the
  first after each call or restart of its own. Those are the extremes of every test on a date.
- A beacon reports the newest order that its drone could know, which lets the base conclude the
  most. A drone that is yet to answer a call reports that call's order, by C2.
- Of drones that nothing has yet told apart, only the first is called or given a grant. None of
  them leaves or restarts, since it has nothing to give up or to forget.
"""

from functools import cache
from itertools import permutations, product
from typing import NamedTuple

from lifeline_ros.core.base.machine import LISTEN
from lifeline_ros.core.messages.beacon import (
    NOBODY,
    Assignment,
    Beacon,
    Holding,
    Job,
    Mode,
    Order,
    Phase,
    Tenure,
)
from lifeline_ros.core.protocols.grants import (
    CLOCK_MARGIN,
    Holder,
    Register,
    holds,
    takes_care_of,
)
from lifeline_ros.core.protocols.peers import peer_at
from lifeline_ros.core.settings.rules import BEATS, Rules
from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.core.vehicle import ZERO
from lifeline_ros.paper.model import COMPANION

RULES = Rules(Settings())
LEASE = RULES.lease(RULES.airframes)
START = 100
"""The beat of the mission's first order."""


class Spell(NamedTuple):
    """A stretch of time in which a drone's beacons differ only in their dates."""

    start: int
    tenure: Tenure
    relieves: int = NOBODY
    stays_at: int | None = None
    """The beat of a call that it may yet answer. It takes no newer order meanwhile."""


class Drone(NamedTuple):
    airframe: int
    clock: int
    """Beats by which its clock is ahead of the base's."""
    started: int
    spells: tuple[Spell, ...]

    def holder(self):
        holder = Holder(self.airframe, self.started)
        holder.tenure = self.spells[-1].tenure
        return holder

    def dated_spells(self, now):
        """Each spell with its last beat so far."""
        ends = [*(later.start - 1 for later in self.spells[1:]), now + self.clock]
        return [(s, max(s.start, end)) for s, end in zip(self.spells, ends, strict=True)]


class World(NamedTuple):
    now: int
    """The beat of the next event, by the base's clock."""
    drones: tuple[Drone, ...]
    register: int
    """An index into `Model.registers`."""
    orders: tuple[Order, ...]
    base_starts: tuple[int, ...] = (START,)

    def changed(self, drone, **changes):
        """With a new spell for this drone."""
        spell = drone.spells[-1]._replace(start=self.now + drone.clock, **changes)
        drone, at = drone._replace(spells=(*drone.spells, spell)), drone.airframe
        return self._replace(drones=(*self.drones[:at], drone, *self.drones[at + 1 :]))

    def at(self, now):
        """At a later beat. A lease that ends on the way does so on time (C8)."""
        world = self
        for drone in self.drones:
            tenure = drone.spells[-1].tenure
            if tenure.grant and tenure.grant.expiry is not None:
                holder, beat = drone.holder(), min(now + drone.clock, tenure.grant.expiry + 1)
                holder.keep_lease(Order(), beat)
                if holder.tenure != tenure:
                    world = world._replace(now=beat - drone.clock)
                    world = world.changed(drone, tenure=holder.tenure)
        return World(now, *world[1:])

    def most_holders(self):
        """Of any one identifier."""
        tenures = (drone.spells[-1].tenure for drone in self.drones)
        held = [t.grant.identifier for t in tenures if t.grant and holds(t, t.grant.identifier)]
        return max(map(held.count, held), default=0)

    def calls_to(self, drone):
        return [order for order in self.orders if order.assignment(drone.airframe, Job.RELIEVE)]

    def named_drones(self):
        """Those that an order has named."""
        named = {each.airframe for order in self.orders for each in order.assignments}
        return [drone for drone in self.drones if drone.airframe in named]

    def distinct_drones(self):
        named = self.named_drones()
        return [*named, *{d.clock: d for d in reversed(self.drones) if d not in named}.values()]


class Model:
    """Each public method is a kind of event, and yields its outcomes as (words, world)."""

    def __init__(self, identifiers, pauses):
        self.identifiers, self.pauses = identifiers, pauses
        self.registers, self._register_index, self._beacons = [], {}, []
        # The same few registers and beacons come up in very many worlds.
        self._hear, self._beacon = cache(self._hear), cache(self._beacon)
        self._table, self._beacons_of = cache(self._table), cache(self._beacons_of)
        self._grantees = cache(self._grantees)

    def first_world(self, clocks):
        spells = (Spell(0, Holder(0, 0).tenure),)
        drones = tuple(Drone(airframe, clock, 0, spells) for airframe, clock in enumerate(clocks))
        return self._order(World(START, drones, 0, ()), Register()).at(START + BEATS)

    # Time.

    def pause(self, world):
        """Events are a beat apart, unless one of these comes between them."""
        last = world.now - 1
        beats = {last + pause for pause in self.pauses}
        leases = {order.companion.expiry for order in world.orders if order.companion}
        for expiry, offset in product(leases, (-1, 1, CLOCK_MARGIN + 1)):
            if expiry + offset > world.now:
                beats.add(expiry + offset)
        for beat in sorted(beats):
            yield f"the next event comes after {beat - last} beats", world.at(beat - 1)

    # The base.

    def launch(self, world):
        last = world.orders[-1].beat
        # C7. The order with which `restart_base` ends may as well be the one that launches.
        if last // BEATS == world.now // BEATS and last not in world.base_starts[1:]:
            world = world.at(world.now + BEATS - world.now % BEATS)
        for drone in world.distinct_drones():
            if drone.spells[-1].tenure.state is Holding.NONE:
                register = self._copy(world.register)
                yield self._announce(world, register, register.launch(drone.airframe, world.now))

    def call(self, world):
        for identifier, drone in product(self.identifiers, world.distinct_drones()):
            call = Assignment(drone.airframe, Job.RELIEVE, world.now, identifier)
            called = self._order(world, self._copy(world.register), call)
            words = f"the base calls {drone.airframe} to relieve identifier {identifier}"
            yield words, called
            if drone.spells[-1].stays_at is None:
                yield words, called.changed(drone, stays_at=world.now)

    def grant(self, world):
        """To a caretaker, to the companion's successor, or to launch the companion."""
        tenures = [spell.tenure for drone in world.drones for spell in drone.spells]
        distinct = {drone.airframe for drone in world.distinct_drones()}
        for identifier in self.identifiers:
            if identifier != COMPANION and not any(takes_care_of(t, identifier) for t in tenures):
                continue
            choices = {
                (index, airframe)
                for index, fleet in self._all_that_it_may_hear(world)
                for airframe in self._grantees(index, fleet, identifier, world.now)
            }
            for index, airframe in sorted(choices):
                if airframe in distinct:
                    register = self._copy(index)
                    grant = register.grant_again(identifier, airframe, world.now, LEASE)
                    yield self._announce(world, register, grant)

    def renew(self, world):
        sent = {order.companion for order in world.orders}
        # The companion's last grant may still stand among the assignments.
        standing = [
            each
            for order in world.orders
            for each in order.assignments
            if each.job == Job.TAKE
            and each.identifier == COMPANION
            and order.beat >= world.base_starts[-1]
        ]
        for index in sorted({index for index, _ in self._all_that_it_may_hear(world)}):
            grant = self.registers[index].grants.get(COMPANION)
            if grant and grant not in sent:
                renewed = self._order(world, self._copy(index), *standing[-1:])
                yield f"the base renews {grant}", renewed

    def restart_base(self, world):
        world = world.at(world.now + LISTEN)  # C7
        for echo in self._echoes(world):
            register = Register.after_restart(echo, world.now, len(world.drones), LEASE)
            restarted = world._replace(base_starts=(*world.base_starts, world.now))
            words = f"the base restarts, and hears its order of beat {echo.beat}"
            yield words, self._order(restarted, register)

    def _echoes(self, world):
        """The assumption: any order of the mission from the process that has just ended."""
        return [order for order in world.orders if order.beat >= world.base_starts[-1]]

    def _announce(self, world, register, grant):
        """A drone treats LAUNCH and TAKE alike, so TAKE stands for both."""
        take = Assignment(grant.holder, Job.TAKE, grant.term, grant.identifier)
        return f"the base issues {grant}", self._order(world, register, take)

    def _order(self, world, register, *assignments):
        companion = register.grants.get(COMPANION)
        order = Order(world.now, Mode.FOLLOW, assignments, companion, register.next_identifier)
        register.note_calls(order)
        return world._replace(register=self._index(register), orders=(*world.orders, order))

    # What the base hears.

    def _all_that_it_may_hear(self, world):
        """Each register that hearing can lead to, with the beacons that it heard last."""
        choices = []
        for drone in world.drones:
            marks = *world.base_starts[1:], *(order.beat for order in world.calls_to(drone))
            choices.append(self._beacons_of(drone, marks, world.now))
        fleets = list(product(*choices))
        found, waiting, seen = [], [world.register], {world.register}
        while waiting:
            before = waiting.pop()
            heard = [(after, fleet) for fleet in fleets for after in self._hear(before, fleet)]
            new = {after for after, _ in heard} - seen
            found += heard
            waiting += new
            seen |= new
        return set(found)

    def _beacons_of(self, drone, marks, now):
        beacons = [None]
        for spell, end in drone.dated_spells(now):
            last = min(end, now)  # C1
            for beat in {spell.start, last, *(mark + 1 + max(drone.clock, 0) for mark in marks)}:
                if max(spell.start, START - CLOCK_MARGIN) <= beat <= last:
                    order = min(beat, beat - drone.clock, spell.stays_at or beat)
                    beacons.append(self._beacon(drone.airframe, beat, *spell[1:3], order))
        return beacons

    def _beacon(self, airframe, beat, tenure, relieves, order):
        beacon = Beacon(airframe, beat, ZERO, Phase.IN_LINE, order=Order(order), tenure=tenure)
        self._beacons.append(beacon._replace(relieves=relieves))
        return len(self._beacons) - 1

    def _table(self, fleet):
        return {at: self._beacons[index] for at, index in enumerate(fleet) if index is not None}

    def _hear(self, index, fleet):
        """`hear` goes through the beacons that have grants, in the order of its table."""
        table, outcomes = self._table(fleet), set()
        for first in permutations(at for at, beacon in table.items() if beacon.tenure.grant):
            register = self._copy(index)
            register.hear(dict.fromkeys(first) | table, LEASE)
            same = vars(register) == vars(self.registers[index])
            outcomes.add(index if same else self._index(register))
        return tuple(outcomes)

    def _grantees(self, index, fleet, identifier, now):
        """C6."""
        table, airframes = self._table(fleet), range(len(fleet))
        if identifier != COMPANION:
            airframes = [at for at in table if takes_care_of(table[at].tenure, identifier)]
        is_free = self.registers[index].is_free
        return airframes if airframes and is_free(identifier, table, now) else ()

    def _copy(self, index):
        register = Register()
        vars(register).update(vars(self.registers[index]))
        register.grants = dict(register.grants)
        register._reliefs = {key: dict(value) for key, value in register._reliefs.items()}
        return register

    def _index(self, register):
        # This fails if `Register` gains a field, which `_copy` might then have to copy.
        next_identifier, grants, reliefs, forgotten = vars(register).values()
        called = frozenset((key, frozenset(each.items())) for key, each in reliefs.items())
        key = next_identifier, frozenset(grants.items()), called, frozenset(forgotten.items())
        if key not in self._register_index:
            self._register_index[key] = len(self.registers)
            self.registers.append(register)
        return self._register_index[key]

    # A drone.

    def answer(self, world):
        for drone in world.drones:
            _, tenure, relieves, stays_at = drone.spells[-1]
            if stays_at is None or relieves != NOBODY or tenure.state is not Holding.NONE:
                continue
            holder, landed = drone.holder(), self._lands_at(drone, world.now)
            if landed > tenure.since:
                holder.release(landed)
            later = world.at(max(world.now, landed - drone.clock))
            for order in world.calls_to(drone):
                has_come = stays_at <= order.beat < later.now + drone.clock  # C1, C2
                if has_come and holder.may_relieve_on(order):
                    identifier = order.assignments[0].identifier
                    yield (
                        f"{drone.airframe} sets out on the call of beat {order.beat}",
                        later.changed(
                            drone, tenure=holder.tenure, relieves=identifier, stays_at=order.beat
                        ),
                    )

    def _lands_at(self, drone, now):
        """C5."""
        flights = (end for spell, end in drone.dated_spells(now) if spell.relieves != NOBODY)
        return max((end + BEATS + 1 for end in flights), default=0)

    def offer(self, world):
        for drone, relief in permutations(world.drones, 2):
            tenure, beat = drone.spells[-1].tenure, world.now + drone.clock
            if not (tenure.grant and holds(tenure, tenure.grant.identifier)):
                continue
            if any(
                spell.relieves == tenure.grant.identifier and spell.start < beat <= end + BEATS
                for spell, end in relief.dated_spells(world.now)
            ):  # C4
                holder = drone.holder()
                holder.offer(relief.airframe, beat)
                words = f"{drone.airframe} makes an offer to {relief.airframe}"
                yield words, world.changed(drone, tenure=holder.tenure)

    def accept(self, world):
        for drone in world.drones:
            for holder in self._acceptances(world, drone):
                words = f"{drone.airframe} accepts {holder.tenure.grant}"
                yield from _stops_relieving(words, world, drone, holder.tenure)

    def _acceptances(self, world, drone):
        relieves, beat = drone.spells[-1].relieves, world.now + drone.clock
        if relieves == NOBODY:
            for order in world.orders:
                if order.beat < beat and order.assignment(drone.airframe, Job.TAKE):
                    holder = drone.holder()
                    if holder.accept_from_base(order, Job.TAKE, beat):
                        yield holder
            return
        for tired in world.drones:
            for spell, end in tired.dated_spells(world.now) if tired is not drone else ():
                if spell.tenure.grant and spell.start < beat:
                    index = self._beacon(tired.airframe, min(end, beat - 1), *spell[1:3], START)
                    holder, peer = drone.holder(), peer_at(beat, self._beacons[index], RULES)
                    if holder.accept_from(peer, relieves, beat):
                        yield holder

    def hear_renewal(self, world):
        for drone, order in product(world.drones, world.orders):
            tenure, beat = drone.spells[-1].tenure, world.now + drone.clock
            if tenure.grant and order.companion and order.beat < beat:
                holder = drone.holder()
                holder.keep_lease(order, beat)
                if holder.tenure != tenure:
                    words = f"{drone.airframe} hears the order of beat {order.beat}"
                    yield words, world.changed(drone, tenure=holder.tenure)

    def release(self, world):
        for drone in world.named_drones():
            holder = drone.holder()
            holder.release(world.now + drone.clock)
            yield from _stops_relieving(f"{drone.airframe} leaves", world, drone, holder.tenure)

    def restart(self, world):
        for drone in world.named_drones():
            beat = world.now + drone.clock
            for remembered in dict.fromkeys(spell.tenure.grant for spell in drone.spells):
                holder = Holder(drone.airframe, beat)
                if remembered:
                    holder.restart(remembered, beat)
                words = f"{drone.airframe} restarts, and remembers {remembered}"
                calls = [o.beat for o in world.calls_to(drone) if holder.may_relieve_on(o)]
                for stays_at in (None, *calls):
                    state = {"tenure": holder.tenure, "relieves": NOBODY, "stays_at": stays_at}
                    yield words, world.changed(drone._replace(started=beat), **state)


def _stops_relieving(words, world, drone, tenure):
    """It either takes newer orders from now on, or may answer the same call again."""
    for stays_at in dict.fromkeys((None, drone.spells[-1].stays_at)):
        yield words, world.changed(drone, tenure=tenure, relieves=NOBODY, stays_at=stays_at)
