import pytest
from missions import assert_flawless, assert_safe, fly, mission, times_of
from walks import out_and_back, through

from lifeline_ros.core.messages.beacon import Job
from lifeline_ros.sim.radio import GROUND_STATION

SHORT = {"endurance": 600, "reserve": 60, "relays": 8}
WALK = out_and_back(400, speed=1.2, rest=900)


@pytest.mark.slow
def test_six_hours_at_1500_m():
    result = fly(out_and_back(1500, speed=1.2, rest=6 * 3600), endurance=1500, relays=24)
    assert_flawless(result)
    assert result.longest_flight_s <= 1500 - 60
    assert result.farthest_from_team_m < 100
    assert times_of(result, "drawing the line in") == []


@pytest.mark.parametrize("strategy", ["homeward", "paper"])
@pytest.mark.parametrize("loss", [0, 0.3])
def test_every_role_is_handed_over(strategy, loss):
    result = fly(WALK, strategy=strategy, radio_loss=loss, **SHORT)
    assert_flawless(result)
    assert result.longest_flight_s <= 600 - 30
    relieved = {e.text.split(" (")[0] for e in result.events if e.kind == "hand_over"}
    assert relieved >= {"the companion", "relay 1", "relay 2"}


@pytest.mark.parametrize(("distance", "relays"), [(600, 2), (600, 4), (1500, 10)])
def test_without_fresh_airframes_the_line_is_drawn_in(distance, relays):
    result = fly(out_and_back(distance, speed=1.2, rest=4000), endurance=1500, relays=relays)
    assert_flawless(result)
    assert result.longest_flight_s <= 1500
    assert times_of(result, "drawing the line in")


@pytest.mark.parametrize("rest", [800, 6000])
def test_when_nobody_changes_a_battery_the_line_is_drawn_in_whole_after_an_alarm(rest):
    walk = through([(1200, 0)], speed=1.7, rest=rest)
    result = fly(walk, radio_range=500, endurance=900, battery_swap=None)
    assert_flawless(result)
    assert result.harm == []
    assert times_of(result, "needs a fresh battery")[0] < times_of(result, "drawing the line in")[0]
    assert bool(times_of(result, "mode wait")) == (rest > 800)


def test_a_post_comes_in_to_meet_a_relief_that_would_be_late():
    walk = through([(2000, 0)], speed=1.25, rest=800)
    result = fly(walk, "drain:0@1700=1.3", radio_range=1500, endurance=1500, relays=7, wind=0)
    assert_flawless(result)
    assert result.farthest_from_team_m > 100


def test_flights_are_priced_for_the_holds_that_heavy_loss_causes():
    walk = through([(3000, 0)], speed=1.875, rest=600)
    result = fly(walk, radio_range=5000, endurance=1200, relays=6, radio_loss=0.6)
    assert_flawless(result)
    assert (result.harm, times_of(result, "not on its pad")) == ([], [])


def test_a_drone_that_cannot_get_home_lands_before_its_battery_is_empty_and_says_where():
    walk = through([(3000, 0)], rest=300)
    result = fly(walk, "drain:0@1520=4", radio_range=5000, endurance=2400, relays=5)
    assert result.harm == []
    assert times_of(result, "is not on its pad, but down at east")


def test_a_spent_airframe_waits_for_the_operator():
    result = fly(WALK, battery_swap=None, **SHORT)
    assert_flawless(result)
    assert result.take_offs <= 9
    assert result.longest_flight_s <= 600
    assert times_of(result, "needs a fresh battery")


@pytest.mark.parametrize(
    "fault", ["silence:0@{}+30", "silence:0@{}+200", "crash:0@{}", "restart:0@{}+3"]
)
@pytest.mark.parametrize("before", [12, 6, 2, -1])
def test_a_fault_during_a_hand_over_doubles_no_identifier(fault, before):
    settings = SHORT | {"endurance": 900}
    moment = times_of(fly(WALK, duration=900, **settings), "takes over")[0]
    assert_safe(fly(WALK, fault.format(moment - before), **settings))


def test_a_companion_that_rests_over_the_base_is_relieved_though_a_relay_waits_there():
    result = fly(through([(0, 0)], rest=1500), radio_range=100, **SHORT)
    assert_flawless(result)
    assert result.hand_overs >= 3


def test_the_base_names_no_successor_when_it_misses_the_news_of_a_hand_over():
    settings = SHORT | {"endurance": 900}
    events = fly(WALK, duration=900, **settings).events
    moment = next(e.time for e in events if e.kind == "hand_over" and "companion" in e.text)
    flight = mission(WALK, duration=moment + 60, **settings)
    while not flight.world.ended:
        flight.step()
        if moment <= flight.world.time < moment + 20:
            news = flight.inboxes[GROUND_STATION]
            news[:] = [b for b in news if not (b.live_role and b.role.robot.identifier == 0)]
        assert Job.TAKE not in [each.job for each in flight.base.order.assignments]
    assert flight.world.judge.held


@pytest.mark.parametrize("start", [490, 505, 520])
def test_a_tired_airframe_waits_for_a_relief_that_a_silence_has_held_up(start):
    walk = through([(0, -1080)], 2, rest=200)
    result = fly(walk, f"silence:all@{start}+60", radio_range=1000, endurance=900, relays=6)
    assert_flawless(result)
    assert result.longest_flight_s < 900


def test_a_standby_is_not_spent_on_a_passing_fault_if_the_way_home_needs_its_battery():
    walk = through([(1500, 0)], speed=1.3, rest=2400)
    settings = {"radio_range": 1000, "endurance": 1500, "relays": 4, "battery_swap": None}
    assert_flawless(fly(walk, "takeover:0@1538+10", **settings))
