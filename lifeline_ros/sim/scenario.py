"""Everything that defines a simulated mission, apart from the settings."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path

from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.errors import InputError
from lifeline_ros.geodesy import map_frame as map_frame
from lifeline_ros.paper.model import Point
from lifeline_ros.route_file import load_route
from lifeline_ros.sim.faults import Fault, check_playable, parse_command, parse_fault
from lifeline_ros.tracks import Track, demo_track, read_track
from lifeline_ros.tracks import track_warnings as track_warnings

LIVE = "live"
"""In place of a track file: the team node follows a NavSatFix or clicks."""
LONGEST_S = 3_600_000.0


@dataclass(frozen=True, kw_only=True)
class Request:
    """A scenario as the user wrote it, which can be passed to another process."""

    track: str = ""
    team: str = ""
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
    route: tuple[Point, ...] = ()
    """What the base is told of the team's plans, which the track need not keep to."""


def load_scenario(request: Request, settings: Settings) -> Scenario:
    if request.duration is not None and not 0 < request.duration <= LONGEST_S:
        raise InputError(f"duration must be above 0 and at most {LONGEST_S:.0f} s (1,000 hours)")
    faults = tuple(map(parse_fault, request.faults))
    commands = tuple(map(parse_command, request.commands))
    check_playable(faults, commands, settings)
    trace = Path(request.trace) if request.trace else None
    if trace and request.track and trace.resolve() == Path(request.track).resolve():
        raise InputError(f"the trace would overwrite the track {request.track}")
    track = None
    if request.track not in ("", LIVE):
        track = read_track(Path(request.track), origin=map_frame(settings), team=request.team)
    elif request.team:
        raise InputError("team chooses among the walks of a track file, and none is given")
    elif not request.track:
        track = demo_track()
    return Scenario(
        track=track,
        seed=request.seed,
        duration=request.duration,
        faults=faults,
        commands=commands,
        trace=trace,
        route=load_route(settings),
    )
