"""The monitor's warnings come in time, once, and with the true cause."""

import pytest
from missions import fly, times_of
from walks import out_and_back, through

from lifeline_ros.core.messages.beacon import Beacon, Phase
from lifeline_ros.core.monitor.advisories import BASE_IS_DEAF, team
from lifeline_ros.core.monitor.logbook import SAME_WARNING_S, Logbook
from lifeline_ros.core.monitor.verdict import Check, Level
from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.terrain.airspace import rules_for


def said(result, check):
    return [event.text for event in result.events if event.text.startswith(f"{check}: ")]


def test_a_long_radio_is_not_warned_of_an_end_that_is_far_off():
    result = fly(through([(1600, 0)], speed=1.8), radio_range=1500, relays=0, duration=900)
    near, leashed = said(result, "reach")
    assert near.startswith("reach: the line is near its full length: no spare is on the pads (2")
    assert leashed.endswith("no relay is ready, since no spare is on the pads")
    assert 100 < times_of(result, leashed)[0] - times_of(result, near)[0] < 200


def test_the_geofence_is_named_though_spares_are_ready():
    result = fly(out_and_back(400), relays=5, geofence_radius=300, duration=200)
    assert "near its full length: the geofence is ahead" in said(result, "reach")[0]


def test_spares_that_are_kept_back_are_not_called_missing():
    walk = through([(2500, 0)], speed=1.5)
    result = fly(walk, radio_range=400, relays=4, endurance=1200, duration=900)
    assert any("the spares on the pads are kept for reliefs" in t for t in said(result, "reach"))


@pytest.mark.parametrize(("who", "is_the_base"), [("base", True), ("0", False)])
def test_the_base_is_blamed_when_the_pads_fall_silent_too(who, is_the_base):
    result = fly(out_and_back(100, rest=100), f"silence:{who}@60+40", relays=3, duration=90)
    assert (f"contact: {BASE_IS_DEAF}" in said(result, "contact")) is is_the_base
    assert bool(times_of(result, "the companion (airframe 0) is silent")) is not is_the_base


@pytest.mark.parametrize(("level", "times"), [(Level.WARN, 2), (Level.ERROR, 3)])
def test_a_warning_that_comes_and_goes_is_given_once_but_an_alarm_each_time(level, times):
    logbook, check = Logbook(), Check("team", level, "the team is leaving the companion behind")
    for time in 0, 60, 61 + SAME_WARNING_S:
        logbook.verdicts(time, [check])
        logbook.verdicts(time + 1, [check._replace(level=Level.OK)])
    assert len(logbook.alarms) == times


def test_a_send_home_that_waits_for_a_spare_can_be_cancelled():
    def hand_overs(*commands):
        """Airframe 0 goes home first, and is a spare again two minutes after it has landed."""
        commands = "send_home:0@10", "send_home:1@150", *commands
        walk, fleet = out_and_back(20, rest=600), {"relays": 1, "endurance": 3000}
        return fly(walk, commands=commands, radio_range=1000, duration=500, **fleet).hand_overs

    assert (hand_overs(), hand_overs("cancel_send_home:1@160")) == (2, 1)


def test_it_cannot_once_a_relief_has_set_out():
    commands = "cancel_send_home:0@10", "send_home:0@20", "cancel_send_home:0@45"
    result = fly(out_and_back(20, rest=200), commands=commands, relays=1, radio_range=1000)
    assert times_of(result, "refused: the companion (airframe 0) is not waiting to go home")
    assert times_of(result, "refused: it is too late, for airframe 1 has set out")
    assert result.hand_overs == 1


def test_spares_that_are_only_unheard_are_not_called_missing():
    result = fly(out_and_back(700, speed=1.5), "silence:base@60+40", relays=5, duration=130)
    assert said(result, "reach") == []


@pytest.mark.parametrize(
    ("follow", "companion", "east", "level"),
    [
        ("overhead", 500, 1400, Level.WARN),
        ("cover", 500, 1400, Level.OK),
        ("cover", 500, 1480, Level.WARN),
        ("cover", 500, 1520, Level.ERROR),
        ("cover", -100, 950, Level.OK),
    ],
)
def test_a_companion_that_stands_off_on_purpose_is_not_left_behind(follow, companion, east, level):
    rules = rules_for(Settings(follow=follow, radio_range=1000, relays=1))
    beacon = Beacon(0, 0, (companion, 0, 40), Phase.IN_LINE)
    assert team(beacon, (east, 0), rules).level is level
