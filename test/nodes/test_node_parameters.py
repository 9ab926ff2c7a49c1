"""Settings as ROS parameters, on nodes in this process."""

import pytest

pytest.importorskip("rclpy")

import rclpy
from rclpy.parameter import Parameter
from running import LOCAL, free_domain

from lifeline_ros.core.settings.schema import SPECS, Settings
from lifeline_ros.errors import InputError
from lifeline_ros.fleet.description import NodeSpec, parameters_from
from lifeline_ros.nodes.base import BaseNode
from lifeline_ros.nodes.drone import DroneNode
from lifeline_ros.nodes.monitor import MonitorNode
from lifeline_ros.nodes.simulator import SimulatorNode
from lifeline_ros.nodes.team import TeamNode
from lifeline_ros.nodes.world import WorldNode

ROS_OWN = ("use_sim_time", "start_type_description_service")


@pytest.fixture
def make(monkeypatch):
    for name, value in LOCAL.items():
        monkeypatch.setenv(name, value)
    nodes = []

    def make(kind, *assignments, file=None):
        args = [word for text in assignments for word in ("-p", text)]
        args += ["--params-file", str(file)] if file else []
        rclpy.init(args=["--ros-args", *args], domain_id=domain)
        nodes.append(kind())
        return nodes[-1]

    with free_domain() as domain:
        yield make
        for node in nodes:
            node.destroy_node()
        rclpy.try_shutdown()


@pytest.mark.parametrize(
    "kind", [DroneNode, BaseNode, MonitorNode, TeamNode, WorldNode, SimulatorNode]
)
def test_every_parameter_has_a_description_and_every_number_a_range(kind, make):
    node = make(kind, "relays:=1")
    declared = {k: p.value for k, p in node.get_parameters_by_prefix("").items()}
    assert declared.keys() > SPECS.keys()
    for name in declared.keys() - ROS_OWN:
        descriptor = node.describe_parameter(name)
        assert descriptor.description, name
        if type(declared[name]) in (int, float):
            (limits,) = [*descriptor.integer_range, *descriptor.floating_point_range]
            assert limits.from_value <= declared[name] <= limits.to_value, name
            assert limits.from_value < limits.to_value, name


@pytest.mark.parametrize("form", ["{}", "{}.0"])
def test_50_is_as_good_as_50_point_0(form, make):
    numbers = {"altitude": 50, "speed": 50, "relays": 2, "endurance": 900}
    node = make(SimulatorNode, *(f"{key}:={form.format(n)}" for key, n in numbers.items()))
    values = [node.get_parameter(key).value for key in numbers]
    assert values == list(numbers.values())
    assert list(map(type, values)) == [float, float, int, float]


def test_a_setting_cannot_change_in_flight(make):
    node = make(DroneNode)
    (result,) = node.set_parameters([Parameter("radio_range", value=500.0)])
    assert not result.successful
    assert node.get_parameter("radio_range").value == 200


@pytest.mark.parametrize(
    ("kind", "assignment", "message"),
    [
        (DroneNode, "radio_rang:=100", "'radio_rang'; the nearest is 'radio_range'"),
        (DroneNode, "airfame:=1", "the nearest is 'airframe'"),
        (DroneNode, "airframe:=13", "airframe must be from 0 to relays=12"),
        (DroneNode, "airframe:=first", "airframe must be of type int"),
        (BaseNode, "tick:=0", "tick must be between 0.5 and 30"),
        (BaseNode, "relays:=2.5", "relays must be a whole number"),
        (MonitorNode, "step:=far", "step must be a finite number"),
        (SimulatorNode, "speed:=0", "speed must be from 0.01 to 1000"),
    ],
)
def test_a_bad_parameter_is_refused_with_its_cause(kind, assignment, message, make):
    with pytest.raises(InputError, match=message):
        make(kind, assignment)


@pytest.mark.parametrize("text", ["007", "true", "a: b #c", "$(env HOME) 'é' \"山\" \\ 🚁"])
def test_settings_and_text_reach_a_node_unchanged(text, make, tmp_path):
    pads = (10.0, 0.0, -10.0, 0.5)
    settings = Settings(relays=1, pads=pads, battery_swap=None, radio_loss=1e-7, endurance=1e6)
    parameters = parameters_from(settings) | {"summary": text}
    file = NodeSpec(module="world", name="world", parameters=parameters).write_parameters(tmp_path)
    node = make(WorldNode, file=file)
    assert node.rules.settings == settings
    assert node.options["summary"] == text
