"""Stages a race: flies a mission to an observed moment, strikes there, and watches what follows.

A scenario waits for each step of its race with `until`, which fails if that step never comes. So a
change of timing that takes the race away fails the test, where a fixed time would pass unnoticed.
The outcome is judged as the soak judges it.
"""

import re
from math import ceil, dist, hypot

from soak_cases import Case
from soak_flight import Flight
from walks import polar, through

from lifeline_ros.sim.faults import split_command
from lifeline_ros.sim.scenario import Scenario


def out_to(distance, heading=0.4):
    """The team walks straight out, and stays."""
    return through([polar(distance, heading)], rest=3000)


class Race(Flight):
    def __init__(self, track, seed=0, commands=(), **settings):
        super().__init__(Case(settings, Scenario(track=track, seed=seed, commands=commands)))
        self.until("the companion .* is launched")

    @property
    def time(self):
        return self.world.time

    def until(self, what, within=900):
        """Flies until an event matches this pattern, or this function is true. Returns either."""
        for _ in range(self.world.rules.beats(within)):
            if self.world.ended:
                break
            seen = len(self.events)
            self.step()
            if callable(what):
                found = what()
            else:
                found = next((e for e in self.events[seen:] if re.search(what, e.text)), None)
            if found:
                return found
        story = "\n".join(f"{event.time:6.0f} {event.text}" for event in self.events[-30:])
        raise AssertionError(f"this step had not come by {self.time:.0f} s, after:\n{story}")

    def wait(self, seconds):
        for _ in range(self.world.rules.beats(seconds)):
            self.step()

    def wait_until(self, time):
        assert time >= self.time, "that moment has passed"
        self.wait(time - self.time)

    def settle(self):
        """Until the team has stopped, and the line with it."""
        self.wait_until(self.world.scenario.track.times[1])
        self.until(lambda: dist(self.place(self.holder(0))[:2], self.world.team) < 5)
        self.wait(15)

    def strike(self, *faults):
        """In the next beat. Each is written without its time, as `silence:2+400`."""
        for fault in faults:
            self.inject(re.sub(r"^[\w:]+", rf"\g<0>@{ceil(self.time) + 1}", fault))
        self.step()
        assert not self.world.mishaps.missed, "nobody held that identifier"

    def lose_beacons(self, *senders, at=None):
        """Those of this beat are lost, as packets may be: at one receiver, or else at all."""
        inboxes = self.mission.inboxes
        for receiver in list(inboxes) if at is None else [at]:
            inboxes[receiver] = [b for b in inboxes[receiver] if b.airframe not in senders]

    def command(self, command):
        accepted, answer = self.mission.base.command(*split_command(command))
        assert accepted, answer

    @property
    def aloft(self):
        return {row.airframe: row.position for row in self.world.rows}

    @property
    def line(self):
        """The identifiers that are held, from the companion's to the base."""
        return sorted(row.identifier for row in self.world.rows if row.alive and row.launched)

    def holder(self, identifier):
        (row,) = (r for r in self.world.rows if r.identifier == identifier and r.alive)
        return row.airframe

    def beacon(self, airframe):
        return self.world.latest[airframe]

    def place(self, airframe):
        return self.aloft[airframe]

    def out(self, airframe):
        """How far it is from over the base."""
        return hypot(*self.place(airframe)[:2])

    def those(self, phase):
        return [airframe for airframe in self.aloft if self.beacon(airframe).phase is phase]

    def near(self, airframe, metres):
        """The others that are this near it, seen from above."""
        aloft = self.aloft
        here = aloft.pop(airframe, None)
        return [a for a, there in aloft.items() if here and dist(here[:2], there[:2]) < metres]

    def times_of(self, pattern):
        return [event.time for event in self.events if re.search(pattern, event.text)]

    def judge(self, after):
        """Flies on for so many seconds, and asserts that nothing has gone wrong."""
        end = self.time + after
        while self.time < end and not self.world.ended:
            self.step()
        self.world.ended = self.world.ended or "duration"
        problems = self.run().problems()
        assert not problems, problems

    def judge_when_down(self, within):
        """The same, until all have landed, which they must in that time."""
        self.until(lambda: not self.aloft, within)
        self.judge(after=0)

    def judge_to_the_end(self, within):
        """The same, for a mission that must end by itself in that time."""
        self.judge(within)
        assert self.summary["ended"] != "duration", f"{list(self.aloft)} are still aloft"
