import json

import pytest
from missions import assert_flawless, fly, times_of
from walks import hostile, out_and_back, write_csv

from lifeline_ros.cli import main


def plan(capsys, *arguments):
    assert main(["plan", "--json", *map(str, arguments)]) == 0
    return json.loads(capsys.readouterr().out)


@pytest.mark.parametrize(
    ("track", "settings"),
    [
        (out_and_back(900, speed=1.5, rest=60), {}),
        (hostile(600)["zigzag"], {"strategy": "paper"}),
        (out_and_back(500, speed=1.2, rest=2000), {"endurance": 900}),
    ],
)
def test_the_fleet_it_names_succeeds_and_one_fewer_does_not(track, settings, tmp_path, capsys):
    sets = [f"--set={key}={value}" for key, value in settings.items()]
    answer = plan(capsys, "--track", write_csv(track, tmp_path / "walk.csv"), *sets)
    enough = fly(track, relays=answer["relays"], **settings)
    assert_flawless(enough)
    assert enough.farthest_from_team_m < 60
    assert answer["batteries"] == (
        enough.take_offs if "endurance" in settings else answer["airframes"]
    )
    fewer = fly(track, relays=answer["relays"] - 1, **settings)
    assert times_of(fewer, "is leashed") + times_of(fewer, "drawing the line in")


@pytest.mark.parametrize(
    ("relays", "endurance", "least"),
    [(3, None, 650), (1, 1500, 140), (5, 1500, 300), (9, 1500, 800)],
)
def test_the_reach_it_names_can_be_kept(relays, endurance, least, capsys):
    settings = {"relays": relays, "endurance": endurance}
    sets = [f"--set={key}={value}" for key, value in settings.items()]
    reach = plan(capsys, "--distance", 50, "--duration", 0, *sets)["reach_at_hand_m"]
    result = fly(out_and_back(reach, speed=1.2, rest=3500), **settings)
    assert_flawless(result)
    assert result.farthest_from_team_m < 60
    assert reach > least


def test_it_warns_of_terrain_and_of_a_fast_team(tmp_path, capsys):
    answer = plan(capsys, "--track", write_csv(out_and_back(400, speed=6), tmp_path / "run.csv"))
    assert answer["team_speed_m_s"] == 2
    assert [warning[:16] for warning in answer["warnings"]] == [
        "nobody could wal",
        "terrain: the gro",
        "the team reaches",
    ]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("--distance 9000 --set endurance=1500", "one battery's flight"),
        ("--distance 900 --set geofence_radius=500", "the geofence"),
        ("--distance 900000", "limit of 1000 relays"),
        ("--distance nan", "distance must be"),
    ],
)
def test_an_impossible_mission_gets_the_reason(arguments, words, capsys):
    assert main(["plan", *arguments.split()]) == 2
    assert words in capsys.readouterr().err
