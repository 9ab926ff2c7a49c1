"""The check of a bridge passes ours and the example, and names what a broken one does wrong."""

import contextlib

import numpy as np
import pytest
from contract.benches import ExampleBench, Px4Bench, failures, load_example
from running import LOCAL, free_domain

ORIGIN = (0.0, 0.0, 0.0)


@pytest.fixture
def rig(tmp_path):
    pytest.importorskip("pymavlink")
    from px4.rig import Rig

    with contextlib.ExitStack() as stack:
        yield Rig(stack, "stand-in", tmp_path)


def test_our_own_bridge_passes(rig):
    assert failures(Px4Bench(rig), rig.above_pad(0)) == {}


@pytest.fixture(scope="module")
def ros():
    rclpy = pytest.importorskip("rclpy")
    with pytest.MonkeyPatch.context() as patch, free_domain() as domain:
        for name, value in LOCAL.items():
            patch.setenv(name, value)
        context = rclpy.Context()
        rclpy.init(args=[], context=context, domain_id=domain)
        yield context
        context.try_shutdown()


@pytest.fixture
def example(ros):
    """The example's module, which a test may break, and a bench with its node."""
    module = load_example()
    bench = ExampleBench(module.Bridge(context=ros))
    yield module, bench
    bench.node.destroy_node()


def test_the_example_passes(example):
    assert failures(example[1], ORIGIN) == {}


def test_nothing_is_sent_unasked_or_to_a_vehicle_that_may_be_real(example):
    _, bench = example
    assert failures(bench, ORIGIN, fly=False) == {}
    bench.node.vehicle.is_simulated = False
    bench.heard.truth.clear()
    assert "may be a real vehicle" in failures(bench, ORIGIN)["simulation"]
    assert bench.sent == []


def after(node, name, then):
    """Makes the node call `then` after each call of that method, with what it returned."""
    method = getattr(node, name)

    def changed(*arguments):
        result = method(*arguments)
        then(result)
        return result

    setattr(node, name, changed)


def stamps_by_another_clock(module, node):
    def late(message):
        message.header.stamp.sec -= 2

    after(node, "odometry_message", late)


def counts_from_its_own_start(module, node):
    node.vehicle.position[0] = 10


def arms_on_any_setpoint(module, node):
    after(node, "on_setpoint", lambda _: node.vehicle.arm())


def obeys_an_old_take_off(module, node):
    node.tick = 1000


def never_arms(module, node):
    node.vehicle.arm = lambda: None


def ignores_velocities(module, node):
    sample = module.sample
    module.sample = lambda knots, now: (sample(knots, now)[0], module.AT_REST)


def returns_home_without_setpoints(module, node):
    def climb(_):
        if node.action == "fly" and node.now() > node.knots[-1][0] + 10:
            node.knots = [(0.0, np.add(node.vehicle.position, (0, 0, 30)), module.AT_REST)]

    after(node, "steer", climb)


def disarms_on_park(module, node):
    after(node, "hold", lambda _: node.vehicle.disarm())


def drifts_while_its_bridge_stalls(module, node):
    fly_at, last = node.vehicle.fly_at, [node.now()]

    def drifting(velocity, now):
        node.vehicle.position = np.add(node.vehicle.position, (0, 0, 9 * (now - last[0] > 1)))
        last[0] = now
        fly_at(velocity, now)

    node.vehicle.fly_at = drifting


def chases_a_far_setpoint(module, node):
    module.CLOSING_M_S = 10


def never_disarms(module, node):
    node.vehicle.disarm = lambda: None


BROKEN = {
    stamps_by_another_clock: "odometry",
    counts_from_its_own_start: "on its pad",
    arms_on_any_setpoint: "arming",
    obeys_an_old_take_off: "arming",
    never_arms: "take-off",
    ignores_velocities: "trajectory",
    returns_home_without_setpoints: "setpoints stop",
    disarms_on_park: "park in the air",
    drifts_while_its_bridge_stalls: "bridge stalls",
    chases_a_far_setpoint: "far setpoint",
    never_disarms: "landing",
}


@pytest.mark.parametrize("fault", BROKEN, ids=lambda fault: fault.__name__)
def test_a_broken_bridge_fails_the_check_that_names_its_fault(example, fault):
    module, bench = example
    fault(module, bench.node)
    assert list(failures(bench, ORIGIN)) == [BROKEN[fault]]


def status(**values):
    from diagnostic_msgs.msg import DiagnosticStatus, KeyValue

    values = {"ready": "true", "airborne": "False", "overridden": "False"} | values
    return DiagnosticStatus(values=[KeyValue(key=k, value=v) for k, v in values.items()])


def test_a_status_is_read_as_another_language_would_write_it(ros):
    from lifeline_ros.nodes.vehicle_messages import message_from_status, status_from_message

    numbers = {"flight_time_left_s": "512.000000", "position_error_m": "4.2"}
    read = status_from_message(status(wind_east_m_s="-3.5", wind_north_m_s="0", **numbers))
    assert (read.ready, read.flight_time_left_s, read.position_error_m) == (True, 512, 5)
    assert read.wind == (-3.5, 0)
    assert status_from_message(message_from_status(read)) == read
    assert status_from_message(status(wind_east_m_s="nan", wind_north_m_s="1")).wind is None


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"ready": "1"}, "ready must be True or False"),
        ({"flight_time_left": "9"}, "the nearest is 'flight_time_left_s'"),
        ({"flight_time_left_s": "9 s"}, "must be a finite number"),
        ({"cause": "pilots"}, "the nearest is 'pilot'"),
    ],
)
def test_a_mistake_in_a_status_is_named(ros, values, words):
    from lifeline_ros.nodes.vehicle_messages import status_mistake

    assert status_mistake(status()) == ""
    assert words in status_mistake(status(**values))
