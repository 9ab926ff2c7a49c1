"""Imports point only downward, as docs/architecture.md lists the layers."""

import ast
import sys
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[1] / "lifeline_ros"
LAYERS = [
    {"__init__", "__main__", "cli", "fleet", "deploy", "mesh"},
    {"nodes"},
    {"vehicles", "sim", "tracks", "terrain", "radio", "team", "views", "console", "recording"}
    | {"settings_file", "route_file", "textfile", "geodesy"},
    {"core"},
    {"paper", "errors"},
]
ROS = (
    "rclpy",
    "rcl_interfaces",
    "builtin_interfaces",
    "launch",
    "launch_ros",
    "ament_index_python",
)
IO = {"os", "sys", "io", "time", "socket", "subprocess", "pathlib", "threading", "logging"}


def layer(part):
    return next(rank for rank, parts in enumerate(LAYERS) if part in parts)


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path} has a relative import"
            yield from ([*node.module.split("."), alias.name] for alias in node.names)


@pytest.mark.parametrize(
    "path", sorted(PACKAGE.rglob("*.py")), ids=lambda p: str(p.relative_to(PACKAGE))
)
def test_imports_point_downward(path):
    mine = layer(path.relative_to(PACKAGE).parts[0].removesuffix(".py"))
    for top, *rest in imports(path):
        if top == "lifeline_ros":
            assert layer(rest[0]) >= mine, rest
        elif mine >= layer("core"):
            assert top in sys.stdlib_module_names - IO, top
        elif mine > layer("nodes"):
            assert top not in ROS, top
            assert not top.endswith(("_msgs", "_srvs")), top


CORE = sorted(PACKAGE.glob("core/*/**/*.py"))
SHARED = ["vehicle", "ground", "settings", "messages", "protocols", "airspace", "batteries", "line"]
"""The core's packages, from the bottom up. The drone, the base and the monitor are above them."""


@pytest.mark.parametrize("path", CORE, ids=lambda p: str(p.relative_to(PACKAGE)))
def test_the_core_has_no_cycle_and_no_machine_imports_from_another(path):
    mine = path.relative_to(PACKAGE).parts[1]
    used = {words[2] for words in imports(path) if words[:2] == ["lifeline_ros", "core"]}
    assert used <= {mine, *SHARED[: SHARED.index(mine) if mine in SHARED else None]}


def core_files_with(found):
    return {
        str(path.relative_to(PACKAGE / "core"))
        for path in CORE
        if any(map(found, ast.walk(ast.parse(path.read_text(encoding="utf-8")))))
    }


def test_the_core_chooses_between_flat_ground_and_terrain_in_one_place():
    def reads_hills(node):
        reads = isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Load)
        return reads and node.attr == "hills"

    assert core_files_with(reads_hills) == {"line/__init__.py"}


def test_only_the_table_of_peers_works_out_the_age_of_a_beacon():
    def subtracts_a_date(node):
        if not (isinstance(node, ast.BinOp) and isinstance(node.op, ast.Sub)):
            return False
        date = isinstance(node.right, ast.Attribute) and node.right.attr == "beat"
        owner = getattr(node.right, "value", None)
        return date and getattr(owner, "attr", getattr(owner, "id", "")) not in ("order", "echo")

    assert core_files_with(subtracts_a_date) == {"protocols/peers.py"}


@pytest.mark.parametrize(
    "node", ["drone", "base", "monitor", "radio", "team", "team_map", "px4_bridge", "preflight"]
)
def test_a_node_that_flies_in_the_field_loads_nothing_of_the_simulation(node):
    reached = {PACKAGE / "nodes" / f"{node}.py"}
    frontier = list(reached)
    while frontier:
        path = frontier.pop()
        for top, *rest in imports(path):
            if top == "lifeline_ros":
                assert rest[0] != "sim", path
                for depth in range(1, len(rest) + 1):
                    stem = PACKAGE.joinpath(*rest[:depth])
                    files = {stem.with_suffix(".py"), stem / "__init__.py"} - reached
                    reached |= files
                    frontier += filter(Path.is_file, files)
