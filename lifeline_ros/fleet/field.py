"""A physical fleet: its fleet file, and the processes of each drone and of the ground station."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from lifeline_ros.console.tiles import tile_notes
from lifeline_ros.core.messages.beacon import BASE_STATION
from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.core.settings.schema import finite, settings_from, unknown
from lifeline_ros.errors import InputError
from lifeline_ros.fleet.description import (
    Fleet,
    NodeSpec,
    drone_node,
    ground_nodes,
    local_discovery,
    parameters_from,
    radio_node,
)
from lifeline_ros.fleet.own_bridge import OWN, own_bridge_node, own_link
from lifeline_ros.fleet.px4 import bridge_node, require_bridge
from lifeline_ros.fleet.watchers import watchers
from lifeline_ros.geodesy import map_frame
from lifeline_ros.radio.config import OPTIONAL, REQUIRED, radio_parameters
from lifeline_ros.radio.keys import read_key
from lifeline_ros.radio.messages import TEAM
from lifeline_ros.settings_file import beside, read_yaml, settings_values
from lifeline_ros.team.config import cot_parameters, team_parameters
from lifeline_ros.terrain.airspace import rules_for
from lifeline_ros.terrain.notes import ground_notes
from lifeline_ros.textfile import user_path
from lifeline_ros.tracks import read_track, track_warnings
from lifeline_ros.vehicles.px4.address import parse_address, parse_namespace
from lifeline_ros.vehicles.used_battery import state_folder

_PLACE = ("latitude", "longitude", "altitude")
_NOT_SETTINGS = {
    "relays": "it follows from airframes",
    "pads": "each airframe has its pad",
    "pad_spacing": "each airframe has its pad",
    "battery_swap": "in the field only `lifeline battery-changed` says that a battery is fresh",
} | {f"base_{name}": f"it is the {name} under base" for name in _PLACE}
_TUNING = {"drag": 2.0, "min_battery": 1.0}
"""The greatest value of each of the bridge's optional numbers."""


@dataclass(frozen=True)
class FleetFile:
    rules: Rules
    links: tuple[dict[str, object], ...]
    """For each airframe, how our bridge reaches its PX4, or how its own bridge is started."""
    notes: tuple[str, ...]
    radio: dict[str, object]
    """The parameters from each optional section. Without `radio`, beacons go by DDS."""
    team: dict[str, object]
    cot: dict[str, object]


def read_fleet_file(name: str) -> FleetFile:
    if not name:
        raise InputError("name the fleet file; config/fleet.yaml in this package is an example")
    path = user_path(name)
    document, notes = read_yaml(path)
    if not document:
        raise InputError(f"{path}: is empty; config/fleet.yaml in this package is an example")
    try:
        rules, links = _fleet(document, path)
        radio = _radio(document["radio"], path.parent) if "radio" in document else {}
        team = team_parameters(document["team"]) if "team" in document else {}
        cot = cot_parameters(document["cot"]) if "cot" in document else {}
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    notes += [*ground_notes(rules.settings), *tile_notes(rules.settings)]
    if rules.settings.endurance is None:
        notes.append(
            "endurance is unset: only a vehicle's own estimate, if it has one, ends a flight"
        )
    return FleetFile(rules, links, tuple(notes), radio, team, cot)


def drone_fleet(file: FleetFile, airframe: str) -> Fleet:
    """What runs on one companion computer."""
    bridge = airframe_bridge(file, airframe)
    number, shared = int(airframe), parameters_from(file.rules.settings)
    # Our bridges report for preflight themselves. For a user's own, the drone's node does.
    shared |= {"preflight": bool(bridge.command), "state_folder": str(state_folder())}
    return _computer(file, number, [bridge, drone_node(number, shared)])


def airframe_bridge(file: FleetFile, airframe: str) -> NodeSpec:
    """Raises InputError unless this computer can run it."""
    rules = file.rules
    if airframe not in map(str, range(rules.airframes)):
        raise InputError(
            f"airframe must be a number from 0 to {rules.airframes - 1}, not {airframe!r}"
        )
    link = file.links[int(airframe)]
    if link["link"] == OWN:
        return own_bridge_node(rules, int(airframe), link)
    require_bridge(str(link["link"]))
    return bridge_node(rules, int(airframe), link)


def base_fleet(
    file: FleetFile, *, track: str = "", team: str = "", record: str = "", view: str = ""
) -> tuple[Fleet, list[str]]:
    """What runs on the ground station, and warnings about the track."""
    rules, warnings = file.rules, []
    if track:
        walk = read_track(Path(track), origin=map_frame(rules.settings), team=team)
        warnings = track_warnings(walk, rules)
    shared = parameters_from(rules.settings)
    base, monitor = ground_nodes(shared, preflight=True)
    nodes = [
        base,
        replace(monitor, parameters=monitor.parameters | {"narrate": True}),
        NodeSpec(
            module="team",
            name="team",
            parameters=shared | {"track": track, "team": team},
            respawn=True,
        ),
        *watchers(shared, record=record, view=view, steerable=False),
    ]
    if file.cot:
        nodes.append(
            NodeSpec(module="team_map", name="team_map", parameters=shared | file.cot, respawn=True)
        )
    return _computer(file, BASE_STATION, nodes), warnings


