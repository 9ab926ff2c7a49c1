"""Who is told to do what: the base's assignments, and how each comes to an end.

Theory of operation
-------------------
The base never sends a command once and hopes that it arrives. It keeps a list of *assignments*,
each of which names an airframe, a job, and perhaps an identifier and a place. It copies the list
into every order, and every drone repeats the newest order that it knows in its own beacons. So an
assignment spreads by a hop each beat, survives any loss, and reaches a drone whenever that drone is
next in contact.

    assigned --> standing --the drone's beacon shows the job done--> obeyed
                    |
                    +-----the base no longer wants it--------------> cancelled

There is no separate acknowledgement. The base reads from the drone's own beacon whether it has
obeyed, by the test in `JOBS`. A drone will hear the same assignment many times, so each job is
either safe to obey again, or is told from a new one by the beat at which it was `issued`.

An order holds `MOST_ASSIGNMENTS` at most, so that a beacon does not grow with the fleet. The jobs
that only one airframe has at a time always fit. If the others do not, they take turns.

A base that restarts finds its list again in the order that the fleet repeats to it.

To add a job, add it to `Job` and to `JOBS`, and let a task in `drone/` look for it. No format
changes.
"""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from lifeline_ros.core.messages.beacon import (
    MOST_ASSIGNMENTS,
    NOBODY,
    Assignment,
    Beacon,
    Job,
    Phase,
)
from lifeline_ros.core.protocols.peers import Peer
from lifeline_ros.core.settings.rules import BEATS
from lifeline_ros.core.vehicle import Cause


class JobRule(NamedTuple):
    words: str
    ends: str
    is_obeyed: Callable[[Assignment, Beacon], bool] | None = None
    """Asked of a beacon that was sent after the assignment. None if only the base ends it."""
    exclusive: bool = True
    """Only one airframe has this job at a time."""
    outlives_the_base: bool = False
    """A restarted base takes it up again. It works the other jobs out afresh."""


JOBS = {
    Job.LAUNCH: JobRule(
        "Join the line under this identifier",
        "It has joined, or has not within `give_up`",
        lambda _, beacon: beacon.phase is not Phase.OUTBOUND,
    ),
    Job.RUSH: JobRule(
        "Every relay from this identifier back to the base: move up to where your target was",
        "Every relay that is heard has had the order",
        lambda rush, beacon: beacon.phase is not Phase.IN_LINE or beacon.order.beat >= rush.issued,
    ),
    Job.STAND_BY: JobRule(
        "Wait at the launch point",
        "It is launched, or no launch is near",
        outlives_the_base=True,
    ),
    Job.BACK_UP: JobRule(
        "Wait over your pad, to be the next standby",
        "It becomes the standby, or no second launch is near",
        outlives_the_base=True,
    ),
    Job.RELIEVE: JobRule(
        "Fly to this place, and take this identifier over",
        "It has set out, or the relief is no longer due",
        lambda call, beacon: beacon.relieves == call.identifier,
    ),
    Job.GUIDE: JobRule(
        "The drone that you are to relieve is now here",
        "The next tick, when it is another relief's turn",
    ),
    Job.TAKE: JobRule(
        "Hold this identifier, as a caretaker again or as the new companion",
        "It has accepted the grant or never can, or the identifier is granted anew",
        lambda grant, beacon: beacon.tenure.since > grant.issued,
        exclusive=False,
    ),
    Job.GO_HOME: JobRule(
        "Go home as soon as the line does not depend on you",
        "It is on its way home",
        lambda _, beacon: not Phase.PARKED < beacon.phase < Phase.HOMEBOUND,
        exclusive=False,
        outlives_the_base=True,
    ),
    Job.GIVE_BACK: JobRule(
        "Fly on after the failsafe that has cleared",
        "It no longer waits to be given back",
        lambda _, beacon: beacon.cause is not Cause.AWAITS_GIVE_BACK,
        exclusive=False,
        outlives_the_base=True,
    ),
}


class Assignments:
    """The base's list."""

    def __init__(self) -> None:
        self._standing: list[Assignment] = []

    def take_up(self, last_order: Iterable[Assignment]) -> None:
        """After a restart, from the last order that the fleet repeats."""
        kept = {job for job, rule in JOBS.items() if rule.outlives_the_base}
        self._standing = [each for each in last_order if each.job in kept]

    def assign(self, new: Assignment) -> None:
        """It replaces that airframe's assignment to the same job, or anyone's if exclusive."""
        job = Job(new.job)
        self.cancel(job, None if JOBS[job].exclusive else new.airframe)
        self._standing.append(new)

    def keep(self, job: Job, wanted: Assignment | None) -> None:
        """For an exclusive job that is planned anew each tick. An unchanged one keeps its date."""
        old = self.first(job)
        if wanted is None:
            self.cancel(job)
        elif old is None or old._replace(issued=wanted.issued) != wanted:
            self.assign(wanted)

    def cancel(self, job: Job, airframe: int | None = None) -> None:
        self._standing = [
            each
            for each in self._standing
            if each.job != job or airframe not in (None, each.airframe)
        ]

    def of(self, job: Job) -> list[Assignment]:
        return [each for each in self._standing if each.job == job]

    def has(self, job: Job, airframe: int) -> bool:
        return any(each.airframe == airframe for each in self.of(job))

    def first(self, job: Job) -> Assignment | None:
        return next((each for each in self._standing if each.job == job), None)

    def airframe(self, job: Job) -> int:
        """The one that has an exclusive job, or NOBODY."""
        return found.airframe if (found := self.first(job)) else NOBODY

    def settle(self, peers: list[Peer], jobs: list[Job]) -> None:
        """Ends the assignments to these jobs that the peers' beacons show to be obeyed."""
        self._standing = [
            each for each in self._standing if not (each.job in jobs and _is_obeyed(each, peers))
        ]

    def for_order(self, beat: int) -> tuple[Assignment, ...]:
        always = [each for each in self._standing if JOBS[Job(each.job)].exclusive]
        others = [each for each in self._standing if each not in always]
        room = MOST_ASSIGNMENTS - len(always)
        if len(others) > room:
            first = beat // BEATS * room % len(others)
            others = (others[first:] + others[:first])[:room]
        return (*always, *others)


def _is_obeyed(assignment: Assignment, peers: list[Peer]) -> bool:
    test = JOBS[Job(assignment.job)].is_obeyed
    if test is None:
        return False
    if assignment.airframe == NOBODY:
        return all(test(assignment, peer.beacon) for peer in peers if not peer.is_silent)
    beacon = next((p.beacon for p in peers if p.beacon.airframe == assignment.airframe), None)
    return beacon is not None and beacon.beat >= assignment.issued and test(assignment, beacon)
