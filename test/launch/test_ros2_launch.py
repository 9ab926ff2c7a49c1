"""The launch files as a user meets them: through the `ros2 launch` command."""

import json
import os
import re
import signal
import time
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

import pytest
from field.fleet_files import write_fleet_file
from running import Running, needs_ros2_launch, read_trace, ros2_launch
from team.devices import free_port

needs_ros2_launch()

LONE = ("track:=live", "relays:=0", "speed:=20")


@pytest.mark.parametrize(
    ("file", "argument", "message"),
    [
        ("sim", "relays:=many", "relays must be a finite number, not 'many'"),
        ("sim", "speed:=0", "speed must be between"),
        ("sim", "seed:=1.5", "seed must be a whole number"),
        ("sim", "rviz:=maybe", "rviz must be true or false"),
        ("sim", "track:=nowhere.gpx", "nowhere.gpx"),
        ("sim", "set:=radio_rang=100", "the nearest is 'radio_range'"),
        ("sim", "faults:=crash", "must have the form crash:ID@T"),
        ("gazebo", "px4:=perhaps", "px4 must be true or false"),
        ("team", "fleet:=nowhere.yaml", "nowhere.yaml"),
    ],
)
def test_a_bad_argument_starts_nothing_and_says_why(file, argument, message, tmp_path):
    with ros2_launch(tmp_path, f"{file}.launch.py", argument) as run:
        assert run.wait() != 0
        assert message in run.output
        assert "process started" not in run.output
        assert "Traceback" not in run.output
        assert list(run.scratch.iterdir()) == []


@pytest.mark.slow
def test_a_mission_under_launch_testing(tmp_path):
    mission = Path(__file__).with_name("sim_mission.py")
    env = {"PYTHONPATH": os.pathsep.join([str(mission.parents[1]), os.environ["PYTHONPATH"]])}
    with Running(["launch_test", mission], tmp_path, env) as run:
        assert run.wait() == 0, run.output
        assert run.output.count("Ran 1 test") == 2


@pytest.mark.slow
def test_paths_stay_text_and_a_misspelt_argument_is_named(tmp_path):
    folder = tmp_path / "été 山 $(env HOME) `id` 'a\" #b: {c}"
    folder.mkdir()
    (folder / "walk.csv").write_text("time,x,y\n0,0,0\n20,30,0\n")
    (folder / "fleet.yaml").write_text("relays: 0\naltitude: 45\n")
    paths = [f"track:={folder}/walk.csv", f"config:={folder}/fleet.yaml"]
    others = [f"trace:=~/{folder.name}/trace.csv", "speed:=1000", "duration:=20", "sede:=1"]
    env = {"HOME": str(tmp_path)}
    with ros2_launch(tmp_path, "sim.launch.py", *paths, *others, env=env) as run:
        assert run.wait() == 0
        assert "stopped at the given duration" in run.output
        assert "'sede' is ignored; did you mean 'seed'?" in run.output
        assert "process has died" not in run.output
        assert run.survivors() == {}
    assert read_trace(folder / "trace.csv")[-1]["z"] == pytest.approx(45, abs=3)


@pytest.mark.slow
def test_a_broken_invariant_is_the_exit_status(tmp_path):
    (tmp_path / "walk.csv").write_text("time,x,y\n0,0,0\n100,190,0\n")
    mission = [f"track:={tmp_path}/walk.csv", "relays:=1", "set:=radio_range=100", "speed:=1000"]
    ending = "faults:=crash:1@90", "duration:=110"
    with ros2_launch(tmp_path, "sim.launch.py", *mission, *ending) as run:
        assert run.wait() == 1
        assert "the invariants did not hold" in run.output
        assert "life line" in run.output
        assert "Traceback" not in run.output
        assert run.survivors() == {}


@pytest.mark.slow
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM], ids=lambda n: n.name)
def test_a_signal_leaves_nothing_behind(number, tmp_path):
    trace = tmp_path / "trace.csv"
    with ros2_launch(tmp_path, "sim.launch.py", *LONE, f"trace:={trace}") as run:
        run.until_said("is launched")
        assert len(run.processes()) == 5
        run.ctrl_c() if number is signal.SIGINT else run.process.send_signal(number)
        run.wait()
        assert run.survivors() == {}
        assert list(run.scratch.iterdir()) == []
        assert "Traceback" not in run.output
        assert "process has died" not in run.output
    assert read_trace(trace)[-1]["launched"] == 1


