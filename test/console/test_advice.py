"""What the console advises in trouble: causes before symptoms, and only what has happened."""

import re

import pytest

pytest.importorskip("bokeh")
pytest.importorskip("utm")

from console.rig import Watched

from lifeline_ros.console.roll_call import SHOWN_S


def advice(picture):
    return [task["text"] for task in picture["tasks"]]


def alarms(picture):
    return [alarm["text"] for alarm in picture["alarms"] if not alarm["over"]]


def to_fetch(picture):
    return [task["airframe"] for task in picture["tasks"] if task["name"] == "fetched"]


def test_the_crashed_drone_is_fetched_and_the_one_behind_it_is_only_cut_off():
    watched = Watched(700, "crash:1@250", relays=5)
    picture = watched.fly_to(262)
    assert picture["verdict"]["text"] == "The team has no link: relay 1 (airframe 1) is silent"
    assert picture["order"]["words"] == "has reached 1 of 3 aloft; 2 silent"
    assert picture["fleet"][0]["cells"][1] == "cut off"
    while watched.time < 400:
        assert 0 not in to_fetch(picture := watched.fly_to(watched.time + 1))
    assert to_fetch(picture) == [1]
    watched.command("fetched", 0)
    assert "still in the air" in watched.desk.picture()["commands"][0]["words"]
    watched.command("fetched", 1)
    picture = watched.fly_to(402)
    assert (to_fetch(picture), picture["fleet"][1]["cells"][1]) == ([], "fetched")
    assert not any("given up" in text for text in alarms(picture))


def test_a_second_crash_behind_the_break_is_found_out_when_the_line_gets_there():
    watched = Watched(380, "crash:1@270", "crash:0@270", relays=5)
    assert to_fetch(watched.fly_to(345)) == [1]
    watched.until(lambda picture: sorted(to_fetch(picture)) == [0, 1], most_beats=150)


@pytest.mark.parametrize(
    ("relays", "words"),
    [
        (5, "Check the base's radio: even the airframes on the pads are silent"),
        (0, "Check the base's radio. If it works, the companion (airframe 0) has failed"),
    ],
)
def test_the_base_s_radio_is_suspected_when_nobody_is_heard(relays, words):
    picture = Watched(100, "silence:base@60+40", relays=relays).fly_to(80)
    assert advice(picture)[0] == words
    assert picture["verdict"]["rank"] > 0


def test_give_back_comes_first_and_the_drones_behind_are_not_blamed():
    watched = Watched(700, "gnss_loss:1@250+20", relays=5)
    watched.fly_to(250)
    picture = watched.until(lambda p: "give_back" in p["fleet"][1]["commands"], most_beats=40)
    assert advice(picture)[0] == "Give back relay 1 (airframe 1): its failsafe has cleared"
    assert not any("given up" in text for text in advice(picture))
    watched.command("give_back", 1)
    assert (
        watched.until(lambda p: p["commands"][0]["done"])["commands"][0]["words"] == "it flies on"
    )


def seconds_left(task):
    if found := re.search(r"within (\d+) (s|min)", task["text"]):
        return int(found[1]) * (60 if found[2] == "min" else 1)
    return 0 if " now" in task["text"] else 1e9


def test_a_deadline_keeps_its_airframe_never_relaxes_and_raises_an_alarm():
    watched, least = Watched(60, relays=2, endurance=700, battery_swap=None), {}
    while watched.time < 1300:
        picture = watched.fly_to(watched.time + 5)
        for task in picture["tasks"]:
            if task["name"] == "battery_changed":
                airframe, left = task["airframe"], seconds_left(task)
                assert left <= least.setdefault(airframe, left)
                least[airframe] = left
                overdue = f"the battery change of airframe {airframe} is overdue"
                assert (overdue in alarms(picture)) == (left == 0) or "0 s ago" in task["text"]
    assert (least[0], least[2]) == (0, 0)
    assert picture["alarms"][0]["level"] == "alarm"


