"""What the console knows at one moment."""

from dataclasses import dataclass
from functools import cached_property
from math import hypot, inf

from lifeline_ros.console.words import length, place
from lifeline_ros.core.messages.beacon import (
    BASE_STATION,
    NOBODY,
    Beacon,
    Job,
    Mode,
    Order,
    Phase,
    Trouble,
)
from lifeline_ros.core.monitor.advisories import BASE_IS_DEAF
from lifeline_ros.core.monitor.machine import Report
from lifeline_ros.core.monitor.verdict import Check, Level
from lifeline_ros.core.protocols.grants import Line, line_of
from lifeline_ros.core.settings.rules import FRESH_TICKS, Rules
from lifeline_ros.core.vehicle import Vec3
from lifeline_ros.geodesy import MapFrame
from lifeline_ros.paper.model import COMPANION
from lifeline_ros.radio.links import POOR
from lifeline_ros.radio.messages import TEAM
from lifeline_ros.views.legend import State, state_of

QUIET_BEATS = 2
"""Without news for this long an airframe is marked, well before the monitor calls it silent."""
AIRFIELD_RIM = 20.0
"""Metres beyond the farthest pad, within which an airframe needs no fetching."""
_MAY_BE_ELSEWHERE = Trouble.OVERRIDDEN | Trouble.NO_ODOMETRY | Trouble.POOR_POSITION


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
    frame: MapFrame | None
    has_flown: bool
    fetched: frozenset[int]
    """The airframes that the operator has in hand again, whatever their last beacons say."""
    cut_off: frozenset[int] = frozenset()
    """The silent airframes that no radio in contact with the base could hear."""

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

    @cached_property
    def base_is_deaf(self) -> bool:
        return self.check("contact").message == BASE_IS_DEAF

    @cached_property
    def radios(self) -> list[Vec3]:
        """Where those are through which the base would now hear a drone."""
        sound = (drone for drone in self.aloft if not drone.trouble & _MAY_BE_ELSEWHERE)
        flying = [drone.position for drone in sound if drone.airframe not in self.unheard_s]
        return [] if self.base_is_deaf else [self.rules.space.antenna, *flying]

    @cached_property
    def not_known_down(self) -> list[Beacon]:
        """Outward from the base, every airframe that was flying when it was last heard."""
        flying = (d for d in self.report.drones if d.phase is not Phase.PARKED)
        missing = (drone for drone in flying if drone.airframe not in self.fetched)
        return sorted(missing, key=lambda drone: hypot(*drone.position[:2]))

    @cached_property
    def suspects(self) -> list[Beacon]:
        """The silent drones whose silence is their own. The last to fall silent comes first."""
        own = self.report.silent - self.cut_off
        return sorted((d for d in self.not_known_down if d.airframe in own), key=lambda d: -d.beat)

    @cached_property
    def flying_unheard(self) -> list[Beacon]:
        cut_off = (drone for drone in self.not_known_down if drone.airframe in self.cut_off)
        return [drone for drone in cut_off if not self.is_afield(drone)]

    @property
    def base_hears(self) -> bool:
        return BASE_STATION not in self.report.silent and not self.base_is_deaf

    @property
    def silence_is_explained(self) -> bool:
        """Some drones are silent, but each was landing away from the pads, or has been fetched."""
        flying = (drone for drone in self.report.drones if drone.phase is not Phase.PARKED)
        silent = [drone for drone in flying if drone.airframe in self.report.silent]
        return bool(silent) and all(
            d.airframe in self.fetched or self.comes_down_afield(d) for d in silent
        )

    @property
    def is_broken(self) -> bool:
        """No chain is known to lead to the companion."""
        return self.check("chain").level in (Level.ERROR, Level.STALE)

    @property
    def is_over(self) -> bool:
        """A mission was flown, and nothing more is expected to come home by itself."""
        down = all(d not in self.heard and self.is_afield(d) for d in self.not_known_down)
        return self.has_flown and down and self.order.mode in (Mode.IDLE, Mode.LAND)

    @cached_property
    def ready(self) -> list[Beacon]:
        return [d for d in self.heard if d.phase is Phase.PARKED and not d.trouble]

    @cached_property
    def spares_aloft(self) -> list[Beacon]:
        called = Phase.TAKING_OFF, Phase.OUTBOUND
        return [d for d in self.heard if d.phase in called and d.relieves == NOBODY]

    @property
    def line_waits_for_a_battery(self) -> bool:
        if self.order.drawing_in or (self.order.mode is Mode.WAIT and not self.ready):
            return True
        stopped = self.check("reach").level is Level.WARN and not self.check("reach").margin
        has_a_gap = self.check("chain").level is Level.ERROR
        return (stopped or has_a_gap) and not (self.ready or self.spares_aloft)

    def waits_to_go_home(self, drone: Beacon) -> bool:
        return bool(drone.live_role and self.order.assignment(drone.airframe, Job.GO_HOME))

    def relief_for(self, drone: Beacon) -> Beacon | None:
        post = drone.live_role.robot.identifier if drone.live_role else None
        return next((other for other in self.aloft if other.relieves == post), None)

    def comes_down_afield(self, drone: Beacon) -> bool:
        """By its own word, it is down or landing away from the pads."""
        if hypot(*drone.position[:2]) < self.rules.pad_radius + AIRFIELD_RIM:
            return False
        if drone.phase is Phase.PARKED:
            return bool(drone.trouble & Trouble.OFF_PAD)
        return drone.phase is Phase.LANDING or drone.order.mode is Mode.LAND

    def is_overdue(self, drone: Beacon) -> bool:
        flight = min(drone.flight_left, self.rules.longest_hover * self.rules.beat)
        return self.unheard_s.get(drone.airframe, -inf) > flight

    def is_afield(self, drone: Beacon) -> bool:
        """Somebody must go and get it. One that is only cut off comes home by itself."""
        may_fly = drone.airframe in self.cut_off and not self.is_overdue(drone)
        is_lost = self.states[drone.airframe] is State.LOST and not may_fly
        return is_lost or self.comes_down_afield(drone)

    def where(self, drone: Beacon) -> str:
        words = place(drone.position[:2], self.frame)
        return words.get("degrees", words["bearing"])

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
