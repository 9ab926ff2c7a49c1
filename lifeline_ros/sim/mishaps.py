"""Plays a scenario's faults: which are in force now, and on which airframes."""

from collections.abc import Callable, Iterator

from lifeline_ros.core.messages.beacon import BASE_STATION, Beacon
from lifeline_ros.core.monitor.logbook import Logbook
from lifeline_ros.sim.faults import Fault


class Mishaps:
    def __init__(self, faults: tuple[Fault, ...], airframes: int, logbook: Logbook) -> None:
        self.pending = sorted(faults, key=lambda fault: fault.start, reverse=True)
        self.missed: list[Fault] = []
        self.active: list[tuple[Fault, set[int]]] = []
        self.begun: list[tuple[Fault, set[int]]] = []
        self._everyone = {BASE_STATION, *range(airframes)}
        self._logbook = logbook
        self._time = -1.0

    def add(self, fault: Fault) -> None:
        """A fault that was aimed during the flight, as if it had come last in the scenario."""
        self.pending = sorted([*self.pending, fault], key=lambda fault: fault.start, reverse=True)

    def advance(self, time: float, holder: Callable[[int], Beacon | None]) -> None:
        while self.pending and self.pending[-1].start <= time:
            fault = self.pending.pop()
            victims = {"all": self._everyone, "base": {BASE_STATION}}.get(str(fault.who), set())
            if isinstance(fault.who, int):
                if (beacon := holder(fault.who)) is None:
                    self.missed.append(fault)
                    continue
                victims = {beacon.airframe}
            self.active.append((fault, victims))
            self.begun.append((fault, victims))
            self._logbook.note(time, "fault", f"injected {fault.spec}")
        if self.active:
            # Even the shortest fault lasts a beat.
            self.active = [
                (fault, victims)
                for fault, victims in self.active
                if time < fault.end or fault.start > self._time
            ]
        self._time = time

    def of(self, kind: str) -> Iterator[tuple[Fault, set[int]]]:
        return (entry for entry in self.active if entry[0].kind == kind)

    def victims(self, *kinds: str) -> set[int]:
        return {a for fault, victims in self.active if fault.kind in kinds for a in victims}
