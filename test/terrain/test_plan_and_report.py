"""What `report` and the scene make of the ground."""

import json
import re
from base64 import b64decode

import numpy as np
import pytest
from missions import fly
from walks import out_and_back, through

from lifeline_ros.cli import main

RIDGE = {"terrain": "generated:ridge", "radio_range": 2000}
OPTIONS = [f"--set={key}={value}" for key, value in RIDGE.items()]


def run(capsys, *arguments):
    return main([*map(str, arguments), "--json"]), json.loads(capsys.readouterr().out)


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
