"""Each row of the table in docs/faults.md."""

from math import dist, hypot

import pytest
from missions import assert_flawless, assert_safe, fly, mission, times_of
from walks import out_and_back, through

from lifeline_ros.core.messages.beacon import Mode

WALK = out_and_back(900, heading=0.4, speed=1.8, rest=200)
"""At 400 s the companion is 720 m out and moving, with relays 1 to 4 behind it."""
STRATEGIES = ("homeward", "paper")


def companion_at(result_rows):
    return next(row.position for row in result_rows if row.identifier == 0)


@pytest.mark.parametrize("seed", range(3))
def test_lost_late_and_doubled_beacons(seed):
    walk = out_and_back(900, speed=1.3)
    result = fly(walk, radio_loss=0.3, radio_late=0.1, radio_doubled=0.2, relays=8, seed=seed)
    assert_flawless(result)
    assert result.farthest_from_team_m < 50


@pytest.mark.parametrize("start", [400, 402, 404])
@pytest.mark.parametrize("seconds", [10, 60])
@pytest.mark.parametrize("who", [0, 2, 4, "all", "base"])
def test_silence_stalls_the_line_and_it_resumes(who, seconds, start):
    result = fly(WALK, f"silence:{who}@{start}+{seconds}", relays=7)
    assert_flawless(result)
    assert result.reach_m > 895
    assert min(times_of(result, "withdraws") + times_of(result, "leaves the line")) > 700


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize("start", [400, 431, 603])
@pytest.mark.parametrize("who", [1, 2, 4])
def test_a_crashed_relay_is_named_and_the_gap_closes(who, start, strategy):
    result = fly(WALK, f"crash:{who}@{start}", relays=8, strategy=strategy)
    assert_safe(result)
    named = [e.time for e in result.events if e.kind == "alarm" and f"relay {who} (" in e.text]
    assert named[0] - start <= 10
    assert result.longest_outage_s <= 180
    assert result.reach_m > 850


def test_the_drones_beyond_a_gap_wait():
    places = {}

    def watch(world):
        if 430 < world.time < 500:
            places[world.time] = companion_at(world.rows)

    result = fly(WALK, "crash:3@400", relays=8, each_tick=watch)
    assert result.longest_outage_s > 100
    assert max(dist(place, places[min(places)]) for place in places.values()) < 3


@pytest.mark.parametrize("kind", ["silence", "restart"])
@pytest.mark.parametrize("seconds", [75, 120, 160, 280])
@pytest.mark.parametrize("who", [0, 1, 3])
def test_a_drone_that_was_given_up_comes_back(who, seconds, kind):
    result = fly(WALK, f"{kind}:{who}@400+{seconds}", relays=8)
    assert_safe(result)
    assert result.broken_invariants == []


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize("start", [400, 423, 602])
@pytest.mark.parametrize("who", [1, 4, 7])
def test_with_redundancy_a_crash_breaks_nothing(who, start, strategy):
    result = fly(WALK, f"crash:{who}@{start}", relays=14, redundancy=2, strategy=strategy)
    assert_flawless(result)
    assert result.crashed == 1


@pytest.mark.parametrize(("start", "walk"), [(20, out_and_back(700, speed=1.0)), (400, WALK)])
def test_the_companion_is_succeeded(start, walk):
    result = fly(walk, f"crash:0@{start}", relays=8)
    assert_safe(result)
    assert len(times_of(result, "becomes the companion")) == 1
    assert result.longest_outage_s <= 180
    assert result.reach_m > 600


def test_a_team_that_leaves_every_radio_s_range_before_the_succession_is_met_on_its_way_back():
    result = fly(WALK, "crash:0@20", relays=8)
    assert_safe(result)
    [succeeded] = times_of(result, "becomes the companion")
    assert times_of(result, "out of range of every radio")[0] < succeeded
    assert result.longest_outage_s <= 180
    assert result.reach_m > 350
    assert times_of(result, "in radio range again")[0] < 1000


def test_two_neighbours_crash():
    result = fly(out_and_back(900, rest=600), "crash:2@500", "crash:3@500", relays=9)
    assert_safe(result)
    assert result.longest_outage_s < 300


def test_a_fleet_that_hears_nothing_for_good_comes_home():
    assert_safe(fly(WALK, "silence:all@400+900", relays=7))


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize("relays", [0, 1, 3])
def test_an_empty_base_leashes_the_companion_until_the_team_returns(relays, strategy):
    walk = through([(900, 0), (600, 500), (0, 0), (0, 100), (0, -130)], speed=1.7)
    gaps = []

    def watch(world):
        if world.mode is Mode.FOLLOW and world.time > 0:
            gaps.append(dist(companion_at(world.rows)[:2], walk.position_at(world.time)))

    result = fly(walk, relays=relays, strategy=strategy, each_tick=watch)
    assert (result.broken_samples, result.broken_invariants, result.ended) == (0, [], "landed")
    assert relays * 173 + 140 < result.reach_m < relays * 194 + 170
    warning = next(e for e in result.events if "near its full length" in e.text)
    assert "m left" in warning.text
    assert warning.time + 30 < times_of(result, "is leashed")[0]
    assert gaps[-1] < 25 < 150 < max(gaps)


