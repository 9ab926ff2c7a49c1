"""The verdict of `simulate` and `report`, held against a judge that shares no code with them."""

import csv
import json
import shutil
from collections import defaultdict
from math import dist
from pathlib import Path

import pytest

from lifeline_ros.cli import main

OUT = [(0, 0, 0), (200, 330, 0), (260, 330, 0)]
LATE = [(0, 450, 0), (150, 150, 0), (300, 150, 250)]
FORMAT_1 = Path(__file__).parents[1] / "recording" / "mission_1"


def seconds_without_a_link(trace, walk, radio_range, until):
    """Every fifth second of the walk at which no hops lead from the base to the team.

    The base's antenna is 3 m up, and the team's 1.5 m.
    """
    line = defaultdict(list)
    with trace.open(newline="") as file:
        for row in csv.DictReader(file):
            if row["alive"] == row["launched"] == "1":
                line[float(row["time"])].append([float(row[axis]) for axis in "xyz"])
    for time in range(0, until, 5):
        leg = next(n for n in range(len(walk)) if walk[n + 1][0] > time)
        (t0, *start), (t1, *end) = walk[leg : leg + 2]
        team = [a + (b - a) * (time - t0) / (t1 - t0) for a, b in zip(start, end, strict=True)]
        reached = [[0, 0, 3]]
        for radio in reached:
            reached += [d for d in line[time] if d not in reached and dist(d, radio) <= radio_range]
        if all(dist(radio, [*team, 1.5]) > radio_range for radio in reached):
            yield time


@pytest.fixture
def lifeline(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(words, walk=OUT):
        Path("walk.csv").write_text("time,x,y\n" + "".join(f"{t},{x},{y}\n" for t, x, y in walk))
        status = main(words.split())
        out, error = capsys.readouterr()
        return status, json.loads(out) if "--json" in words and out else out or error

    return run


FLY, REPORT = "simulate --track walk.csv --trace t.csv --set relays=3", "report t.csv --out t.html"


@pytest.mark.parametrize(
    ("options", "walk", "radio_range", "until"),
    [
        ("--fault crash:1@170", OUT, 200, 260),
        ("--command recall@60", OUT, 200, 260),
        ("--command land@150 --set radio_range=150", OUT, 150, 260),
        ("--set relays=0 --set radio_range=120", OUT, 120, 260),
        ("", LATE, 200, 300),
        ("--duration 100", LATE, 200, 100),
    ],
)
def test_the_teams_link_is_what_an_independent_judge_finds(
    lifeline, options, walk, radio_range, until
):
    _, flown = lifeline(f"{FLY} --json {options}", walk)
    _, reported = lifeline(f"{REPORT} --json")
    lost = list(seconds_without_a_link(Path("t.csv"), walk, radio_range, until))
    assert lost
    for summary in (flown, reported):
        outages = [range(int(start), int(end), 5) for start, end in summary["team_outages"]]
        assert [time for outage in outages for time in outage] == lost
        assert summary["team_linked_share"] == pytest.approx(1 - 5 * len(lost) / until, abs=1e-4)
        assert summary["longest_team_outage_s"] == 5 * max(map(len, outages))


def test_both_open_with_the_team_and_then_harm_flights_and_invariants(lifeline):
    (status, flown), (_, reported) = lifeline(FLY, LATE), lifeline(REPORT)
    assert status == 0
    for text in (flown, reported):
        verdict = text.partition("Details:")[0]
        team, harm, flights, invariants = (row for row in verdict.splitlines() if row[0] != " ")
        assert team == flown.splitlines()[0]
        assert team.startswith("The team was linked for ")
        assert ", from 0:00:00 to 0:0" in verdict
        assert "starting 450 m east of the base" in verdict
        assert harm == "No harm to a drone was found."
        assert flights.endswith("Batteries were unlimited.")
        assert invariants.startswith("The invariants")
        assert "commitment" not in verdict


def test_over_terrain_four_invariants_are_not_called_held(lifeline):
    _, text = lifeline(f"{FLY} --set terrain=generated:hill --duration 20")
    assert "The invariants held" not in text
    assert "Not checked: 4 of the protocol's 5" in text
    assert "no_collision" in text.partition("Details:")[2]


@pytest.mark.parametrize(("share", "status"), [("0.2", 0), ("95%", 1)])
def test_a_required_link_decides_the_status_and_leaves_held_alone(lifeline, share, status):
    for command in (FLY, REPORT):
        code, summary = lifeline(f"{command} --json --require-link {share}", LATE)
        assert (code, summary["held"]) == (status, True)
    Path("t.csv.mission.json").unlink()
    code, text = lifeline(f"{REPORT} --require-link 0.2")
    assert code == 1
    assert "not checked: its path is not known. FAILED: 20% was required" in text


@pytest.mark.parametrize("share", ["95", "-0.1", "nan", "0,9", "most"])
def test_a_share_is_from_0_to_1(lifeline, capsys, share):
    with pytest.raises(SystemExit, match="2"):
        lifeline(f"{FLY} --require-link={share}")
    assert "give 0 to 1" in capsys.readouterr().err


def test_a_trace_that_ends_before_its_flight_did_is_unproven(lifeline):
    lifeline(FLY)
    rows = Path("t.csv").read_text().splitlines(keepends=True)
    Path("t.csv").write_text("".join(rows[:100]))
    status, summary = lifeline(f"{REPORT} --json")
    assert (status, summary["held"], summary["team_outages"]) == (0, None, [])
    assert summary["team_linked_share"] < 0.5
    assert 'class="good"' not in Path("t.html").read_text()


def test_the_mission_file_of_another_flight_is_not_believed(lifeline):
    lifeline(FLY, LATE)
    shutil.copy("t.csv.mission.json", "other.json")
    lifeline(FLY)
    shutil.copy("other.json", "t.csv.mission.json")
    _, summary = lifeline(f"{REPORT} --json")
    assert summary["team_linked_share"] is None
    assert "describes another flight" in summary["notes"][0]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"lifeline_mission": 2}, "upgrade"),
        ({"team": [[0, float("nan")]]}, "damaged"),
        ({"harm": [[1, 1, "<b>", [0, 0]]]}, "damaged"),
        ({"settings": {"radio_range": -1}}, "radio_range"),
        ({"settings": {"terrain": "gone.npz"}}, "--set terrain=FILE"),
    ],
)
def test_a_mission_file_that_cannot_be_used_is_named(lifeline, change, words):
    shutil.copy(FORMAT_1 / "trace.csv", "t.csv")
    document = json.loads((FORMAT_1 / "trace.csv.mission.json").read_text())
    Path("t.csv.mission.json").write_text(json.dumps(document | change))
    status, message = lifeline(REPORT)
    assert status == 2
    assert words in message


def test_the_first_format_of_the_mission_file_still_opens(lifeline):
    shutil.copytree(FORMAT_1, "old")
    status, summary = lifeline("report old/trace.csv --out t.html --json")
    assert (status, summary["radio_range_m"], summary["base"]) == (1, 300, [47, 11])
    assert [harm["kind"] for harm in summary["harm"]] == ["empty_battery"]
    assert summary["team_outages"][0][0] == 0
