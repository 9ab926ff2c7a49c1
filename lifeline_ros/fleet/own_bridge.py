"""An airframe whose bridge is the user's own program. docs/bridge.md has the contract."""

import shlex
import shutil
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.errors import InputError
from lifeline_ros.fleet.description import NodeSpec
from lifeline_ros.fleet.px4 import bridge_parameters

OWN = "own"


def own_link(command: object, folder: Path) -> dict[str, object]:
    """The command is split into words as a shell would, but no shell runs it."""
    try:
        words = shlex.split(command) if isinstance(command, str) else []
    except ValueError as error:
        raise InputError(f"cannot read the command {command!r}: {error}") from error
    if not words:
        raise InputError(f"command must be the line that starts your bridge, not {command!r}")
    return {"link": OWN, "command": tuple(words), "folder": folder.absolute()}


def own_bridge_node(rules: Rules, airframe: int, link: Mapping[str, Any]) -> NodeSpec:
    """Only the airframe's own computer needs to have the program."""
    program, *arguments = link["command"]
    found = shutil.which(link["folder"] / program if "/" in program else program)
    if found is None:
        where = f"from {link['folder']}" if "/" in program else "on PATH"
        raise InputError(f"airframe {airframe}: its bridge {program} is no executable {where}")
    return NodeSpec(
        module="",
        command=(str(Path(found).absolute()), *arguments),
        cwd=link["folder"],
        name="vehicle",
        namespace=f"/airframe_{airframe}",
        parameters=bridge_parameters(rules, airframe),
        respawn=True,
    )
