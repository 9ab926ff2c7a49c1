"""What the console says of simulated missions."""

import json
import re

import pytest

pytest.importorskip("bokeh")
pytest.importorskip("utm")

from console.rig import Watched

from lifeline_ros.console.alarms import FLICKER_S, Alarms
from lifeline_ros.console.words import place
from lifeline_ros.core.monitor.verdict import Check, Level
from lifeline_ros.geodesy import MapFrame


def wrong(picture, airframe):
    return picture["fleet"][airframe]["cells"][4]


def holder(picture, role):
    return next(row["airframe"] for row in picture["fleet"] if row["cells"][1] == role)


def test_a_sound_mission_raises_no_alarm_and_marks_nobody():
    watched = Watched(400, relays=4)
    assert watched.desk.picture()["stale"].startswith("Waiting for the base")
    watched.fly_to(0)
    while watched.time < 330:
        watched.step()
        picture = watched.desk.picture()
        assert (picture["stale"], picture["alarms"]) == ("", [])
        assert not any(row["quiet"] for row in picture["fleet"])
    json.dumps(picture, allow_nan=False)
    assert picture["verdict"]["text"] == "The team has its link, through the companion (airframe 0)"
    assert picture["team"]["bearing"] == "400 m from the base, 090° true"
    assert [mark["text"] for mark in picture["profile"]["marks"]] == ["base", "2", "1", "0", ""]
    assert picture["profile"]["marks"][-1]["x"] == pytest.approx(400, abs=15)


def test_preflight_is_shown_before_the_base_speaks():
    desk = Watched(100).desk
    desk.preflight = "the table", ["airframe 0: no link"]
    assert desk.picture()["preflight"]["failures"][1:] == ["airframe 0: no link"]


def test_silence_shows_within_three_seconds_and_its_alarm_waits_to_be_seen():
    watched = Watched(400, "silence:1@300+20", relays=4)
    relay = holder(watched.fly_to(299), "relay 1")
    picture = watched.fly_to(303)
    assert wrong(picture, relay).startswith("not heard for")
    assert picture["fleet"][relay]["cells"][3] == "no data"
    assert picture["verdict"]["level"] == "in doubt"
    assert f"{relay}?" in [mark["text"] for mark in picture["map"]["marks"]]
    assert not picture["reach"]

    picture = watched.fly_to(315)
    alarm, link = picture["alarms"]
    assert link["text"] == "the team has no link"
    assert f"relay 1 (airframe {relay}) is silent" in alarm["text"]
    assert "is given up in" in picture["tasks"][0]["text"]
    alarms = watched.fly_to(350)["alarms"]
    assert (alarms[0]["number"], alarms[0]["over"]) == (alarm["number"], True)
    watched.desk.acknowledge([a["number"] for a in alarms])
    assert watched.desk.picture()["alarms"] == []


def test_a_lost_drone_keeps_its_last_position():
    watched = Watched(400, "crash:1@300", relays=4, base_latitude=47, base_longitude=11)
    relay = holder(watched.fly_to(299), "relay 1")
    picture = watched.until(lambda p: p["fleet"][relay]["cells"][1] == "given up")
    assert re.search(r"last at 4[67]\.\d{5}, 11\.00[23]\d\d", wrong(picture, relay))
    assert any(f"airframe {relay} fetched" in task["text"] for task in picture["tasks"])


def test_one_that_landed_afield_is_named_on_the_map_and_must_be_fetched():
    watched = Watched(100, relays=1, endurance=3000, battery_swap=None)
    watched.fly_to(70)
    watched.mission.base.command("land")
    picture = watched.until(lambda p: "not on its pad" in wrong(p, 0))
    assert "0" in [mark["text"] for mark in picture["map"]["marks"]]
    (task,) = (task["text"] for task in picture["tasks"] if "airframe 0" in task["text"])
    assert task.startswith("Have airframe 0 fetched")


@pytest.mark.parametrize(("simulated", "stale"), [(False, True), (True, False)])
def test_reports_that_stop_or_crawl_are_not_live(simulated, stale):
    watched = Watched(100, relays=1, simulated=simulated)
    assert not watched.fly_to(10)["stale"]
    watched.wall += 2.6
    assert watched.desk.picture()["stale"] == "No report for 2 s"
    for _ in range(3):
        watched.step()
        watched.wall += 10
    assert bool(watched.desk.picture()["stale"]) is stale


