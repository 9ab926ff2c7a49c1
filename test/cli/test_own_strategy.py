"""What a user is told when their own strategy fails, at the start or in flight."""

import json

import pytest
from missions import mission
from walks import out_and_back, write_csv

from lifeline_ros.cli import main
from lifeline_ros.paper import Homeward
from lifeline_ros.views.report.replay import Replay

MODULE = "cli.test_own_strategy"
IN_THE_CHECK = 9
"""The identifier that `check_strategy` gives the relay. The fleets here never get that far."""


class RaisesAtOnce(Homeward):
    def choose_new_pos(self, obs, target):
        return 1 / 0


class RaisesInFlight(Homeward):
    def choose_new_pos(self, obs, target):
        return super().choose_new_pos(obs, target) if obs.me.identifier == IN_THE_CHECK else 1 / 0


class FollowsItself(Homeward):
    def choose_target(self, obs):
        return super().choose_target(obs) if obs.me.identifier == IN_THE_CHECK else obs.me


class IgnoresDanger(Homeward):
    def move_to(self, obs, new_pos):
        return obs.me.identifier != IN_THE_CHECK or super().move_to(obs, new_pos)


@pytest.fixture
def lifeline(tmp_path, capsys):
    def lifeline(command, strategy):
        track = str(write_csv(out_and_back(400), tmp_path / "walk.csv"))
        words = [command, "--track", track, "--json", "--set", f"strategy={MODULE}:{strategy}"]
        return main(words), *capsys.readouterr()

    return lifeline


@pytest.mark.parametrize(
    ("command", "strategy", "exit_status"),
    [
        ("simulate", "RaisesAtOnce", 2),
        ("simulate", "RaisesInFlight", 1),
        ("plan", "RaisesInFlight", 2),
    ],
)
def test_an_exception_is_printed_once_with_its_traceback(lifeline, command, strategy, exit_status):
    status, _, errors = lifeline(command, strategy)
    assert status == exit_status
    assert errors.count("Traceback") == errors.count(f'File "{__file__}"') == 1
    assert "ZeroDivisionError" in errors


@pytest.mark.parametrize(
    ("strategy", "words"), [("FollowsItself", "not one of obs"), ("IgnoresDanger", "within 2 D")]
)
def test_every_axiom_is_enforced_in_flight(lifeline, strategy, words):
    status, summary, errors = lifeline("simulate", strategy)
    assert (status, json.loads(summary)["broken_invariants"]) == (1, ["strategy"])
    assert errors.count(words) == 1


def test_the_report_of_a_recording_finds_the_failure_in_the_beacons():
    flight = mission(out_and_back(400), relays=2, duration=150, strategy=f"{MODULE}:RaisesInFlight")
    replay = Replay(flight.world.rules)
    while not flight.world.ended:
        flight.step()
        replay.hear(flight.beat * flight.world.rules.beat, flight.world.latest.values())
    assert "strategy" in replay.logbook.broken


def test_a_misspelt_class_needs_no_traceback(lifeline):
    status, _, errors = lifeline("simulate", "Absent")
    assert (status, "Absent" in errors, "Traceback" in errors) == (2, True, False)
