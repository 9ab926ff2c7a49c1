"""All that is outside the fleet: the air between the radios, the team, the faults and the judge.

`lifeline simulate` calls it directly, and the world node calls it for real nodes.
"""

from collections.abc import Callable
from functools import lru_cache
from math import dist, hypot, inf
from pathlib import Path

from lifeline_ros.core.messages.beacon import (
    BASE_STATION,
    CLEARING,
    FLYING,
    NOBODY,
    ON_MISSION,
    Beacon,
    Mode,
    Phase,
    Role,
    Trouble,
)
from lifeline_ros.core.monitor.logbook import Event, Logbook
from lifeline_ros.core.monitor.machine import Fix
from lifeline_ros.core.monitor.verdict import Check
from lifeline_ros.core.protocols.grants import holds, line_of
from lifeline_ros.core.settings.rules import BEATS, Rules
from lifeline_ros.core.vehicle import Vec3
from lifeline_ros.paper.geometry import towards
from lifeline_ros.paper.model import COMPANION, Point
from lifeline_ros.sim.airfield import Truth
from lifeline_ros.sim.chronicle import Chronicle
from lifeline_ros.sim.ground import OFF_THE_GROUND
from lifeline_ros.sim.judge import Judge
from lifeline_ros.sim.mishaps import Mishaps
from lifeline_ros.sim.mission_file import beside_trace, write_mission_file
from lifeline_ros.sim.radio import Inboxes, Radio
from lifeline_ros.sim.scenario import Scenario
from lifeline_ros.sim.team_link import Look
from lifeline_ros.sim.trace import Row, TraceWriter
from lifeline_ros.sim.verdict import UNMONITORED_TICKS, is_monitored

BEFORE = -1.0
"""The time of an event before the companion's launch, from which mission time counts."""
REST_S = 300.0
SETTLED_S = 60.0
"""On the ground for so long, a fleet that has no cause or means to fly again has landed."""
TAKEN_OVER_S = 240.0
"""Longer than a failsafe takes to land."""
LONGEST_FAULT_S = 3600.0
"""A fleet is not stuck while it waits out a fault that ends within this time."""
PATIENCE_S = 600.0
"""With `abandon`, how long a fleet may get no nearer to starting or finishing."""
_FOLLOWING = Mode.FOLLOW, Mode.HOLD, Mode.WAIT, Mode.DIRECT, *CLEARING


