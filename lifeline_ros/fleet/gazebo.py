"""The processes of a fleet in Gazebo: on our own quadcopters, or on PX4's."""

import json
from dataclasses import replace
from pathlib import Path

from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.fleet.description import NodeSpec, Program, parameters_from
from lifeline_ros.fleet.px4 import Processes, base_site, sih_processes
from lifeline_ros.vehicles.gazebo import px4
from lifeline_ros.vehicles.gazebo.bridge import bridge_yaml
from lifeline_ros.vehicles.gazebo.installation import Gazebo, find_bridge, find_gazebo, find_pipe
from lifeline_ros.vehicles.gazebo.processes import gazebo_commands, transport_env
from lifeline_ros.vehicles.gazebo.world import world_sdf
from lifeline_ros.vehicles.px4.sitl import SIH_TUNING, px4_executable


def quadcopter_processes(rules: Rules, folder: Path, *, speed: float, gui: bool) -> Processes:
    gazebo, env, shared = find_gazebo(), transport_env(folder), parameters_from(rules.settings)
    programs = _programs(gazebo, world_sdf(rules, folder, speed), folder, env, gui=gui)
    nodes = [
        NodeSpec(
            module="gazebo_vehicle",
            name="vehicle",
            namespace=f"/airframe_{airframe}",
            parameters=shared | {"airframe": airframe, "use_sim_time": True},
        )
        for airframe in range(rules.airframes)
    ]
    if bridge := find_bridge():
        file = folder / "bridge.yaml"
        file.write_text(bridge_yaml(rules.airframes), encoding="utf-8")
        argv = bridge, "--ros-args", "-p", f"config_file:={file}"
        programs.append(Program(name="gazebo_bridge", argv=argv, env=env))
    else:
        own = shared | {"command": json.dumps(find_pipe(gazebo)), "environment": json.dumps(env)}
        nodes.insert(0, NodeSpec(module="gazebo_bridge", name="gazebo_bridge", parameters=own))
    return nodes, programs


def x500_processes(rules: Rules, folder: Path, *, speed: float, gui: bool) -> Processes:
    """No node reads Gazebo's clock here, so nothing bridges it."""
    nodes, instances = sih_processes(rules, folder, link="mavlink", speed=speed)
    gazebo, env = find_gazebo(), transport_env(folder) | px4.models_env(px4_executable())
    world = px4.x500_world_sdf(rules, folder, *base_site(rules))
    programs = _programs(gazebo, world, folder, env, gui=gui)
    tuning = {f"PX4_PARAM_{name}" for name in SIH_TUNING}
    for airframe, instance in enumerate(instances):
        own = {name: value for name, value in instance.env.items() if name not in tuning}
        programs.append(replace(instance, env=own | env | px4.instance_env(airframe)))
    # The default drag is SIH's. Too little only makes a vehicle trail; too much makes it overshoot.
    return [replace(node, parameters=node.parameters | {"drag": 0.0}) for node in nodes], programs


def _programs(
    gazebo: Gazebo, world: str, folder: Path, env: dict[str, str], *, gui: bool
) -> list[Program]:
    return [
        Program(name=name, argv=argv, env=env, essential=name == "gazebo")
        for name, argv in gazebo_commands(gazebo, world, folder, gui=gui).items()
    ]
