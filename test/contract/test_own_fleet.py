"""A user's own bridge as a real process: checked by the command, and flown from a fleet file."""

import contextlib
import os
import shutil
import signal
import sys
from pathlib import Path

import pytest
from contract.benches import EXAMPLES
from field.fleet_files import PADS, write_fleet_file
from running import LIFELINE, Running

from lifeline_ros.core.messages.beacon import Phase, Trouble

pytest.importorskip("rclpy")
from nodes.probe import probing

PYTHON_FIRST = {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
"""As in a shell in which this environment is active."""


def check_bridge(folder, fleet_file, *options):
    argv = [*LIFELINE, "check-bridge", "--fleet", fleet_file, *options]
    with Running(argv, folder, PYTHON_FIRST) as run:
        status = run.wait()
        assert not run.survivors(patience_s=5)
        assert "Traceback" not in run.output
        return status, " ".join(run.output.split())


@pytest.mark.slow
def test_the_command_checks_the_example_on_the_ground(tmp_path):
    status, output = check_bridge(tmp_path, EXAMPLES / "own_fleet.yaml", "--airframe", "1")
    assert status == 0, output
    assert "on its pad passed +0.0 m east" in output
    assert "take-off not checked it needs --fly" in output


def test_a_bridge_that_ends_fails_the_check(tmp_path):
    path = write_fleet_file(tmp_path, [{"link": "own", "command": "false"}])
    status, output = check_bridge(tmp_path, path, "--fly")
    assert status == 1
    assert "start FAILED the bridge ended with status 1" in output


@pytest.mark.parametrize("link", ["mavlink", "dds"])
def test_our_bridge_passes_the_command_on_px4(tmp_path, link, monkeypatch):
    pytest.importorskip("pymavlink")
    from px4.rig import start_px4

    with contextlib.ExitStack() as stack:
        run = Running(
            [*LIFELINE, "check-bridge", "--fleet", tmp_path / "fleet.yaml", "--fly"], tmp_path
        )
        monkeypatch.setattr("running.free_domain", lambda: contextlib.nullcontext(39))
        monkeypatch.setenv("ROS_DOMAIN_ID", "39")
        sitl = start_px4(stack, link, 7, PADS[0], tmp_path, None)
        write_fleet_file(tmp_path, [sitl.bridge_parameters])
        with run:
            assert run.wait() == 0, run.output
            print(run.stdout)
            assert run.stdout.count("not checked") == 1


@pytest.mark.slow
def test_it_passes_preflight_and_a_restart_does_not_make_its_used_battery_fresh(tmp_path):
    shutil.copy(EXAMPLES / "own_bridge.py", tmp_path)
    links = [{"link": "own", "command": "python3 own_bridge.py"}]
    brisk = {"tick": 1.5, "step": 3, "level_height": 2, "altitude": 16, "max_acceleration": 8}
    brisk |= {"min_clearance": 0.5, "hover_error": 0.3}
    path = write_fleet_file(tmp_path, links, endurance=900, **brisk)
    argv = [sys.executable, Path(__file__).parents[1] / "field" / "one_computer.py", path]
    with Running(argv, tmp_path, PYTHON_FIRST) as fleet, probing(fleet) as probe:

        def drone_is(phase, trouble=0):
            drone = probe.beacons.get(0)
            return drone and (drone.phase, drone.trouble) == (phase, trouble)

        probe.until(lambda: drone_is(Phase.PARKED))
        probe.until(lambda: probe.command("start").success)
        probe.until(lambda: drone_is(Phase.OUTBOUND))
        assert probe.command("land").success
        probe.until(lambda: drone_is(Phase.PARKED, Trouble.SPENT))

        os.kill(fleet.pid_of("airframe_0.companion"), signal.SIGKILL)
        probe.wait_beats(2)
        killed_at = probe.beat
        probe.until(lambda: probe.beacons[0].beat > killed_at)
        assert drone_is(Phase.PARKED, Trouble.SPENT)
        assert probe.call("/airframe_0/battery_changed").success
        probe.until(lambda: drone_is(Phase.PARKED))
        assert not list(Path(fleet.env["STATE_DIRECTORY"]).glob("*.used_battery"))
        assert "Traceback" not in fleet.output
