"""The field's nodes and set-up on each computer of a simulated mesh, with a device at each end."""

import contextlib
import time
from collections.abc import Iterator
from dataclasses import replace
from ipaddress import IPv4Address, IPv4Network

from lifeline_ros.core.messages.beacon import BASE_STATION
from lifeline_ros.errors import InputError, require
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
from lifeline_ros.fleet.px4 import base_site
from lifeline_ros.fleet.simulation import Simulation, check_simulation, world_parameters
from lifeline_ros.fleet.watchers import watchers
from lifeline_ros.mesh import devices
from lifeline_ros.mesh.computer import as_its_service, set_up
from lifeline_ros.mesh.namespaces import INTERFACE, namespaces
from lifeline_ros.radio.config import PORT
from lifeline_ros.radio.keys import make_key
from lifeline_ros.radio.messages import TEAM
from lifeline_ros.radio.network import Network
from lifeline_ros.sim.scenario import LIVE
from lifeline_ros.team.address import Address

FASTEST = 10.0
"""babeld counts its intervals in hundredths of a second."""
# These addresses are reserved for documentation. They exist only inside the namespaces.
_TEAM_NETWORK, _BASE_NETWORK = IPv4Network("198.51.100.0/24"), IPv4Network("203.0.113.0/24")
NETWORK = Network(
    interface=INTERFACE,
    base=IPv4Address("192.0.2.1"),
    port=PORT,
    team_network=_TEAM_NETWORK,
    base_network=_BASE_NETWORK,
)
_PHONE_MAP = Address(str(_TEAM_NETWORK[2]), devices.MAP_PORT)


@contextlib.contextmanager
def mesh_fleet(simulation: Simulation, *, fills_link: bool = False) -> Iterator[Fleet]:
    """`fills_link` has the team send all that the chain will take."""
    _check(simulation)
    folder, speed, epoch = simulation.folder, simulation.speed, time.time()
    make_key(folder / "fleet.key")
    numbers = BASE_STATION, TEAM, *range(simulation.rules.airframes)
    with namespaces(numbers, folder, speed) as made:
        fleet = Fleet(nodes=[], env=local_discovery())
        for number, prefix in made.computers.items():
            fleet.programs += set_up(
                prefix, NETWORK, number, folder, maps=[_PHONE_MAP], speed=speed
            )
            service = as_its_service(prefix, NETWORK, number)
            fleet.nodes += [replace(n, prefix=service) for n in _nodes(simulation, number, epoch)]
        ends = str(_TEAM_NETWORK[1]), str(_BASE_NETWORK[2])
        setting = devices.Setting(str(folder), speed, epoch, *ends, fills_link)
        for device, computer in ("phone", TEAM), ("laptop", BASE_STATION):
            prefix = made.join_behind(computer, NETWORK.behind[computer])
            argv = *prefix, *devices.command(device, setting)
            fleet.programs.append(Program(name=device, argv=argv))
        yield fleet


def _nodes(simulation: Simulation, computer: int, epoch: float) -> list[NodeSpec]:
    """Those of the field, with the world in place of each vehicle's bridge."""
    folder, (frame, _) = simulation.folder, base_site(simulation.rules)
    settings = parameters_from(simulation.rules.settings)
    shared = settings | {"wall_speed": simulation.speed, "wall_epoch": epoch}
    wired = shared | {"folder": str(folder)}
    place = {"latitude": frame.latitude_deg, "longitude": frame.longitude_deg}
    on_earth = shared | {f"base_{name}": degrees for name, degrees in place.items()}
    udp = {"base_address": NETWORK.base, "key_file": folder / "fleet.key", "interface": INTERFACE}
    radio = radio_node(computer, shared, {name: str(value) for name, value in udp.items()})
    if computer == BASE_STATION:
        world, maps = wired | place | world_parameters(simulation), {"cot": str(_PHONE_MAP)}
        return [
            radio,
            NodeSpec(module="mesh_world", name="world", parameters=world, final=True),
            *ground_nodes(shared, preflight=False),
            NodeSpec(module="team_map", name="team_map", parameters=on_earth | maps, respawn=True),
            *watchers(settings, record=simulation.record, view="", steerable=False),
        ]
    if computer == TEAM:
        source = f"osmand:{_TEAM_NETWORK[1]}:{devices.TRACCAR_PORT}"
        phone = on_earth | {"source": source, "device": devices.PHONE_ID}
        return [radio, NodeSpec(module="team", name="team_source", parameters=phone, respawn=True)]
    tether = NodeSpec(module="tether", name="tether", parameters=wired | {"airframe": computer})
    return [radio, replace(tether, namespace=radio.namespace), drone_node(computer, shared)]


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
    require("--mesh, for the team's phone,", "h11")