def test_an_order_is_seen_to_travel_outward():
    watched = Watched(700, relays=5)
    watched.fly_to(500)
    watched.mission.base.command("hold")
    seen = []
    for _ in range(15):
        watched.step()
        if (order := watched.desk.picture()["order"])["mode"] == "holding":
            seen.append([has for _, has, _ in order["hops"]])
    assert all(hops == sorted(hops, reverse=True) for hops in seen)
    assert len({sum(hops) for hops in seen}) >= 4
    assert all(seen[-1])
    assert watched.desk.picture()["allowed"] == ["resume", "recall", "clear", "land"]


def test_an_airframe_that_is_sent_home_is_seen_to_be_relieved_first():
    watched = Watched(100, relays=3)
    assert watched.fly_to(90)["fleet"][0]["commands"] == ["send_home"]
    watched.command("send_home", 0)
    for stage in "waits for a relief", "flies out to relieve it", "has left for its pad":
        picture = watched.until(lambda p, stage=stage: stage in p["commands"][0]["words"])
    assert picture["commands"][0]["done"]
    assert holder(watched.fly_to(watched.time + 5), "companion") != 0


def test_a_link_shows_the_worse_of_its_two_losses_while_they_are_measured():
    watched = Watched(100, relays=1)
    watched.fly_to(30)
    watched.desk.hear_loss(-2, 0, 0.1)
    watched.desk.hear_loss(0, -2, 0.45)
    watched.desk.hear_loss(0, -2, float("nan"))
    assert re.fullmatch(r"weak: \d+ m, 45% lost", watched.fly_to(32)["fleet"][0]["cells"][3])
    watched.desk.hear_loss(-4, 0, 0.05)
    assert re.fullmatch(r"link: 1\d\d m, 5% lost", watched.fly_to(33)["team"]["link"])
    assert re.fullmatch(r"\d+ m", watched.fly_to(45)["fleet"][0]["cells"][3])


def test_a_radio_that_is_refusing_forged_datagrams_raises_a_warning():
    watched = Watched(100, relays=2)
    for time, total, warned in (20, 7, False), (22, 9, True), (24, 9, True), (40, 9, False):
        watched.fly_to(time)
        watched.desk.hear_drops(0, "forged", total)
        alarms = watched.fly_to(time + 1)["alarms"]
        assert any("a wrong key" in alarm["text"] for alarm in alarms) is warned


def test_a_fix_that_stops_is_shown_with_its_age():
    picture = Watched(100, "fix_stop@20+100", relays=1).fly_to(60)
    assert not picture["team"]["fresh"]
    assert 40 <= int(picture["team"]["age"].removesuffix(" s")) <= 46
    assert picture["tasks"][0]["text"].startswith("Ask the team where it is")


def test_alarms_rank_and_a_new_cause_sounds_again():
    def unseen(now, *checks):
        alarms.hear(list(checks), now)
        return [alarm.check for alarm in alarms.ranked() if not alarm.acknowledged]

    alarms = Alarms()
    dropped = Check("beacons", Level.WARN, "3 dropped")
    silent = Check("contact", Level.ERROR, "relay 1 (airframe 12) is silent")
    assert unseen(0, dropped, silent, Check("path", Level.STALE, "no news")) == [silent, dropped]
    seen = [alarm.number for alarm in alarms.ranked()]
    alarms.acknowledge(seen)
    assert unseen(1, dropped._replace(message="14 dropped"), silent) == []
    assert unseen(2) == unseen(3, silent) == unseen(4) == []
    assert unseen(5 + FLICKER_S, silent) == [silent]
    alarms.acknowledge([alarm.number for alarm in alarms.ranked()])
    for message in "relay 1 (airframe 13) is silent", "relay 1 (airframe 12) is silent, and 2 more":
        other = silent._replace(message=message)
        alarms.acknowledge(seen)
        assert unseen(6 + FLICKER_S, other)[0] == other


@pytest.mark.parametrize(
    ("base", "degrees", "utm"),
    [
        # On a zone's central meridian the easting is 500 km, and the northing is 0.9996 of the
        # meridian's arc, which to 45 degrees is 4,984,944 m.
        ((45, 9), "45.00000, 9.00000", "32T 500000E 4982950N"),
        ((-45, -69), "-45.00000, -69.00000", "19G 500000E 5017050N"),
        ((86, 9), "86.00000, 9.00000", None),
    ],
)
def test_places_in_degrees_and_utm(base, degrees, utm):
    words = place((0, 0), MapFrame(*base))
    assert (words["degrees"], words.get("utm")) == (degrees, utm)
