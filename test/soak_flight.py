"""Flies one of the soak's missions: aims its faults, plays its battery crew, and judges it."""

import re
from collections import Counter
from dataclasses import replace
from math import ceil, hypot, inf

from soak_bounds import Bounds
from soak_clearing import Clearing

from lifeline_ros.core.messages.beacon import Mode, Phase, Trouble
from lifeline_ros.core.settings.rules import PAD_HOVER
from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.sim.faults import parse_fault
from lifeline_ros.sim.heights import Heights
from lifeline_ros.sim.mission import Mission
from lifeline_ros.sim.summary import summarise
from lifeline_ros.terrain.airspace import rules_for

UNSTEERED = "takeover", "restart", "stall", "gnss_loss"
MISPLACED = "gnss_loss", "gnss_jump"


class Flight:
    def __init__(self, case, listener=None):
        self.case, self.events, self.summary = case, [], None
        self.settings = s = Settings(**case.settings)
        self.mission = Mission(rules_for(s), case.scenario, self._on_event)
        self.world = self.mission.world
        self.bounds = Bounds(self.world)
        self.clearing = Clearing(self.world)
        self.battery_changes = []
        """The time and the airframe of each that the crew made."""
        self._listener = listener
        self._unaimed = sorted(case.aimed, key=lambda fault: fault.start)
        self._refused_take_offs = set()
        self._spent, self._crew_done_at = [], inf
        self._overridden_s, self._farthest = Counter(), 0.0
        # A failsafe descent drifts with the wind, perhaps into a slope, and a landing trusts the
        # elevation file. Others are judged as ever.
        ground = self.world.judge.ground
        self._heights = Heights(ground, s) if ground.terrain else None
        self._drifting, self._misled = set(), set()
        self._told_to_land_at = inf

    def run(self):
        while not self.world.ended:
            self.step()
        self.world.close()
        self.summary = summarise(self.world, [])
        return self

    def step(self):
        if self._unaimed and self.world.zero is not None:
            self._aim()
        self.mission.step()
        self.bounds.watch()
        self.clearing.watch()
        self._watch()
        if self._spent:
            self._change_batteries()

    def inject(self, spec):
        """Adds a fault to the scenario, which then replays this flight."""
        world, fault = self.world, parse_fault(spec)
        world.scenario = replace(world.scenario, faults=(*world.scenario.faults, fault))
        world.mishaps.add(fault)

    @property
    def struck(self):
        """The faults that did something."""
        begun = [fault for fault, _ in self.world.mishaps.begun]
        return [f for f in begun if f.kind != "no_take_off" or f in self._refused_take_offs]

    def _on_event(self, event):
        self.events.append(event)
        if event.kind == "landing" and self.case.crew_s:
            self._spent.append(int(re.search(r"airframe (\d+)", event.text)[1]))
        if self._listener:
            self._listener(event)

    def _aim(self):
        world = self.world
        now = world.time + world.rules.beat
        if self._unaimed[0].start > now:
            return
        line = sorted({row.identifier for row in world.rows if row.launched})
        for fault in [fault for fault in self._unaimed if fault.start <= now]:
            if fault.kind == "no_take_off":
                ready = self._is_taking_off()
            else:
                ready = line or (world.rows and not isinstance(fault.who, int))
            if ready:
                who = line[fault.who % len(line)] if isinstance(fault.who, int) else fault.who
                subject = fault.kind if who is None else f"{fault.kind}:{who}"
                rest = re.sub(r".*@[\d.]+", "", fault.spec)
                self.inject(f"{subject}@{ceil(world.time) + 1}{rest}")
                self._unaimed.remove(fault)

    def _is_taking_off(self):
        aloft = {row.airframe for row in self.world.rows} | self.world.crashed
        latest = self.world.latest
        return any(b.phase is Phase.TAKING_OFF and a not in aloft for a, b in latest.items())

    def _change_batteries(self):
        """One after the other, each as the service `battery_changed` does it."""
        now, airframe = self.world.time, self._spent[0]
        self._crew_done_at = min(self._crew_done_at, now + self.case.crew_s)
        if now >= self._crew_done_at:
            drone = self.mission.drones.get(airframe)
            if drone and self.world.latest[airframe].phase is Phase.PARKED:
                drone.health.battery_changed()
                self.battery_changes.append((now, airframe))
            self._spent, self._crew_done_at = self._spent[1:], inf

    def _watch(self):
        world = self.world
        for row in world.rows:
            self._farthest = max(self._farthest, hypot(row.position[0], row.position[1]))
            if self._is_overridden(row):
                self._overridden_s[row.airframe] += world.rules.beat
        if world.mishaps.active:
            self._drifting |= world.mishaps.victims("gnss_loss")
            if any(world.mishaps.of("no_take_off")) and self._is_taking_off():
                self._refused_take_offs |= {f for f, _ in world.mishaps.of("no_take_off")}
        if world.mode is Mode.LAND:
            self._told_to_land_at = min(self._told_to_land_at, world.time)
        if self.settings.map_error:
            self._misled |= {row.airframe for row in world.rows if self._lands_too_low(row)}
        if self._excuses_heights():
            self._drifting &= {row.airframe for row in world.rows}
            excused = self._drifting | self._misled
            self._heights.sample([row for row in world.rows if row.airframe not in excused])

    def _excuses_heights(self):
        faults = self.case.aimed + self.world.scenario.faults
        drifts = any(fault.kind == "gnss_loss" for fault in faults)
        return self._heights and (drifts or self.settings.map_error)

    def _lands_too_low(self, row):
        """The true ground is as high as the hover from which it means to touch down."""
        world, place = self.world, self.world.latest[row.airframe].lands_at
        error = place and world.judge.ground.elevation(*place) - world.rules.space.ground(place)[2]
        return place and error > PAD_HOVER - self.settings.position_error

    def _is_overridden(self, row):
        trouble = self.world.latest[row.airframe].trouble
        return trouble and trouble & Trouble.OVERRIDDEN

    def problems(self):
        """All that went wrong, beyond the limits that docs/faults.md states for what struck."""
        s, world, result, faults = self.settings, self.world, self.summary, self.struck
        broken = result["broken_invariants"]
        if self._excuses_heights():
            broken = [name for name in broken if name not in world.judge.heights.broken]
            broken += self._heights.broken
        fence = s.geofence_radius or inf
        fence += sum(f.amount for f in faults if f.kind in ("gust", "gnss_jump"))
        wind = max([s.wind, *(f.amount for f in faults if f.kind == "wind")])
        fence += sum(wind * (f.end - f.start) for f in faults if f.kind == "gnss_loss")
        unsteered = sum(f.end - f.start for f in faults if f.kind in ("restart", "stall"))
        unsteered += max(self._overridden_s.values(), default=0)
        longest = (s.endurance or inf) + max(0, unsteered - s.reserve / 2)
        packs = inf if s.batteries is None or s.charge_time else s.batteries
        aloft = [row.airframe for row in world.rows if not self._is_overridden(row)]
        launched = Counter(e.text.split()[1] for e in self.events if e.kind == "launch")
        outages = ", ".join(f"{a:.0f} to {b:.0f} s" for a, b in self.bounds.unexplained[:3])
        harm = ", ".join(
            f"{harm['kind']} of airframe {harm['airframe']} at {harm['time']:.0f} s"
            for harm in result["harm"]
            if not self._explains(harm)
        )
        failures = {
            f"clearance {result['min_clearance_m']} m": (result["min_clearance_m"] or 9) < 2,
            f"broken past its bound from {outages}": outages,
            f"harm: {harm}": harm,
            f"broke {broken}": broken,
            f"{aloft} aloft at the end": aloft and result["ended"] != "duration",
            "it did not end by itself": result["ended"] == "stuck",
            f"flight of {result['longest_flight_s']} s": result["longest_flight_s"] > longest,
            "an identifier launched twice": max(launched.values(), default=0) > 1,
            f"{self._farthest:.0f} m out, past the geofence": self._farthest > fence,
            f"{result['take_offs']} flights on {s.batteries} packs": result["take_offs"] > packs,
        }
        return [text for text, failed in failures.items() if failed] + self.clearing.problems

    def _explains(self, harm):
        """Whether a stated limit of a fault that struck during this airframe's flight allows it."""
        airframe, time = harm["airframe"], harm["time"]
        take_offs = (e for e in self.events if e.text == f"airframe {airframe} takes off")
        since = max((event.time for event in take_offs if event.time <= time), default=-inf)
        begun = [(f, victims) for f, victims in self.world.mishaps.begun if f.start <= time]
        own = {f.kind for f, victims in begun if airframe in victims and f.start >= since}
        if harm["kind"] == "geofence":
            # A gust also moves those that fly near its victim.
            gusts = (f.kind == "gust" and time <= f.end + self.settings.tick for f, _ in begun)
            return bool(own & set(MISPLACED)) or any(gusts)
        # With its battery empty, the autopilot puts it down wherever it is.
        ran_empty = bool(self.settings.endurance and own & {"drain", *UNSTEERED})
        if harm["kind"] == "empty_battery":
            return ran_empty
        # One that is cut off, with no battery to wait for its turn in the lane, lands where it is.
        cut_off = self.settings.endurance and any(
            window.start <= time <= window.end for window in self.bounds.windows
        )
        cut_off = cut_off or (self.settings.endurance and "silence" in own)
        if harm["kind"] == "steep_landing":
            return bool(own & set(MISPLACED) or ran_empty or cut_off)
        # Whatever lands away from the base comes down in the trees, or on ground that it misjudges.
        had_to_land = ran_empty or cut_off or time >= self._told_to_land_at
        bad_ground = self.settings.tree_height or airframe in self._misled
        return bool(own & set(MISPLACED) or (had_to_land and bad_ground))
