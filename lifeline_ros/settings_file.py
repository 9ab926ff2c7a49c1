"""Settings from a YAML file and from KEY=VALUE pairs."""

import re
from collections.abc import Hashable, Iterable
from os.path import exists
from pathlib import Path
from typing import Any

import yaml

from lifeline_ros.core.settings.schema import Settings, settings_from
from lifeline_ros.errors import InputError
from lifeline_ros.textfile import read_text

MOST_BYTES = 1_000_000
_ROS_KEY = "ros__parameters"
_TABS = re.compile(r"(^ *\t[ \t]*(?=[^\s#]))|\t", re.MULTILINE)


class _Loader(yaml.BaseLoader):
    """Keeps scalars as text, since YAML 1.1 reads 040 as 32 and 1:30 as 90."""

    def compose_node(self, parent: Any, index: Any) -> Any:
        if self.check_event(yaml.AliasEvent):
            mark = self.peek_event().start_mark  # type: ignore[no-untyped-call]
            raise yaml.MarkedYAMLError(problem="aliases are not supported", problem_mark=mark)
        return super().compose_node(parent, index)

    def construct_mapping(self, node: Any, deep: bool = False) -> dict[Hashable, Any]:
        seen = set()
        for key, _ in node.value:
            if (name := str(key.value)) in seen:
                problem = f"'{name}' is given twice"
                raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
            seen.add(name)
        return super().construct_mapping(node, deep)


def read_yaml(path: Path) -> tuple[dict[str, Any], list[str]]:
    """A mapping whose scalars are all text, and notes on what was assumed."""
    text, notes = read_text(path, max_bytes=MOST_BYTES)
    document = _parse(text, str(path)) or {}
    if not isinstance(document, dict):
        raise InputError(f"{path}: expected lines of the form 'key: value'")
    if not document:
        notes.append(f"{path} is empty, so it changes nothing")
    return document, notes


def settings_values(mapping: dict[str, Any]) -> dict[str, object]:
    unset = ("", "~", "null", "none")
    # A ROS parameter has one type, so several files are one text, with commas between them.
    if isinstance(files := mapping.get("no_fly"), list) and all(isinstance(f, str) for f in files):
        mapping = mapping | {"no_fly": ",".join(files)}
    return {k: None if isinstance(v, str) and v.lower() in unset else v for k, v in mapping.items()}


def beside(path: Path, values: dict[str, object]) -> dict[str, object]:
    """With the ground, the zones and the route that lie beside the file which names them."""

    def found(name: str) -> str:
        return str(file.absolute()) if exists(file := path.parent / name) else name

    named = {key: values.get(key) for key in ("terrain", "geofence", "no_fly", "route")}
    files = {key: found(name) for key, name in named.items() if isinstance(name, str)}
    if "no_fly" in files and not exists(files["no_fly"]):
        files["no_fly"] = ",".join(found(name.strip()) for name in files["no_fly"].split(","))
    return values | files


def load_settings(path: Path | None, assignments: Iterable[str] = ()) -> tuple[Settings, list[str]]:
    """The file may be a plain mapping or a ROS parameter file. Assignments override it."""
    values: dict[str, object] = {}
    notes: list[str] = []
    if path:
        document, notes = read_yaml(path)
        values = beside(path, settings_values(_parameters(document, path)))
        try:
            settings_from(values)
        except InputError as error:
            raise InputError(f"{path}: {error}") from error
    assigned: dict[str, object] = {}
    for assignment in assignments:
        key, equals, text = (part.strip() for part in assignment.partition("="))
        if not equals:
            raise InputError(f"'{assignment}' must have the form KEY=VALUE")
        new = settings_values({key: _parse(text, key) if text.startswith("[") else text})
        # A second file of no-fly zones must not silently put the first out of force.
        if assigned.get("no_fly") and isinstance(new.get("no_fly"), str):
            new = {"no_fly": f"{assigned['no_fly']},{new['no_fly']}"}
        assigned |= new
    if values.get("no_fly") and assigned.get("no_fly", values["no_fly"]) != values["no_fly"]:
        notes.append(f"no_fly is set anew, so {values['no_fly']} from {path} is not in force")
    return settings_from(values | assigned), notes


def _parameters(document: dict[str, Any], path: Path) -> dict[str, Any]:
    nodes = [name for name, body in document.items() if isinstance(body, dict) and _ROS_KEY in body]
    if not nodes:
        return document
    if len(document) > 1 or len(document[nodes[0]]) > 1:
        raise InputError(f"{path}: the fleet shares its settings: put all under '/**: {_ROS_KEY}:'")
    parameters = document[nodes[0]][_ROS_KEY] or {}
    if not isinstance(parameters, dict):
        raise InputError(f"{path}: expected lines of the form 'key: value' under {_ROS_KEY}")
    return parameters


def _parse(text: str, source: str) -> Any:
    # YAML allows a tab anywhere but in an indent, whose depth it would hide. PyYAML allows fewer.
    text = _TABS.sub(lambda found: found[1] or " ", text.replace("\N{NO-BREAK SPACE}", " "))
    try:
        return yaml.load(text, _Loader)
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        problem = error.problem
        if "'\\t'" in str(problem):
            problem = "is indented with a tab, which YAML does not allow; use spaces"
        raise InputError(f"{source}{line}: {problem}") from error
    except (yaml.YAMLError, RecursionError) as error:
        raise InputError(f"{source}: not readable as YAML: {error}") from error
