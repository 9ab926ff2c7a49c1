"""Everything that defines a simulated mission, apart from the settings."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path

from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.errors import InputError
from lifeline_ros.geodesy import MapFrame
from lifeline_ros.sim.faults import Fault, parse_command, parse_fault
from lifeline_ros.tracks import Track, demo_track, read_track

LIVE = "live"
"""In place of a track file: the team node follows a NavSatFix or clicks."""
LONGEST_S = 3_600_000.0


@dataclass(frozen=True, kw_only=True)
class Request:
    """A scenario as the user wrote it, which can be passed to another process."""

    track: str = ""
    seed: int = 0
    duration: float | None = None
    faults: tuple[str, ...] = ()
    commands: tuple[str, ...] = ()
    trace: str = ""

    def to_json(self) -> str:
        return json.dumps(asdict(self))

    @classmethod
    def from_json(cls, text: str) -> "Request":
        try:
            return cls(**json.loads(text))
        except (ValueError, TypeError) as error:
            raise InputError(f"cannot read the request {text!r}: {error}") from error


@dataclass(frozen=True, kw_only=True)
class Scenario:
    track: Track | None
    """None leaves the team to the team node, and the end to the operator."""
    seed: int = 0
    duration: float | None = None
    faults: tuple[Fault, ...] = ()
    commands: tuple[tuple[float, str], ...] = ()
    trace: Path | None = None


def load_scenario(request: Request, settings: Settings) -> Scenario:
    if request.duration is not None and not 0 < request.duration <= LONGEST_S:
        raise InputError(f"duration must be above 0 and at most {LONGEST_S:.0f} s (1,000 hours)")
    faults = tuple(map(parse_fault, request.faults))
    commands = tuple(map(parse_command, request.commands))
    trace = Path(request.trace) if request.trace else None
    if trace and request.track and trace.resolve() == Path(request.track).resolve():
        raise InputError(f"the trace would overwrite the track {request.track}")
    track = None
    if request.track != LIVE:
        origin = map_frame(settings)
        track = read_track(Path(request.track), origin=origin) if request.track else demo_track()
    return Scenario(
        track=track,
        seed=request.seed,
        duration=request.duration,
        faults=faults,
        commands=commands,
        trace=trace,
    )


def map_frame(settings: Settings) -> MapFrame | None:
    if settings.base_latitude is None or settings.base_longitude is None:
        return None
    return MapFrame(settings.base_latitude, settings.base_longitude)


def track_warnings(track: Track, rules: Rules) -> list[str]:
    warnings = list(track.notes)
    if track.climb_m is not None and track.climb_m > rules.outbound_level / 2:
        warnings.append(
            f"terrain: the track climbs {track.climb_m:.0f} m above the base, and the lowest "
            f"flight level is {rules.outbound_level:g} m. The ground is taken to be flat; a real "
            "fleet could fly into it"
        )
    return warnings
