"""How the fleet answers a vehicle's own faults, commands for one airframe, and a fading link."""

from math import dist, hypot, inf

import pytest
from missions import assert_flawless, assert_safe, fly, mission, times_of
from walks import out_and_back, through

from lifeline_ros.core.airspace.claims import MOST_ROOM
from lifeline_ros.core.messages.beacon import Job
from lifeline_ros.core.protocols import fading
from lifeline_ros.core.vehicle import Cause
from lifeline_ros.sim.radio import GROUND_STATION

WALK = out_and_back(450, heading=0.4, speed=1.5, rest=300)
"""At 200 s the companion is 290 m out, relay 1 follows it, and airframe 2 stands by."""


def first(result, words):
    return times_of(result, words)[0]


def place_of(result, airframe):
    return result.world.latest[airframe].position[:2]


@pytest.mark.parametrize(("who", "start"), [(0, 10), (0, 200), (1, 110), (1, 200), (2, 400)])
def test_the_line_goes_round_a_drone_that_its_pilot_keeps_and_comes_home_past_it(who, start):
    result = fly(WALK, f"takeover:{who}@{start}+9000", relays=5)
    assert first(result, f"(airframe {who}) is flown by its pilot") - start <= 5
    assert first(result, "the pilot took over") - start <= 5
    assert not times_of(result, "no news of identifier")
    assert result.longest_outage_s <= 80
    assert result.reach_m > 445
    assert result.min_clearance_m >= 2
    assert result.broken_invariants == []
    assert result.ended == "taken_over"
    assert [row.airframe for row in result.world.rows] == [who]


def test_recall_brings_the_companion_home_past_a_relay_that_will_not_move():
    walk = through([(450, 0)], speed=1.5, rest=2000)
    result = fly(walk, "takeover:1@320+9000", commands=["recall@330"], relays=5)
    assert first(result, "airframe 0 is on the ground") < 800
    assert dist(place_of(result, 0), result.world.rules.pads[0]) < 1
    assert result.min_clearance_m >= 2
    assert (result.ended, result.airborne_at_end) == ("taken_over", 1)


@pytest.mark.parametrize(
    ("fault", "words"), [("takeover", "the pilot took over"), ("stall", "has no odometry")]
)
def test_the_line_waits_out_a_short_interruption(fault, words):
    result = fly(WALK, f"{fault}:1@200+20", relays=5)
    assert_flawless(result)
    assert first(result, words) <= 205
    assert first(result, "relay 1 (airframe 1) withdraws") > 600


def test_after_a_long_stall_the_drone_has_been_replaced_and_comes_home():
    result = fly(WALK, "stall:1@200+150", relays=5)
    assert_safe(result)
    assert result.longest_outage_s <= 80
    assert result.reach_m > 445
    assert 350 < first(result, "airframe 1 is on the ground") < 500


@pytest.mark.parametrize(("who", "start"), [(0, 200), (1, 200), (2, 400)])
def test_a_battery_that_drains_fast_is_relieved_in_time(who, start):
    result = fly(WALK, f"drain:{who}@{start}=4", relays=5, endurance=1500)
    assert_flawless(result)
    assert first(result, "takes over") < first(result, f"airframe {who} is on the ground")
    assert not times_of(result, "failsafe")


@pytest.mark.parametrize("metres", [20, 60])
@pytest.mark.parametrize(("who", "start"), [(0, 60), (1, 110)])
def test_after_a_jump_it_is_relieved_and_lands_clear_of_the_pads_and_launches_go_on(
    who, start, metres
):
    result = fly(WALK, f"gnss_jump:{who}@{start}={metres}", relays=5, duration=400)
    assert first(result, "its position jumped") - start <= 5
    assert first(result, "takes over") < first(result, f"airframe {who} is on the ground") < 350
    assert (result.broken_samples, result.reach_m > 445) == (0, True)
    assert result.min_clearance_m >= 2
    if metres <= MOST_ROOM:
        assert hypot(*place_of(result, who)) > result.world.rules.pad_radius + 2


@pytest.mark.parametrize(("who", "start"), [(0, 200), (1, 110), (1, 200)])
def test_a_drone_that_drifts_off_without_gnss_is_named_and_blocks_nobody(who, start):
    result = fly(WALK, f"gnss_loss:{who}@{start}+200", relays=5)
    assert_safe(result)
    assert first(result, "it lost its position") - start <= 10
    assert result.longest_outage_s <= 240
    assert result.reach_m > 445


