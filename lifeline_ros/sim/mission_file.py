"""The mission file: what a report needs of a simulated flight, besides the drones' positions.

It is JSON, and lies beside a trace or in a recording's folder, so that neither of those changes
for the programs that read them. Its times are mission time.
"""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from lifeline_ros.core.settings.schema import SPECS, Settings, finite, settings_from
from lifeline_ros.errors import InputError
from lifeline_ros.paper.model import Point
from lifeline_ros.sim.harm import KINDS, Harm
from lifeline_ros.sim.pack_use import PackUse
from lifeline_ros.textfile import read_text, user_path

FORMAT = 1
NAME = "mission.json"
MOST_BYTES = 100_000_000
_FILE_SETTINGS = ("terrain", "geofence", "no_fly", "route")


@dataclass(kw_only=True)
class MissionFile:
    settings: Settings
    base: Point | None = None
    """Latitude and longitude, if they are known."""
    seed: int | None = None
    """With `map_error`, it gives the true ground. Earlier releases did not write it."""
    team: list[Point] = field(default_factory=list)
    """Where the team was at each of `TeamLink`'s looks."""
    ended: str | None = None
    """As in the summary. None while the flight goes on, and then all that follows is empty."""
    zero: float | None = None
    """The simulation's clock at mission time 0."""
    rows: int = 0
    """How many the whole trace has."""
    last_aloft: float = 0.0
    end: float = 0.0
    aloft_at_end: int = 0
    landmarks: list[tuple[float, int, Point]] = field(default_factory=list)
    """A few of the trace's rows, as time, airframe and place, which tell it from another trace."""
    switches: list[float] = field(default_factory=list)
    """When the operator's orders began to call for a line, when they ceased to, and so on."""
    crashes: list[tuple[float, int]] = field(default_factory=list)
    """The time and the airframe of each fault `crash`."""
    silenced: bool = False
    """Whether the fault `silence` struck."""
    knows_batteries: bool = False
    harm: list[Harm] = field(default_factory=list)
    packs: PackUse | None = None
    broken: list[str] = field(default_factory=list)
    """The invariants that the monitor found broken."""


def beside_trace(trace: Path) -> Path:
    return trace.with_name(f"{trace.name}.{NAME}")


def write_mission_file(mission: MissionFile, path: Path) -> None:
    settings = asdict(mission.settings)
    for key in _FILE_SETTINGS:
        # The report may be made in another folder.
        if settings[key] and (file := user_path(settings[key])).exists():
            settings[key] = str(file.absolute())
    document = {"lifeline_mission": FORMAT} | vars(mission) | {"settings": settings}
    try:
        path.write_text(json.dumps(document, separators=(",", ":")) + "\n", encoding="utf-8")
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from error


def read_mission_file(path: Path, notes: list[str]) -> MissionFile:
    text, _ = read_text(path, max_bytes=MOST_BYTES)
    try:
        document = json.loads(text)
        if (version := _whole(document["lifeline_mission"])) <= FORMAT:
            return _mission_from(document, notes)
    except (ValueError, TypeError, LookupError, AttributeError, RecursionError) as error:
        cause = f" ({error})" if isinstance(error, InputError) else ""
        raise InputError(f"{path} is damaged{cause}: copy it again, or remove it") from error
    raise InputError(f"{path} has format {version}, and this release reads up to {FORMAT}: upgrade")


def stored_settings(values: Mapping[str, object], notes: list[str]) -> Settings:
    """From a file that another release may have written."""
    if foreign := sorted(values.keys() - SPECS.keys()):
        notes.append(f"ignored settings of another release: {', '.join(foreign)}")
    return settings_from({key: value for key, value in values.items() if key in SPECS})


def _mission_from(document: dict[str, Any], notes: list[str]) -> MissionFile:
    base, ended, zero = document["base"], document["ended"], document["zero"]
    if not isinstance(seed := document.get("seed"), int | None):
        raise InputError("the seed is not a whole number")
    if base is not None:
        # The settings know what a latitude and a longitude may be.
        Settings(base_latitude=base[0], base_longitude=base[1])
    return MissionFile(
        settings=stored_settings(document["settings"], notes),
        base=None if base is None else _point(base),
        seed=seed,
        team=[_point(place) for place in document["team"]],
        ended=None if ended is None else str(ended),
        zero=None if zero is None else _number(zero),
        rows=_whole(document["rows"]),
        last_aloft=_number(document["last_aloft"]),
        end=_number(document["end"]),
        aloft_at_end=_whole(document["aloft_at_end"]),
        landmarks=[(_number(t), _whole(a), _point(at)) for t, a, at in document["landmarks"]],
        switches=sorted(map(_number, document["switches"])),
        crashes=[(_number(time), _whole(airframe)) for time, airframe in document["crashes"]],
        silenced=bool(document["silenced"]),
        knows_batteries=bool(document["knows_batteries"]),
        harm=[
            Harm(_number(time), _whole(airframe), KINDS[KINDS.index(kind)], _point(place))
            for time, airframe, kind, place in document["harm"]
        ],
        packs=_pack_use(document.get("packs")),
        broken=[str(name) for name in document["broken"]],
    )


def _pack_use(values: Any) -> PackUse | None:
    if values is None:
        return None
    used, ran_out, changes = values
    return PackUse(_whole(used), None if ran_out is None else _number(ran_out), _whole(changes))


def _number(value: object) -> float:
    if abs(number := finite("each figure", value)) > 1e11:
        raise InputError(f"{number:g} is neither a time nor a place")
    return number


def _whole(value: object) -> int:
    return int(_number(value))


def _point(pair: Any) -> Point:
    east, north = pair
    return _number(east), _number(north)
