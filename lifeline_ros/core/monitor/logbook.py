"""What happened on a mission, in words: the drones' doings and the monitor's alarms."""

from collections import Counter
from collections.abc import Callable, Iterable
from math import inf
from typing import NamedTuple

from lifeline_ros.core.messages.beacon import BASE_STATION, NOBODY, Beacon, Mode, Phase, Trouble
from lifeline_ros.core.monitor.verdict import COMMITMENT_CHECKS, Check, Level

MOST_ALARMS = 500
SAME_WARNING_S = 600.0
"""A warning that comes back within this time has the same cause, and is not given again."""


class Event(NamedTuple):
    time: float
    kind: str
    text: str


def change(before: Beacon, after: Beacon) -> tuple[str, str] | None:
    """The kind of event between two beacons of one airframe, and a sentence for it."""
    if before.phase is after.phase:
        was, now = before.live_role, after.live_role
        if was and now and was.robot.identifier != now.robot.identifier:
            return "succession", f"{before.name} becomes the companion"
        if was and now and now.robot.light and not was.robot.light:
            return "light", f"{after.name} turns its light on and yields"
        return None
    if after.phase is Phase.TAKING_OFF:
        return "take_off", f"{after.name} takes off"
    if after.phase is Phase.IN_LINE:
        if before.relieves != NOBODY:
            return "hand_over", f"{after.name} takes over from a tired airframe"
        is_relay = bool(after.role and after.role.robot.identifier)
        return "launch" if is_relay else "companion", f"{after.name} is launched"
    if after.phase is Phase.PARKED:
        return "landing", f"{after.name} is on the ground"
    if before.phase is Phase.IN_LINE:
        if after.role:
            return "withdrawal", f"{before.name} withdraws"
        return "leaving", f"{before.name} leaves the line"
    return None


class Logbook:
    def __init__(self, listener: Callable[[Event], None] | None = None) -> None:
        self.counts: Counter[str] = Counter()
        self.alarms: list[Event] = []
        self.broken: set[str] = set()
        """The invariants that the monitor found broken on commitments, and a failed strategy."""
        self.checks: list[Check] = []
        self._listener = listener
        self._mode = Mode.IDLE
        self._drones: dict[int, Beacon] = {}
        self._reported: dict[str, tuple[Level, str]] = {}
        self._warned_until: dict[tuple[str, str], float] = {}

    def note(self, time: float, kind: str, text: str) -> None:
        event = Event(round(time, 1), kind, text)
        self.counts[kind] += 1
        if kind in ("alarm", "warning", "fault") and len(self.alarms) < MOST_ALARMS:
            self.alarms.append(event)
        if self._listener:
            self._listener(event)

    def hear(self, time: float, mode: Mode, beacons: Iterable[Beacon]) -> None:
        """Notes a new mode, and what each drone has done since its last beacon."""
        if mode is not self._mode:
            self._mode = mode
            self.note(time, "mode", f"mode {mode.name.lower()}")
        for beacon in beacons:
            before = self._drones.get(beacon.airframe, beacon)
            self._drones[beacon.airframe] = beacon
            if beacon.trouble & Trouble.STRATEGY.value:
                self.broken.add("strategy")
            differs = before.role is not beacon.role or before.phase is not beacon.phase
            if differs and beacon.airframe != BASE_STATION and (event := change(before, beacon)):
                self.note(time, *event)

    def verdicts(self, time: float, checks: list[Check]) -> None:
        """Notes a check when its level changes, or when an alarm's cause does."""
        self.checks = checks
        for name, level, message, margin in checks:
            was = self._reported.get(name, (Level.OK, ""))
            if level is Level.OK:
                if was[0] is Level.ERROR:
                    self.note(time, "recovery", f"{name}: {message}")
                self._reported.pop(name, None)
                continue
            if level is Level.ERROR and name in COMMITMENT_CHECKS:
                self.broken.add(name)
            # Whatever stops the line, the operator's part is to tell the team.
            cause = message.partition(":")[0] if name == "reach" else message
            news = level, cause if name in ("contact", "reach", "vehicles") else ""
            if level is Level.WARN:
                is_known = time <= self._warned_until.get((name, news[1]), -inf)
                self._warned_until[name, news[1]] = time + SAME_WARNING_S
                if is_known and was[0] in (Level.OK, Level.WARN):
                    self._reported[name] = news
                    continue
            # Stale invariants are not events of their own: `contact` names their cause.
            if news != was and (level is not Level.STALE or name in ("contact", "team")):
                self._reported[name] = news
                left = "" if not margin else f" ({margin:.0f} m left)"
                kind = "warning" if level is Level.WARN else "alarm"
                self.note(time, kind, f"{name}: {message}{left}")
