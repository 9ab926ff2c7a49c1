"""All that the console remembers. The node feeds it, and the server reads it, on two threads."""

import threading
import time
from collections import deque
from collections.abc import Callable
from itertools import count
from math import inf
from typing import Any

from lifeline_ros.console import drawing, orders, table
from lifeline_ros.console.alarms import RANKS, WORDS, Alarms
from lifeline_ros.console.orders import Command
from lifeline_ros.console.situation import QUIET_BEATS, Situation, duration, length
from lifeline_ros.console.tasks import SOON_S, Task, tasks
from lifeline_ros.core.messages.beacon import BASE_STATION, Beacon, Order
from lifeline_ros.core.monitor.logbook import Event, Logbook, change
from lifeline_ros.core.monitor.machine import Report
from lifeline_ros.core.monitor.verdict import Check, Level, worst
from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.geodesy import MapFrame, map_frame
from lifeline_ros.paper.model import Point
from lifeline_ros.terrain import load_terrain
from lifeline_ros.terrain.fence import nearby_zones
from lifeline_ros.views.scene_ground import Trail

PATIENCE_S = 2.5
"""Wall time without a report after which nothing is shown as live. The page asks twice a second."""
LOSS_BEATS = 10
"""How long a radio's measurement of its links stands."""
MOST_EVENTS = 20_000
MOST_COMMANDS = 4
WAITING = "Waiting for the base, which speaks once it hears an airframe: see Preflight"
_REFUSALS = {
    "forged": "are refused for their signature: a wrong key, or a stranger",
    "stale": "are refused for their time: a wrong clock, or a replay",
    "foreign": "are foreign: another fleet_id, another version, or another program",
}


