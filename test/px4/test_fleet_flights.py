"""Whole missions on PX4's own firmware, in real time: four to ten minutes each."""

import contextlib
import math
import os
import re
import signal
import time

import pytest
from missions import judge_trace
from running import lifeline_run, needs_ros2_launch, read_trace, ros2_launch, settings

from lifeline_ros.core.messages.beacon import Mode
from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.core.vehicle import Cause
from lifeline_ros.terrain import generate

pytest.importorskip("rclpy")
from px4.flights import Witness, px4_to_myself

pytestmark = pytest.mark.slow
DEFAULTS = Settings()


@pytest.fixture
def fly(tmp_path):
    """Starts a mission along `walk`, whose points are seconds, east and north."""

    def fly(walk, *, relays, link="mavlink", launch_file=False, **values):
        stack.enter_context(px4_to_myself(link))
        track, trace = tmp_path / "walk.csv", tmp_path / "trace.csv"
        track.write_text("time,x,y\n" + "".join(f"{t},{x},{y}\n" for t, x, y in walk))
        values = {"radio_range": 100, "relays": relays} | values
        if launch_file:
            needs_ros2_launch()
            assignments = " ".join(f"{key}={value}" for key, value in values.items())
            words = f"link:={link}", f"set:={assignments}", f"track:={track}", f"trace:={trace}"
            fleet = ros2_launch(tmp_path, "px4_sitl.launch.py", *words)
        else:
            vehicle = {"mavlink": "px4-sitl", "dds": "px4-sitl-dds"}[link]
            words = "--vehicle", vehicle, "--track", track, "--trace", trace, *settings(**values)
            fleet = lifeline_run(tmp_path, *words)
        return Witness(stack, stack.enter_context(fleet), range(1, relays + 2))

    with contextlib.ExitStack() as stack:
        yield fly


def see_it_end_safely(witness, folder, in_doubt=None):
    """Returns how often each event of the summary happened."""
    witness.until_the_end()
    fleet, output = witness.fleet, witness.fleet.output
    print(fleet.stdout[fleet.stdout.find("The team was linked") :])
    assert fleet.process.returncode == 0, output
    assert "Traceback" not in output
    assert not fleet.survivors()
    assert re.search(r"The invariants (that were checked )?held\.", output)
    assert "every airframe that could has landed" in output
    assert "never broken" in output
    if len(witness.pilots) > 1:
        assert float(re.search(r"clearance +(\S+) m at the least", output)[1]) >= 2

    assert all(witness.ever_armed)
    assert not any(witness.armed)
    assert not any("Return" in pilot.modes_seen for pilot in witness.pilots)
    pads = Rules(Settings(relays=len(witness.pilots) - 1)).pads
    for airframe, pad in enumerate(pads):
        if airframe == in_doubt:
            assert min(math.dist(witness.truth[airframe][:2], other) for other in pads) > 2
        else:
            assert math.dist(witness.truth[airframe], (*pad, 0)) < 1.5
    assert {row["airframe"] for row in read_trace(folder / "trace.csv")} == set(range(len(pads)))

    events = re.search(r"events +(.*)", output)[1]
    return {name: int(count) for name, count in map(str.split, events.split(", "))}


def test_four_relays_follow_an_l_out_and_back_over_mavlink(fly, tmp_path):
    out = (0, 0, 0), (130, 240, 0), (205, 240, 140)
    witness = fly((*out, (225, 240, 140), (300, 240, 0), (430, 0, 0)), relays=4)
    events = see_it_end_safely(witness, tmp_path)
    assert events["launches"] == events["withdrawals"] >= 4
    assert witness.tracking_errors().max() < DEFAULTS.position_error


def test_two_relays_follow_an_l_over_dds_from_the_launch_file(fly, tmp_path):
    out = (0, 0, 0), (65, 120, 0), (110, 120, 80)
    walk = *out, (125, 120, 80), (170, 120, 0), (235, 0, 0)
    witness = fly(walk, relays=2, link="dds", launch_file=True)
    events = see_it_end_safely(witness, tmp_path)
    assert events["launches"] == events["withdrawals"] >= 2
    assert witness.tracking_errors().max() < DEFAULTS.position_error


