"""Everything that defines a simulated mission, apart from the settings."""

from dataclasses import dataclass
from pathlib import Path

from lifeline_ros.core.rules import Rules
from lifeline_ros.sim.faults import Fault
from lifeline_ros.tracks import Track


@dataclass(frozen=True, kw_only=True)
class Scenario:
    track: Track | None
    """None leaves the team to a live fix or to clicks, and the end to the operator."""
    seed: int = 0
    duration: float | None = None
    faults: tuple[Fault, ...] = ()
    commands: tuple[tuple[float, str], ...] = ()
    trace: Path | None = None


def track_warnings(track: Track, rules: Rules) -> list[str]:
    warnings = list(track.notes)
    if track.climb_m is not None and track.climb_m > rules.outbound_level / 2:
        warnings.append(
            f"the track climbs {track.climb_m:.0f} m above the base, and the lowest flight level "
            f"is {rules.outbound_level:g} m: the ground is taken to be flat, and a real fleet "
            "could fly into it"
        )
    return warnings
