"""The processes of PX4 vehicles: a bridge for each, and in simulation the firmware too."""

import importlib.util
import shutil
from collections.abc import Mapping
from pathlib import Path

from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.errors import InputError
from lifeline_ros.fleet.description import NodeSpec, Program
from lifeline_ros.geodesy import MapFrame
from lifeline_ros.terrain import load_terrain
from lifeline_ros.vehicles.contract.preflight import pad_of
from lifeline_ros.vehicles.px4.sitl import agent_argv, px4_executable, sitl_process

Processes = tuple[list[NodeSpec], list[Program]]
_ANYWHERE = {"base_latitude": 47.0, "base_longitude": 8.0, "base_altitude": 500.0}
"""Simulated GNSS needs a place on Earth, even where the settings name none."""
_BRIDGE_MODULES = ("pymavlink", "serial", "transforms3d")


def bridge_parameters(rules: Rules, airframe: int) -> dict[str, object]:
    """What every bridge is told, ours or a user's own."""
    east, north, up = pad_of(rules, airframe)
    return {
        "airframe": airframe,
        "pad_x": east,
        "pad_y": north,
        "pad_z": up,
        "tick": rules.settings.tick,
        "position_error": rules.settings.position_error,
        "endurance": rules.settings.endurance or 0.0,
        **_base_position(rules),
    }


def bridge_node(rules: Rules, airframe: int, link: Mapping[str, object]) -> NodeSpec:
    """`link` has the bridge's parameters that do not follow from the settings."""
    parameters = bridge_parameters(rules, airframe)
    if terrain := load_terrain(rules.settings):
        parameters["terrain_digest"] = terrain.digest
        if terrain.site:
            parameters["terrain_altitude"] = terrain.site.altitude
    return NodeSpec(
        module="px4_bridge",
        name="vehicle",
        namespace=f"/airframe_{airframe}",
        parameters={**parameters, **link},
        # A new bridge takes a flying vehicle back, unless a pilot or another failsafe has it.
        respawn=True,
    )


def require_bridge(link: str) -> None:
    """Raises InputError unless this computer can run a bridge over `link`."""
    if missing := [name for name in _BRIDGE_MODULES if importlib.util.find_spec(name) is None]:
        raise InputError(
            f"the PX4 bridge cannot import {', '.join(missing)}: "
            "pip install pymavlink pyserial transforms3d"
        )
    if link == "dds" and importlib.util.find_spec("px4_msgs") is None:
        raise InputError("the dds link needs px4_msgs of the firmware's release, built and sourced")


def sih_processes(rules: Rules, folder: Path, *, link: str, speed: float) -> Processes:
    """One PX4 on each pad, with its built-in simulator. Its instance number is the airframe's."""
    if speed != 1:
        raise InputError(f"PX4 flies on wall time, so speed must be 1, not {speed:g}")
    px4_executable()
    require_bridge(link)
    nodes, programs = [], []
    if link == "dds":
        argv = agent_argv()
        if shutil.which(argv[0]) is None:
            raise InputError(f"the dds link needs {argv[0]} on PATH")
        programs.append(Program(name="xrce_agent", argv=tuple(argv)))
    base, altitude_m = base_site(rules)
    terrain = load_terrain(rules.settings)
    for airframe, pad in enumerate(rules.pads):
        sitl = sitl_process(
            instance=airframe,
            system_id=airframe + 1,
            base=base,
            base_altitude_m=altitude_m + (terrain.height(*pad) if terrain else 0.0),
            pad_m=pad,
            directory=folder,
            link=link,
        )
        name = f"px4_{airframe}"
        programs.append(Program(name=name, argv=tuple(sitl.argv), env=sitl.env, cwd=sitl.cwd))
        nodes.append(bridge_node(rules, airframe, sitl.bridge_parameters))
    return nodes, programs


def _base_position(rules: Rules) -> dict[str, float]:
    given = {name: getattr(rules.settings, name) for name in _ANYWHERE}
    terrain = load_terrain(rules.settings)
    default = _ANYWHERE
    if terrain and (site := terrain.site):
        default = dict(zip(_ANYWHERE, (site.latitude, site.longitude, site.altitude), strict=True))
    return default | {name: value for name, value in given.items() if value is not None}


def base_site(rules: Rules) -> tuple[MapFrame, float]:
    latitude_deg, longitude_deg, altitude_m = _base_position(rules).values()
    return MapFrame(latitude_deg, longitude_deg), altitude_m
