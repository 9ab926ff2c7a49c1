"""How soon the air must be empty after `clear`, or after the fleet has given up in the wind.

The time allows for the order's way along the line, for the farthest drone's flight home against the
wind and its descent, and for each drone to wait a little for the others. Nobody may take off once
the order has had time to arrive. A fault that stops a drone or its radio lifts the bound, since
docs/faults.md then gives that drone longer. The end of the mission still finds it if it stays up.
"""

from math import hypot, inf

from soak_bounds import STOPPAGES, slowness

from lifeline_ros.core.messages.beacon import CLEARING

DELAYS = *STOPPAGES, "crash", "gnss_loss", "gnss_jump"
TICKS_A_DRONE = 4
"""For the order to pass it, and for it to let another go first."""
LANDING_TICKS = 12
"""To leave the line, to turn at each corner of the way, and to touch down."""
DETOUR = 1.25
TAKE_OFF_TICKS = 3
"""For an airframe that is already spooling up to hear the order."""


class Clearing:
    def __init__(self, world):
        self.problems = []
        self.bounded = 0
        """How many clearings ended within a bound."""
        self._world, self._settings = world, world.rules.settings
        self._since, self._due, self._take_offs = None, inf, 0

    def watch(self):
        world, tick = self._world, self._settings.tick
        if world.mode not in CLEARING:
            self._since = None
            return
        if self._since is None:
            self._since, self._due = world.time, world.time + self._allowance()
        if self._due == inf or self._is_excused():
            self._due = inf
        elif world.time < self._since + TAKE_OFF_TICKS * tick * slowness(self._settings):
            self._take_offs = world.judge.take_offs
        elif world.judge.take_offs > self._take_offs:
            self._fail("an airframe took off")
        elif world.rows and world.time > self._due:
            self._fail(f"{[row.airframe for row in world.rows]} were still aloft")
        elif world.time > self._due:
            self.bounded, self._due = self.bounded + 1, inf

    def _fail(self, what):
        now = self._world.time
        self.problems.append(f"{what} at {now:.0f} s, in the clearing from {self._since:.0f} s")
        self._due = inf

    def _allowance(self):
        s, world = self._settings, self._world
        rules = world.rules
        wind = max([s.wind, *(f.amount for f in world.scenario.faults if f.kind == "wind")])
        speed = min(rules.transit_speed, s.max_speed - wind)
        places = [row.position[:2] for row in world.rows]
        way = max((max(hypot(*at), rules.prices.distance(at)) for at in places), default=0.0)
        flight = DETOUR * way / speed + s.altitude / rules.climb_rate
        return (flight + (LANDING_TICKS + TICKS_A_DRONE * len(places)) * s.tick) * slowness(s)

    def _is_excused(self):
        faults = (fault for fault, _ in self._world.mishaps.begun if fault.kind in DELAYS)
        recent = self._since - self._settings.abandon
        # A crash and a jump have no end, and count from when they struck.
        return any((f.start if f.end == inf else f.end) > recent for f in faults)