@pytest.mark.slow
def test_rviz_gets_our_configuration_and_wall_time_and_may_be_closed(tmp_path):
    index = tmp_path / "share" / "ament_index" / "resource_index" / "packages"
    stand_in = tmp_path / "lib" / "rviz2" / "rviz2"
    for folder in (index, stand_in.parent, tmp_path / "share" / "rviz2"):
        folder.mkdir(parents=True)
    (index / "rviz2").touch()
    stand_in.write_text('#!/bin/sh\nprintf "%s\\n" "$@" > "$0.argv"\n')
    stand_in.chmod(0o755)
    env = {"AMENT_PREFIX_PATH": f"{tmp_path}:{os.environ['AMENT_PREFIX_PATH']}"}
    with ros2_launch(tmp_path, "sim.launch.py", *LONE, "rviz:=true", "duration:=5", env=env) as run:
        assert run.wait() == 0
        assert "stopped at the given duration" in run.output
    option, config, *others = stand_in.with_suffix(".argv").read_text().splitlines()
    assert option == "-d"
    assert "/lifeline/markers" in Path(config).read_text()
    assert set(others) <= {"--ros-args"}


@pytest.mark.slow
def test_a_killed_node_is_started_again(tmp_path):
    with ros2_launch(tmp_path, "sim.launch.py", *LONE) as run:
        run.until_said("is launched")
        os.kill(run.pid_of("__ns:=/airframe_0 "), signal.SIGKILL)
        run.until(lambda: run.output.count("process started") == 6)
        assert run.lifeline("recall", "--timeout", "120").returncode == 0
        assert run.wait() == 0
        assert "every airframe that could has landed" in run.output


def picture(run):
    url = re.search(r"browser view: (\S+)", run.output)
    try:
        with build_opener(ProxyHandler({})).open(f"{url[1]}/picture", timeout=60) as reply:
            return json.load(reply)
    except (OSError, TypeError):
        return {}


def kill_and_see_the_alarm(run, node, words):
    os.kill(run.pid_of(f"__node:={node} "), signal.SIGKILL)
    run.until_said(f"alarm: /{node} ended with status -9")
    run.until(lambda: any(words in event[3] for event in picture(run).get("events", ())))


@pytest.mark.slow
def test_a_fleet_in_the_air_outlives_its_watchers(tmp_path):
    for extra in "bokeh", "mcap":
        pytest.importorskip(extra)
    bag = tmp_path / "bag"
    with ros2_launch(tmp_path, "sim.launch.py", *LONE, f"record:={bag}", "view:=0") as run:
        run.until_said("is launched")
        run.until(lambda: "fleet" in picture(run))
        time.sleep(3)  # The console has yet to find the others.
        kill_and_see_the_alarm(run, "recorder", "the recorder stopped")
        kill_and_see_the_alarm(run, "monitor", "the monitor stopped")
        kill_and_see_the_alarm(run, "viewer", "the console stopped")
        assert len(set(re.findall(r"with commands: \S+", run.output))) == 1
        assert run.lifeline("recall", "--timeout", "120").returncode == 0
        assert run.wait() == 0
        assert "every airframe that could has landed" in run.output
        assert run.survivors() == {}
    assert (bag / "part_2" / "metadata.yaml").exists()


@pytest.mark.slow
def test_the_field_s_base_outlives_its_watchers_and_one_that_cannot_start_again(tmp_path):
    for extra in "bokeh", "mcap", "pymavlink":
        pytest.importorskip(extra)
    from field.test_field_flights import stand_ins

    with stand_ins(1) as (vehicle,):
        file, bag = write_fleet_file(tmp_path, [vehicle.bridge_parameters]), tmp_path / "bag"
        file.write_text(f"{file.read_text()}cot: 127.0.0.1:{free_port()}\n")
        options = f"fleet:={file}", f"record:={bag}", "view:=0"
        with ros2_launch(tmp_path, "base.launch.py", *options) as run:
            drone = "ros2", "launch", "lifeline_ros", "drone.launch.py", options[0], "airframe:=0"
            with Running(["env", f"ROS_DOMAIN_ID={run.domain}", *drone], tmp_path):
                run.until(lambda: "fleet" in picture(run))
                time.sleep(3)  # The console has yet to find the others.
                base = run.pid_of("lifeline_base ")
                kill_and_see_the_alarm(run, "team_map", "the map's publisher stopped")
                bag.rename(tmp_path / "elsewhere")
                bag.touch()
                os.kill(run.pid_of("__node:=recorder "), signal.SIGKILL)
                run.until_said(
                    "ended with status 2. The fleet flies on, and it is started again in 4"
                )
                run.until(lambda: "the recorder has stopped" in str(picture(run)["alarms"]))
                assert run.pid_of("lifeline_base ") == base


@pytest.mark.slow
def test_the_team_s_computer_follows_a_phone(tmp_path):
    pytest.importorskip("h11")
    link = {"link": "mavlink", "address": "udpin:127.0.0.1:14540", "system_id": 1}
    file, port = write_fleet_file(tmp_path, [link]), free_port()
    file.write_text(f"{file.read_text()}team: {{source: 'osmand:127.0.0.1:{port}', device: a}}\n")
    with ros2_launch(tmp_path, "team.launch.py", f"fleet:={file}") as run:
        run.until_said("no fix")
        url = f"http://127.0.0.1:{port}/?id=a&lat=45.901&lon=6.9"
        build_opener(ProxyHandler({})).open(url, timeout=60).close()
        run.until_said("the team is 111 m from the base")
