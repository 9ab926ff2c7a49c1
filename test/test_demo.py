"""What `make demo` is meant to show."""

import json
import re
from pathlib import Path

import pytest

from lifeline_ros.cli import main

ROOT = Path(__file__).parents[1]


@pytest.fixture
def fly(monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    demo = re.search(r"^DEMO := (.*)", Path("Makefile").read_text(), re.MULTILINE)[1].split()

    def summary(*settings):
        assert main(["simulate", *demo, "--json", *(f"--set={s}" for s in settings)]) == 0
        return json.loads(capsys.readouterr().out)

    return summary


def test_the_fleet_keeps_the_team_behind_the_hill(fly):
    summary = fly()
    assert (summary["ground_checked"], summary["team_linked_share"]) == (True, 1)
    assert summary["launches"] == summary["withdrawals"] > 0


def test_one_drone_alone_loses_the_team_because_of_the_hill(fly):

    assert fly("relays=0")["team_linked_share"] < 0.9
    assert fly("relays=0", "terrain=")["team_linked_share"] == 1
