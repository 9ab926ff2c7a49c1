"""Which processes are described, on a folder of stand-ins laid out like an installation."""

import json
from pathlib import Path
from xml.etree import ElementTree

import pytest

from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.errors import InputError
from lifeline_ros.fleet.gazebo import quadcopter_processes, x500_processes

RULES = Rules(Settings(relays=1, base_latitude=45.5, base_longitude=6.5))
BRIDGE = "ros/lib/ros_gz_bridge/parameter_bridge"


def program(path, prints=""):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/sh\necho '{prints}'\n")
    path.chmod(0o755)


def describe(folder, gui=False):
    folder.mkdir(exist_ok=True)
    return quadcopter_processes(RULES, folder, speed=3.0, gui=gui)


@pytest.fixture
def machine(tmp_path, monkeypatch):
    # Ionic, whose bindings the machine's own Python is unlikely to have.
    program(tmp_path / "bin/gz", "9.5.0")
    program(tmp_path / BRIDGE)
    monkeypatch.setenv("PATH", str(tmp_path / "bin"))
    monkeypatch.setenv("AMENT_PREFIX_PATH", f"{tmp_path}/overlay:{tmp_path}/ros")
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "GZ_PARTITION", "GZ_SIM_RESOURCE_PATH"):
        monkeypatch.delenv(name, raising=False)
    return tmp_path


def test_headless_is_a_server_and_a_bridge_on_the_files_written(machine):
    nodes, (server, bridge) = describe(machine / "run")
    assert server.argv[:4] == (str(machine / "bin/gz"), "sim", "-s", "-r")
    assert ElementTree.parse(server.argv[-1]).findtext(".//real_time_factor") == "3.0"
    assert bridge.argv[0] == str(machine / BRIDGE)
    assert "/airframe_1/" in Path(bridge.argv[-1].removeprefix("config_file:=")).read_text()
    assert server.env == bridge.env
    assert server.env["GZ_IP"] == "127.0.0.1"
    assert {node.module for node in nodes} == {"gazebo_vehicle"}


def test_without_that_bridge_ours_runs_on_the_python_beside_gz(machine):
    (machine / BRIDGE).unlink()
    with pytest.raises(InputError, match="neither ros_gz_bridge nor its own Python bindings"):
        describe(machine / "run")
    program(machine / "bin/python3")
    (bridge, *_), (server,) = describe(machine / "run")
    assert json.loads(bridge.parameters["command"])[::2] == [str(machine / "bin/python3"), "9"]
    assert json.loads(bridge.parameters["environment"]) == server.env


def test_two_simulations_do_not_hear_each_other_unless_asked_to(machine, monkeypatch):
    def partitions():
        return {describe(machine / run)[1][0].env["GZ_PARTITION"] for run in "ab"}

    assert len(partitions()) == 2
    monkeypatch.setenv("GZ_PARTITION", "mine")
    assert partitions() == {"mine"}


def test_the_window_needs_a_display_and_may_be_closed(machine, monkeypatch):
    with pytest.raises(InputError, match="gui:=false"):
        describe(machine, gui=True)
    monkeypatch.setenv("DISPLAY", ":7")
    window = describe(machine, gui=True)[1][1]
    assert (window.argv[1:], window.essential) == (("sim", "-g"), False)


@pytest.mark.parametrize(
    ("distro", "package"),
    [("kilted", "ros-kilted-ros-gz'"), ("humble", "ros-humble-ros-gzharm"), ("", "gz-transport13")],
)
def test_what_is_missing_is_named_with_its_package(machine, monkeypatch, distro, package):
    monkeypatch.setenv("ROS_DISTRO", distro)
    (machine / "bin/gz").unlink()
    with pytest.raises(InputError, match=f"not found.*sudo apt install.*{package}"):
        describe(machine)


@pytest.mark.parametrize("answer", ["7.9.0", "Invalid arguments"])
def test_an_older_gazebo_is_refused(machine, answer):
    program(machine / "bin/gz", answer)
    with pytest.raises(InputError, match="Harmonic or newer"):
        describe(machine)


def test_each_px4_instance_joins_its_own_model_in_the_world(machine, monkeypatch):
    build = machine / "PX4/build/sitl"
    for name in ("bin/px4", "etc/init.d-posix/rcS"):
        program(build / name)
    monkeypatch.setenv("LIFELINE_PX4", str(build / "bin/px4"))
    models = machine / "PX4/Tools/simulation/gz/models"
    lacks = {
        "git submodule": models / "x500/model.sdf",
        "without Gazebo": build / "bin/px4-gz_bridge",
    }
    for advice, file in lacks.items():
        with pytest.raises(InputError, match=advice):
            x500_processes(RULES, machine, speed=1, gui=False)
        program(file)

    _, (server, _, second) = x500_processes(RULES, machine, speed=1, gui=False)
    world = ElementTree.parse(server.argv[-1]).find("world")
    assert world.findtext("spherical_coordinates/latitude_deg") == "45.5"
    assert second.env["PX4_GZ_WORLD"] == world.get("name")
    assert second.env["GZ_PARTITION"] == server.env["GZ_PARTITION"]
    assert server.env["GZ_SIM_RESOURCE_PATH"] == str(models)
    pose = world.findtext(f"model[@name='{second.env['PX4_GZ_MODEL_NAME']}']/pose")
    assert tuple(map(float, pose.split()[:2])) == RULES.pads[1]
    assert second.env["PX4_HOME_LAT"] == ""