def test_batteries_that_are_changed_at_the_last_moment_keep_the_line_out():
    watched, changes = Watched(250, relays=4, endurance=900, battery_swap=None), 0
    while watched.time < 2400:
        picture = watched.fly_to(watched.time + 5)
        assert not watched.mission.base.order.drawing_in
        for task in picture["tasks"]:
            if task["name"] == "battery_changed" and seconds_left(task) < 40:
                watched.command("battery_changed", task["airframe"])
                changes += 1
    assert changes >= 4


def test_a_send_home_without_a_spare_says_why_can_be_cancelled_and_yields_to_land():
    def words():
        return [command["words"] for command in watched.fly_to(watched.time + 12)["commands"]]

    watched = Watched(60, relays=0)
    watched.fly_to(60)
    watched.command("send_home", 0)
    assert words() == ["it waits for a relief, and no spare is on the pads"]
    assert watched.desk.picture()["fleet"][0]["commands"] == ["cancel_send_home"]
    watched.command("cancel_send_home", 0)
    assert words() == ["it stays at its post", "cancelled"]
    watched.command("send_home", 0)
    watched.command("land")
    assert words()[1] == "Land came first, so it lands where it is"


def test_after_land_the_team_has_no_link_and_the_drones_must_be_fetched():
    watched = Watched(540, relays=5)
    watched.fly_to(400)
    watched.command("land")
    assert watched.fly_to(410)["verdict"]["rank"] == 1
    picture = watched.fly_to(560)
    assert picture["verdict"]["text"] == "The team has no link: the fleet was told to land"
    assert advice(picture)[0] == "Reach the team by other means: it has no link"
    assert sorted(to_fetch(picture)) == [0, 1, 2]
    assert not any("given up" in text for text in alarms(picture))


def test_land_is_off_before_the_start_and_nobody_is_told_to_start_after_the_end():
    watched = Watched(30, relays=1)
    watched.mission.world.command = lambda _: None
    picture = watched.until(lambda p: "then start" in advice(p)[0])
    assert (picture["allowed"], picture["over"]) == (["start"], "")
    watched.command("start")
    assert "land" in watched.fly_to(20)["allowed"]
    watched.command("recall")
    picture = watched.until(lambda p: p["over"])
    assert (advice(picture), picture["alarms"], picture["verdict"]["rank"]) == ([], [], 0)


@pytest.mark.parametrize(("waited", "sent"), [(4.9, 1), (5.1, 0), (-60, 0)])
def test_a_command_expires_five_seconds_after_the_press(waited, sent):
    desk = Watched(30).desk
    desk.give("land", None, desk.clock() - waited)
    assert len(desk.outbox) == sent
    assert ("not sent" in desk.picture()["commands"][0]["words"]) == (not sent)


def test_a_watcher_that_restarts_or_stays_away_raises_an_alarm():
    def after(*processes):
        watched.wall += SHOWN_S + 1
        watched.desk.hear_watchers(list(processes))
        return alarms(watched.fly_to(watched.time + 1))

    watched = Watched(30, relays=2)
    watched.fly_to(5)
    first, second = ("recorder", b"1"), ("recorder", b"2")
    assert after(first, ("rviz", b"3")) == []
    assert after(first, second) == [
        "the recorder stopped, and was started again. The fleet flies on"
    ]
    assert after(second) == []
    assert after() == ["the recorder has stopped. The fleet flies on"]


def test_the_packs_are_shown_as_the_base_counts_them():
    watched = Watched(60, relays=1, endurance=700, batteries=5, chargers=1, charge_time=3000)
    assert watched.fly_to(10)["packs"] == "Spare packs: 3 full, 0 on charge"
    watched.until(lambda picture: picture["packs"] == "Spare packs: 2 full, 1 on charge", 700)
    assert Watched(60).fly_to(0)["packs"] == ""
