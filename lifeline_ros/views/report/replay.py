"""Runs the monitor again, on recorded telemetry."""

from collections.abc import Iterable
from math import floor

from lifeline_ros.core.messages.beacon import ON_MISSION, Beacon, Mode, Phase, Trouble
from lifeline_ros.core.monitor.logbook import Event, Logbook
from lifeline_ros.core.monitor.machine import Monitor
from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.sim.verdict import UNMONITORED_TICKS, is_monitored


class Replay:
    def __init__(self, rules: Rules) -> None:
        self.monitor = Monitor(rules)
        self.events: list[Event] = []
        self.logbook = Logbook(self.events.append)
        self.beat: int | None = None
        """That of the newest telemetry."""
        self.unmonitored_s = 0.0
        """Time with a line up for which the paper's invariants could not be checked."""
        self._stale_s = 0.0
        self._rules = rules
        self._mode = Mode.IDLE

    def hear(self, time: float, beacons: Iterable[Beacon]) -> list[Beacon]:
        """Returns those that the monitor believed and had not heard before."""
        beat = floor(time / self._rules.beat + 1e-4)
        last = beat if self.beat is None else self.beat
        # Once everyone has been given up, more empty beats have nothing to add.
        for done in range(last, min(beat, last + 2 * self._rules.give_up)):
            self._check(done + 1)
        self.beat = max(beat, last)
        known = self.monitor.peers.beacons
        news = []
        for beacon in beacons:
            # As in flight, the monitor acts on a beat's telemetry at the start of the next.
            self.monitor.hear(self.beat + 1, [beacon])
            if known.get(beacon.airframe) is beacon:
                news.append(beacon)
                if beacon.trouble & Trouble.STRATEGY:
                    self.logbook.broken.add("strategy")
        return news

    def finish(self) -> None:
        if self.beat is not None:
            self._check(self.beat + 1)

    def _check(self, beat: int) -> None:
        report = self.monitor.check(beat)
        if report.mode is not self._mode:
            self._mode = report.mode
            self.logbook.note(report.time, "mode", f"mode {report.mode.name.lower()}")
        if any(beacon.phase is not Phase.PARKED for beacon in report.drones):
            self.logbook.verdicts(report.time, report.checks)
            stale = report.mode in ON_MISSION and not is_monitored(report.checks)
            self._stale_s = self._stale_s + self._rules.beat if stale else 0.0
            if self._stale_s > UNMONITORED_TICKS * self._rules.settings.tick:
                self.unmonitored_s += self._rules.beat
