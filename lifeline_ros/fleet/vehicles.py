"""The processes that each kind of simulated vehicle adds to the fleet."""

from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Protocol

from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.fleet.description import NodeSpec, Program
from lifeline_ros.fleet.gazebo import quadcopter_processes, x500_processes
from lifeline_ros.fleet.px4 import sih_processes


@dataclass(frozen=True, kw_only=True)
class Vehicles:
    simulated_clock: bool
    preflight: bool = False
    nodes: list[NodeSpec] = field(default_factory=list)
    programs: list[Program] = field(default_factory=list)


class _Describe(Protocol):
    def __call__(self, rules: Rules, folder: Path, *, speed: float, gui: bool) -> Vehicles: ...


def _builtin(rules: Rules, folder: Path, *, speed: float, gui: bool) -> Vehicles:
    """They live in the simulator node."""
    return Vehicles(simulated_clock=True)


def _gazebo(rules: Rules, folder: Path, *, speed: float, gui: bool) -> Vehicles:
    nodes, programs = quadcopter_processes(rules, folder, speed=speed, gui=gui)
    return Vehicles(simulated_clock=True, nodes=nodes, programs=programs)


def _px4_sitl(link: str, rules: Rules, folder: Path, *, speed: float, gui: bool) -> Vehicles:
    nodes, programs = sih_processes(rules, folder, link=link, speed=speed)
    return Vehicles(simulated_clock=False, preflight=True, nodes=nodes, programs=programs)


def _px4_gazebo(rules: Rules, folder: Path, *, speed: float, gui: bool) -> Vehicles:
    nodes, programs = x500_processes(rules, folder, speed=speed, gui=gui)
    return Vehicles(simulated_clock=False, preflight=True, nodes=nodes, programs=programs)


VEHICLES: dict[str, _Describe] = {
    "builtin": _builtin,
    "gazebo": _gazebo,
    "px4-sitl": partial(_px4_sitl, "mavlink"),
    "px4-sitl-dds": partial(_px4_sitl, "dds"),
    "px4-gazebo": _px4_gazebo,
}