class World:
    def __init__(
        self, rules: Rules, scenario: Scenario, listener: Callable[[Event], None] | None = None
    ) -> None:
        self.rules = rules
        self.scenario = scenario
        self.judge = Judge(rules.settings, scenario.seed)
        self.chronicle = Chronicle(rules.settings, self.judge.ground, self._team_at)
        self.unmonitored_s = 0.0
        """Time with a line up for which the monitor could not check the paper's invariants."""
        self._monitored_at = 0.0
        self.logbook = Logbook(listener)
        self.mishaps = Mishaps(scenario.faults, rules.airframes, self.logbook)
        self.latest: dict[int, Beacon] = {}
        self.crashed: set[int] = set()
        self.rows: list[Row] = []
        self.mode = Mode.IDLE
        self.ended: str | None = None
        self.zero: float | None = None
        """The clock at mission time 0, when the companion is launched."""
        self.time = 0.0
        self.grounded_at: float | None = None
        """When the fleet last gave up for the wind."""
        self.team_gap = 0.0
        """The farthest that the team has been from under the companion."""
        self._steered_to: Point | None = None
        self._rest_until = inf
        self.team = scenario.track.position_at(0) if scenario.track else None
        """Where it truly is."""
        self.team_has_link = True
        self.awaits_operator = False
        """Somebody else gives the start, and may take any time over it."""
        self._radio = Radio(rules.settings, scenario.seed)
        self._trace = TraceWriter(scenario.trace) if scenario.trace else None
        self._commands = sorted(scenario.commands, reverse=True)
        self._heard_at: dict[int, int] = {}
        self._progress: tuple[float, float, float] | None = None
        """The companion's least distance, the fewest aloft, and when either last fell."""
        self._started = False
        self._resting: dict[int, Vec3] = {}
        self._radios: list[int] = []
        self._parked: list[int] = []
        ground = self.judge.ground
        self._hears_the_base = lru_cache(2 * rules.airframes)(
            lambda position: ground.has_link(ground.antenna, position)
        )
        self._early_alarms: list[float] = []
        self._clock = self._aloft_at = self._in_control_at = 0.0
        # Also at the start, so that a trace that is cut short has it too.
        self._describe_trace(None)

    @property
    def event_time(self) -> float:
        return BEFORE if self.zero is None else self.time

    @property
    def silenced(self) -> bool:
        """Whether a fault has silenced any radio so far."""
        return any(fault.kind == "silence" for fault, _ in self.mishaps.begun)

    def exchange(self, beat: int, sent: dict[int, list[Beacon]], truth: dict[int, Vec3]) -> Inboxes:
        """One beat: takes what each radio sent, and returns what each one receives."""
        clock = beat * self.rules.beat
        self._overhear(beat, sent)
        self._clock = clock
        if self.zero is not None:
            self.time = clock - self.zero
            self.mishaps.advance(self.time, self._holder)
        silent = set()
        if self.mishaps.active:
            self.crashed |= self.mishaps.victims("crash")
            silent = self.mishaps.victims("silence", "crash")
        resting = self._resting.get
        moved = [a for a, p in truth.items() if p is not resting(a) and a not in self.crashed]
        flying = [airframe for airframe in moved if self._is_aloft(airframe, truth[airframe])]
        self.rows = rows = [self._row(beat, airframe, truth[airframe]) for airframe in flying]
        pairs = self.judge.sample(clock, rows, on_mission=self.mode in ON_MISSION)
        self._judge_outcome(clock, truth)
        if self._trace:
            self._trace.write(clock, rows, self.zero)

        radios = [BASE_STATION, *flying]
        if moved != flying or radios != self._radios:
            self._radios, grounded = radios, sorted(truth.keys() - flying)
            self._parked = [a for a in grounded if self._hears_the_base(truth[a])]
        reach = self.rules.settings.radio_range
        in_range = [(radios[i], radios[j], reach - length) for length, i, j in pairs]
        inboxes = self._radio.carry(beat, sent, in_range, self._parked, silent)
        if self.mishaps.active and any(self.mishaps.of("garbage")):
            self._radio.garble(inboxes)
        if beat % BEATS == BEATS - 1:
            self._check_end(clock)
        duration = self.scenario.duration
        if duration is not None and self.zero is not None and self.time >= duration:
            self.ended = "duration"
        return inboxes

    def team_fix(self, beat: int) -> Fix | None:
        """What the team sends: once a tick, early enough to arrive before the next."""
        track, s = self.scenario.track, self.rules.settings
        if beat % BEATS != BEATS - 2 or track is None:
            return None
        if self._steered_to is None:
            self.team = track.position_at(self.time)
        elif self.team is not None:
            self.team = towards(self.team, self._steered_to, 0.9 * s.step)
            if self.team == self._steered_to:
                self._rest_until = min(self._rest_until, self.time + REST_S)
        assert self.team is not None
        if self.mode is Mode.FOLLOW:
            for row in self.rows:
                if row.identifier == COMPANION and row.alive:
                    self.team_gap = max(self.team_gap, dist(row.position[:2], self.team))
        if any(self.mishaps.of("fix_stop")):
            return None
        jump = sum(fault.amount for fault, _ in self.mishaps.of("fix_jump"))
        return Fix(beat * self.rules.beat, (self.team[0], self.team[1] + jump))

    def team_looks(self) -> list[Look]:
        """Over the whole walk, or up to the scenario's duration. Empty for a live team."""
        if (track := self.scenario.track) is None:
            return []
        walk_s = track.duration if self._steered_to is None else min(self.time, self._rest_until)
        walk_s = min(walk_s, self.scenario.duration or inf)
        return self.chronicle.team.looks(walk_s, cut_short=self.ended is None)

    def hearers_of_team(self) -> set[int]:
        """The radios that get this beat's fix: those in its range, and all that they connect to."""
        assert self.team is not None
        ground = self.judge.ground
        antenna = ground.team_antenna(self.team)
        radios = {BASE_STATION: ground.mast} | {row.airframe: row.position for row in self.rows}
        spares = {radio: ground.link(antenna, at) for radio, at in radios.items()}
        if (has_link := max(spares.values()) >= 0) != self.team_has_link:
            self.team_has_link = has_link
            news = "is in radio range again" if has_link else "is out of range of every radio"
            self.logbook.note(self.event_time, "team", f"the team {news}")
        return self._radio.carry_fix(spares)

    def command(self, beat: int) -> str | None:
        """What the simulated operator says now. It repeats itself until the base has obeyed."""
        if beat % BEATS != 2:
            return None
        if not self._started:
            return "start"
        if self.zero is None:
            return None
        if self._commands and self._commands[-1][0] <= self.time:
            return self._commands.pop()[1]
        return "recall" if self._track_is_over() and self.mode in _FOLLOWING else None

    def answered(self, command: str, accepted: bool, sentence: str) -> None:
        """The base's reply. Start and recall are repeated until obeyed, so a refusal is no news."""
        if not accepted and command not in ("start", "recall"):
            self.logbook.note(self.event_time, "warning", sentence)

    def steer(self, goal: Point) -> None:
        """The team leaves its track for `goal`. Left to rest there, it ends the mission."""
        self._steered_to, self._rest_until = goal, inf
        text = f"the team heads for {goal[0]:.0f}, {goal[1]:.0f}"
        self.logbook.note(self.event_time, "steer", text)

    def verdicts(self, checks: list[Check]) -> None:
        if is_monitored(checks):
            self._monitored_at = self._clock
        if self._started and self.rows:
            self.logbook.verdicts(self.event_time, checks)
            if self.zero is None:
                new = len(self.logbook.alarms) - len(self._early_alarms)
                self._early_alarms += [self._clock] * new

    def close(self) -> None:
        if self._trace:
            self._trace.close()
        self._describe_trace(self.ended or "interrupted")

    def describe(self, path: Path, ended: str | None) -> None:
        """Writes the mission file."""
        mission = self.chronicle.mission_file(self.scenario.track, self.team_looks())
        mission.ended, mission.silenced = ended, self.silenced
        mission.seed = self.scenario.seed
        mission.broken = sorted(self.logbook.broken)
        write_mission_file(mission, path)

    def _describe_trace(self, ended: str | None) -> None:
        # A trace that goes to a pipe or a device has no place beside it.
        if (trace := self.scenario.trace) and trace.is_file() and trace.parent != Path("/dev"):
            self.describe(beside_trace(trace), ended)

    def _judge_outcome(self, clock: float, truth: dict[int, Vec3]) -> None:
        self.chronicle.sample(
            clock,
            self.zero,
            self.rows,
            connected=self.judge.connected,
            on_mission=self.mode in ON_MISSION,
            empty=truth.empty if isinstance(truth, Truth) else None,
            crashed=self.crashed,
        )
        if isinstance(truth, Truth) and truth.packs:
            self.chronicle.count_packs(truth.packs, wanted=self.mode in _FOLLOWING)
        if self.zero is None or not self.rows:
            return
        patience = UNMONITORED_TICKS * self.rules.settings.tick
        if self.mode in ON_MISSION and clock - self._monitored_at > patience:
            self.unmonitored_s += self.rules.beat

    def _team_at(self, time: float) -> Point | None:
        track = self.scenario.track
        return track.position_at(time) if track and self._steered_to is None else self.team

    def _is_aloft(self, airframe: int, position: Vec3) -> bool:
        if (height := self.judge.ground.height_of(position)) > OFF_THE_GROUND:
            return True
        # One that has flown into a hill must stay in the trace.
        if (beacon := self.latest.get(airframe)) and beacon.phase in FLYING:
            return height < -OFF_THE_GROUND
        self._resting[airframe] = position
        return False

    def _track_is_over(self) -> bool:
        track = self.scenario.track
        if track is None:
            return False
        return self.time >= (track.duration if self._steered_to is None else self._rest_until)

    def _overhear(self, beat: int, sent: dict[int, list[Beacon]]) -> None:
        own = {a: beacons[0] for a, beacons in sent.items() if beacons and a not in self.crashed}
        self.latest |= own
        self._heard_at |= dict.fromkeys(own, beat)
        if (base := own.get(BASE_STATION)) and base.order.mode is not self.mode:
            self.mode, self._started = base.order.mode, True
            if self.mode is Mode.GROUNDED:
                self.grounded_at = self.event_time
        if self.zero is None and any(beacon.phase is Phase.IN_LINE for beacon in own.values()):
            self.zero, alarms = beat * self.rules.beat, self.logbook.alarms
            for index, clock in enumerate(self._early_alarms):
                alarms[index] = alarms[index]._replace(time=round(clock - self.zero, 1))
        self.logbook.hear(self.event_time, self.mode, own.values())

    def _holder(self, identifier: int) -> Beacon | None:
        rows = [row for row in self.rows if row.identifier == identifier]
        return self.latest[max(rows, key=lambda row: row.alive).airframe] if rows else None

    def _row(self, beat: int, airframe: int, position: Vec3) -> Row:
        beacon = self.latest.get(airframe)
        role = beacon.role if beacon else None
        if not (beacon and role) or not self._shows_role(beacon, role, beat):
            return Row(airframe, NOBODY, position, False, True, False)
        robot = role.robot
        return Row(airframe, robot.identifier, position, robot.light, robot.alive, True)

    def _shows_role(self, beacon: Beacon, role: Role, beat: int) -> bool:
        """A drone that only keeps a post's place shows its role until another drone has it.

        That is a caretaker, or a drone whose process is down. One that flies rounds always shows
        its role, so that the judge would see two drones doing so under one identifier.
        """
        identifier, down_for = role.robot.identifier, beat - self._heard_at[beacon.airframe]
        if not role.robot.alive:
            return identifier != COMPANION
        if holds(beacon.tenure, identifier) and down_for <= BEATS:
            return True
        holder, _ = line_of(self.latest.values()).get(identifier, (beacon, role))
        return holder is beacon and down_for <= self.rules.give_up

    def _check_end(self, clock: float) -> None:
        if self.awaits_operator and not self._started:
            return
        if self._started and (ending := self._rest(clock)):
            self.ended = ending
            return
        following = self.zero is not None and self.mode in _FOLLOWING
        passing = any(f.end < self.time + LONGEST_FAULT_S for f, _ in self.mishaps.active)
        # With only pilots aloft, nothing is left to the fleet until the operator has had its say.
        passing |= bool(self._commands) and clock - self._in_control_at > TAKEN_OVER_S
        if passing or (following and not self._track_is_over()):
            self._progress = None
            return
        out = [hypot(*row.position) for row in self.rows if row.identifier == COMPANION]
        to_go = inf if self.zero is None else min(out, default=inf)
        best, fewest, since = self._progress or (inf, inf, clock)
        if to_go < best - 5 or len(self.rows) < fewest:
            best, fewest, since = min(best, to_go), min(fewest, len(self.rows)), clock
        self._progress = best, fewest, since
        if clock - since > PATIENCE_S + self.rules.settings.abandon:
            self.ended = "stuck"

    def _rest(self, clock: float) -> str | None:
        """How the mission has ended, if nothing flies for it any more, nor will."""
        fleet = {a: b for a, b in self.latest.items() if a >= 0 and a not in self.crashed}
        dismissed = self.mode in (Mode.IDLE, Mode.LAND)
        if self.rows:
            self._aloft_at = clock
            aloft = (fleet.get(row.airframe) for row in self.rows)
            steered = (not (beacon and beacon.trouble & Trouble.OVERRIDDEN) for beacon in aloft)
            ends_soon = (f.end < self.time + PATIENCE_S for f, _ in self.mishaps.active)
            if any(steered) or any(ends_soon):
                self._in_control_at = clock
            for_good = clock - self._in_control_at > TAKEN_OVER_S and not self._commands
            return "taken_over" if (dismissed or self.mode is Mode.RECALL) and for_good else None
        self._in_control_at = clock
        if dismissed and all(beacon.phase is Phase.PARKED for beacon in fleet.values()):
            return "landed"
        if clock - self._aloft_at < SETTLED_S:
            return None
        if self.zero is None:
            # The wind may ground the fleet before any launch has started the walk.
            return "landed" if self.mode is Mode.GROUNDED and not self.awaits_operator else None
        lasting = Trouble.OVERRIDDEN | Trouble.OFF_PAD
        if self.rules.settings.battery_swap is None:
            lasting |= Trouble.SPENT
        can_fly = any(not beacon.trouble & lasting for beacon in fleet.values())
        wanted = self.mode in _FOLLOWING and not self._track_is_over()
        # In a clearing the crew has all the time that it needs to change a battery.
        can_fly |= self.mode in CLEARING
        return None if can_fly and wanted else "landed"
