"""What `lifeline run` would start. Empty files stand in for the programs, and none is run."""

import sys
import types
from importlib.machinery import ModuleSpec

import pytest

from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.errors import InputError
from lifeline_ros.fleet.simulation import Simulation, simulated_fleet
from lifeline_ros.geodesy import MapFrame
from lifeline_ros.sim.scenario import Request
from lifeline_ros.vehicles.gazebo.installation import HARMONIC, Gazebo

KINDS = "px4-sitl", "px4-sitl-dds", "px4-gazebo"
RULES = Rules(Settings(relays=2, base_latitude=-33, base_longitude=151, base_altitude=0))


def touch(path):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.touch(0o755)
    return path


@pytest.fixture
def describe(tmp_path, monkeypatch):
    build = tmp_path / "PX4/build/px4_sitl_default"
    touch(build / "etc/init.d-posix/rcS")
    monkeypatch.setenv("LIFELINE_PX4", str(touch(build / "bin/px4")))
    monkeypatch.setenv("PATH", str(tmp_path / "bin"))

    def describe(vehicle, **options):
        folder = tmp_path / "run"
        return simulated_fleet(
            Simulation(rules=RULES, request=Request(), folder=folder, vehicle=vehicle, **options)
        )

    return describe


def bridges(fleet):
    return [node.parameters for node in fleet.nodes if node.module == "px4_bridge"]


def test_each_instance_stands_on_the_pad_that_its_bridge_expects(describe):
    fleet = describe("px4-sitl")
    for program, bridge, pad in zip(fleet.programs, bridges(fleet), RULES.pads, strict=True):
        home = float(program.env["PX4_HOME_LAT"]), float(program.env["PX4_HOME_LON"])
        assert MapFrame(-33, 151).map_from_wgs84(*home) == pytest.approx(pad, abs=0.01)
        assert (bridge["pad_x"], bridge["pad_y"]) == pad
        assert float(program.env["PX4_HOME_ALT"]) == bridge["base_altitude"] == 0
        assert int(program.env["PX4_PARAM_MAV_SYS_ID"]) == bridge["system_id"]
    assert next(node for node in fleet.nodes if node.module == "base").parameters["preflight"]
    assert not any(node.parameters.get("use_sim_time") for node in fleet.nodes)


@pytest.mark.parametrize("vehicle", KINDS)
def test_px4_flies_only_in_real_time(describe, vehicle):
    with pytest.raises(InputError, match="speed must be 1, not 5"):
        describe(vehicle, speed=5)


@pytest.mark.parametrize("vehicle", KINDS)
def test_a_missing_px4_is_named(describe, vehicle, monkeypatch):
    monkeypatch.delenv("LIFELINE_PX4")
    with pytest.raises(InputError, match="set LIFELINE_PX4"):
        describe(vehicle)


def test_dds_needs_the_messages_and_one_agent(describe, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "px4_msgs", None)
    with pytest.raises(InputError, match="needs px4_msgs"):
        describe("px4-sitl-dds")
    stand_in = types.SimpleNamespace(__spec__=ModuleSpec("px4_msgs", None))
    monkeypatch.setitem(sys.modules, "px4_msgs", stand_in)
    with pytest.raises(InputError, match="needs MicroXRCEAgent on PATH"):
        describe("px4-sitl-dds")
    touch(tmp_path / "bin/MicroXRCEAgent")
    fleet = describe("px4-sitl-dds")
    assert [program.name for program in fleet.programs] == ["xrce_agent", "px4_0", "px4_1", "px4_2"]
    assert [bridge["address"] for bridge in bridges(fleet)] == ["/px4_0", "/px4_1", "/px4_2"]


def test_in_gazebo_each_instance_joins_its_model_in_one_world(describe, tmp_path, monkeypatch):
    monkeypatch.setattr("lifeline_ros.fleet.gazebo.find_gazebo", lambda: Gazebo("gz", HARMONIC))
    with pytest.raises(InputError, match="PX4's Gazebo models are not in"):
        describe("px4-gazebo")
    touch(tmp_path / "PX4/Tools/simulation/gz/models/x500/model.sdf")
    with pytest.raises(InputError, match="built without Gazebo"):
        describe("px4-gazebo")
    touch(tmp_path / "PX4/build/px4_sitl_default/bin/px4-gz_bridge")
    fleet = describe("px4-gazebo")
    gazebo, *instances = fleet.programs
    assert gazebo.name == "gazebo"
    assert len(instances) == RULES.airframes
    world = (tmp_path / "run/world.sdf").read_text()
    for instance in instances:
        assert instance.env["PX4_SIM_MODEL"] == "gz_x500"
        assert f'<model name="{instance.env["PX4_GZ_MODEL_NAME"]}">' in world
        assert instance.env["GZ_PARTITION"] == gazebo.env["GZ_PARTITION"]
        assert "PX4_PARAM_EKF2_ACC_NOISE" not in instance.env
    assert not any(node.parameters.get("use_sim_time") for node in fleet.nodes)
