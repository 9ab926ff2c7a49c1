"""The field's nodes and a router on each computer of a simulated mesh."""

import contextlib
import json
import re
import sys
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from lifeline_ros.core.messages.beacon import BASE_STATION
from lifeline_ros.errors import InputError
from lifeline_ros.fleet.description import (
    Fleet,
    NodeSpec,
    Program,
    drone_node,
    ground_nodes,
    local_discovery,
    parameters_from,
    radio_node,
)
from lifeline_ros.fleet.simulation import Simulation, check_simulation, world_parameters
from lifeline_ros.fleet.watchers import watchers
from lifeline_ros.mesh.namespaces import INTERFACE, Prefix, network, tool
from lifeline_ros.radio.keys import make_key
from lifeline_ros.radio.messages import TEAM
from lifeline_ros.sim.scenario import LIVE

FASTEST = 10.0
"""babeld counts its intervals in hundredths of a second."""
_NETWORK = "192.0.2"
"""Reserved for documentation. It exists only inside the namespaces."""


@contextlib.contextmanager
def mesh_fleet(simulation: Simulation) -> Iterator[Fleet]:
    _check(simulation)
    rules, folder, speed = simulation.rules, simulation.folder, simulation.speed
    numbers = BASE_STATION, TEAM, *range(rules.airframes)
    addresses = {number: f"{_NETWORK}.{index}" for index, number in enumerate(numbers, 1)}
    make_key(key := folder / "fleet.key")
    (babel := folder / "babeld.conf").write_text(babel_configuration(speed))
    settings = parameters_from(rules.settings)
    shared = settings | {"wall_speed": speed, "wall_epoch": time.time()}
    base: dict[str, object] = {"base_address": addresses[BASE_STATION]}
    radio = base | {"key_file": str(key), "interface": INTERFACE}
    wired = shared | base | {"folder": str(folder)}
    with network(addresses) as made:
        fleet, air = Fleet(nodes=[], env=local_discovery()), json.dumps(made.air_from_computer)
        for number, prefix in made.computers.items():
            nodes = [radio_node(number, shared, radio)]
            if number == BASE_STATION:
                world = wired | world_parameters(simulation) | {"air": air}
                nodes += [
                    NodeSpec(module="mesh_world", name="world", parameters=world, final=True),
                    *ground_nodes(shared, preflight=False),
                    *watchers(settings, record=simulation.record, view="", steerable=False),
                ]
            else:
                tether = NodeSpec(
                    module="tether", name="tether", parameters=wired | {"airframe": number}
                )
                nodes.append(replace(tether, namespace=nodes[0].namespace))
                nodes += [drone_node(number, shared)] if number != TEAM else []
            fleet.nodes += [replace(node, prefix=prefix) for node in nodes]
            fleet.programs.append(router(number, prefix, babel))
        yield fleet


def router(number: int, prefix: Prefix, configuration: Path) -> Program:
    # babeld deletes and rewrites these two files, which by default are the machine's.
    pid, state = (str(configuration.with_name(f"{number}.{kind}")) for kind in ("pid", "state"))
    options = "-c", str(configuration), "-I", pid, "-S", state
    return Program(name=f"babeld{number}", argv=(*prefix, tool("babeld"), *options, INTERFACE))


def babel_configuration(speed: float) -> str:
    """The shipped file, with its intervals on the faster clock."""
    return re.sub(
        r"(?<=-interval )[\d.]+",
        lambda seconds: f"{float(seconds[0]) / speed:.2f}",
        _shipped("babeld.conf").read_text(encoding="utf-8"),
    )


def _shipped(name: str) -> Path:
    """In a checkout, or in `share` beside wherever the package was installed."""
    package = Path(__file__).resolve().parents[1]
    shares = (root / "share" / package.name for root in (*package.parents, Path(sys.prefix)))
    for folder in (package.parent, *shares):
        if (path := folder / "config" / name).exists():
            return path
    raise InputError(f"config/{name} was not installed with this package")


def _check(simulation: Simulation) -> None:
    settings = simulation.rules.settings
    refusals = {
        "flies only the built-in vehicles": simulation.vehicle != "builtin",
        "has no --view, since no browser can reach its base: use --record": simulation.view,
        "has no operator to wait for: leave auto_start at 1": not settings.auto_start,
        "needs a track for the team to walk": simulation.request.track == LIVE,
        f"runs at a speed of {FASTEST:g} at the most": simulation.speed > FASTEST,
        "has no radio_late or radio_doubled": settings.radio_late or settings.radio_doubled,
        "has no garbage fault": any(f.startswith("garbage") for f in simulation.request.faults),
    }
    for reason, applies in refusals.items():
        if applies:
            raise InputError(f"--mesh {reason}")
    check_simulation(simulation)
