"""When the line may be broken, and for how long, by the limits that docs/faults.md states.

The line must be whole at every sample, unless a fault that struck has opened a *window*:

1. Faults that stop a drone or the base add up to one *stoppage* while they follow each other
   closely. One that is shorter than `give_up` opens no window, except that a vehicle which is held
   a step short may part a link until it is back.
2. A longer stoppage, a crash or a GNSS fault costs a drone, and opens a window for its repair: the
   wait until the drone is given up or the companion's lease is out, then a launch, then the flight
   that closes the gap. If the base or every radio is out, the wait starts when they are back. A
   base that restarts in a repair forgets where to search, and may wait `abandon` and a lease.
3. The fleet repairs one thing at a time, so a repair that is due during another is added to it.
4. The time for launching and flying runs only while there is a spare for each drone lost: an
   airframe fit to fly, on its pad or standing by, or launched since. Without one there is no bound.
5. With batteries, a fault that costs a drone, a charge or half the `reserve` upsets the plan for
   the reliefs for one `endurance`. A tired drone that then leaves its post counts as lost too.
   A wind that rises costs charge.

Nothing else opens one: no loss of packets, no order of the operator's, no slow battery crew, no
want of packs, no steady wind, no tree, and no map error as small as those that the soak draws.
"""

from dataclasses import dataclass, field
from math import dist, hypot, inf

from lifeline_ros.core.messages.beacon import BASE_STATION, ON_MISSION, Phase
from lifeline_ros.paper.model import COMPANION
from lifeline_ros.terrain.load import needs_a_grid

REJOIN_TICKS = 2
"""For a vehicle that was held to be back on its waypoint."""
SETTLE_TICKS = 6
"""For the line to fly rounds again after a stoppage."""
SUCCESSION_TICKS = 3
"""Between the end of the companion's lease and the naming of a successor."""
LAUNCH_TICKS = 8
"""To call an airframe and put it in the line, besides its climb."""
TAKE_OFF_S = 12
LAST_STEPS = 8
"""A gap is closed at transit speed, but for so many steps, which are flown in rounds."""
OVER_THE_PADS_M = 60
STOPPAGES = "silence", "restart", "clock", "stall", "takeover"


def slowness(settings):
    """A step of the protocol needs a word there and a word back."""
    return 1 / ((1 - settings.radio_loss) * (1 - settings.radio_late)) ** 2


@dataclass
class Window:
    start: float
    wait_until: float
    """The time before which no repair need begin."""
    work_s: float = 0.0
    """What the repair may take, once it has its spares."""
    drones: int = 0
    why: list = field(default_factory=list)
    end: float = inf
    worked_s: float = 0.0
    without_spare_s: float = 0.0
    has_spares: bool = True
    launches: int = 0
    last_broken: float | None = None

    @property
    def bound_s(self):
        """For how long it lets the line be broken."""
        if not self.has_spares:
            return inf
        return self.wait_until - self.start + self.without_spare_s + self.work_s

    def __str__(self):
        lacking = f"; {self.without_spare_s:.0f} s without a spare" * bool(self.without_spare_s)
        used = "never" if self.last_broken is None else f"last at {self.last_broken:.0f} s"
        return (
            f"from {self.start:.0f} s for {self.bound_s:.0f} s (broken {used}): "
            f"{'; '.join(self.why)}{lacking}"
        )


