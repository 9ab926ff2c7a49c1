"""A folder for each computer of a fleet file."""

import shutil
import tempfile
from collections.abc import Sequence
from ipaddress import IPv4Address, ip_address
from os.path import exists
from pathlib import Path
from typing import Any, cast

from lifeline_ros.core.messages.beacon import BASE_STATION
from lifeline_ros.deploy import network_files, services
from lifeline_ros.deploy.px4_file import parameter_file
from lifeline_ros.errors import InputError
from lifeline_ros.fleet.field import FleetFile, read_fleet_file
from lifeline_ros.radio.keys import read_key
from lifeline_ros.radio.messages import TEAM
from lifeline_ros.radio.network import Network, network_options
from lifeline_ros.settings_file import read_yaml, settings_values
from lifeline_ros.team.address import Address
from lifeline_ros.team.config import parse_maps
from lifeline_ros.terrain.cut_file import SUFFIX
from lifeline_ros.textfile import user_path
from lifeline_ros.vehicles.px4.parameters import advised_parameters

_FILE_SETTINGS = "terrain", "geofence", "no_fly", "route", "tiles"
_ONLY_AT_BASE = "tiles"


def computer_name(computer: int) -> str:
    return {BASE_STATION: "base", TEAM: "team"}.get(computer, f"airframe_{computer}")


def network_folder(
    network: Network, computer: int, *, fleet_id: int, maps: Sequence[Address], speed: float = 1.0
) -> dict[str, str]:
    """The files that the network's units read, by name. `speed` is a rehearsal's clock's."""
    files = {
        "firewall.nft": network_files.firewall(network, maps),
        "radio.sh": network_files.radio_script(network, computer, fleet_id, speed),
    }
    if network.router == "babel":
        files["babeld.conf"] = network_files.babeld_configuration(network, computer, speed)
    return files


