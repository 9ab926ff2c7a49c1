"""The parts of a fleet's description, and the nodes that every fleet has."""

import os
import sys
import time
from dataclasses import asdict, dataclass, field
from pathlib import Path

import yaml

from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.radio.messages import TEAM

HEAD_START_S = 5.0
SUMMARY = "summary.json"
"""The file in a launch's private folder to which a simulation writes its summary."""
_WATCHERS = "recorder", "viewer", "monitor", "team_map"
LONGEST_PAUSE_S = 60.0


@dataclass(frozen=True, kw_only=True)
class NodeSpec:
    module: str
    """Under `lifeline_ros.nodes`. Its executable is `lifeline_<module>`."""
    name: str
    namespace: str = "/"
    parameters: dict[str, object]
    files: dict[str, str] = field(default_factory=dict)
    """Further parameters, each the name of a file in the launch's private folder."""
    respawn: bool = False
    final: bool = False
    """The mission is over when this node ends."""
    prefix: tuple[str, ...] = ()
    """The command under which the supervisor starts it, on a computer of a simulated mesh."""
    command: tuple[str, ...] = ()
    """For a node of the user's own, which has no `module`. It runs in the folder `cwd`."""
    cwd: Path | None = None

    @property
    def is_watcher(self) -> bool:
        """It decides nothing, so the fleet flies on whatever becomes of it."""
        return self.module in _WATCHERS

    @property
    def full_name(self) -> str:
        return f"{self.namespace.rstrip('/')}/{self.name}"

    def argv(self, folder: Path) -> list[str]:
        """A user's process may hold several nodes, so those keep their own names."""
        ours = sys.executable, "-m", f"lifeline_ros.nodes.{self.module}"
        renaming = () if self.command else ("-r", f"__node:={self.name}")
        argv = [*self.prefix, *(self.command or ours), "--ros-args", *renaming]
        parameters = str(self.write_parameters(folder))
        return [*argv, "-r", f"__ns:={self.namespace}", "--params-file", parameters]

    def write_parameters(self, folder: Path) -> Path:
        """A file keeps users' text as text, which neither `-p` nor a launch substitution would."""
        path = folder / f"{self.full_name.strip('/').replace('/', '.')}.yaml"
        files = {parameter: str(folder / name) for parameter, name in self.files.items()}
        document = {"/**": {"ros__parameters": self.parameters | files}}
        path.write_text(yaml.dump(document, Dumper=_Quoting, width=2**30), encoding="utf-8")
        return path


class Restarts:
    """When to start a watcher again. One that keeps failing must not take the base's processor."""

    def __init__(self, node: NodeSpec) -> None:
        self.pause_s = 0.0
        self._name, self._due = node.full_name, time.monotonic()

    def after_death(self, status: int) -> str:
        """Sets the pause, and returns the alarm."""
        has_lasted = time.monotonic() - self._due > LONGEST_PAUSE_S
        self.pause_s = 1.0 if has_lasted else min(max(2 * self.pause_s, 1.0), LONGEST_PAUSE_S)
        self._due = time.monotonic() + self.pause_s
        return (
            f"alarm: {self._name} ended with status {status}. The fleet flies on, "
            f"and it is started again in {self.pause_s:.0f} s"
        )

    @property
    def is_due(self) -> bool:
        return time.monotonic() >= self._due


class _Quoting(yaml.SafeDumper):
    """ROS guesses the type of any text that is not in quotes."""


_Quoting.add_representer(
    str, lambda dumper, text: dumper.represent_scalar("tag:yaml.org,2002:str", text, style='"')
)


@dataclass(frozen=True, kw_only=True)
class Program:
    """A process that is not one of our nodes."""

    name: str
    argv: tuple[str, ...]
    env: dict[str, str] = field(default_factory=dict)
    cwd: Path | None = None
    essential: bool = True
    """The mission cannot go on without it."""


@dataclass(kw_only=True)
class Fleet:
    nodes: list[NodeSpec]
    programs: list[Program] = field(default_factory=list)
    env: dict[str, str] = field(default_factory=dict)

    def first_nodes(self) -> int:
        """How many of the nodes need `HEAD_START_S` on the others.

        On localhost DDS looks only for the first 32 processes, so the nodes that everyone talks to
        must be among them. Those come first in the list.
        """
        here = [node for node in self.nodes if not node.prefix]
        return 3 if here and len(here) + len(self.programs) > 24 else 0


def local_discovery() -> dict[str, str]:
    """Keeps DDS inside this computer."""
    if os.environ.get("ROS_DISTRO") == "humble":
        return {"ROS_LOCALHOST_ONLY": "1"}
    return {"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST"}


def parameters_from(settings: Settings) -> dict[str, object]:
    """ROS has neither null nor an empty list."""
    return {
        key: "" if value is None else list(value) if isinstance(value, tuple) else value
        for key, value in asdict(settings).items()
        if value != ()
    }


def drone_node(airframe: int, shared: dict[str, object]) -> NodeSpec:
    return NodeSpec(
        module="drone",
        name="relay" if airframe else "companion",
        namespace=f"/airframe_{airframe}",
        parameters=shared | {"airframe": airframe},
        respawn=True,
    )


def radio_node(airframe: int, shared: dict[str, object], udp: dict[str, object]) -> NodeSpec:
    """Without parameters for UDP, beacons go by DDS."""
    ground = "/team" if airframe == TEAM else "/base"
    return NodeSpec(
        module="udp_radio" if udp else "radio",
        name="radio",
        namespace=f"/airframe_{airframe}" if airframe >= 0 else ground,
        parameters=shared | udp | {"airframe": airframe},
        respawn=True,
    )


def ground_nodes(shared: dict[str, object], *, preflight: bool) -> list[NodeSpec]:
    base = shared | {"preflight": preflight}
    return [
        NodeSpec(module="base", name="base", namespace="/base", parameters=base, respawn=True),
        NodeSpec(module="monitor", name="monitor", parameters=shared),
    ]
