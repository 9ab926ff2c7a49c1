"""The countdown to "air clear", held against where the drones truly are."""

import re

import pytest

pytest.importorskip("bokeh")
pytest.importorskip("utm")

from console.rig import Watched

from lifeline_ros.console.desk import Desk
from lifeline_ros.core.messages.beacon import BASE_STATION

PLACE = {"base_latitude": 47, "base_longitude": 11, "base_altitude": 1200}


def countdown(picture):
    minutes, seconds = re.search(r"about (?:(\d+) min )?(\d+) s", picture["air"]["text"]).groups()
    return 60 * int(minutes or 0) + int(seconds)


def fly_until_clear(watched):
    picture = watched.until(lambda p: p["air"] and p["air"]["is_clear"], most_beats=900)
    assert watched.mission.world.rows == []
    return picture


@pytest.mark.parametrize("loss", [0, 0.2])
def test_it_counts_down_to_the_last_landing_and_resume_asks_first(loss):
    watched = Watched(400, relays=4, radio_loss=loss)
    assert watched.fly_to(330)["air"] is None
    watched.command("clear")
    picture = watched.until(lambda p: p["air"] and "aloft" in p["air"]["text"], most_beats=40)
    began, promised = watched.time, countdown(picture)
    picture = fly_until_clear(watched)
    # It goes by the drones' own price for the way home, which errs on the safe side.
    assert 0.7 * promised < watched.time - began < 1.1 * promised
    assert "Has every aircraft left" in picture["warnings"]["resume"]
    watched.command("resume")
    picture = watched.until(lambda p: p["commands"][0]["done"], most_beats=5)
    assert (picture["air"], picture["warnings"]) == (None, {})


def test_it_is_never_clear_until_the_operator_has_seen_the_crashed_drone_down():
    watched = Watched(400, "crash:1@295", relays=4, **PLACE)
    watched.fly_to(300)
    watched.command("clear")
    picture = watched.fly_to(320)
    assert picture["air"]["text"].startswith("Unaccounted for: airframes 0, 1. The others")
    where = (
        r"2\d s ago it was at 4[67]\.\d{5}, 11\.00\d+, \d+ m above the base \(12\d\d m above sea"
    )
    assert re.match(f"Airframe 1 has not confirmed. {where}", picture["tasks"][1]["text"])
    picture = watched.until(lambda p: p["air"]["text"] == "Unaccounted for: airframe 1")
    assert not watched.fly_to(watched.time + 60)["air"]["is_clear"]
    assert any("airframe 1 is unaccounted for" in alarm["text"] for alarm in picture["alarms"])
    watched.command(picture["tasks"][0]["name"], 1)
    assert watched.fly_to(watched.time + 1)["air"]["is_clear"]


def test_one_that_confirms_and_then_falls_silent_is_not_taken_to_have_landed():
    watched = Watched(100, "silence:all@95+9000", relays=1)
    watched.fly_to(85)
    watched.command("clear")
    assert "aloft, and down in" in watched.fly_to(100)["air"]["text"]
    picture = watched.fly_to(300)
    assert not picture["air"]["is_clear"]
    assert "has confirmed, but was not heard to land" in picture["tasks"][0]["text"]


def test_an_airframe_that_the_console_never_heard_is_unaccounted_for():
    watched = Watched(30, relays=2)
    del watched.mission.drones[2]
    watched.fly_to(10)
    watched.command("clear")
    picture = watched.fly_to(150)
    assert watched.mission.world.rows == []
    assert picture["tasks"][0]["text"] == "Airframe 2 has not confirmed, and was never heard"


def test_a_console_that_starts_late_takes_no_older_order_for_a_confirmation():
    watched = Watched(30, relays=2)
    watched.fly_to(10)
    monitor, older = watched.mission.monitor, watched.mission.base.order
    watched.command("clear")
    fly_until_clear(watched)
    report, late = monitor.check(watched.mission.beat), Desk(watched.desk.rules, simulated=False)
    *others, deaf = report.drones
    report = report._replace(drones=[*others, deaf._replace(order=older)])
    late.hear(report, monitor.peers.beacons[BASE_STATION])
    assert late.picture()["air"]["text"] == f"Unaccounted for: airframe {deaf.airframe}"
