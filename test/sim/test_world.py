"""What the simulated world gives the fleet and withholds from it, and how a mission ends."""

import io
from math import dist

import pytest
from missions import fly, mission, times_of
from walks import out_and_back, through

from lifeline_ros.core.messages.beacon import BASE_STATION, Beacon, Phase
from lifeline_ros.core.monitor.verdict import Level
from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.core.vehicle import ZERO, Cause
from lifeline_ros.errors import InputError
from lifeline_ros.sim.progress import Progress, status_line
from lifeline_ros.sim.radio import Radio, loss
from lifeline_ros.sim.scenario import Request, load_scenario

WALK = out_and_back(500, speed=1.5, rest=200)
SHORT = through([(60, 0)], rest=100)


def until(flight, time):
    while flight.world.time < time:
        flight.step()
    return flight


def companion(world):
    return next(row for row in world.rows if row.identifier == 0)


def test_with_the_base_cut_off_the_fix_reaches_the_companion_and_not_the_monitor():
    flight = until(mission(WALK, "silence:base@300+60", relays=4), 299)
    line = {row.airframe for row in flight.world.rows}
    assert flight.world.hearers_of_team() == {BASE_STATION, *line}
    until(flight, 330)
    assert flight.world.hearers_of_team() >= {companion(flight.world).airframe}
    assert BASE_STATION not in flight.world.hearers_of_team()
    assert flight.monitor.team.time - flight.world.zero <= 300


def test_a_team_that_outruns_every_radio_is_not_followed_until_it_is_back():
    result = fly(out_and_back(1500, speed=10, rest=600), relays=9)
    assert result.reach_m < 500
    assert times_of(result, "out of range of every radio")[0] < 40
    assert times_of(result, "in radio range again")[0] > 800


def test_a_link_fades_over_the_given_share_of_the_range():
    settings = Settings(radio_fade=0.25, radio_loss=0.2)
    assert [loss(spare, settings) for spare in (90, 50, 25, 0, -1)] == pytest.approx(
        [0.2, 0.2, 0.6, 1, 1]
    )
    assert [loss(spare, Settings()) for spare in (0, -1)] == [0, 1]
    radio, sent = Radio(settings, 0), {1: [Beacon(1, 0, ZERO, Phase.IN_LINE)]}
    heard = [len(radio.carry(beat, sent, [(0, 1, 25)], [], set())[0]) for beat in range(2000)]
    assert 1 - sum(heard) / 2000 == pytest.approx(0.6, abs=0.04)


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("takeover:0@50+40", Cause.PILOT),
        ("gnss_jump:0@50=20", Cause.POSITION_JUMPED),
        ("gnss_loss:0@50+40", Cause.NO_POSITION),
        ("drain:0@50=100", Cause.EMPTY_BATTERY),
    ],
)
def test_a_vehicle_fault_strikes_the_holder_of_the_identifier(fault, cause):
    flight = until(mission(SHORT, fault, relays=0, endurance=900), 49)
    vehicle = flight.airfield.vehicles[0]
    assert vehicle.sense(flight.beat).status.cause is Cause.NONE
    until(flight, 70)
    assert vehicle.sense(flight.beat).status.cause is cause


def test_a_jump_strikes_once_and_a_stall_for_its_time():
    flight = until(mission(SHORT, "gnss_jump:0@50=20", "stall:0@80+10", relays=0), 75)
    vehicle = flight.airfield.vehicles[0]
    assert dist(flight.world.latest[0].position, vehicle.position) == pytest.approx(20, abs=1)
    assert until(flight, 89).beat - vehicle.sense(flight.beat).time >= 8
    assert until(flight, 95).beat == vehicle.sense(flight.beat).time


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        (Request(faults=("drain:0@5=2",)), "endurance"),
        (Request(faults=("drain:0@5=0",)), "above 0"),
        (Request(commands=("send_home@5",)), "send_home:AIRFRAME@T"),
        (Request(commands=("hold:1@5",)), "hold@T"),
        (Request(commands=("give_back:4@5",)), "0 to relays=3"),
    ],
)
def test_a_fault_or_command_that_cannot_act_is_refused(asked, message):
    with pytest.raises(InputError, match=message):
        load_scenario(asked, Settings(relays=3))


@pytest.mark.parametrize("fault", ["crash:0@50", "silence:base@50+9000", "gnss_loss:0@50+9000"])
def test_a_fleet_that_is_down_for_good_has_landed_whatever_the_base_says(fault):
    result = fly(through([(60, 0)], rest=5000), fault, relays=0, battery_swap=None, endurance=900)
    assert (result.ended, result.airborne_at_end) == ("landed", 0)


def test_a_pilot_who_keeps_the_last_drone_ends_the_mission_and_one_who_gives_it_back_does_not():
    kept = fly(SHORT, "takeover:0@50+90000", commands=["land@100"], relays=0)
    assert (kept.ended, kept.airborne_at_end) == ("taken_over", 1)
    assert fly(SHORT, "takeover:0@50+500", commands=["land@100"], relays=0).ended == "landed"


def test_waiting_for_somebody_else_s_start_is_never_stuck():
    flight = mission(SHORT, relays=0)
    flight.world.command, flight.world.awaits_operator = lambda beat: None, True
    for _ in range(1200):
        flight.step()
    assert flight.world.ended is None
    assert flight.base.command("start")[0]
    assert until(flight, 60).world.judge.reach > 50


def test_what_happens_before_the_launch_is_not_dated_zero():
    text = io.StringIO()
    flight = mission(SHORT, relays=0, listener=Progress(text, enabled=True, every_s=1).event)
    for _ in range(30):
        flight.step()
    checks = flight.monitor.check(flight.beat).checks
    flight.world.verdicts([checks[0]._replace(name="vehicles", level=Level.WARN)])
    world = flight.world
    while not world.ended:
        flight.step()
        if world.rows:
            last_aloft = world.time
    assert "    before  airframe 0 takes off\n" in text.getvalue()
    assert "       0 s  the companion (airframe 0) is launched\n" in text.getvalue()
    assert -60 < world.logbook.alarms[0].time < -5
    assert world.judge.mission_s == last_aloft < world.time


def test_the_status_line_is_not_ok_in_a_failsafe_and_a_downed_drone_is_not_coming_home():
    flight = until(mission(SHORT, "gnss_loss:0@20+500", relays=0, wind=0), 15)
    assert status_line(flight.world).startswith("[OK]")
    line = status_line(until(flight, 40).world)
    assert line.startswith("[ERROR]")
    assert line.endswith("airframe 0 is taken over")
    assert status_line(until(flight, 100).world) == "0 aloft, airframe 0 is down"
    sound = until(mission(SHORT, commands=["send_home:0@20", "recall@20"], relays=0), 70)
    assert status_line(sound.world) == "1 aloft, 1 coming home"
