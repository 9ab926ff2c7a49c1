"""A simulated fleet: the drones, the ground station, the world, and one kind of vehicle."""

import os
from dataclasses import dataclass
from pathlib import Path

from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.core.settings.schema import unknown
from lifeline_ros.errors import InputError
from lifeline_ros.fleet.description import (
    Fleet,
    NodeSpec,
    drone_node,
    ground_nodes,
    local_discovery,
    parameters_from,
)
from lifeline_ros.fleet.vehicles import VEHICLES
from lifeline_ros.fleet.watchers import watchers
from lifeline_ros.sim.faults import ANY_VEHICLE_FAULTS, BUILTIN_FAULTS
from lifeline_ros.sim.scenario import LIVE, Request, load_scenario

MOST_AIRFRAMES = 100
"""DDS has ports for about 120 processes on one machine."""


@dataclass(frozen=True, kw_only=True)
class Simulation:
    rules: Rules
    request: Request
    folder: Path
    """For the files that the processes need. The caller removes it."""
    vehicle: str = "builtin"
    speed: float = 1.0
    gui: bool = False
    record: str = ""
    view: str = ""
    """[HOST:]PORT for the console; empty for none."""
    summary: Path | None = None
    progress: bool = True


def simulated_fleet(simulation: Simulation) -> Fleet:
    """Raises InputError for whatever would stop a node, before any is started."""
    rules, builtin = simulation.rules, simulation.vehicle == "builtin"
    check_simulation(simulation)
    vehicles = VEHICLES[simulation.vehicle](
        rules, simulation.folder, speed=simulation.speed, gui=simulation.gui
    )
    timed = parameters_from(rules.settings) | {"use_sim_time": vehicles.simulated_clock}
    shared = timed | {"lockstep": builtin}
    world = world_parameters(simulation)
    if builtin:
        world |= {"speed": simulation.speed, "use_sim_time": False, "lockstep": True}
    # The world hands a track's fixes to each airframe that the team has a link to.
    on_board = shared if simulation.request.track == LIVE else shared | {"team_topic": "team"}
    on_board = on_board | {"state_folder": str(simulation.folder)}
    module = "simulator" if builtin else "world"
    nodes = [
        NodeSpec(module=module, name=module, parameters=timed | world, final=True),
        *ground_nodes(shared, preflight=vehicles.preflight),
        *watchers(shared, record=simulation.record, view=simulation.view, steerable=True),
        *vehicles.nodes,
        *(drone_node(airframe, on_board) for airframe in range(rules.airframes)),
    ]
    if simulation.request.track == LIVE:
        nodes.append(NodeSpec(module="team", name="team", parameters=shared, respawn=True))
    return Fleet(nodes=nodes, programs=vehicles.programs, env=discovery_env())


def world_parameters(simulation: Simulation) -> dict[str, object]:
    return {
        "request": simulation.request.to_json(),
        "summary": str(simulation.summary or ""),
        "record": simulation.record,
        "progress": simulation.progress,
    }


def discovery_env() -> dict[str, str]:
    """Simulation stays on this machine. LIFELINE_NETWORK=1 leaves discovery as ROS has it."""
    return {} if os.environ.get("LIFELINE_NETWORK") == "1" else local_discovery()


def check_simulation(simulation: Simulation) -> None:
    if simulation.vehicle not in VEHICLES:
        raise InputError(unknown("vehicle", simulation.vehicle, VEHICLES))
    if simulation.gui and "gazebo" not in simulation.vehicle:
        raise InputError("--gui opens Gazebo's window: add --vehicle gazebo, or use --view")
    if not 0.01 <= simulation.speed <= 1000:
        raise InputError(f"speed must be between 0.01 and 1000, not {simulation.speed}")
    if simulation.rules.airframes > MOST_AIRFRAMES:
        raise InputError(
            f"one machine can run {MOST_AIRFRAMES} airframes: lower relays, or use `simulate`"
        )
    scenario = load_scenario(simulation.request, simulation.rules.settings)
    possible = BUILTIN_FAULTS if simulation.vehicle == "builtin" else ANY_VEHICLE_FAULTS
    for fault in scenario.faults:
        if fault.kind not in possible:
            hint = "; here, kill the node's process, which is restarted" * (fault.kind == "restart")
            raise InputError(
                f"{fault.spec} needs `lifeline simulate`: real nodes with {simulation.vehicle} "
                f"vehicles take {', '.join(possible)}{hint}"
            )
    if scenario.trace:
        try:
            scenario.trace.open("a").close()
        except OSError as error:
            raise InputError(
                f"cannot write the trace {scenario.trace}: {error.strerror}"
            ) from error
