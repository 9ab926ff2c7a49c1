"""Whole missions on PX4's own firmware, in real time: six to eleven minutes each."""

import math
import os
import re
import signal
import time

import pytest
from px4.flights import Pilots, px4_to_myself, write_walk
from running import lifeline_run, needs_ros2_launch, read_trace, ros2_launch, settings

from lifeline_ros.core.rules import Rules
from lifeline_ros.core.settings import Settings

pytestmark = pytest.mark.slow


def assert_each_landed_on_its_pad(trace, relays):
    pads = Rules(Settings(relays=relays)).pads
    last = {int(row["airframe"]): row for row in read_trace(trace)}
    assert last
    for airframe, row in last.items():
        assert row["z"] < 2
        assert math.dist((row["x"], row["y"]), pads[airframe]) < 1.5


def assert_safe(summary):
    assert summary["held"]
    assert summary["ended"] == "landed"
    assert summary["broken_samples"] == summary["airborne_at_end"] == 0
    assert summary["min_clearance_m"] >= 2


def assert_said_safe(output):
    assert "The invariants held." in output
    assert "every airframe that could has landed" in output
    assert "never broken" in output
    assert float(re.search(r"clearance +(\S+) m at the least", output)[1]) >= 2


def test_four_relays_follow_an_l_out_and_back_over_mavlink(tmp_path):
    out = (0, 0, 0), (130, 240, 0), (205, 240, 140)
    walk = write_walk(tmp_path, *out, (225, 240, 140), (300, 240, 0), (430, 0, 0))
    trace = tmp_path / "trace.csv"
    options = ["--vehicle", "px4-sitl", "--track", walk, "--trace", trace, "--json"]
    options += settings(radio_range=100, relays=4)
    with px4_to_myself(), Pilots(range(1, 6)) as pilots, lifeline_run(tmp_path, *options) as fleet:
        pilots.watch_to_the_end(fleet)
        summary = fleet.summary()
        assert not fleet.survivors()
    assert_safe(summary)
    assert summary["launches"] >= 4
    assert summary["withdrawals"] >= 4
    assert all(pilot.ever_armed for pilot in pilots)
    assert pilots.all_disarmed
    assert_each_landed_on_its_pad(trace, relays=4)


def test_two_relays_follow_an_l_over_dds_from_the_launch_file(tmp_path):
    needs_ros2_launch()
    out = (0, 0, 0), (65, 120, 0), (110, 120, 80)
    walk = write_walk(tmp_path, *out, (125, 120, 80), (170, 120, 0), (235, 0, 0))
    trace = tmp_path / "trace.csv"
    arguments = ["link:=dds", "relays:=2", "set:=radio_range=100"]
    arguments += [f"track:={walk}", f"trace:={trace}"]
    with (
        px4_to_myself("dds"),
        Pilots(range(1, 4)) as pilots,
        ros2_launch(tmp_path, "px4_sitl.launch.py", *arguments) as fleet,
    ):
        pilots.watch_to_the_end(fleet)
        assert not fleet.survivors()
    assert_said_safe(fleet.output)
    assert re.search("launches 2, .* withdrawals 2", fleet.output)
    assert all(pilot.ever_armed for pilot in pilots)
    assert pilots.all_disarmed
    assert_each_landed_on_its_pad(trace, relays=2)


def test_fresh_airframes_take_over_before_the_batteries_run_out(tmp_path):
    walk = write_walk(tmp_path, (0, 0, 0), (45, 80, 0), (255, 80, 0), (300, 0, 0))
    trace = tmp_path / "trace.csv"
    options = ["--vehicle", "px4-sitl", "--track", walk, "--trace", trace, "--json"]
    options += settings(radio_range=100, relays=3, endurance=480, reserve=40, battery_swap=20)
    with px4_to_myself(), Pilots(range(1, 5)) as pilots, lifeline_run(tmp_path, *options) as fleet:
        pilots.watch_to_the_end(fleet)
        summary = fleet.summary()
    assert_safe(summary)
    assert summary["launches"] >= 1
    assert summary["hand_overs"] >= 1
    assert summary["longest_flight_s"] < 480
    assert pilots.all_disarmed
    assert_each_landed_on_its_pad(trace, relays=3)


def stop_across_a_tick(pid, seconds):
    """The worst moment: the node is due to decide, and to send its vehicle the next leg."""
    tick = Settings().tick
    time.sleep((-time.time() - 0.03) % tick)
    os.kill(pid, signal.SIGSTOP)
    try:
        time.sleep(seconds)
    finally:
        os.kill(pid, signal.SIGCONT)


def test_a_stopped_node_refused_arming_and_a_pilot_each_end_safely_and_are_named(tmp_path):
    walk = write_walk(tmp_path, (0, 0, 0), (80, 145, 0), (190, 145, 0), (270, 0, 0))
    trace = tmp_path / "trace.csv"
    options = ["--vehicle", "px4-sitl", "--track", walk, "--trace", trace]
    options += settings(radio_range=100, relays=2)
    with px4_to_myself(), Pilots(range(1, 4)) as pilots, lifeline_run(tmp_path, *options) as fleet:

        def until_said(pattern, since=0):
            return fleet.until(lambda: re.search(pattern, fleet.output[since:]), pilots.listen)

        until_said("airframe 0 takes off")
        pilots[2].set_integer("COM_ARMABLE", 0)

        until_said(r"relay 1 \(airframe 1\) is launched")
        for seconds in (0.3, 1, 5):
            since = len(fleet.output)
            stop_across_a_tick(fleet.pid_of("airframe_1.relay"), seconds)
            late = until_said(r"airframe_1.relay.*woke (\S+) s late: this process was stop", since)
            assert float(late[1]) >= seconds - 0.2

        until_said("airframe_2.vehicle.*PX4's arming checks fail")
        until_said("airframe 2 is not ready to fly")
        until_said("the companion is leashed: no relay is ready")
        time.sleep(10)
        pilots.listen()
        assert not pilots[2].ever_armed
        pilots[2].set_integer("COM_ARMABLE", 1)
        until_said(r"relay 2 \(airframe 2\) is launched")

        # In mid-step, on the way home.
        until_said(r"\n +2[1-9]\d s ")
        time.sleep((2.5 - time.time()) % Settings().tick)
        pilots[1].select("Hold")
        until_said(r"airframe_1.vehicle.*the pilot took over \(Hold mode\)")
        until_said(r"relay 1 \(airframe 1\) is flown by its pilot")
        time.sleep(15)
        pilots.listen()
        assert pilots[1].mode == "Hold"
        pilots[1].select("Offboard")
        pilots.watch_to_the_end(fleet)
    assert fleet.process.returncode == 0
    assert_said_safe(fleet.output)
    assert "withdrawals 2" in fleet.output
    assert pilots.all_disarmed
    assert not any("Return" in pilot.modes_seen for pilot in pilots)
    assert_each_landed_on_its_pad(trace, relays=2)
