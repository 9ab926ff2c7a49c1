"""What `plan`, `report` and the scene make of the ground."""

import json
import re
from base64 import b64decode
from xml.etree import ElementTree

import numpy as np
import pytest
from missions import assert_flawless, fly
from walks import out_and_back, through, write_csv

from lifeline_ros.cli import main
from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.sim.coverage import covered
from lifeline_ros.terrain.airspace import rules_for

RIDGE = {"terrain": "generated:ridge", "radio_range": 2000}
OPTIONS = [f"--set={key}={value}" for key, value in RIDGE.items()]


def run(capsys, *arguments):
    return main([*map(str, arguments), "--json"]), json.loads(capsys.readouterr().out)


def test_plan_names_a_fleet_for_the_ridge_and_where_a_smaller_one_fails(tmp_path, capsys):
    track, picture = through([(1900, 0)], 1.5, rest=10_000), tmp_path / "map.svg"
    walk = write_csv(track, tmp_path / "walk.csv")
    _, answer = run(
        capsys,
        "plan",
        "--track",
        walk,
        "--map",
        picture,
        "--set=relays=0",
        "--set=terrain=generated:ridge",
        "--set=radio_range=1000",
    )
    assert (answer["simulated"], answer["unlinked"]) == (False, [])
    [gap] = answer["unlinked_at_hand"]
    assert gap["east_m"] > 700
    assert len(ElementTree.parse(picture).findall("{*}polyline[@stroke='#d11f2f']")) == 1
    result = fly(
        track,
        terrain="generated:ridge",
        radio_range=1000,
        relays=answer["relays"],
        commands=["recall@1500"],
    )
    assert_flawless(result)
    assert (result.team_linked_share, answer["relays"]) == (1, 2)


def test_the_map_is_never_written_over_another_kind_of_file(tmp_path, capsys):
    walk = write_csv(out_and_back(100), tmp_path / "walk.csv")
    assert main(["plan", "--track", str(walk), "--map", str(walk)]) == 2
    assert "must end in .svg" in capsys.readouterr().err


@pytest.mark.parametrize(("relays", "behind_the_ridge"), [(0, False), (1, True)])
def test_the_ridge_casts_a_shadow_on_the_coverage(relays, behind_the_ridge):
    x = np.array([-1500.0, 300.0, 1500.0])
    inside = covered(rules_for(Settings(**RIDGE)), relays, x, np.zeros((1, 1)))
    assert inside.tolist() == [[True, True, behind_the_ridge]]


def test_a_flight_that_ignored_the_ridge_fails_over_it(tmp_path, capsys):
    trace, page = tmp_path / "trace.csv", tmp_path / "page.html"
    fly(out_and_back(1000), radio_range=2000, relays=0, trace=trace)
    status, flat = run(capsys, "report", trace, "--out", page, OPTIONS[1])
    assert (status, flat["ground_checked"]) == (0, False)
    status, real = run(capsys, "report", trace, "--out", page, *OPTIONS)
    assert (status, real["broken_invariants"]) == (1, ["ground_clearance"])
    assert real["broken_samples"] > 300
    data = json.loads(re.search(r'json">(.*?)</script>', page.read_text())[1])
    assert np.frombuffer(b64decode(data["ground"]["halfMetres"]), "<i2").max() == 400
    assert data["gaps"]


def test_a_landing_on_high_ground_is_no_loss(tmp_path, capsys):
    trace, page = tmp_path / "trace.csv", tmp_path / "page.html"
    track = through([(600, 0)], 1.5, rest=200)
    flown = fly(track, commands=["land@500"], relays=0, trace=trace, **RIDGE)
    _, summary = run(capsys, "report", trace, "--out", page, *OPTIONS)
    assert summary["least_height_m"] == pytest.approx(flown.least_height_m, abs=0.2)
    assert not any("mid-flight" in note for note in summary["notes"])
