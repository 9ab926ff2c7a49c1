"""The whole fleet on a real Gazebo server. Run with -s to see the summaries."""

import os
import re
import signal
import subprocess
import time
import uuid
from pathlib import Path

import pytest

pytest.importorskip("rclpy")

from gazebo.installed import long_flight, real_gazebo
from gazebo.rig import control_argv
from running import lifeline_run, needs_ros2_launch, read_trace, ros2_launch, settings

from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.terrain import load_terrain
from lifeline_ros.vehicles.gazebo.installation import find_gazebo

pytestmark = pytest.mark.slow
either_way = pytest.mark.parametrize("by", ["lifeline run", "ros2 launch"])
SPEED = 2
WALK = "time,x,y\n0,0,0\n120,230,0\n"


@pytest.fixture(autouse=True)
def _gazebo(monkeypatch):
    real_gazebo()
    monkeypatch.setenv("GZ_IP", "127.0.0.1")
    monkeypatch.setenv("GZ_PARTITION", f"test_{uuid.uuid4().hex}")


def control_world(request):
    subprocess.run(control_argv(find_gazebo().gz, request), check=True, timeout=120)


def fly(by, folder, *, relays):
    track, trace = folder / "walk.csv", folder / "trace.csv"
    track.write_text(WALK)
    if by == "lifeline run":
        options = ["--vehicle", "gazebo", "--track", track, "--trace", trace, "--speed", SPEED]
        return lifeline_run(folder, *options, *settings(radio_range=100, relays=relays))
    needs_ros2_launch()
    arguments = [f"track:={track}", f"trace:={trace}", f"speed:={SPEED}", f"relays:={relays}"]
    return ros2_launch(folder, "gazebo.launch.py", "gui:=false", "set:=radio_range=100", *arguments)


def test_a_relay_and_the_companion_follow_the_team_up_a_slope_and_home(tmp_path):
    track, trace = tmp_path / "walk.csv", tmp_path / "trace.csv"
    track.write_text("time,x,y\n0,0,0\n90,175,0\n150,175,0\n")
    ground = {"terrain": "generated:slope", "altitude": 55}
    options = ["--vehicle", "gazebo", "--track", track, "--trace", trace, "--speed", 4, "--json"]
    with lifeline_run(tmp_path, *options, *settings(relays=1, radio_range=150, **ground)) as run:
        summary = run.summary()
        assert summary["held"], run.output
        assert "[ERROR]" not in run.output
        assert run.survivors() == {}
    terrain, rows = load_terrain(Settings(**ground)), read_trace(trace)
    far = [row for row in rows if row["x"] > 150]
    assert {row["identifier"] for row in rows} >= {0, 1}
    assert max(terrain.height(row["x"], row["y"]) for row in far) > 5
    assert min(row["z"] - terrain.height(row["x"], row["y"]) for row in far) >= 20


def test_the_log_outlives_a_run_in_which_gazebo_dies(tmp_path):
    with fly("lifeline run", tmp_path, relays=0) as run:
        servers = run.until(lambda: [p for p, line in run.processes().items() if ".sdf" in line])
        os.killpg(os.getpgid(servers[0]), signal.SIGKILL)
        assert run.wait() == 2
        assert "gazebo ended with status -9" in run.output
        assert list(run.scratch.iterdir()) == []
        assert Path(re.search("logs are kept in (.*)", run.output)[1], "gazebo.log").is_file()


@long_flight
@either_way
def test_three_relays_fly_out_and_back_through_a_pause(by, tmp_path):
    with fly(by, tmp_path, relays=3) as run:
        run.until_said("relay 2 (airframe 2) is launched")
        control_world("pause: true")
        # Long enough for any timeout on the wall clock to show itself.
        time.sleep(20)
        assert "relay 3" not in run.output
        control_world("pause: false")
        assert run.wait() == 0, run.output
        assert run.processes() == {}
        print(run.stdout)
        assert "every airframe that could has landed" in run.stdout
        assert "never broken" in run.stdout
        assert float(re.search(r"clearance +([\d.]+) m", run.stdout)[1]) >= 2
        assert "withdraws" in run.output
    assert {0, 1, 2, 3} <= {row["identifier"] for row in read_trace(tmp_path / "trace.csv")}


@long_flight
@either_way
def test_a_clock_that_jumps_back_stops_the_fleet_with_the_reason(by, tmp_path):
    with fly(by, tmp_path, relays=0) as run:
        run.until_said("airframe 0 takes off")
        control_world("reset: {time_only: true}")
        status = run.wait()
        assert "the simulated clock jumped back, so the mission cannot go on" in run.output
        assert "Traceback" not in run.output
        assert run.survivors() == {}
    assert status == (2 if by == "lifeline run" else 1)