class Bounds:
    """Watches a mission beat by beat, and keeps the samples that were broken outside a window."""

    def __init__(self, world):
        self.windows = []
        self.unexplained = []
        """The first and last time of each outage, or part of one, that no window allows."""
        self._world, self._settings = world, world.rules.settings
        s = self._settings
        self._slowness = slowness(s)
        self._lease_s = 2 * s.give_up + SUCCESSION_TICKS * s.tick
        self._faults_seen = self._broken_samples = self._launches = 0
        self._stopped_from = self._stopped_until = self._upset_until = -inf
        self._stopped = []
        """The faults of the present stoppage that have no window yet."""
        self._forgetful = set()
        self._line = {}
        self._window = None

    @property
    def longest_s(self):
        """The longest outage that the mission was allowed."""
        return max((window.bound_s for window in self.windows), default=0.0)

    def watch(self):
        world = self._world
        for fault, victims in world.mishaps.begun[self._faults_seen :]:
            self._faults_seen += 1
            self._strike(fault, victims)
        line = {row.airframe: row for row in world.rows if row.alive and row.launched}
        if world.time < self._upset_until:
            self._watch_tired_drones(line)
        self._line = line
        if self._window:
            self._watch_the_base(self._window)
            self._work(self._window)
        self._launches = world.logbook.counts["launch"]
        if world.judge.broken_samples > self._broken_samples:
            self._broken_samples = world.judge.broken_samples
            self._note_broken(world.time)

    def _note_broken(self, now):
        if self._window:
            self._window.last_broken = now
        elif self.unexplained and now - self.unexplained[-1][1] < 1.5 * self._world.rules.beat:
            self.unexplained[-1][1] = now
        else:
            self.unexplained.append([now, now])

    def _strike(self, fault, victims):
        now = self._world.time
        if fault.kind in ("crash", "gnss_loss", "gnss_jump"):
            self._lose(fault, victims)
        elif fault.kind == "drain":
            self._upset(now)
        elif self._strains_batteries(fault):
            self._upset(fault.end)
        elif fault.kind == "clock" and abs(fault.amount) < self._world.rules.beat / 2:
            return  # It still counts the same beats as the others.
        elif fault.kind in STOPPAGES and victims:
            self._stop(fault, victims)

    def _strains_batteries(self, fault):
        s = self._settings
        if fault.kind == "wind":
            return fault.amount > s.wind
        return fault.kind == "no_take_off" and fault.end - self._world.time > s.reserve / 2

    def _stop(self, fault, victims):
        s, now = self._settings, self._world.time
        if now > self._stopped_until + SETTLE_TICKS * s.tick * self._slowness:
            self._stopped_from, self._stopped = now, []
        # The fleet waits for a drone only until it gives it up, but for the base however long.
        end = fault.end if BASE_STATION in victims else min(fault.end, now + s.give_up)
        self._stopped_until = max(self._stopped_until, end)
        self._stopped.append((fault, victims))
        length = self._stopped_until - self._stopped_from
        if length > s.reserve / 2:
            self._upset(self._stopped_until)
        if length >= s.give_up:
            while self._stopped:
                self._lose(*self._stopped.pop(0))
        elif self._window:
            delay = fault.end - now + SETTLE_TICKS * s.tick
            self._open(f"{fault.spec}: held up for {delay:.0f} s", 0.0, delay)
        elif fault.kind in ("stall", "takeover"):
            self._open(f"{fault.spec} holds a vehicle", fault.end - now + REJOIN_TICKS * s.tick)

    def _lose(self, fault, victims):
        s, now, lease = self._settings, self._world.time, self._lease_s
        row = self._line.get(min(victims))
        wait = lease if row and row.identifier == COMPANION else s.give_up
        drones, flight = 1, self._gap_s()
        if BASE_STATION in victims:
            # A base that restarted waits out a lease that it may have granted before.
            wait = max(fault.end - now, 0) + lease * (2 if fault.kind == "restart" else 1)
            drones = int(fault.end - fault.start >= s.abandon)
        elif fault.kind == "gnss_jump" and row:
            flight += self._transit_s(row.position)  # It flies off its post until it is relieved.
        elif fault.kind == "gnss_loss":
            wait += fault.end - now
        self._upset(now + wait)
        self._repair(fault.spec, wait, flight, drones)

    def _watch_tired_drones(self, line):
        s, world = self._settings, self._world
        held = {row.identifier for row in world.rows}
        for airframe, row in self._line.items():
            left = airframe not in line and row.identifier not in held
            needed = s.reserve + self._launch_s() + self._transit_s(row.position)
            if left and world.latest[airframe].flight_left < needed:
                wait = self._lease_s if row.identifier == COMPANION else s.give_up
                cause = f"tired airframe {airframe} left at {world.time:.0f} s"
                self._repair(cause, wait, self._gap_s(), 1)

    def _watch_the_base(self, window):
        for fault, victims in self._world.mishaps.of("restart"):
            if BASE_STATION in victims and window.drones and fault not in self._forgetful:
                self._forgetful.add(fault)
                wait = fault.end - self._world.time + self._settings.abandon + self._lease_s
                self._open(f"{fault.spec} forgets the search: wait {wait:.0f} s", wait)

    def _upset(self, time):
        if self._settings.endurance:
            self._upset_until = max(self._upset_until, time + self._settings.endurance)

    def _repair(self, cause, wait, flight, drones):
        launch = self._launch_s()
        why = f"{cause}: wait {wait:.0f} + launch {launch:.0f} + flight {flight:.0f} s"
        if self._slowness > 1:
            why += f", the last two times {self._slowness:.1f} for loss"
        self._open(why, wait, (launch + flight) * self._slowness, drones)

    def _open(self, why, wait, work=0.0, drones=0):
        now = self._world.time
        if self._window is None:
            self._window = Window(now, now)
            self.windows.append(self._window)
        window = self._window
        if window.wait_until < now:  # The time worked so far is part of the wait from here on.
            window.work_s -= window.worked_s
            window.worked_s = window.without_spare_s = 0.0
        window.wait_until = max(window.wait_until, now + wait)
        window.work_s += work
        window.drones += drones
        window.why.append(why)

    def _work(self, window):
        world = self._world
        if world.time <= window.wait_until:
            return
        window.launches += world.logbook.counts["launch"] - self._launches
        if world.mode in ON_MISSION:
            window.has_spares = self._spares() + window.launches >= window.drones
        if not window.has_spares:
            window.without_spare_s += world.rules.beat
            return
        window.worked_s += world.rules.beat
        if window.worked_s > window.work_s:
            window.end, self._window = world.time, None

    def _spares(self):
        world = self._world
        aloft = {row.airframe: row.position for row in world.rows}
        out_of_action = world.crashed | world.mishaps.victims(*STOPPAGES)
        can_take_off = not any(world.mishaps.of("no_take_off"))
        count = 0
        for airframe, beacon in world.latest.items():
            if airframe == BASE_STATION or airframe in out_of_action or beacon.trouble:
                continue
            if airframe not in aloft:
                count += can_take_off and beacon.phase in (Phase.PARKED, Phase.TAKING_OFF)
            elif beacon.phase in (Phase.TAKING_OFF, Phase.OUTBOUND):
                count += hypot(*aloft[airframe][:2]) < OVER_THE_PADS_M
        return count

    def _launch_s(self):
        s = self._settings
        return TAKE_OFF_S + s.altitude / s.max_climb + LAUNCH_TICKS * s.tick

    def _gap_s(self):
        """To move the line up by its longest hop. Over terrain it does so in rounds."""
        s = self._settings
        places = [row.position for row in sorted(self._line.values(), key=lambda r: r.identifier)]
        hops = list(zip(places, [*places[1:], (0.0, 0.0, s.altitude)], strict=False))
        if needs_a_grid(s):
            flight = max((dist(a, b) for a, b in hops), default=0.0) * s.tick / s.step
        else:
            flight = max((self._transit_s(a, b) for a, b in hops), default=0.0)
        return flight + LAST_STEPS * s.tick

    def _transit_s(self, a, b=(0.0, 0.0, 0.0)):
        speed = self._world.rules.transit_speed
        return dist(a[:2], b[:2]) / speed + abs(a[2] - b[2]) / self._settings.max_climb
