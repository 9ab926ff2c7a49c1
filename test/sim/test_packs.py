"""Finite packs: the simulated crew, and what the verdict says of them."""

from types import SimpleNamespace

import pytest
from missions import assert_alike, fly
from released.surface import figures

from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.core.vehicle import Cause
from lifeline_ros.errors import InputError
from lifeline_ros.sim.crew import Crew
from lifeline_ros.sim.pack_use import PackWatch, Tally
from lifeline_ros.sim.verdict import pack_figures, verdict
from lifeline_ros.tracks import Track

STAY = Track(times=(0, 30, 1500), points=((0, 0), (30, 0), (30, 0)))
PAIR = {"relays": 1, "endurance": 600, "wind": 0}


def ready_times(landings, place=(10, 0), crashed=(), **settings):
    """Each airframe lands once, at a time and with a charge. When does each stop waiting?"""
    rules = Rules(Settings(relays=len(landings) - 1, endurance=900, **settings))
    vehicles = [
        SimpleNamespace(airborne=True, awaits_pack=False, position=(*place, 0), charge_at_landing=c)
        for _, c in landings
    ]
    crew, ready = Crew(rules, vehicles), [None] * len(landings)
    for clock in range(4000):
        for vehicle, (time, _) in zip(vehicles, landings, strict=True):
            vehicle.airborne = clock < time
        tally = crew.work(clock, crashed)
        for airframe, vehicle in enumerate(vehicles):
            if ready[airframe] is None and not (vehicle.airborne or vehicle.awaits_pack):
                ready[airframe] = clock
    return ready, tally


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({}, [10, 20, 30]),
        ({"batteries": 4}, [10, None, None]),
        ({"batteries": 4, "charge_time": 1000, "chargers": 0}, [10, None, None]),
        # The pack that landed second is the fullest, and goes to the airframe that landed first.
        ({"batteries": 3, "charge_time": 1000}, [270 + 120, 530 + 120, 760 + 120]),
        ({"batteries": 3, "charge_time": 1000, "chargers": 1}, [760 + 120, 1010 + 120, 1510 + 120]),
        ({"batteries": 4, "charge_time": 1000, "battery_swap": None}, [10, 270, 530]),
    ],
)
def test_an_airframe_waits_for_a_full_pack_and_then_for_the_change(settings, expected):
    assert ready_times([(10, 0.25), (20, 0.75), (30, 0.5)], **settings)[0] == expected


@pytest.mark.parametrize("lost", [{"place": (400, 0)}, {"crashed": {0}}])
def test_an_airframe_that_does_not_come_home_takes_no_pack(lost):
    assert ready_times([(10, 0.5)], batteries=2)[1].changes == 1
    assert ready_times([(10, 0.5)], batteries=2, **lost)[1].changes == 0


def test_the_worst_hour_is_any_sixty_minutes_while_the_team_needs_the_fleet():
    watch = PackWatch()
    for changes, time in enumerate((0, 3000, 3700, 4000, 6500, 9000), 1):
        watch.sample(time, Tally(changes, changes), wanted=True)
    watch.sample(9001, Tally(7, 20, waiting=1), wanted=False)
    assert watch.use == (7, None, 4)


def test_no_more_flights_are_flown_than_there_are_packs():
    result = fly(STAY, batteries=3, **PAIR)
    assert (result.take_offs, result.packs_used, result.unlimited, result.harm) == (3, 3, [], [])
    landings = [event.time for event in result.events if event.kind == "landing"]
    assert result.packs_ran_out_s == pytest.approx(landings[1], abs=3)
    assert result.pack_changes_worst_hour == 1
    assert {result.world.latest[airframe].cause for airframe in (0, 1)} == {Cause.LOW_CHARGE}
    assert "It used 3 of the 3 battery packs.\n  The charged packs ran out" in verdict(vars(result))


def test_a_charger_makes_few_packs_last_and_the_report_says_the_same(tmp_path):
    (walk := tmp_path / "walk.csv").write_text("time,x,y\n0,0,0\n30,30,0\n1500,30,0\n")
    settings = PAIR | {"batteries": 9, "chargers": 1, "charge_time": 200}
    options = [f"--set={key}={value}" for key, value in settings.items()]
    flown = figures("simulate", "--track", walk, "--trace", tmp_path / "trace.csv", *options)
    assert flown["packs_ran_out_s"] is None
    assert flown["packs_used"] == 3 < flown["take_offs"]
    reported = figures("report", tmp_path / "trace.csv", "--out", tmp_path / "page.html")
    assert_alike(flown, reported, [*pack_figures(Settings(), None), "unlimited"])


def test_the_verdict_says_when_packs_were_unlimited_or_not_counted():
    summary = vars(fly(STAY, duration=700, **PAIR))
    assert "the supply was unlimited.\n  The crew changed " in verdict(summary)
    uncounted = pack_figures(Settings(batteries=5), None) | {"unlimited": []}
    assert "Not checked: whether the 5 battery packs lasted." in verdict(summary | uncounted)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"batteries": 30}, "batteries needs endurance"),
        ({"charge_time": 3600}, "charge_time needs endurance"),
        ({"endurance": 900, "batteries": 12}, "there are 13 airframes"),
        ({"endurance": 900, "charge_time": 3600}, "charge_time needs batteries"),
        ({"endurance": 900, "batteries": 30, "chargers": 4}, "chargers needs charge_time"),
    ],
)
def test_packs_that_cannot_be_counted_are_refused(settings, words):
    with pytest.raises(InputError, match=words):
        Rules(Settings(**settings))
