"""Whole missions on real nodes."""

import json
import os
import signal
from collections import defaultdict

import pytest

pytest.importorskip("rclpy")

from nodes.probe import probing
from running import lifeline_run, read_trace, settings
from walks import out_and_back, through, write_csv

from lifeline_ros.core.messages.beacon import BASE_STATION, Mode

pytestmark = pytest.mark.slow
SMALL = settings(radio_range=100, relays=2)
FAST = ["--speed", "1000", "--json"]
HOSTILE = {
    "homeward": through([(110, 30), (70, 20), (95, 60), (-30, -15)]),
    "paper": through([(-60, 30), (-80, -30), (-115, 10), (25, 0)]),
}


def assert_safe_and_landed(summary):
    assert (summary["held"], summary["ended"]) == (True, "landed"), summary
    assert (summary["broken_samples"], summary["airborne_at_end"]) == (0, 0)
    assert summary["min_clearance_m"] >= 2
    assert summary["reach_m"] > 100, "out of the base's own range"


@pytest.mark.parametrize("strategy", HOSTILE)
def test_a_hostile_walk_holds_and_leaves_the_very_trace_of_simulate(strategy, tmp_path):
    track = write_csv(HOSTILE[strategy], tmp_path / "walk.csv")
    mission = ["--track", track, "--seed", "3", *SMALL, *settings(strategy=strategy)]
    with lifeline_run(tmp_path, *mission, *FAST, "--trace", tmp_path / "run.csv") as run:
        summary = run.summary()
        simulated = run.lifeline("simulate", *mission, "--json", "--trace", tmp_path / "sim.csv")
    assert_safe_and_landed(summary)
    assert summary["withdrawals"] >= 1
    assert summary["missed_ticks"] == 0
    assert summary["mission_s"] == json.loads(simulated.stdout)["mission_s"]
    ran, expected = ((tmp_path / name).read_bytes() for name in ("run.csv", "sim.csv"))
    for line, other in zip(ran.splitlines(), expected.splitlines(), strict=True):
        assert line == other


def test_loss_and_a_silence_stall_the_line_and_do_not_break_it(tmp_path):
    track = write_csv(out_and_back(120, rest=40), tmp_path / "walk.csv")
    faults = [*settings(radio_loss=0.2), "--fault", "silence:all@45+20"]
    with lifeline_run(tmp_path, "--track", track, *SMALL, *FAST, *faults) as run:
        summary = run.summary()
    assert_safe_and_landed(summary)
    assert any(alarm["text"].startswith("contact") for alarm in summary["alarms"])
    assert summary["farthest_from_team_m"] > 30


def test_fresh_airframes_take_over_from_the_companion_and_a_relay(tmp_path):
    track = write_csv(out_and_back(110, rest=260), tmp_path / "walk.csv")
    fleet = settings(radio_range=100, relays=5, endurance=480, reserve=60)
    with lifeline_run(tmp_path, "--track", track, *fleet, *FAST) as run:
        summary = run.summary()
    assert_safe_and_landed(summary)
    assert summary["hand_overs"] >= 2
    assert summary["longest_flight_s"] <= 480 - 60


def test_a_killed_relay_and_a_killed_base_come_back_and_no_identifier_is_used_twice(tmp_path):
    trace = tmp_path / "trace.csv"
    options = ["--track", "live", "--trace", trace, *SMALL, *FAST]
    with lifeline_run(tmp_path, *options) as run, probing(run) as probe:

        def kill_and_await(airframe, word):
            victim = run.pid_of(word)
            os.kill(victim, signal.SIGKILL)
            probe.until(lambda: probe.beacons[airframe].beat < probe.beat)
            silent_since = probe.beacons[airframe].beat
            probe.until(lambda: probe.beacons[airframe].beat > silent_since)
            assert run.pid_of(word) != victim

        probe.until(lambda: probe.holder(0))
        probe.send_goal(105, 0)
        relay = probe.until(lambda: probe.holder(1)).airframe
        kill_and_await(relay, f"__ns:=/airframe_{relay} ")
        assert probe.holder(1).airframe == relay

        kill_and_await(BASE_STATION, "__ns:=/base ")
        assert probe.mode is Mode.FOLLOW
        probe.send_goal(160, 0)
        probe.until(lambda: probe.companion_from((160, 0)) < 10)
        assert probe.command("recall").success
        summary = run.summary()
        assert run.output.count("restarting") == 2

    assert_safe_and_landed(summary)
    holders = defaultdict(set)
    for row in read_trace(trace):
        if row["identifier"] >= 0:
            holders[row["identifier"]].add(row["airframe"])
    # The restarted base skips the identifiers that it may have used and forgotten.
    assert sorted(holders)[:-1] == [0, 1]
    assert all(len(airframes) == 1 for airframes in holders.values()), holders
