"""All that the console remembers. The node feeds it, and the server reads it, on two threads."""

import threading
import time
from collections import deque
from collections.abc import Callable
from dataclasses import replace
from itertools import count
from math import inf
from typing import Any

from lifeline_ros.console import drawing, orders, table
from lifeline_ros.console.air_clear import STAYING_DOWN, Air, air
from lifeline_ros.console.alarms import LINK_LOST, RANKS, WORDS, Alarms
from lifeline_ros.console.deadlines import Deadlines
from lifeline_ros.console.orders import Command
from lifeline_ros.console.roll_call import RollCall
from lifeline_ros.console.silence import Silences
from lifeline_ros.console.situation import QUIET_BEATS, Situation
from lifeline_ros.console.tasks import Rank, Task, for_the_air, tasks, to_fetch
from lifeline_ros.console.team_link import NO_LINK, banner
from lifeline_ros.console.words import duration, length, place
from lifeline_ros.core.base.commands import TEAM_AT
from lifeline_ros.core.messages.beacon import (
    BASE_STATION,
    CLEARING,
    Beacon,
    Mode,
    Order,
    Phase,
    Trouble,
)
from lifeline_ros.core.monitor.logbook import Event, Logbook, change
from lifeline_ros.core.monitor.machine import Report
from lifeline_ros.core.monitor.verdict import Check, Level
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
        self.clock, self._lock = clock, threading.RLock()
        self._silences, self._roll_call = Silences(rules), RollCall()
        self._deadlines = Deadlines()
        self._fetched: set[int] = set()
        self._raised: list[Check] = []
        self._seen_down: set[int] = set()
        self._clearing_since: int | None = None
        self._air: Air | None = None
        self._said_to_be: Point | None = None
        self._has_flown = False
        self._recalled_because = self._ending = ""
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
            self._reported_at.append(self.clock())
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
            self._has_flown |= any(drone.phase is not Phase.PARKED for drone in report.drones)
            known = self.frame, self._has_flown, frozenset(self._fetched)
            now = Situation(self.rules, report, self._order, quiet, losses, *known)
            now = self._now = replace(now, cut_off=self._silences.cut_off(report, now.radios))
            if now.team_is_fresh:
                self._said_to_be = None
            self._deadlines.hear(now)
            self._count_down(now)
            self._logbook.verdicts(report.time, report.checks)
            own = self._own_checks(now)
            for check in own:
                if check not in self._raised:
                    self.note("alarm", check.message)
            self._raised = own
            checks = report.checks
            # While the air is being cleared, the countdown names whoever is in doubt.
            if now.base_hears and (self._air or now.silence_is_explained):
                checks = [
                    c
                    for c in checks
                    if c.name != "contact" and (c.level is not Level.STALE or c.name == "team")
                ]
            self._alarms.hear([*checks, *own, *self._refusals(oldest)], report.time)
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

    def hear_watchers(self, processes: list[tuple[str, bytes]]) -> None:
        with self._lock:
            self._roll_call.hear(processes)

    def was_restarted(self) -> None:
        with self._lock:
            self._roll_call.restarted("the console")

    def hear_recall(self, because: str) -> None:
        """In a simulation, the world gives the reason for which it has recalled the fleet."""
        with self._lock:
            self._recalled_because = because
            self.note("mode", f"the simulation recalls the fleet: {because}")

    def end(self, verdict: str) -> None:
        """The simulation is over, and the page may keep its last picture without an alarm."""
        with self._lock:
            self._ending = verdict

    @property
    def mode(self) -> Mode:
        return self._order.mode

    def give(self, name: object, airframe: object, pressed_at: float) -> None:
        """Raises ValueError for a command that the console does not have."""
        if not isinstance(name, str):
            raise ValueError("a command needs a name")
        if airframe is None and name in orders.FLEET:
            command = Command(name, None, pressed_at)
        elif type(airframe) is int and name in orders.AIRFRAME:
            if not 0 <= airframe < self.rules.airframes:
                raise ValueError(f"the fleet has no airframe {airframe}")
            command = Command(name, airframe, pressed_at)
        else:
            raise ValueError(f"there is no command {name!r} of that form")
        self._take(command)

    def say_where_the_team_is(self, point: Point, pressed_at: float) -> None:
        self._take(Command(TEAM_AT, None, pressed_at, place=point))

    def _take(self, command: Command) -> None:
        with self._lock:
            self._commands.appendleft(command)
            if not -1 < (age := self.clock() - command.given_at) <= orders.EXPIRES_S:
                self.answer(command, False, f"not sent: it came {abs(age):.0f} s after the press")
            elif command.name in orders.NOTES and command.airframe is not None:
                self._take_note(command, command.airframe)
            else:
                self.outbox.append(command)

    def answer(self, command: Command, accepted: bool, words: str) -> None:
        words = words.removeprefix(f"{command.name} ")
        with self._lock:
            command.accepted, command.words = accepted, words
            if accepted and command.place:
                self._said_to_be = command.place
            if accepted and command.name == "cancel_send_home":
                for earlier in self._commands:
                    same = earlier.name, earlier.airframe
                    if same == ("send_home", command.airframe) and not earlier.done:
                        earlier.accepted, earlier.words = False, "cancelled"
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
            now, age = self._now, self.clock() - self._reported_at[-1]
            late = f"No report for {duration(age)}" if age > self._patience() else ""
            picture = {
                "stale": "The simulation has ended" if self._ending else late,
                "commands": commands,
                "order": orders.progress(now, self._order_since),
                "over": self._ending or ("Nothing flies any more." if now.is_over else ""),
                "alarms": [
                    {
                        "number": alarm.number,
                        "rank": RANKS[alarm.check.level],
                        "level": WORDS[alarm.check.level],
                        "text": alarm.text,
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
            "verdict": banner(now)._asdict(),
            "air": self._air and {"is_clear": self._air.is_clear, "text": self._air.text},
            "allowed": orders.allowed(now),
            "warnings": {"resume": orders.RESUME_AFTER_CLEAR} if now.order.mode in CLEARING else {},
            "packs": table.packs(now),
            "tasks": [_task(task) for task in self._tasks(now, len(failures))],
            "preflight": {"failures": failures, "table": checks},
            "fleet": table.rows(now),
            "reach": "" if left is None else f"The line can follow {length(left)} farther",
            "team": team
            and place(team.position, self.frame)
            | {"fresh": now.team_is_fresh, "age": duration(now.team_age_s), "link": now.team_link},
            "map": drawing.map_layers(now, trail, self._said_to_be),
            "profile": drawing.profile_layers(now, self.terrain),
        }

    def _tasks(self, now: Situation, preflight_failures: int) -> list[Task]:
        if self._ending:
            return list(to_fetch(now))
        has_no_link = banner(now).level == NO_LINK
        found = tasks(now, self._deadlines.due, preflight_failures, has_no_link=has_no_link)
        if self._air:
            found[:0] = for_the_air(now, self._air)
        if self._recalled_because and now.order.mode is Mode.RECALL:
            text = f"The simulation has recalled the fleet: {self._recalled_because}. "
            found.append(Task(Rank.CHORE, f"{text}To go on, click the map and resume", "resume"))
        return found

    def _count_down(self, now: Situation) -> None:
        was_clear, since = bool(self._air and self._air.is_clear), self._clearing_since
        self._air = None if since is None else air(now, since, self._seen_down)
        if self._air and self._air.is_clear != was_clear:
            self.note(
                "mode", "the air is clear" if self._air.is_clear else "the air is no longer clear"
            )

    def _own_checks(self, now: Situation) -> list[Check]:
        """What the console raises an alarm for, besides the monitor's checks."""
        lost = (self._has_flown or now.order.mode is Mode.DIRECT) and banner(now).level == NO_LINK
        checks = [LINK_LOST] if lost else []
        for doubt in self._air.doubts if self._air else []:
            if not doubt.is_heard:
                text = f"airframe {doubt.airframe} is unaccounted for, so the air is not clear"
                checks.append(Check(f"air {doubt.airframe}", Level.ERROR, text))
        for airframe, deadline in self._deadlines.due.items():
            if deadline <= now.report.time:
                text = f"the battery change of airframe {airframe} is overdue"
                checks.append(Check(f"battery {airframe}", Level.ERROR, text))
        return [*checks, *self._roll_call.checks(self.clock())]

    def _take_note(self, command: Command, airframe: int) -> None:
        now = self._now
        drone = now.drones.get(airframe) if now else None
        if now and drone in now.heard and drone in now.aloft:
            self.answer(command, False, "refused: it is heard, and still in the air")
        else:
            (self._fetched if command.name == "fetched" else self._seen_down).add(airframe)
            command.done = True
            self.answer(command, True, "noted")

    def _hear_beacon(self, beacon: Beacon, now: float) -> None:
        before = self._news.get(beacon.airframe, (None, now))[0]
        if before and before.beat == beacon.beat:
            return
        self._news[beacon.airframe] = beacon, now
        if beacon.phase is not Phase.PARKED:
            self._seen_down.discard(beacon.airframe)
        if beacon.phase is not Phase.PARKED or not beacon.trouble & Trouble.OFF_PAD:
            self._fetched.discard(beacon.airframe)
        if before and beacon.airframe != BASE_STATION and (event := change(before, beacon)):
            self.note(*event)
        if beacon.order.beat > self._order.beat:
            if beacon.order.mode is not self._order.mode:
                # The base's first beacons with the new order may have been lost.
                self._order_since = self._order.beat + 1
                if beacon.order.mode not in STAYING_DOWN:
                    self._clearing_since, self._seen_down = None, set()
                elif beacon.order.mode in CLEARING and self._clearing_since is None:
                    self._clearing_since = self._order_since
                if self._order.mode is Mode.RECALL:
                    self._recalled_because = ""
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


def _task(task: Task) -> dict[str, Any]:
    pressing = task.rank <= Rank.PRESSING
    return {
        "text": task.text,
        "pressing": pressing,
        "name": task.command,
        "airframe": task.airframe,
    }