def team_fleet(file: FleetFile) -> Fleet:
    """What runs on the computer that the team carries."""
    shared = parameters_from(file.rules.settings)
    source = NodeSpec(
        module="team", name="team_source", parameters=shared | file.team, respawn=True
    )
    return _computer(file, TEAM, [source]) if file.radio else Fleet(nodes=[source])


def _computer(file: FleetFile, airframe: int, nodes: list[NodeSpec]) -> Fleet:
    if file.radio:
        read_key(Path(str(file.radio["key_file"])))  # So that nothing starts without a good one.
    radio = radio_node(airframe, parameters_from(file.rules.settings), file.radio)
    return Fleet(nodes=[radio, *nodes], env=local_discovery() if file.radio else {})


def _radio(section: Any, folder: Path) -> dict[str, object]:
    _check_keys(section, "radio", REQUIRED, OPTIONAL)
    try:
        return radio_parameters(section, folder)
    except InputError as error:
        raise InputError(f"in radio: {error}") from error


def _fleet(document: dict[str, Any], path: Path) -> tuple[Rules, tuple[dict[str, object], ...]]:
    _check_keys(document, "the file", ("base", "airframes"), ("settings", "radio", "team", "cot"))
    base, entries = document["base"], document["airframes"]
    _check_keys(base, "base", _PLACE)
    values = beside(path, settings_values(_mapping(document.get("settings") or {}, "settings")))
    for key, reason in _NOT_SETTINGS.items():
        if values.get(key) is not None:
            raise InputError(f"remove {key} from settings: {reason}")
    numbers = [str(number) for number in range(len(_mapping(entries, "airframes")))]
    if not numbers or set(entries) != set(numbers):
        found = ", ".join(entries) or "none"
        raise InputError(f"number the airframes from 0 without a gap; the file has {found}")
    pads: list[float] = []
    links = []
    for number in numbers:
        entry, where = entries[number], f"airframe {number}"
        kind = str(_mapping(entry, where).get("link", "mavlink")).lower()
        if kind not in ("mavlink", "dds", OWN):
            raise InputError(f"{where}: link must be mavlink or dds for PX4, or own, not {kind!r}")
        if kind == OWN:
            _check_keys(entry, where, ("pad", "link", "command"))
        else:
            required = "pad", "link", "address", "system_id"
            _check_keys(entry, where, required, (*_TUNING, "truth_address"))
        try:
            pads += _pad(entry["pad"])
            links.append(own_link(entry["command"], path.parent) if kind == OWN else _link(entry))
        except InputError as error:
            raise InputError(f"{where}: {error}") from error
    _check_distinct(links)
    values |= {f"base_{name}": base[name] for name in _PLACE}
    values |= {"relays": len(links) - 1, "pads": pads, "battery_swap": None}
    return rules_for(settings_from(values)), tuple(links)


def _pad(value: object) -> list[float]:
    if not isinstance(value, list) or len(value) != 2:
        raise InputError(f"pad must be [EAST, NORTH], in metres from the base, not {value!r}")
    return [finite("pad", axis) for axis in value]


def _link(entry: dict[str, Any]) -> dict[str, object]:
    kind, system_id = str(entry["link"]).lower(), finite("system_id", entry["system_id"])
    if not (system_id.is_integer() and 1 <= system_id <= 254):
        raise InputError(f"system_id must be a whole number from 1 to 254, not {system_id:g}")
    address = str(entry["address"])
    if kind == "dds":
        address = parse_namespace(address)
    else:
        parse_address(address)
    link: dict[str, object] = {"link": kind, "address": address, "system_id": int(system_id)}
    if "truth_address" in entry:
        parse_address(truth_address := str(entry["truth_address"]))
        link["truth_address"] = truth_address
    for name in _TUNING.keys() & entry.keys():
        link[name] = value = finite(name, entry[name])
        if not 0 <= value <= _TUNING[name]:
            raise InputError(f"{name} must be between 0 and {_TUNING[name]:g}, not {value:g}")
    return link


def _check_distinct(links: list[dict[str, object]]) -> None:
    """A MAVLink address is local to its computer, but a DDS namespace spans the mesh."""
    owners: dict[str, int] = {}
    for number, link in enumerate(links):
        if link["link"] == OWN:
            continue
        names = [f"system_id {link['system_id']}"]
        names += [f"the DDS namespace '{link['address']}'"] * (link["link"] == "dds")
        for name in names:
            if (owner := owners.setdefault(name, number)) != number:
                raise InputError(f"airframes {owner} and {number} both have {name}")


def _mapping(value: object, where: str) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise InputError(f"{where} must hold lines of the form 'key: value'")
    return value


def _check_keys(
    value: object, where: str, required: tuple[str, ...], optional: Iterable[str] = ()
) -> None:
    mapping, known = _mapping(value, where), (*required, *optional)
    for key in mapping:
        if key not in known:
            raise InputError(f"in {where}: {unknown('key', key, known)}")
    if missing := [key for key in required if key not in mapping]:
        raise InputError(f"{where} lacks {', '.join(missing)}")
