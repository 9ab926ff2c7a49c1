"""Sets up one computer of a rehearsal from the files and units that `lifeline deploy` writes."""

import re
from collections.abc import Sequence
from pathlib import Path

from lifeline_ros.deploy import services
from lifeline_ros.deploy.folders import computer_name, network_folder
from lifeline_ros.fleet.description import Program
from lifeline_ros.mesh.namespaces import Prefix, run, tool
from lifeline_ros.radio.network import Network
from lifeline_ros.team.address import Address


def set_up(
    prefix: Prefix,
    network: Network,
    computer: int,
    folder: Path,
    *,
    maps: Sequence[Address] = (),
    speed: float = 1.0,
) -> list[Program]:
    """Runs the network's units that end, and returns those that go on running.

    There is no systemd here. The computer's own folder in `folder` stands for /etc and /run.
    """
    name = computer_name(computer)
    (home := folder / name).mkdir()
    for file, text in network_folder(network, computer, fleet_id=1, maps=maps, speed=speed).items():
        (home / file).write_text(text, encoding="utf-8")
    places, programs = f"^({services.HOME}|{services.ROUTER_STATE})", []
    for unit in services.network_units(network).values():
        program, *words = _setting(unit, "ExecStart").split()
        words = [re.sub(places, lambda _: str(home), word) for word in words]
        argv = *prefix, tool(Path(program).name), *words
        if _setting(unit, "Type") == "oneshot":
            run(argv)
        else:
            programs.append(Program(name=f"{name}_{Path(program).name}", argv=argv))
    return programs


def as_its_service(prefix: Prefix, network: Network, computer: int) -> Prefix:
    """Runs a node with only the capabilities that its unit grants."""
    granted = _setting(services.nodes_unit(network, computer, "nobody"), "AmbientCapabilities")
    kept = "".join(f",+{name.removeprefix('CAP_').lower()}" for name in granted.split())
    return *prefix, tool("setpriv"), f"--bounding-set=-all{kept}"


def _setting(unit: str, key: str) -> str:
    return " ".join(re.findall(f"^{key}=(.*)", unit, re.MULTILINE))
