"""`plan` must agree with `simulate`. No fleet's size is pinned, as it follows the physics."""

import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from missions import assert_flawless, fly
from walks import hostile, out_and_back, through, write_csv

from lifeline_ros.cli import main
from lifeline_ros.cli.plan import LINKED
from lifeline_ros.sim.planning import workers
from lifeline_ros.sim.verdict import verdict
from lifeline_ros.tracks import Track


@pytest.fixture
def plan(tmp_path, capsys, monkeypatch):
    def run(track, *arguments, status=0, compare_cover=False, **settings):
        if not compare_cover:  # That search is slow, and no other part of the answer depends on it.
            monkeypatch.setattr("lifeline_ros.cli.plan.with_cover", lambda *_: None)
        sets = [f"--set={key}={value}" for key, value in settings.items()]
        walk = write_csv(track, tmp_path / "walk.csv")
        assert main(["plan", "--track", str(walk), *sets, *arguments]) == status
        out = capsys.readouterr().out
        return json.loads(out) if "--json" in arguments else out

    return run


def is_enough(result):
    return result.held and result.ended == "landed" and result.team_linked_share >= LINKED


def spans(unlinked):
    return [[outage["from_s"], outage["to_s"]] for outage in unlinked]


@pytest.mark.parametrize(
    ("track", "settings"),
    [
        (hostile(600)["zigzag"], {"strategy": "paper"}),
        (through([(520, 0)], speed=1.5, rest=500), {"endurance": 700}),
        (through([(1300, 0)], 1.8), {"terrain": "generated:ridge", "radio_range": 600}),
    ],
    ids=["paper", "batteries", "ridge"],
)
def test_all_that_it_says_of_a_fleet_is_what_simulate_gives(plan, track, settings):
    answer = plan(track, "--json", relays=0, **settings)
    at_hand = fly(track, relays=0, **settings)
    assert answer["team_linked_share_at_hand"] == at_hand.team_linked_share < LINKED
    assert spans(answer["unlinked_at_hand"]) == at_hand.team_outages
    assert answer["held_at_hand"] == at_hand.held

    named = fly(track, relays=answer["relays"], **settings)
    assert answer["enough"]
    assert is_enough(named)
    assert answer["team_linked_share"] == named.team_linked_share
    assert spans(answer["unlinked"]) == named.team_outages
    assert answer["take_offs"] == named.take_offs
    packs = max(named.take_offs * ("endurance" in settings), answer["airframes"])
    assert answer["batteries"] == packs
    assert not is_enough(fly(track, relays=answer["relays"] - 1, **settings))

    changes = [limit["change"] for limit in answer["limits"]]
    assert ("a faster climb" in changes) == ("terrain" in settings)
    assert ("a longer endurance" in changes) == ("endurance" in settings)
    limit = answer["limits"][0]
    assert limit["relays"] < answer["relays"]
    assert is_enough(fly(track, relays=limit["relays"], **settings | limit["settings"]))


def test_a_team_beyond_the_batteries_reach_may_still_be_linked_by_a_drone_nearer_home(plan):
    track, settings = through([(1500, 0)], rest=100), {"radio_range": 1200, "endurance": 600}
    answer = plan(track, "--json", relays=0, **settings)
    named = fly(track, relays=answer["relays"], **settings)
    assert is_enough(named)
    assert named.farthest_from_team_m > 300


def test_it_names_no_fleet_for_a_team_that_none_reaches(plan):
    late = Track(times=(0, 120), points=((250, 0), (280, 0)))
    answer = plan(late, "--json", "--require-link=0.9", status=1, relays=1)
    assert (answer["enough"], answer["relays"], answer["batteries"]) == (False, None, None)
    assert answer["team_linked_share_at_hand"] == 0
    assert spans(answer["unlinked"]) == [[0, 120]]
    assert "the team starts 250 m from the base" in answer["warnings"][-1]
    assert answer["limits"][0]["settings"] == {"radio_range": 300}
    assert answer["limits"][0]["team_linked_share"] == 1


def test_the_text_opens_with_the_verdict_on_the_fleet_at_hand(plan):
    track = out_and_back(450)
    lines = plan(track, "--simulate", "--seed=3", relays=0).splitlines()
    expected = verdict(vars(fly(track, relays=0, seed=3))).splitlines()
    assert lines[0] == "The fleet at hand, 1 airframe (relays=0):"
    assert [line[2:] for line in lines[1 : len(expected) + 1]] == expected
    assert any(line.startswith("The least fleet that keeps the team linked") for line in lines)
    assert any("(radio_range=300) takes the fleet from" in line for line in lines)


def test_a_fast_team_gets_the_best_that_there_is_and_the_cause(plan):
    track = through([(450, 0), (460, 0)], speed=6, rest=400)
    answer = plan(track, "--json", relays=2)
    assert not answer["enough"]
    assert fly(track, relays=answer["relays"]).team_linked_share == answer["team_linked_share"]
    assert answer["team_speed_m_s"] == 2
    assert [warning[:16] for warning in answer["warnings"]] == [
        "nobody could wal",
        "terrain: the gro",
        "the team reaches",
    ]


