import math
from pathlib import Path
from xml.etree import ElementTree

import pytest
import yaml

from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.geodesy import MapFrame
from lifeline_ros.terrain import Terrain
from lifeline_ros.vehicles.gazebo import window
from lifeline_ros.vehicles.gazebo.bridge import bridge_yaml
from lifeline_ros.vehicles.gazebo.px4 import x500_world_sdf
from lifeline_ros.vehicles.gazebo.world import world_sdf

RULES = Rules(Settings(relays=2))
PADS, UNUSED = RULES.pads, Path("flat ground needs no files")
WORLDS = {
    "ours": world_sdf(RULES, UNUSED),
    "px4": x500_world_sdf(RULES, UNUSED, MapFrame(45.0, 6.0), 900.0),
}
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


@pytest.mark.parametrize("name", WORLDS)
def test_plugins_are_gazebos_own_and_nothing_is_downloaded(name):
    root = ElementTree.fromstring(WORLDS[name])
    assert plugins(root.find("world"), "Physics")
    for plugin in {*root.iter("plugin")} - {*root.findall(".//gui/plugin")}:
        library = LIBRARIES[plugin.get("name").removeprefix("gz::sim::systems::")]
        assert plugin.get("filename") == f"gz-sim-{library}-system"
    assert {uri.text for uri in root.iter("uri")} <= {"model://x500"}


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


@pytest.mark.parametrize("changes", [{}, {"relays": 60}, {"radio_range": 1000}, {"altitude": 110}])
def test_the_window_opens_on_every_pad_and_the_sky_over_it(changes):
    rules = Rules(Settings(**changes))
    world = ElementTree.fromstring(world_sdf(rules, UNUSED))
    _, south, up, _, pitch, _ = map(float, world.findtext(".//camera_pose").split())
    for x, y in rules.pads:
        for z in (0, rules.settings.altitude):
            assert abs(math.atan2(up - z, y - south) - pitch) < math.radians(25)
            assert abs(math.atan2(x, y - south)) < math.radians(45)


def test_the_camera_looks_over_a_mountain_south_of_the_base(monkeypatch):
    wall = Terrain([[400] * 3, [0] * 3, [0] * 3], (-400, -400), 400)
    monkeypatch.setattr(window, "load_terrain", lambda _: wall)
    camera = ElementTree.fromstring(window.window_sdf(RULES)).findtext(".//camera_pose")
    x, y, z = map(float, camera.split()[:3])
    assert z > wall.height(x, y) + 20 > 100