class Deployment:
    def __init__(self, name: str, *, user: str, setup: str) -> None:
        """`name` is the fleet file's. Raises InputError for all that would stop `write`."""
        services.check_user(user)
        self._file, self._path = read_fleet_file(name), user_path(name)
        self._user, self._setup = user, setup
        self.notes = list(self._file.notes)
        document, _ = read_yaml(self._path)
        try:
            self.network = _network(self._file, document)
            computers = BASE_STATION, TEAM, *range(self._file.rules.airframes)
            self.addresses = {computer: self.network.address(computer) for computer in computers}
            read_key(Path(str(self._file.radio["key_file"])))
            self._named = self._named_files(document)
        except InputError as error:
            raise InputError(f"{self._path}: {error}") from error
        self._maps = parse_maps(str(self._file.cot["cot"])) if self._file.cot else []
        self.notes += self._left_to_do()

    def write(self, out: Path) -> None:
        """All of it or nothing. Only its owner can open the folder, because it holds the key."""
        if out.exists() and (not out.is_dir() or any(out.iterdir())):
            raise InputError(f"{out} exists, and is never overwritten: name a new folder")
        try:
            with tempfile.TemporaryDirectory(dir=out.absolute().parent) as scratch:
                (draft := Path(scratch, "draft")).mkdir(mode=0o700)
                for computer in self.addresses:
                    self._write_computer(draft / computer_name(computer), computer)
                draft.rename(out)
        except OSError as error:
            raise InputError(f"cannot write {out}: {error.strerror or error}") from error

    def _write_computer(self, folder: Path, computer: int) -> None:
        (fleet := folder / services.FLEET_FOLDER).mkdir(parents=True)
        for name, text in self._files(computer).items():
            (folder / name).write_text(text, encoding="utf-8", errors="surrogateescape")
        shutil.copyfile(self._path, fleet / services.FLEET_FILE)
        for path, key in self._named.items():
            if key != _ONLY_AT_BASE or computer == BASE_STATION:
                source = self._path.parent / path
                (fleet / path).parent.mkdir(parents=True, exist_ok=True)
                (shutil.copytree if source.is_dir() else shutil.copy)(source, fleet / path)

    def _files(self, computer: int) -> dict[str, str]:
        network, fleet_id = self.network, self._file.rules.settings.fleet_id
        files = network_folder(network, computer, fleet_id=fleet_id, maps=self._maps)
        files["start.sh"] = services.start_script(computer, self._setup)
        files["install.sh"] = services.install_script(network, self._user, list(files))
        files |= services.network_units(network)
        files[services.NODES] = services.nodes_unit(network, computer, self._user)
        files["chrony.conf"] = network_files.chrony_configuration(network, computer)
        files["NetworkManager.conf"] = services.unmanaged(network)
        link = self._file.links[computer] if computer >= 0 else {}
        if link.get("link") in ("mavlink", "dds"):
            values = advised_parameters(str(link["link"]), local_discovery=True)
            files["px4.params"] = parameter_file(int(str(link["system_id"])), values)
        return files

    def _named_files(self, document: dict[str, Any]) -> dict[Path, str]:
        """The files beside the fleet file that it names, each with the key that does so."""
        settings, named = settings_values(document.get("settings") or {}), {}
        values = {key: settings.get(key) for key in _FILE_SETTINGS}
        for key, text in (values | {"key_file": document["radio"]["key_file"]}).items():
            if not isinstance(text, str) or text.startswith("generated:"):
                continue
            several = key == "no_fly" and not exists(self._path.parent / text)
            for name in map(str.strip, text.split(",")) if several else [text]:
                if name.startswith(("/", "~")):
                    self.notes.append(f"{key} is not copied: every computer needs {name}")
                elif _is_within(self._path.parent, Path(name)):
                    named[Path(name)] = key
                else:
                    raise InputError(
                        f"{key} names {name}, which is not in the fleet file's folder, so the "
                        "other computers would not find it: move it there"
                    )
        for link in self._file.links:
            for word in map(Path, cast(tuple[str, ...], link.get("command", ()))):
                if _is_within(self._path.parent, word) and (self._path.parent / word).is_file():
                    named[word] = "command"
        return named

    def _left_to_do(self) -> list[str]:
        network, notes = self.network, []
        if not (network.team_network and network.base_network):
            notes.append(
                "radio lacks team_network or base_network, so the chain does not join the team's "
                "phones to the base's network"
            )
        if any(
            key == "terrain" and path.suffix.lower() != SUFFIX for path, key in self._named.items()
        ):
            notes.append(
                "terrain is not a cut, so every computer needs the extra [terrain] and will start "
                "slowly: make one with `lifeline terrain`"
            )
        if network.router == "none" and not network.flooded:
            notes.append("router is none: start your own, since the firewall leaves room for it")
        for number, link in enumerate(self._file.links):
            if link["link"] == "dds":
                notes.append(f"airframe {number} uses DDS: start its MicroXRCEAgent yourself")
            elif link["link"] == "own":
                notes.append(
                    f"airframe {number} has your own bridge: only the files that its command "
                    "names beside the fleet file are copied, and its autopilot is not set up"
                )
        return notes


def _is_within(folder: Path, path: Path) -> bool:
    stays = bool(path.parts) and not path.is_absolute() and ".." not in path.parts
    return stays and exists(folder / path)


def _network(file: FleetFile, document: dict[str, Any]) -> Network:
    if not file.radio:
        raise InputError("it needs a radio section, such as config/fleet.yaml has")
    base = ip_address(str(file.radio["base_address"]))
    if not isinstance(base, IPv4Address):
        raise InputError(f"the set-up is for IPv4, so base_address cannot be {base}")
    return Network(
        interface=str(file.radio["interface"]),
        base=base,
        port=int(str(file.radio["port"])),
        router=str(file.radio["router"]),
        flooded=bool(file.radio["flooded"]),
        **network_options(document["radio"]),
    )
