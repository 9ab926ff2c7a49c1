"""What was written for release 0.1.0, or by it, still works. Never change this folder's data."""

import json
from dataclasses import asdict
from pathlib import Path

import pytest
from released import surface
from running import lifeline_run, needs_ros2_launch

from lifeline_ros.core.messages import wire
from lifeline_ros.core.messages.beacon import Phase
from lifeline_ros.fleet.field import read_fleet_file
from lifeline_ros.settings_file import load_settings

HERE = Path(__file__).parent
THEN = json.loads((HERE / "surface.json").read_text())
FAULTS = (
    *("silence:0@1+2", "silence:all@1+2", "silence:base@1+2", "crash:1@3", "no_take_off@1+2"),
    *("fix_jump@1+2=50", "fix_stop@1+2", "clock:0@1+2=0.5", "gust:0@1+2=3", "garbage@1+2"),
    *("restart:0@1+2", "restart:base@1+2", "restart:monitor@1+2"),
)
STRATEGY = """
from lifeline_ros.paper import Paper, Zones, check_strategy

class Newest(Paper):
    def choose_target(self, obs):
        unlit = [robot for robot in obs.robots if not robot.light]
        return max(unlit) if unlit else super().choose_target(obs)

check_strategy(Newest(), Zones(D=10, Dmax=183))
"""


def assert_kept(then, now):
    assert {key: json.loads(json.dumps(now[key])) for key in then} == then


@pytest.mark.parametrize("command", THEN["options"])
def test_options(command):
    assert set(surface.options(command)) >= set(THEN["options"][command])


def test_faults_orders_and_the_keys_of_simulate():
    faults = [f"--fault={fault}" for fault in FAULTS]
    orders = [f"--command={order}@90" for order in ("hold", "resume", "recall", "land")]
    summary = surface.figures("simulate", "--duration=5", *faults, *orders)
    assert set(summary) >= set(THEN["keys"]["simulate"])


def test_the_keys_of_plan():
    assert set(surface.figures("plan", "--distance=50", "--duration=0")) >= set(
        THEN["keys"]["plan"]
    )


def test_the_names_of_the_paper():
    now = surface.paper_names()
    for name, parameters in THEN["paper"].items():
        assert now[name][: len(parameters)] == parameters, name


def test_the_manuals_own_strategy(tmp_path, monkeypatch):
    (tmp_path / "released_strategy.py").write_text(STRATEGY)
    monkeypatch.syspath_prepend(tmp_path)
    summary = surface.figures(
        "simulate", "--duration=150", "--set=strategy=released_strategy:Newest"
    )
    assert summary["held"]
    assert summary["launches"]


@pytest.mark.parametrize("file", [HERE / "settings.yaml", None])
def test_settings_and_their_defaults(file):
    settings, notes = load_settings(file, [])
    assert_kept(THEN["settings"], asdict(settings))
    assert not notes


def test_a_fleet_file():
    file = read_fleet_file(str(HERE / "fleet.yaml"))
    assert_kept(THEN["settings"] | THEN["fleet"]["settings"], asdict(file.rules.settings))
    for then, now in zip(THEN["fleet"]["links"], file.links, strict=True):
        assert_kept(then, now)


@pytest.mark.parametrize("name", THEN["report"])
def test_a_bag_and_a_trace_give_the_same_figures(name, tmp_path):
    if name == "bag":
        pytest.importorskip("mcap", reason="needs the extra [record]")
    path = HERE.parent / "recording" / "format_1" / name
    now = surface.figures("report", path, "--out", tmp_path / "page.html")
    assert not any("malformed" in note or "cut off" in note for note in now["notes"])
    assert_kept(THEN["report"][name], now | {"notes": "words", "unchecked": "words"})


def test_a_beacons_public_fields():
    names = [
        "x",
        "y",
        "z",
        "identifier",
        "light",
        "alive",
        "launched",
        "phase",
        "round",
        "airframe",
        "fleet",
    ]
    assert wire.FIELDS[:11] == tuple(zip(names, "fffiBBBBiii", [1] * 11, strict=True))
    phases = ["PARKED", "TAKING_OFF", "OUTBOUND", "IN_LINE", "HOMEBOUND", "LANDING"]
    assert [Phase[name] for name in phases] == list(range(6))


@pytest.mark.parametrize("name", THEN["launch"])
def test_launch_arguments_and_their_defaults(name):
    needs_ros2_launch()
    assert_kept(THEN["launch"][name], surface.launch_arguments(HERE.parents[1] / "launch" / name))


@pytest.mark.slow
def test_topics_services_checks_and_the_keys_of_run(tmp_path):
    pytest.importorskip("rclpy")
    from nodes.probe import probing

    options = ["--track=live", "--speed=10", "--json", "--set=relays=0"]
    with lifeline_run(tmp_path, *options) as run, probing(run) as probe:
        probe.until(lambda: probe.holder(0))
        probe.wait_beats(30)
        assert surface.graph(probe) >= set(THEN["graph"])
        run.ctrl_c()
        assert run.wait() == 130
        assert set(json.loads(run.stdout)) >= {*THEN["keys"]["simulate"], *THEN["keys"]["run"]}
