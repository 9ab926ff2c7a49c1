"""PX4's firmware on its own Gazebo vehicle, in real time. Run with -s to see the summary."""

import math
import re

import pytest

pytest.importorskip("rclpy")

from gazebo.installed import long_flight, real_gazebo
from px4.flights import px4_to_myself
from running import needs_ros2_launch, read_trace, ros2_launch

from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.core.settings.schema import Settings

pytestmark = [pytest.mark.slow, long_flight]


def test_a_companion_and_a_relay_fly_out_and_land_on_their_pads(tmp_path):
    real_gazebo()
    needs_ros2_launch()
    track, trace = tmp_path / "walk.csv", tmp_path / "trace.csv"
    track.write_text("time,x,y\n0,0,0\n50,95,0\n65,95,0\n")
    mission = f"track:={track}", f"trace:={trace}", "relays:=1", "set:=radio_range=100"
    with (
        px4_to_myself(),
        ros2_launch(tmp_path, "gazebo.launch.py", "px4:=true", "gui:=false", *mission) as run,
    ):
        assert run.wait() == 0, run.output
        print(run.stdout)
        assert "every airframe that could has landed" in run.output
        assert re.search("launches 1, .*withdrawals 1", run.output)
        assert "ALARM" not in run.output
        assert run.survivors() == {}
    last = {row["airframe"]: row for row in read_trace(trace)}
    for airframe, pad in enumerate(Rules(Settings(relays=1)).pads):
        assert math.dist((last[airframe]["x"], last[airframe]["y"]), pad) < 1.5
