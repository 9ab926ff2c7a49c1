"""A few of the soak's missions, and its bounds. The races that it found are in test_races_*.py."""

import json
import shlex
from math import inf

import pytest
from races import Race, out_to
from soak import command_line
from soak_cases import REAL_GROUND, Case, draw_case, has_real_ground
from soak_flight import Flight

from lifeline_ros.cli import main
from lifeline_ros.sim.scenario import Scenario


@pytest.mark.parametrize("seed", range(12))
def test_a_short_soak(seed):
    assert Flight(draw_case(seed)).run().problems() == []


@pytest.mark.parametrize("seed", [40, 41, 42, 48, 49])
def test_a_short_soak_over_terrain(seed):
    if seed >= 45 and not has_real_ground():
        pytest.skip(f"there is no real ground in {REAL_GROUND}")
    flight = Flight(draw_case(seed)).run()
    assert flight.summary["ground_checked"]
    assert flight.problems() == []


def test_the_command_that_it_prints_flies_the_same_mission(capsys, monkeypatch, tmp_path):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    flight = Flight(draw_case(10)).run()
    assert flight.struck
    main([*shlex.split(command_line(flight))[1:], "--json"])
    again = json.loads(capsys.readouterr().out)
    for key in "mission_s", "broken_samples", "min_clearance_m", "take_offs":
        assert again[key] == flight.summary[key]


def crashed_relay(relays):
    race = Race(out_to(130), radio_range=100, relays=relays)
    race.until(lambda: race.out(0) > 105)
    race.strike("crash:1")
    return race


def test_a_repair_is_bounded_only_if_there_is_a_spare():
    for relays, least, most in (1, inf, inf), (3, 70, 240):
        race = crashed_relay(relays)
        race.judge(after=250)
        assert least <= race.bounds.longest_s <= most


def test_a_repair_that_overruns_its_bound_fails():
    race = crashed_relay(relays=3)
    for _ in range(250):
        race.lose_beacons(2, 3)
        race.step()
    with pytest.raises(AssertionError, match="broken past its bound"):
        race.judge(after=0)


def test_a_break_that_no_fault_explains_fails():
    race = Race(out_to(130), radio_range=100, relays=3)
    race.settle()
    race.world.crashed.add(race.holder(1))
    with pytest.raises(AssertionError, match="broken past its bound"):
        race.judge(after=10)


@pytest.mark.parametrize(("crew_s", "changes"), [(300, 1), (inf, 0)])
def test_the_crew_changes_a_battery_in_its_own_time(crew_s, changes):
    settings = {"relays": 1, "endurance": 600, "battery_swap": None}
    scenario = Scenario(track=out_to(20), duration=800)
    flight = Flight(Case(settings, scenario, crew_s=crew_s)).run()
    landed = next(event.time for event in flight.events if event.kind == "landing")
    assert flight.battery_changes == [(pytest.approx(landed + crew_s, abs=2), 0)] * changes
