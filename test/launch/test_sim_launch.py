"""sim.launch.py under launch_testing: a short mission, from its arguments to its last landing."""

import contextlib
import os
import tempfile
import unittest
from pathlib import Path
from unittest import mock

import pytest
from running import PATIENCE_S, free_domain, needs_ros2_launch, read_trace

needs_ros2_launch()

import launch_testing.actions  # noqa: E402
import launch_testing.asserts  # noqa: E402
from ament_index_python.packages import get_package_share_directory  # noqa: E402
from launch.actions import IncludeLaunchDescription  # noqa: E402
from launch.launch_description_sources import PythonLaunchDescriptionSource  # noqa: E402

from launch import LaunchDescription  # noqa: E402


@pytest.mark.slow
@pytest.mark.launch_test
def generate_test_description():
    held = contextlib.ExitStack()
    domain = str(held.enter_context(free_domain()))
    held.enter_context(mock.patch.dict(os.environ, ROS_DOMAIN_ID=domain))
    folder = Path(held.enter_context(tempfile.TemporaryDirectory()))
    track, config, trace = (folder / name for name in ("walk.csv", "fleet.yaml", "trace.csv"))
    track.write_text("time,x,y\n0,0,0\n60,0,110\n")
    config.write_text("radio_range: 100\nrelays: 7\n")
    arguments = {"track": track, "config": config, "trace": trace}
    arguments |= {"relays": 2, "speed": 1000, "rviz": False}
    file = Path(get_package_share_directory("lifeline_ros"), "launch", "sim.launch.py")
    fleet = IncludeLaunchDescription(
        PythonLaunchDescriptionSource(str(file)),
        launch_arguments=[(name, str(value)) for name, value in arguments.items()],
    )
    description = LaunchDescription([fleet, launch_testing.actions.ReadyToTest()])
    return description, {"trace": trace, "held": held}


class TestInFlight(unittest.TestCase):
    def test_a_relay_is_launched_and_withdraws(self, proc_output):
        for text in ("relay 1 (airframe 1) is launched", "relay 1 (airframe 1) withdraws"):
            proc_output.assertWaitFor(text, timeout=PATIENCE_S)
        proc_output.assertWaitFor("mode idle", timeout=PATIENCE_S)


@launch_testing.post_shutdown_test()
class TestAfterwards(unittest.TestCase):
    def test_the_relay_flew_and_every_node_ended_well(self, proc_info, trace, held):
        with held:
            rows = read_trace(trace)
        launch_testing.asserts.assertExitCodes(proc_info)
        assert len(proc_info.processes()) == 6
        assert {row["airframe"] for row in rows} == {0, 1, 2}
        assert max(row["y"] for row in rows) > 100