def test_fresh_airframes_take_over_before_the_batteries_run_out(fly, tmp_path):
    walk = (0, 0, 0), (45, 80, 0), (255, 80, 0), (300, 0, 0)
    witness = fly(walk, relays=3, endurance=480, reserve=40, battery_swap=20)
    assert see_it_end_safely(witness, tmp_path)["hand-overs"] >= 2
    assert re.search(r"the companion \(airframe \d\) takes over", witness.fleet.output)
    assert witness.tracking_errors().max() < DEFAULTS.position_error


def test_clear_brings_everyone_down_and_resume_links_the_team_again(fly, tmp_path):
    team = 170, 0
    witness = fly(((0, 0, 0), (95, *team), (900, *team)), relays=2)
    probe = witness.probe

    def is_over_the_team():
        return probe.holder(0) and probe.companion_from(team) < 10

    probe.until(is_over_the_team)
    began = time.monotonic()
    assert probe.command("clear").success
    probe.until(lambda: not any(witness.armed))
    print(f"all were down {time.monotonic() - began:.0f} s after clear")
    witness.wait(15)
    assert (probe.mode, any(witness.armed)) == (Mode.CLEAR, False)

    began = time.monotonic()
    assert probe.command("resume").success
    probe.until(lambda: probe.holder(0) and probe.checks["team"].message.endswith("with the team"))
    print(f"the team was linked {time.monotonic() - began:.0f} s after resume")
    probe.until(is_over_the_team)
    assert probe.command("recall").success
    see_it_end_safely(witness, tmp_path)
    assert judge_trace(tmp_path / "trace.csv", 100)[1] >= 2
    assert witness.tracking_errors().max() < DEFAULTS.position_error


def test_cover_keeps_the_team_linked_with_a_companion_that_stands_off(fly, tmp_path):
    witness = fly(((0, 0, 0), (120, 200, 0), (150, 200, 0), (270, 0, 0)), relays=2, follow="cover")
    see_it_end_safely(witness, tmp_path)
    output = witness.fleet.output
    assert "The team was linked for 100%" in output
    assert float(re.search(r"team +(\S+) m from the companion", output)[1]) > 40
    broken_samples, clearance_m = judge_trace(tmp_path / "trace.csv", 100)
    assert (broken_samples, clearance_m >= 2) == (0, True)
    assert witness.tracking_errors().max() < DEFAULTS.position_error


def stop_across_a_tick(witness, node, seconds):
    """The worst moment: the node is due to decide, and to send its vehicle the next leg."""
    pid = witness.fleet.pid_of(node)
    time.sleep((-time.time() - 0.03) % DEFAULTS.tick)
    os.kill(pid, signal.SIGSTOP)
    try:
        time.sleep(seconds)
    finally:
        os.kill(pid, signal.SIGCONT)


def test_a_stopped_node_refused_arming_and_a_pilot_each_end_safely_and_are_named(fly, tmp_path):
    witness = fly(((0, 0, 0), (80, 145, 0), (190, 145, 0), (270, 0, 0)), relays=2)
    pilots, until_said = witness.pilots, witness.until_said
    until_said("airframe 0 takes off")
    pilots[2].set_integer("COM_ARMABLE", 0)

    until_said(r"relay 1 \(airframe 1\) is launched")
    for seconds in (0.3, 1, 5):
        since = len(witness.fleet.output)
        stop_across_a_tick(witness, "airframe_1.relay", seconds)
        late = until_said(r"airframe_1.relay.*woke (\S+) s late: this process was stop", since)
        assert float(late[1]) >= seconds - 0.2

    until_said("airframe_2.vehicle.*PX4's arming checks fail.*in safety configuration")
    until_said("airframe 2 is not ready to fly")
    until_said("the companion is leashed: no relay is ready")
    witness.wait(10)
    assert not pilots[2].ever_armed
    pilots[2].set_integer("COM_ARMABLE", 1)
    until_said(r"relay 2 \(airframe 2\) is launched")

    # In mid-step, on the way home.
    until_said(r"\n +2[1-9]\d s ")
    witness.wait((2.5 - time.time()) % DEFAULTS.tick)
    pilots[1].select("Hold")
    until_said(r"airframe_1.vehicle.*the pilot took over \(Hold mode\)")
    until_said(r"relay 1 \(airframe 1\) is flown by its pilot")
    witness.wait(15)
    assert pilots[1].mode == "Hold"
    pilots[1].select("Offboard")
    assert see_it_end_safely(witness, tmp_path)["withdrawals"] == 2
    assert "has no odometry" not in witness.fleet.output


