"""Missions without faults."""

from math import hypot, tau
from pathlib import Path

import pytest
from missions import assert_flawless, fly, judge_trace, mission, times_of
from walks import hostile, out_and_back, through

from lifeline_ros.core.messages.beacon import Mode
from lifeline_ros.paper import Robot
from lifeline_ros.paper.robogram import next_configuration
from lifeline_ros.tracks import demo_track, read_track

HIKE = Path(__file__).parents[3] / "shared" / "tracks" / "garmin_gpsmap64s_alps.gpx"
needs_hike = pytest.mark.skipif(not HIKE.exists(), reason="the reference hike is not at ../shared")
STRATEGIES = ("homeward", "paper")


@pytest.mark.parametrize("radio_range", [100, 200])
@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize("name", hostile(1))
def test_hostile_walks_keep_the_line_and_never_wait_for_a_launch(name, strategy, radio_range):
    track = hostile(3 * radio_range)[name]
    result = fly(track, strategy=strategy, radio_range=radio_range, relays=12)
    assert_flawless(result)
    assert result.launches > 0
    assert times_of(result, "leash") == []


@pytest.mark.parametrize("heading", range(12))
def test_flat_out_on_any_heading(heading):
    result = fly(out_and_back(400, heading * tau / 12 + 0.01 * heading), relays=4, seed=heading)
    assert_flawless(result)
    assert result.reach_m > 390


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize("name", ["reversals", "circles", "through_the_line"])
def test_the_fleets_rounds_are_the_papers(name, strategy):
    flight = mission(hostile(700)[name], strategy=strategy, relays=12)
    rounds = {}
    while flight.world.mode is not Mode.RECALL:
        flight.step()
        for beacon in flight.world.latest.values():
            if role := beacon.live_role:
                rounds.setdefault(role.round, {})[role.robot.identifier] = role.robot
    rules, first = flight.world.rules, min(rounds)
    model = [Robot(0, (0.0, 0.0))]
    for number in range(first + 1, max(rounds) - 2):
        model = next_configuration(model, rounds[number][0].position, rules.strategy, rules.zones)
        assert {r.identifier: r for r in model if r.live} == rounds[number]
    assert len(model) > 2


def test_the_demo_has_launches_lights_and_withdrawals(tmp_path):
    result = fly(demo_track(), relays=4, trace=tmp_path / "trace.csv")
    assert_flawless(result)
    assert (result.launches, result.lights, result.withdrawals, result.alarms) == (2, 2, 2, [])
    broken, clearance = judge_trace(tmp_path / "trace.csv", 200)
    assert broken == 0
    assert result.min_clearance_m == pytest.approx(clearance, abs=0.5)


def test_the_summary_counts_the_same_broken_samples_as_the_trace(tmp_path):
    result = fly(demo_track(), "crash:1@250", relays=4, trace=tmp_path / "trace.csv")
    assert judge_trace(tmp_path / "trace.csv", 200)[0] == result.broken_samples > 0
    assert not result.held


def test_a_seed_repeats_and_another_differs(tmp_path):
    traces = []
    for number, seed in enumerate((1, 1, 2)):
        path = tmp_path / f"{number}.csv"
        fly(demo_track(), relays=2, radio_loss=0.2, seed=seed, duration=150, trace=path)
        traces.append(path.read_bytes())
    assert traces[0] == traces[1] != traces[2]


def test_a_landed_airframe_flies_again_under_a_new_identifier():
    result = fly(through([(400, 0), (0, 0)] * 5), relays=4)
    assert_flawless(result)
    assert result.launches > 4


def test_the_geofence_keeps_everyone_in():
    farthest = []
    result = fly(
        hostile(900)["circles"],
        geofence_radius=300,
        each_tick=lambda world: farthest.extend(hypot(*r.position[:2]) for r in world.rows),
    )
    assert_flawless(result)
    assert 290 < max(farthest) <= 300


def test_a_relay_spends_under_a_minute_each_way_between_its_pad_and_the_line():
    result = fly(out_and_back(300, speed=1.2), relays=4)
    assert_flawless(result)
    up, down = (times_of(result, f"airframe 1 {words}")[0] for words in ("takes off", "is on"))
    assert times_of(result, "relay 1 (airframe 1) is launched")[0] - up <= 55
    assert down - times_of(result, "withdraws")[0] <= 45
    assert times_of(result, "leash") == []


@pytest.mark.slow
@needs_hike
def test_a_shorter_hike():
    result = fly(read_track(HIKE.with_name("gpsbabel_korita_zbevnica.gpx"), team="1"), relays=30)
    assert_flawless(result)
    assert result.relays_over_fewest <= 1.30
    assert result.farthest_from_team_m < 50


@pytest.mark.slow
@needs_hike
def test_the_reference_hike():
    result = fly(read_track(HIKE), relays=30)
    assert_flawless(result)
    assert result.reach_m >= 3900
    assert result.relays_over_fewest <= 1.22
