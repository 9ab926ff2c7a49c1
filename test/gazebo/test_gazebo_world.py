import math
import shutil
import subprocess
from xml.etree import ElementTree

import pytest
import yaml

from lifeline_ros.errors import InputError
from lifeline_ros.geodesy import MapFrame
from lifeline_ros.vehicles.gazebo.bridge import bridge_yaml
from lifeline_ros.vehicles.gazebo.px4 import px4_world_sdf
from lifeline_ros.vehicles.gazebo.world import world_sdf

PADS = [(0.0, 0.0), (10.0, 0.0), (-10.0, 10.0)]
WORLDS = {"ours": world_sdf(PADS), "px4": px4_world_sdf(PADS, MapFrame(45.0, 6.0), 900.0)}
WORLD = ElementTree.fromstring(WORLDS["ours"]).find("world")
MODELS = [WORLD.find(f"model[@name='airframe_{n}']") for n in range(len(PADS))]

# A plugin that is not found only logs an error, so the names are held against Gazebo's own.
LIBRARIES = {
    "AirPressure": "air-pressure",
    "Imu": "imu",
    "Magnetometer": "magnetometer",
    "MulticopterMotorModel": "multicopter-motor-model",
    "MulticopterVelocityControl": "multicopter-control",
    "NavSat": "navsat",
    "OdometryPublisher": "odometry-publisher",
    "Physics": "physics",
    "SceneBroadcaster": "scene-broadcaster",
    "UserCommands": "user-commands",
}


def plugins(model, name):
    return model.findall(f"plugin[@name='gz::sim::systems::{name}']")


def checked(text, folder):
    file = folder / "world.sdf"
    file.write_text(text)
    for tool in filter(shutil.which, ("gz", "ign")):
        result = subprocess.run([tool, "sdf", "--check", file], capture_output=True, text=True)
        if "Valid" in result.stdout or "Error" in result.stderr:
            return (result.stdout + result.stderr).strip()
    return pytest.skip("needs 'gz sdf', or 'ign sdf' from ignition-tools and libsdformat-dev")


@pytest.mark.parametrize("name", WORLDS)
def test_sdformat_accepts_the_world_without_a_warning(name, tmp_path):
    verdict = checked(WORLDS[name], tmp_path)
    assert verdict.startswith("Valid.")
    assert "Warning" not in verdict
    assert "Error" not in verdict


def test_sdformat_would_notice_a_broken_joint(tmp_path):
    assert "Error" in checked(WORLDS["ours"].replace("<parent>body", "<parent>nobody"), tmp_path)


@pytest.mark.parametrize("name", WORLDS)
def test_plugins_are_gazebos_own_and_nothing_is_downloaded(name):
    root = ElementTree.fromstring(WORLDS[name])
    assert plugins(root.find("world"), "Physics")
    for plugin in root.iter("plugin"):
        library = LIBRARIES[plugin.get("name").removeprefix("gz::sim::systems::")]
        assert plugin.get("filename") == f"gz-sim-{library}-system"
    assert root.find(".//uri") is None


def test_each_airframe_stands_on_its_pad():
    poses = [tuple(map(float, model.findtext("pose").split())) for model in MODELS]
    assert poses == [(*pad, 0, 0, 0, 0) for pad in PADS]


@pytest.mark.parametrize("model", MODELS)
def test_motors_controller_and_joints_agree(model):
    rotors = plugins(model, "MulticopterVelocityControl")[0].findall("rotorConfiguration/rotor")
    motors = plugins(model, "MulticopterMotorModel")
    assert len(motors) == len(model.findall("joint")) == 4
    for number, (rotor, motor) in enumerate(zip(rotors, motors, strict=True)):
        joint = model.find(f"joint[@name='{motor.findtext('jointName')}']")
        assert joint.get("name") == rotor.findtext("jointName")
        assert joint.findtext("child") == motor.findtext("linkName")
        assert motor.findtext("motorNumber") == motor.findtext("actuator_number") == str(number)
        assert motor.findtext("motorConstant") == rotor.findtext("forceConstant")
        sense = {"ccw": "1", "cw": "-1"}[motor.findtext("turningDirection")]
        assert rotor.findtext("direction") == sense
        joint_rad_s = float(motor.findtext("maxRotVelocity")) / float(
            motor.findtext("rotorVelocitySlowdownSim")
        )
        assert joint_rad_s * float(WORLD.findtext("physics/max_step_size")) < math.pi


def test_the_bridge_carries_exactly_the_worlds_topics():
    expected = {(f"/world/{WORLD.get('name')}/clock", "gz.msgs.Clock", "GZ_TO_ROS")}
    for model in MODELS:
        (control,) = plugins(model, "MulticopterVelocityControl")
        (odometry,) = plugins(model, "OdometryPublisher")
        assert odometry.findtext("dimensions") == "3"
        prefix = f"/{control.findtext('robotNamespace')}/"
        expected |= {
            (odometry.findtext("odom_topic"), "gz.msgs.Odometry", "GZ_TO_ROS"),
            (prefix + control.findtext("commandSubTopic"), "gz.msgs.Twist", "ROS_TO_GZ"),
            (prefix + control.findtext("enableSubTopic"), "gz.msgs.Boolean", "ROS_TO_GZ"),
        }
    entries = yaml.safe_load(bridge_yaml(len(PADS)))
    assert {(e["gz_topic_name"], e["gz_type_name"], e["direction"]) for e in entries} == expected
    ros_topics = {entry["ros_topic_name"] for entry in entries}
    assert len(ros_topics) == len(entries) == 1 + 3 * len(PADS)
    assert "/clock" in ros_topics


@pytest.mark.parametrize("speed", [0.0, -1.0, math.nan, math.inf])
def test_an_impossible_speed_is_refused(speed):
    with pytest.raises(InputError, match="speed"):
        world_sdf(PADS, speed)
