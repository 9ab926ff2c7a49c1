"""sim.launch.py for `launch_test`: a short mission, from its arguments to its last landing."""

import tempfile
import unittest
from pathlib import Path

import launch_testing.actions
import launch_testing.asserts
from ament_index_python.packages import get_package_share_directory
from launch.actions import IncludeLaunchDescription
from launch.launch_description_sources import PythonLaunchDescriptionSource
from running import PATIENCE_S, read_trace

from launch import LaunchDescription


def generate_test_description():
    held = tempfile.TemporaryDirectory()
    folder = Path(held.name)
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