@pytest.mark.parametrize(("relays", "endurance"), [(3, None), (3, 700)])
def test_the_reach_it_names_can_be_kept_and_half_as_much_again_cannot(plan, relays, endurance):
    settings = {"relays": relays, "endurance": endurance}
    reach = plan(out_and_back(50), "--json", **settings)["reach_at_hand_m"]
    kept, beyond = (
        fly(out_and_back(metres, speed=1.2, rest=1500 if endurance else 60), **settings)
        for metres in (reach, 1.5 * reach)
    )
    assert_flawless(kept)
    assert kept.farthest_from_team_m < 60 < beyond.farthest_from_team_m


def test_the_answer_is_the_same_on_any_number_of_cores(plan, monkeypatch):
    answers = []
    for cores in (1, 4):
        monkeypatch.setattr(workers, "usable_cores", lambda cores=cores: cores)
        answers.append(plan(out_and_back(450), "--json", relays=0))
    assert answers[0] == answers[1]


def test_the_users_own_pads_do_not_limit_the_search(plan):
    assert plan(out_and_back(450), "--json", relays=0, pads=[15, 0])["enough"]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("--distance 9000 --set endurance=1500", "one battery's flight"),
        ("--distance 900 --set geofence_radius=500", "the geofence"),
        ("--distance 900000", "limit of 1000 relays"),
        ("--distance nan", "distance must be"),
        ("--distance 50 --map walk.csv", "must end in .svg"),
        ("--distance 50 --map no/such/folder/map.svg", "there is no folder"),
    ],
)
def test_bad_input_gets_the_reason(arguments, words, capsys):
    assert main(["plan", *arguments.split()]) == 2
    assert words in capsys.readouterr().err


def living_in_session(session):
    pids = []
    for stat in Path("/proc").glob("[0-9]*/stat"):
        try:
            state, _, _, its_session, *_ = stat.read_text().rpartition(")")[2].split()
        except OSError:
            continue
        if int(its_session) == session and state != "Z":
            pids.append(int(stat.parent.name))
    return pids


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


@pytest.mark.parametrize("ending", ["ctrl_c", "plan_killed", "worker_killed"])
def test_however_it_ends_no_worker_is_left(ending):
    argv = [sys.executable, "-m", "lifeline_ros", "plan", "--distance=900", "--duration=3000000"]
    cores = sorted(os.sched_getaffinity(0))[: 1 if ending == "worker_killed" else 2]

    def as_in_a_terminal():
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        os.sched_setaffinity(0, cores)

    with subprocess.Popen(
        argv, stderr=subprocess.PIPE, text=True, start_new_session=True, preexec_fn=as_in_a_terminal
    ) as process:
        try:
            wait_until(lambda: len(living_in_session(process.pid)) == 1 + len(cores))
            if ending == "ctrl_c":
                os.killpg(process.pid, signal.SIGINT)
                assert process.wait(60) == 130
            elif ending == "plan_killed":
                process.kill()
            else:
                (worker,) = set(living_in_session(process.pid)) - {process.pid}
                os.kill(worker, signal.SIGKILL)
                assert process.wait(60) == 2
            wait_until(lambda: not living_in_session(process.pid))
            assert "Traceback" not in process.stderr.read()
        finally:
            for pid in living_in_session(process.pid):
                os.kill(pid, signal.SIGKILL)


def test_it_counts_the_packs_and_says_when_they_are_the_limit(plan):
    track = through([(230, 0)], speed=1.5, rest=900)
    settings = {"endurance": 600, "batteries": 2, "relays": 1, "wind": 0, "geofence_radius": 300}
    answer, flown = plan(track, "--json", **settings), fly(track, **settings)
    assert answer["packs_used_at_hand"] == flown.packs_used == 2
    assert answer["packs_ran_out_at_hand_s"] == flown.packs_ran_out_s > 0
    assert not answer["enough"]
    assert any("the charged packs run out at" in warning for warning in answer["warnings"])
    more = next(limit for limit in answer["limits"] if limit["change"] == "more packs")
    assert more["team_linked_share"] > answer["team_linked_share"]


def test_it_says_when_cover_would_take_less(plan):
    track = through([(100, 0)], speed=1.5, rest=1500)
    settings = {"endurance": 500, "radio_range": 600, "wind": 0, "geofence_radius": 700}
    answer = plan(track, "--json", compare_cover=True, relays=0, **settings)
    cover = answer["with_cover"]
    flown = fly(track, relays=cover["relays"], follow="cover", **settings)
    assert is_enough(flown)
    assert cover["helps"]
    assert cover["take_offs"] == flown.take_offs
    assert cover["relays"] < answer["relays"] or cover["take_offs"] < answer["take_offs"]
