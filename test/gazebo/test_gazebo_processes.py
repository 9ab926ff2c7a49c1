from pathlib import Path
from xml.etree import ElementTree

import pytest

from lifeline_ros.errors import InputError
from lifeline_ros.geodesy import MapFrame
from lifeline_ros.vehicles.gazebo.processes import gazebo_processes
from lifeline_ros.vehicles.gazebo.px4 import px4_gazebo_processes, px4_instance_env

PADS = [(0.0, 0.0), (10.0, -5.0)]
BRIDGE = "ros/lib/ros_gz_bridge/parameter_bridge"


def program(path, prints=""):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/sh\necho '{prints}'\n")
    path.chmod(0o755)


@pytest.fixture
def machine(tmp_path, monkeypatch):
    """A folder laid out like an installation, and an environment that knows no other."""
    program(tmp_path / "bin/gz", "8.9.0")
    program(tmp_path / BRIDGE)
    monkeypatch.setenv("PATH", str(tmp_path / "bin"))
    monkeypatch.setenv("AMENT_PREFIX_PATH", f"{tmp_path}/overlay:{tmp_path}/ros")
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "GZ_PARTITION", "GZ_SIM_RESOURCE_PATH"):
        monkeypatch.delenv(name, raising=False)
    return tmp_path


def test_headless_is_a_server_and_a_bridge_on_the_files_written(machine):
    server, bridge = gazebo_processes(PADS, machine / "run", speed=3.0)
    assert server.argv[:-1] == (str(machine / "bin/gz"), "sim", "-s", "-r")
    assert ElementTree.parse(server.argv[-1]).findtext(".//real_time_factor") == "3.0"
    assert bridge.argv[0] == str(machine / BRIDGE)
    assert "/airframe_1/" in Path(bridge.argv[-1].removeprefix("config_file:=")).read_text()
    assert server.env == bridge.env
    assert server.env["GZ_IP"] == "127.0.0.1"


def test_two_simulations_do_not_hear_each_other_unless_asked_to(machine, monkeypatch):
    def partitions():
        return {gazebo_processes(PADS, machine / run)[0].env["GZ_PARTITION"] for run in "ab"}

    assert len(partitions()) == 2
    monkeypatch.setenv("GZ_PARTITION", "mine")
    assert partitions() == {"mine"}


def test_the_window_needs_a_display(machine, monkeypatch):
    with pytest.raises(InputError, match="gui:=false"):
        gazebo_processes(PADS, machine, gui=True)
    monkeypatch.setenv("DISPLAY", ":7")
    assert gazebo_processes(PADS, machine, gui=True)[-1].argv[1:] == ("sim", "-g")


@pytest.mark.parametrize("missing", ["bin/gz", BRIDGE])
@pytest.mark.parametrize(
    ("distro", "package"), [("kilted", "ros-kilted-ros-gz'"), ("humble", "ros-humble-ros-gzharm")]
)
def test_what_is_missing_is_named_with_its_package(machine, monkeypatch, missing, distro, package):
    monkeypatch.setenv("ROS_DISTRO", distro)
    (machine / missing).unlink()
    with pytest.raises(InputError, match=f"not found.*{package}"):
        gazebo_processes(PADS, machine)


@pytest.mark.parametrize("answer", ["7.9.0", "Invalid arguments"])
def test_an_older_gazebo_is_refused(machine, answer):
    program(machine / "bin/gz", answer)
    with pytest.raises(InputError, match="Harmonic or newer"):
        gazebo_processes(PADS, machine)


def test_a_folder_that_cannot_be_written_is_bad_input(machine):
    with pytest.raises(InputError, match="cannot write"):
        gazebo_processes(PADS, machine / "bin/gz/run")


def test_a_px4_instance_joins_the_world_that_was_written_for_it(machine):
    source, folder = machine / "PX4", machine / "run"
    with pytest.raises(InputError, match="git submodule"):
        px4_instance_env(PADS[1], folder, px4_source=source)
    program(source / "Tools/simulation/gz/models/x500/model.sdf")

    server, _ = px4_gazebo_processes(PADS, folder, px4_source=source, base=MapFrame(45.5, 6.5))
    env = px4_instance_env(PADS[1], folder, px4_source=source)
    world = ElementTree.parse(server.argv[-1]).find("world")
    assert world.findtext("spherical_coordinates/latitude_deg") == "45.5"
    assert env["PX4_GZ_WORLD"] == world.get("name")
    assert env["GZ_PARTITION"] == server.env["GZ_PARTITION"]
    assert env["PX4_GZ_MODELS"] == server.env["GZ_SIM_RESOURCE_PATH"]
    assert env["PX4_GZ_MODEL_POSE"].startswith("10.0,-5.0,")
    assert env["PX4_HOME_LAT"] == ""
