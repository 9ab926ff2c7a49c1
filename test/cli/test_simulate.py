import json
import subprocess
import sys

import pytest
from missions import judge_trace
from walks import out_and_back, write_csv

from lifeline_ros.cli import main


@pytest.fixture
def track(tmp_path):
    return str(write_csv(out_and_back(300), tmp_path / "walk.csv"))


def test_json_is_all_that_is_printed(track, tmp_path, capsys):
    trace = tmp_path / "trace.csv"
    assert main(["simulate", "--track", track, "--json", "--trace", str(trace)]) == 0
    out, err = capsys.readouterr()
    assert (json.loads(out)["launches"], err) == (1, "")
    assert trace.read_text().startswith("time,airframe,identifier,x,y,z,light,alive,launched\n")
    assert judge_trace(trace, 200)[0] == 0


def test_a_broken_line_exits_with_1(track, capsys):
    assert main(["simulate", "--track", track, "--fault", "crash:1@140"]) == 1
    assert "FAILED" in capsys.readouterr().out


def test_duration_counts_mission_time_and_an_idle_fault_is_noted(track, capsys):
    main(["simulate", "--track", track, "--duration", "30", "--fault", "crash:9@5", "--json"])
    summary = json.loads(capsys.readouterr().out)
    assert (summary["mission_s"], summary["ended"]) == (30, "duration")
    assert summary["notes"] == ["crash:9@5 did nothing: no airframe held that identifier then"]


def test_a_climbing_track_gets_a_terrain_warning(tmp_path, capsys):
    points = (
        f'<trkpt lat="{46 + n / 1e4}" lon="8"><ele>{500 + 3 * n}</ele>'
        f"<time>2024-01-01T10:{n:02}:00Z</time></trkpt>"
        for n in range(12)
    )
    (path := tmp_path / "up.gpx").write_text(
        f"<gpx><trk><trkseg>{''.join(points)}</trkseg></trk></gpx>"
    )
    assert main(["simulate", "--track", str(path), "--set", "relays=1", "--duration", "5"]) == 0
    assert "terrain: the track climbs" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("--track missing.gpx", "missing.gpx"),
        ("--config missing.yaml", "missing.yaml"),
        ("--set step", "KEY=VALUE"),
        ("--set rlays=3", "nearest is 'relays'"),
        ("--set step=40", "Dmax > 7 D"),
        ("--fault crsh:1@5", "nearest is 'crash'"),
        ("--fault crash:all@5", "crash:ID@T"),
        ("--fault crash:ID@5", "crash:ID@T"),
        ("--fault silence:1@5", "silence:ID|all|base@T+S"),
        ("--fault silence:1@-5+2", "silence:ID"),
        ("--command stop@5", "unknown command"),
        ("--command hold", "hold@T"),
        ("--duration nan", "duration"),
        ("--duration -1", "duration"),
        ("--trace no/such/folder/t.csv", "cannot write the trace"),
        ("--track live", "lifeline run"),
    ],
)
def test_bad_input_exits_with_2_and_names_the_cause(arguments, words, capsys):
    assert main(["simulate", *arguments.split()]) == 2
    out, err = capsys.readouterr()
    assert out == ""
    assert words in err


def test_bad_input_loses_no_file(track, tmp_path):
    (trace := tmp_path / "old.csv").write_text("kept")
    assert main(["simulate", "--track", track, "--trace", track]) == 2
    assert main(["simulate", "--trace", str(trace), "--fault", "nonsense"]) == 2
    assert trace.read_text() == "kept"
    assert (tmp_path / "walk.csv").read_text().startswith("time,x,y\n")


def test_the_module_runs_without_ros():
    code = (
        "import runpy, sys; sys.modules['rclpy'] = None; "
        "sys.argv = ['lifeline', 'simulate', '--duration', '5', '--json']; "
        "runpy.run_module('lifeline_ros', run_name='__main__')"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, check=True)
    assert json.loads(done.stdout)["held"]