def test_a_failed_take_off_leashes_the_companion_until_another_flies():
    result = fly(WALK, "no_take_off@100+150", relays=8)
    assert_flawless(result)
    assert times_of(result, "failed to take off")[0] < times_of(result, "is leashed")[0]
    assert result.reach_m > 895


@pytest.mark.parametrize(
    ("walk", "faults", "words"),
    [
        (out_and_back(900, speed=8, rest=400), [], "fix has stopped"),
        (WALK, ["fix_jump@300+60=3000"], "out of the companion's range"),
        (WALK, ["fix_stop@300+60"], "fix has stopped"),
    ],
)
def test_losing_the_team_is_reported_apart_from_the_line(walk, faults, words):
    result = fly(walk, *faults, relays=8)
    assert_flawless(result)
    assert times_of(result, words)
    assert {alarm["text"].split(":")[0] for alarm in result.alarms if alarm["kind"] != "fault"} == {
        "team"
    }


@pytest.mark.parametrize("offset", [-0.05, 0.05])
def test_a_small_clock_error_is_tolerated(offset):
    result = fly(WALK, f"clock:2@300+2000={offset}", relays=7)
    assert_flawless(result)
    assert [alarm["kind"] for alarm in result.alarms] == ["fault"]


@pytest.mark.parametrize("offset", [-15, -2.5, 2.5, 15])
def test_a_large_clock_error_holds_the_fleet_and_is_named(offset):
    result = fly(WALK, f"clock:2@400+55={offset}", relays=7)
    assert_flawless(result)
    assert times_of(result, "clocks: relay 2")
    assert result.farthest_from_team_m > 60


@pytest.mark.parametrize("offset", [-15, -2.5, 2.5, 15])
def test_a_clock_that_stays_wrong_ends_safely(offset):
    assert_safe(fly(WALK, f"clock:2@400+5000={offset}", relays=7))


def test_the_line_waits_for_a_drone_that_is_blown_off():
    result = fly(WALK, "gust:2@400+60=5", relays=7)
    assert_flawless(result)
    assert times_of(result, "relay 2 (airframe 2) is off its waypoint")[0] < 415
    assert result.farthest_from_team_m > 60


@pytest.mark.parametrize("seconds", [1, 8, 40])
@pytest.mark.parametrize("who", [0, 2, 4, "base", "monitor"])
def test_a_restarted_process_rejoins(who, seconds):
    result = fly(WALK, f"restart:{who}@401+{seconds}", relays=7)
    assert_flawless(result)
    assert result.launches == 5
    assert result.reach_m > 895


@pytest.mark.parametrize("start", range(268, 282, 2))
def test_a_base_that_restarts_during_a_launch_uses_no_identifier_twice(start):
    assert_flawless(fly(WALK, f"restart:base@{start}+2", relays=7))


def test_garbage_is_dropped_and_counted():
    clean, dirty = fly(WALK, relays=7), fly(WALK, "garbage@100+300", relays=7)
    assert_flawless(dirty)
    assert times_of(dirty, "dropped as malformed")
    assert (dirty.mission_s, dirty.reach_m) == (clean.mission_s, clean.reach_m)


def test_hold_stops_the_companion_until_resume():
    out = {}

    def watch(world):
        if world.mode in (Mode.FOLLOW, Mode.HOLD) and world.time > 0:
            out[round(world.time / 5) * 5] = hypot(*companion_at(world.rows)[:2])

    result = fly(WALK, commands=["hold@200", "resume@300"], relays=7, each_tick=watch)
    assert_flawless(result)
    assert out[295] == pytest.approx(out[220], abs=3)
    assert out[350] > out[295] + 60


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_recall_keeps_the_line_whole_to_the_end(strategy):
    result = fly(WALK, commands=["recall@400"], relays=7, strategy=strategy)
    assert_flawless(result)
    assert result.reach_m < 760
    assert result.withdrawals == result.launches


@pytest.mark.parametrize("start", [100, 400, 790, 795, 800, 810])
def test_land_puts_everyone_down_where_they_are(start):
    result = fly(WALK, commands=[f"land@{start}"], relays=7)
    assert_safe(result)
    assert result.mission_s < start + 90


def test_nothing_takes_off_without_the_start_command():
    flight = mission(WALK, relays=2)
    flight.world.command = lambda beat: None
    for _ in range(300):
        flight.step()
        assert flight.world.rows == []
    assert flight.base.command("hold")[0] is False
    assert flight.base.command("start") == (True, "start accepted")
    for _ in range(20):
        flight.step()
    assert len(flight.world.rows) == 1


@pytest.mark.parametrize("distance", [333, 336, 339, 342])
def test_a_recall_gets_past_a_lit_relay_under_a_lost_one(distance):
    result = fly(through([(distance, 0)], rest=400), "crash:2@250", relays=5)
    assert_safe(result)
    assert result.crashed == 1
    assert times_of(result, "mode idle")[0] - times_of(result, "mode recall")[0] < 400