def stand_near(seconds):
    return (0, 0, 0), (15, 20, 0), (seconds, 20, 0)


def test_a_stall_a_restart_and_lost_gnss_are_each_named_and_survived(fly, tmp_path):
    witness = fly(stand_near(125), relays=0, radio_range=500)
    fleet, (pilot,), until_said = witness.fleet, witness.pilots, witness.until_said
    until_said(r"the companion \(airframe 0\) is launched")
    witness.wait(15)
    for number in (signal.SIGSTOP, signal.SIGKILL):
        since, pid = len(fleet.output), fleet.pid_of("airframe_0.vehicle")
        os.kill(pid, number)
        if number == signal.SIGSTOP:
            witness.wait(5)
            os.kill(pid, signal.SIGCONT)
        until_said("its bridge stalled or restarted", since)
        witness.wait(12)
        assert pilot.mode == "Offboard"
        assert witness.probe.holder(0).cause is Cause.NONE

    level_m = witness.truth[0][2]
    pilot.set_integer("SIM_GPS_USED", 0)
    witness.wait(20)
    assert "flown by its pilot or a failsafe: it lost its position (GNSS)" in fleet.output
    pilot.set_integer("SIM_GPS_USED", 10)
    until_said("or a failsafe: a failsafe has cleared, and it waits to be given back")
    print(f"it sank {level_m - witness.truth[0][2]:.1f} m")
    assert witness.truth[0][2] < level_m - 5
    assert fleet.lifeline("give-back", 0).returncode == 0
    witness.probe.until(lambda: witness.truth[0][2] > level_m - 1)
    see_it_end_safely(witness, tmp_path)


def test_a_companion_whose_gnss_jumped_is_named_and_relieved(fly, tmp_path):
    witness = fly(stand_near(90), relays=1, radio_range=500)
    witness.until_said(r"the companion \(airframe 0\) is launched")
    witness.pilots[0].falsify_gnss(north_m=20)
    witness.until_said(r"airframe 0\) is in doubt of its position.*its position jumped")
    assert see_it_end_safely(witness, tmp_path, in_doubt=0)["hand-overs"] == 1


def test_a_battery_that_lasts_200_s_of_900_is_relieved_and_lands_on_its_pad(fly, tmp_path):
    witness = fly(stand_near(90), relays=1, radio_range=500, endurance=900, reserve=40)
    witness.until_said(r"the companion \(airframe 0\) is launched")
    witness.pilots[0].set_float("SIM_BAT_DRAIN", 200)
    witness.pilots[0].set_float("SIM_BAT_MIN_PCT", 0)
    assert see_it_end_safely(witness, tmp_path)["hand-overs"] == 1
    assert "Land" not in witness.pilots[0].modes_seen


def test_the_companion_follows_the_team_up_a_slope_and_down(fly, tmp_path):
    walk = (0, 0, 0), (115, 220, 0), (120, 220, 0)
    witness = fly(walk, relays=0, radio_range=500, terrain="generated:slope", max_height=80)
    witness.until_said("mode dismiss")
    witness.fleet.ctrl_c()
    witness.fleet.wait()
    assert "ALARM" not in witness.fleet.output
    ground, rows = generate("slope"), read_trace(tmp_path / "trace.csv")
    out = [(r["z"], ground.height(r["x"], r["y"])) for r in rows if r["x"] > 100]
    heights = [z - below for z, below in out]
    print(f"{min(heights):.1f} to {max(heights):.1f} m up, to {max(out)[0]:.1f} m over the base")
    assert max(below for _, below in out) > 25
    assert DEFAULTS.ground_clearance < min(heights) < max(heights) < 80
    assert witness.tracking_errors().max() < DEFAULTS.position_error