class Desk:
    def __init__(
        self, rules: Rules, *, simulated: bool, clock: Callable[[], float] = time.monotonic
    ) -> None:
        self.rules, self.simulated = rules, simulated
        self.terrain, self.frame = load_terrain(rules.settings), map_frame(rules.settings)
        if self.frame is None and self.terrain and (site := self.terrain.site):
            self.frame = MapFrame(site.latitude, site.longitude)
        self.zones = nearby_zones(rules.settings)
        self.preflight: tuple[str, list[str]] = "", []
        """The table and the failures of the vehicles' own checks, where they have any."""
        self.outbox: deque[Command] = deque()
        self.goals: deque[Point] = deque(maxlen=1)
        self._clock, self._lock = clock, threading.RLock()
        self._now: Situation | None = None
        self._reported_at: deque[float] = deque(maxlen=3)
        self._news: dict[int, tuple[Beacon, float]] = {}
        self._losses: dict[tuple[int, int], tuple[float, float]] = {}
        self._drops: dict[tuple[str, int], tuple[int, float]] = {}
        self._order, self._order_since = Order(), -1
        self._alarms, self._trail = Alarms(), Trail()
        self._commands: deque[Command] = deque(maxlen=MOST_COMMANDS)
        self._events: deque[tuple[int, float, str, str]] = deque(maxlen=MOST_EVENTS)
        self._numbers = count(1)
        self._logbook = Logbook(self._log)

    def hear(self, report: Report, base: Beacon | None) -> None:
        with self._lock:
            self._reported_at.append(self._clock())
            for beacon in [*report.drones, *([base] if base else [])]:
                self._hear_beacon(beacon, report.time)
            if BASE_STATION not in self._news:
                return  # Still starting, which is no alarm.
            beat = self.rules.beat
            ages = {radio: report.time - at for radio, (_, at) in self._news.items()}
            quiet = {
                radio: max(age, report.time - self._news[radio][0].beat * beat)
                for radio, age in ages.items()
                if age > (QUIET_BEATS - 0.5) * beat or radio in report.silent
            }
            oldest = report.time - LOSS_BEATS * beat
            losses = {pair: loss for pair, (loss, at) in self._losses.items() if at >= oldest}
            self._now = Situation(self.rules, report, self._order, quiet, losses)
            self._logbook.verdicts(report.time, report.checks)
            self._alarms.hear([*report.checks, *self._refusals(oldest)], report.time)
            for command in self._commands:
                command.follow(self._now)
            if report.team:
                self._trail.extend(report.team.position)

    def hear_loss(self, listener: int, sender: int, loss: float) -> None:
        with self._lock:
            if self._now and 0 <= loss <= 1:
                self._losses[listener, sender] = loss, self._now.report.time

    def hear_drops(self, radio: int, cause: str, total: int) -> None:
        with self._lock:
            if self._now and cause in _REFUSALS:
                before, at = self._drops.get((cause, radio), (total, -inf))
                self._drops[cause, radio] = total, self._now.report.time if total > before else at

    def give(self, name: object, airframe: object) -> None:
        """Raises ValueError for a command that the console does not have."""
        if not isinstance(name, str):
            raise ValueError("a command needs a name")
        if airframe is None and name in orders.FLEET:
            command = Command(name, None, self._clock())
        elif type(airframe) is int and name in orders.AIRFRAME:
            if not 0 <= airframe < self.rules.airframes:
                raise ValueError(f"the fleet has no airframe {airframe}")
            command = Command(name, airframe, self._clock())
        else:
            raise ValueError(f"there is no command {name!r} of that form")
        with self._lock:
            self._commands.appendleft(command)
            self.outbox.append(command)

    def answer(self, command: Command, accepted: bool, words: str) -> None:
        words = words.removeprefix(f"{command.name} ")
        with self._lock:
            command.accepted, command.words = accepted, words
            self.note("command" if accepted else "warning", f"{command.title}: {words}")

    def acknowledge(self, numbers: list[int]) -> None:
        with self._lock:
            for alarm in self._alarms.acknowledge(numbers):
                self.note("command", f"acknowledged: {alarm.check.message}")

    def note(self, kind: str, text: str) -> None:
        with self._lock:
            self._events.append((next(self._numbers), time.time(), kind, text))

    def events(self, after: int) -> list[tuple[int, float, str, str]]:
        with self._lock:
            return [event for event in self._events if event[0] > after]

    def picture(self) -> dict[str, Any]:
        """Its age is reckoned here, by the reader, so a node that hangs cannot look live."""
        with self._lock:
            commands = [
                {"title": c.title, "words": c.words, "accepted": c.accepted, "done": c.done}
                for c in self._commands
            ]
            if self._now is None:
                checks, failed = self.preflight
                preflight = {"failures": ["the base is not heard", *failed], "table": checks}
                return {"stale": WAITING, "commands": commands, "preflight": preflight}
            now, age = self._now, self._clock() - self._reported_at[-1]
            picture = {
                "stale": f"No report for {duration(age)}" if age > self._patience() else "",
                "commands": commands,
                "order": orders.progress(now, self._order_since),
                "alarms": [
                    {
                        "number": alarm.number,
                        "rank": RANKS[alarm.check.level],
                        "level": WORDS[alarm.check.level],
                        "text": f"{alarm.check.name}: {alarm.check.message}",
                        "age": duration(now.report.time - alarm.since),
                        "over": alarm.over,
                        "acknowledged": alarm.acknowledged,
                    }
                    for alarm in self._alarms.ranked()
                ],
            }
            trail = list(self._trail.points)
        return picture | self._views(now, trail)

    def _views(self, now: Situation, trail: list[Point]) -> dict[str, Any]:
        (checks, failed), team = self.preflight, now.report.team
        failures = [*table.not_ready(now), *failed]
        left = drawing.reach_left(now)
        return {
            "verdict": _verdict(worst(now.report.checks), now),
            "allowed": orders.allowed(now.order.mode),
            "tasks": [_task(task) for task in tasks(now, len(failures))],
            "preflight": {"failures": failures, "table": checks},
            "fleet": table.rows(now, self.frame),
            "reach": "" if left is None else f"The line can follow {length(left)} farther",
            "team": team
            and table.place(team.position, self.frame)
            | {"fresh": now.team_is_fresh, "age": duration(now.team_age_s), "link": now.team_link},
            "map": drawing.map_layers(now, trail),
            "profile": drawing.profile_layers(now, self.terrain),
        }

    def _hear_beacon(self, beacon: Beacon, now: float) -> None:
        before = self._news.get(beacon.airframe, (None, now))[0]
        if before and before.beat == beacon.beat:
            return
        self._news[beacon.airframe] = beacon, now
        if before and beacon.airframe != BASE_STATION and (event := change(before, beacon)):
            self.note(*event)
        if beacon.order.beat > self._order.beat:
            if beacon.order.mode is not self._order.mode:
                self._order_since = beacon.order.beat
                self.note("mode", f"the order is now: {orders.MODES[beacon.order.mode]}")
            self._order = beacon.order

    def _refusals(self, since: float) -> list[Check]:
        causes = {cause for (cause, _), (_, at) in self._drops.items() if at >= since}
        return [Check("radio", Level.WARN, f"datagrams {_REFUSALS[c]}") for c in sorted(causes)]

    def _log(self, event: Event) -> None:
        self.note(event.kind, event.text)

    def _patience(self) -> float:
        """Longer on a slow simulated clock, which two long gaps in a row tell from a pause."""
        at = self._reported_at
        usual = min(at[1] - at[0], at[2] - at[1]) if self.simulated and len(at) == 3 else 0.0
        return max(PATIENCE_S, 2 * self.rules.beat, 2 * usual)


def _verdict(gravest: Check, now: Situation) -> dict[str, Any]:
    if gravest.level is not Level.OK:
        level = gravest.level
        return {"rank": RANKS[level], "level": WORDS[level], "text": gravest.message}
    if quiet := [drone for drone in now.aloft if drone.airframe in now.unheard_s]:
        return {"rank": 1, "level": "no data", "text": f"{quiet[0].name} has gone quiet"}
    return {"rank": 0, "level": "OK", "text": "the line is whole" if now.links else "no line is up"}


def _task(task: Task) -> dict[str, Any]:
    pressing = task.due_s < SOON_S
    return {
        "text": task.text,
        "pressing": pressing,
        "name": task.command,
        "airframe": task.airframe,
    }
