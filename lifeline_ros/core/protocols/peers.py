"""Who is still there: the table of peers, and the only code that works out a beacon's age.

Theory of operation
-------------------
Every radio sends a beacon each beat. Nobody can tell a crashed drone from one whose radio has
failed, so all that is ever known of a peer is its last beacon and how old that is. The fleet acts
on five ages, and every drone, the base and the monitor draw the lines in the same places:

    fresh --1 tick--> late --3 ticks--> silent --give_up--> lost --endurance--> gone

Any new beacon makes the peer fresh again. `MEANINGS` says what may be concluded at each age.

These conclusions hold because the peer keeps its side of the bargain. A drone that hears nobody,
or learns that it goes unheard, holds its position after one tick. So by the time that others call
it silent, it has stopped inside the airspace that its last beacon claimed. `drone/faults.py` has
that side.

The table never forgets an airframe. A drone fills its table from what it hears directly (see
`neighbourhood.py`). The monitor fills its own from the telemetry that the mesh brings to the base,
and the base keeps one table of each kind.
"""

from enum import IntEnum
from typing import NamedTuple

from lifeline_ros.core.messages.beacon import BASE_STATION, Beacon
from lifeline_ros.core.messages.vetting import is_plausible
from lifeline_ros.core.settings.rules import BEATS, STOPS_WITHIN, Rules

PROMPT = 2
"""Beats. A beacon that arrives later is still news, but does not show that the link works now."""


class Contact(IntEnum):
    FRESH = 0
    LATE = 1
    SILENT = 2
    LOST = 3
    GONE = 4


MEANINGS = {
    Contact.FRESH: "It was heard in the last tick, and does what its beacon says.",
    Contact.LATE: "It may have begun a leg that nobody heard of. Drones near it wait.",
    Contact.SILENT: "It has stopped. The line waits for it, and other drones go round it.",
    Contact.LOST: "The line goes on without it, but it may still hover where it stopped.",
    Contact.GONE: "Its battery must be empty, so its airspace is free again.",
}


class Peer(NamedTuple):
    """One row of the table, as it stands at one beat."""

    beacon: Beacon
    age: int
    """Beats since the beacon was sent."""
    contact: Contact
    flight_left: float
    """Seconds on its battery by now, if it has been flying since that beacon."""

    @property
    def is_fresh(self) -> bool:
        return self.contact is Contact.FRESH

    @property
    def is_late(self) -> bool:
        return self.contact is Contact.LATE

    @property
    def is_silent(self) -> bool:
        """A lost peer is silent too, and so is one that is gone."""
        return self.contact >= Contact.SILENT

    @property
    def is_lost(self) -> bool:
        return self.contact >= Contact.LOST

    @property
    def is_gone(self) -> bool:
        return self.contact is Contact.GONE


def age_at(beat: int, beacon: Beacon) -> int:
    return beat - beacon.beat


def peer_at(beat: int, beacon: Beacon, rules: Rules) -> Peer:
    age = age_at(beat, beacon)
    if age <= BEATS:
        contact = Contact.FRESH
    elif age <= STOPS_WITHIN:
        contact = Contact.LATE
    elif age <= rules.give_up:
        contact = Contact.SILENT
    elif age <= rules.longest_hover:
        contact = Contact.LOST
    else:
        contact = Contact.GONE
    return Peer(beacon, age, contact, beacon.flight_left - age * rules.beat)


class Peers:
    def __init__(self, rules: Rules, beat: int = 0) -> None:
        self.beat = beat
        """The present. The table's owner advances it."""
        self.beacons: dict[int, Beacon] = {}
        """The newest good beacon of each airframe, and of the base."""
        self.dropped = 0
        """How many beacons no member of this fleet could have sent."""
        self._rules = rules

    def take(self, beacon: Beacon) -> bool:
        """Enters a beacon if it is news. One that is dated in the future is not."""
        known = self.beacons.get(beacon.airframe)
        if known and beacon.beat <= known.beat:
            return False
        # A parked drone and the base mostly repeat all of their last beacon but its date.
        is_repeat = known and beacon[2:] == known[2:]
        if not (is_repeat or is_plausible(beacon, known, self._rules)):
            self.dropped += 1
            return False
        if beacon.beat > self.beat:
            return False
        self.beacons[beacon.airframe] = beacon
        return True

    def get(self, airframe: int) -> Peer | None:
        beacon = self.beacons.get(airframe)
        return peer_at(self.beat, beacon, self._rules) if beacon else None

    def drones(self) -> list[Peer]:
        """Every peer but the base."""
        beacons = (b for b in self.beacons.values() if b.airframe != BASE_STATION)
        return [peer_at(self.beat, beacon, self._rules) for beacon in beacons]