def test_a_drone_that_has_its_position_again_flies_on_only_when_it_is_given_back():
    kept = fly(WALK, "gnss_loss:1@200+20", relays=5)
    assert first(kept, "waits to be given back") < 230
    assert (kept.ended, [row.airframe for row in kept.world.rows]) == ("taken_over", [1])
    given = fly(
        WALK, "gnss_loss:1@200+20", commands=["give_back:1@212", "give_back:1@240"], relays=5
    )
    assert_safe(given)
    assert [time < 220 for time in times_of(given, "give_back refused")] == [True]
    assert dist(place_of(given, 1), given.world.rules.pads[1]) < 1
    assert given.longest_outage_s < kept.longest_outage_s


@pytest.mark.parametrize("who", [0, 1])
def test_a_drone_that_is_sent_home_leaves_only_when_its_relief_has_taken_over(who):
    result = fly(WALK, commands=[f"send_home:{who}@200"], relays=5)
    assert_flawless(result)
    assert first(result, "takes over") <= first(result, f"(airframe {who}) leaves the line")
    assert first(result, f"airframe {who} is on the ground") < 500
    assert result.reach_m > 445


def test_a_standby_that_is_sent_home_goes_at_once_and_a_parked_one_is_refused():
    result = fly(WALK, commands=["send_home:4@60", "send_home:1@80"], relays=5)
    assert_flawless(result)
    assert first(result, "send_home refused: airframe 4") < 70
    assert first(result, "airframe 1 is on the ground") < 150
    assert (result.hand_overs, result.reach_m > 445) == (0, True)


def test_with_no_airframe_to_relieve_it_a_drone_that_is_sent_home_keeps_the_line_up():
    result = fly(out_and_back(300, rest=200), commands=["send_home:1@200"], relays=1)
    assert_flawless(result)
    assert first(result, "airframe 1 is on the ground") > 400


def longest_link(result):
    roles = (beacon.live_role for beacon in result.world.latest.values())
    relays = (role for role in roles if role and role.robot.identifier)
    return max(dist(role.robot.position, role.target_position) for role in relays)


def resting_far_out(fade, **ground):
    """The result, and the share of the team's rest in which the base hears every drone."""
    contact = []

    def watch(world):
        if world.time > 700:
            contact.extend(c.message for c in world.logbook.checks if c.name == "contact")

    walk = through([(520, 0)], speed=1.0, rest=2000)
    result = fly(walk, radio_fade=fade, relays=8, duration=1200, each_tick=watch, **ground)
    return result, sum("silent" not in message for message in contact) / len(contact)


@pytest.mark.parametrize("fade", [0.3, 0.5])
def test_links_that_fade_keep_the_line_whole_and_heard(fade):
    result, heard = resting_far_out(fade)
    assert (result.broken_samples, result.broken_invariants) == (0, [])
    assert result.reach_m > 515
    assert heard > 0.9


@pytest.mark.parametrize("ground", [{}, {"terrain": "generated:slope"}])
def test_that_is_because_the_line_draws_closer(monkeypatch, ground):
    minding, heard = resting_far_out(0.5, **ground)
    assert (minding.broken_samples, heard > 0.9) == (0, True)
    monkeypatch.setattr(fading, "FADING", inf)
    heedless, heard = resting_far_out(0.5, **ground)
    assert heard < 0.8
    assert longest_link(minding) < longest_link(heedless) - 10


def test_a_give_back_stands_until_its_drone_can_hear_it():
    faults = "gnss_loss:1@200+20", "silence:1@232+60"
    result = fly(WALK, *faults, commands=["give_back:1@235"], relays=5)
    assert_safe(result)
    assert dist(place_of(result, 1), result.world.rules.pads[1]) < 1


def test_a_give_back_does_not_undo_a_later_failsafe():
    """The base is deaf, so it never learns that the first was obeyed, and goes on repeating it."""
    flight = mission(WALK, "gnss_loss:1@200+10", "gnss_loss:1@245+8", relays=5, duration=290)
    while flight.world.time < 225:
        flight.step()
    assert flight.base.command("give_back", 1)[0]
    causes = []
    while not flight.world.ended:
        flight.inboxes[GROUND_STATION].clear()
        flight.step()
        causes.append(flight.world.latest[1].cause)
    assert flight.world.latest[1].order.assignment(1, Job.GIVE_BACK)
    assert Cause.NONE in causes
    assert causes[-20:] == [Cause.AWAITS_GIVE_BACK] * 20
