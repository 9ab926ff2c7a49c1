"""A past flight, whatever it was read from."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from lifeline_ros.core.monitor.logbook import Event
from lifeline_ros.core.monitor.machine import Fix
from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.paper.model import COMPANION
from lifeline_ros.sim.mission_file import MissionFile
from lifeline_ros.sim.trace import Row

MID_AIR = 8.0
"""Metres. An airframe whose rows end higher than this has not landed."""
NEAR_THE_GROUND = 2.0
"""Metres. One whose rows end lower than this has."""
OnProgress = Callable[[float], None]
"""Takes the share of the work that is done."""


class Sample(NamedTuple):
    time: float
    rows: list[Row]
    on_mission: bool
    old: frozenset[int] = frozenset()
    """The airframes in `rows` whose position is up to a tick old: too old for a clearance."""
    unheard: Sequence[Row] = ()
    """The silent ones, where they were last heard."""
    doubtful: bool = False
    """A gap in `rows` proves nothing, since a silent drone may be filling it."""
    after_rest: bool = False
    """Nobody flew since the last sample, so no data is missing in between."""


@dataclass(kw_only=True)
class Flight:
    """All its times are those of its source's clock."""

    source: Literal["trace", "truth", "telemetry"]
    """What the positions come from."""
    settings: Settings
    samples: Iterable[Sample]
    """In order, and to be read once."""
    count: int
    notes: list[str]
    events: list[Event] = field(default_factory=list)
    team: list[Fix] = field(default_factory=list)
    broken: set[str] = field(default_factory=set)
    """The invariants that were found broken while reading."""
    unchecked: list[str] = field(default_factory=list)
    """What this source cannot show."""
    own_settings: bool = False
    """The settings are those that it was flown with, and not assumed."""
    mission: MissionFile | None = None
    """Its `zero` is on the source's clock too."""
    is_whole: bool = False
    """The mission file shows that nothing of the flight is missing."""
    cut_short: bool = False
    monitored: bool = False
    """The paper's invariants were checked again, on telemetry."""
    unmonitored_s: float = 0.0

    @property
    def seed(self) -> int | None:
        return self.mission.seed if self.mission else None

    @property
    def lacks_true_ground(self) -> bool:
        """It was simulated with `map_error`, and only its mission file has the seed of that."""
        s = self.settings
        return bool(s.terrain and s.map_error and self.source != "telemetry") and self.seed is None


def in_line(row: Row) -> bool:
    return row.alive and row.launched


def is_companion(row: Row) -> bool:
    return row.identifier == COMPANION and row.alive and row.launched


def name_of(row: Row) -> str:
    if row.identifier < 0:
        return f"airframe {row.airframe}"
    role = f"relay {row.identifier}" if row.identifier else "the companion"
    return f"{role} (airframe {row.airframe})"
