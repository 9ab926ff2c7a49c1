"""What the console knows at one moment, and the words for its quantities."""

from dataclasses import dataclass
from functools import cached_property
from math import hypot, inf

from lifeline_ros.core.messages.beacon import BASE_STATION, Beacon, Order, Phase, Trouble
from lifeline_ros.core.monitor.machine import Report
from lifeline_ros.core.monitor.verdict import Check, Level
from lifeline_ros.core.protocols.grants import Line, line_of
from lifeline_ros.core.settings.rules import FRESH_TICKS, Rules
from lifeline_ros.paper.model import COMPANION
from lifeline_ros.radio.links import POOR
from lifeline_ros.radio.messages import TEAM
from lifeline_ros.views.legend import State, state_of

QUIET_BEATS = 2
"""Without news for this long an airframe is marked, well before the monitor calls it silent."""


@dataclass(frozen=True)
class Link:
    inner: Beacon | None
    """None for the base."""
    outer: Beacon
    margin: float | None
    """None if an end has gone quiet."""
    loss: float | None
    colour: str
    words: str


@dataclass(frozen=True)
class Situation:
    rules: Rules
    report: Report
    order: Order
    unheard_s: dict[int, float]
    """For how long each radio that has gone quiet has been so."""
    losses: dict[tuple[int, int], float]
    """The share of the second's beacons that the first has missed, where radios measure it."""

    @cached_property
    def states(self) -> dict[int, State]:
        return {d.airframe: state_of(d, self.report, self.rules) for d in self.report.drones}

    @cached_property
    def drones(self) -> dict[int, Beacon]:
        return {drone.airframe: drone for drone in self.report.drones}

    @cached_property
    def heard(self) -> list[Beacon]:
        return [d for d in self.report.drones if d.airframe not in self.report.silent]

    @cached_property
    def aloft(self) -> list[Beacon]:
        """Outward from the base, without those that were given up."""
        flying = (d for d in self.report.drones if d.phase is not Phase.PARKED)
        present = (d for d in flying if self.states[d.airframe] is not State.LOST)
        return sorted(present, key=lambda drone: hypot(*drone.position[:2]))

    @cached_property
    def line(self) -> Line:
        return line_of(self.aloft)

    @cached_property
    def links(self) -> list[Link]:
        return [self._link(*link) for link in self.report.links]

    @property
    def team_age_s(self) -> float:
        return max(self.report.time - self.report.team.time, 0) if self.report.team else inf

    @property
    def team_is_fresh(self) -> bool:
        return self.team_age_s <= FRESH_TICKS * self.rules.settings.tick

    @property
    def team_link(self) -> str:
        margin = self.check("team").margin
        if margin is None or COMPANION not in self.line:
            return ""
        companion = self.line[COMPANION][0].airframe
        if companion in self.unheard_s:
            return "link: no data"
        words = length(margin) if margin >= 0 else f"broken by {length(-margin)}"
        return f"link: {words}{self._loss(companion, TEAM)[1]}"

    def is_afield(self, drone: Beacon) -> bool:
        """Down away from its pad, or given up: somebody must go and get it."""
        down = drone.phase is Phase.PARKED and drone.trouble & Trouble.OFF_PAD
        return bool(down) or self.states[drone.airframe] is State.LOST

    def check(self, name: str) -> Check:
        unknown = Check(name, Level.STALE, "not checked")
        return next((check for check in self.report.checks if check.name == name), unknown)

    def _loss(self, a: int, b: int) -> tuple[float | None, str]:
        loss = max((self.losses[p] for p in ((a, b), (b, a)) if p in self.losses), default=None)
        return loss, "" if loss is None else f", {loss:.0%} lost"

    def _link(self, margin: float, inner: Beacon | None, outer: Beacon) -> Link:
        a, b = inner.airframe if inner else BASE_STATION, outer.airframe
        if a in self.unheard_s or b in self.unheard_s:
            return Link(inner, outer, None, None, "bad", "no data")
        loss, lost = self._loss(a, b)
        if margin < 0:
            return Link(inner, outer, margin, loss, "bad", f"broken by {length(-margin)}{lost}")
        if margin < self.rules.settings.position_error or 100 * (loss or 0) > POOR:
            return Link(inner, outer, margin, loss, "doubt", f"weak: {length(margin)}{lost}")
        return Link(inner, outer, margin, loss, "good", f"{length(margin)}{lost}")


def length(metres: float) -> str:
    return f"{metres:.0f} m" if metres < 999.5 else f"{metres / 1000:.2f} km"


def duration(seconds: float) -> str:
    """Rounded down, since most are time that is left."""
    whole = max(int(seconds), 0)
    if whole < 120:
        return f"{whole} s"
    return f"{whole // 60} min" if whole < 7200 else f"{whole // 3600} h {whole // 60 % 60} min"
