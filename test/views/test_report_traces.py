"""Traces as they come back from people, and the page that is made of them."""

import json
import re
import shutil
import subprocess
from itertools import count
from unittest.mock import Mock

import pytest

from lifeline_ros.cli import main
from lifeline_ros.views.report import thinning

HEADER = "time,airframe,identifier,x,y,z,light,alive,launched"


def lines(seconds=10, companion=lambda time: (300.25 + time, 0)):
    rows = [HEADER]
    for time in range(seconds):
        x, y = companion(time)
        rows.append(f"{time:.3f},0,1,150.125,0.000,40.000,0,1,1")
        rows.append(f"{time:.3f},1,0,{x:.3f},{y:.3f},40.000,0,1,1")
    return rows


@pytest.fixture
def report(tmp_path, capsys):
    def run(text, encoding="utf-8", name="trace.csv"):
        (tmp_path / name).write_bytes(text.encode(encoding))
        argv = ["report", str(tmp_path / name), "--out", str(tmp_path / "page.html"), "--json"]
        status = main(argv)
        out, error = capsys.readouterr()
        return status, json.loads(out) if out else error

    return run


TEXT = "\n".join(lines()) + "\n"


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (TEXT.replace(",", ";").replace(".", ",").replace("\n", "\r\n"), "utf-8-sig"),
        (TEXT.replace(",", "\t").replace("0,1,1", "FALSE,TRUE,TRUE").upper(), "utf-16"),
        ("Flight 7\n\n" + TEXT.replace("\n", ",,\n") + ",,,\n", "utf-8"),
        ("\n".join([HEADER, *sorted(lines()[1:], key=lambda row: row[6:])]), "utf-8"),
        (TEXT + TEXT, "utf-8"),
    ],
    ids=["german", "utf-16", "title", "sorted", "twice"],
)
def test_the_same_result(report, text, encoding):
    (_, expected), (status, summary) = report(TEXT), report(text, encoding)
    assert (status, summary | {"notes": []}) == (0, expected | {"notes": []})
    assert summary["min_link_margin_m"] == pytest.approx(200 - (309.25 - 150.125), abs=0.01)


@pytest.mark.parametrize("rest", ["", "10.000,1,0,31"], ids=["at a row", "in a row"])
def test_a_trace_that_was_cut_is_read_up_to_the_cut_and_is_unproven(report, rest):
    status, summary = report(TEXT + "10.000,0,1,150.125,0.000,40.000,0,1,1\n" + rest)
    assert (status, summary["held"], summary["cut_short"]) == (0, None, True)
    assert (summary["mission_s"], summary["broken_samples"]) == (9, 0)


def test_a_trace_alone_shows_nothing_as_good(report, tmp_path):
    _, summary = report(TEXT)
    assert summary["team_linked_share"] is None
    assert summary["harm_unchecked"] == ["empty_battery", "hit_ground", "steep_landing", "geofence"]
    assert len(summary["invariants_unchecked"]) == 5
    page = (tmp_path / "page.html").read_text()
    assert 'class="good"' not in page
    assert "never broken" not in page


def crowd(drones, seconds, place):
    rows = (f"{t},{n},{n},{place(n)},0,1,1" for t in range(seconds) for n in range(drones))
    return "\n".join([HEADER, *rows, ""])


def test_more_drones_than_a_fleet_has_are_refused(report):
    status, message = report(crowd(5000, 2, lambda _: "9,9,40"))
    assert status == 2
    assert "5,000 airframes aloft" in message


def test_a_crowd_fails_on_its_clearance_without_the_pairs_being_listed(report, monkeypatch):
    monkeypatch.setattr("lifeline_ros.sim.judge.close_pairs", Mock(side_effect=AssertionError))
    status, summary = report(crowd(1000, 2, lambda _: "9,9,40"))
    assert (status, summary["min_clearance_m"], summary["unknown_s"]) == (1, 0, 1)


def test_the_gap_in_a_long_line_is_found(report):
    _, summary = report(crowd(100, 2, lambda n: f"{150 * (100 - n) + 70 * (n < 30)},0,40"))
    assert (summary["broken_samples"], summary["min_link_margin_m"]) == (2, -20)


def test_a_flock_over_terrain_needs_few_lines_of_sight(tmp_path, monkeypatch):
    monkeypatch.setattr("lifeline_ros.views.report.assessment.best_chain", None)
    (trace := tmp_path / "t.csv").write_text(crowd(40, 2, lambda n: f"{n % 8 * 9},{n // 8 * 9},90"))
    argv = ["report", str(trace), "--out", str(tmp_path / "t.html")]
    assert main([*argv, "--set=terrain=generated:hill"]) == 0


def test_only_a_report_is_overwritten(report, tmp_path):
    (page := tmp_path / "page.html").write_text("<html><title>Our unit</title>")
    status, message = report(TEXT)
    assert (status, page.read_text()) == (2, "<html><title>Our unit</title>")
    assert "no report" in message
    page.write_text("")
    assert report(TEXT)[0] == report(TEXT)[0] == 0


@pytest.mark.parametrize(
    "row",
    [
        "garbage",
        "2.000,1,0,nan,0,40,0,1,1",
        "2.000,1,0,#VALUE!,0,40,0,1,1",
        "2.000,1,0,302250,0,40,0,1,1",
        "2.000,1,0,,0,40,0,1,1",
        "2.000,1,0,302,0,40,0,1",
        "2.000,1,0,302,0,40,0,2,1",
        "2.000,1.5,0,302,0,40,0,1,1",
        "1.000,1,0,302,0,40,0,1,1",
        '2.000,1,0,"302,0,40,0,1,1',
    ],
)
def test_a_bad_row_is_named(report, tmp_path, row):
    rows = lines()
    rows[6] = row
    status, message = report("\n".join(rows) + "\n")
    assert status == 2
    assert "line 7:" in message
    assert not (tmp_path / "page.html").exists()


def test_a_companion_that_is_lost_for_good_fails(report):
    rows = [row for i, row in enumerate(lines()) if i < 10 or ",1,0," not in row]
    status, summary = report("\n".join(rows))
    assert (status, summary["broken_invariants"]) == (1, ["companion_lost"])


def spiky(time):
    return {701: (350.5, 0), 1303: (153.125, 0)}.get(time, (300 + time % 7, 0))


def test_thinning_keeps_the_worst_values(report, tmp_path, monkeypatch):
    monkeypatch.setattr(thinning, "MOST_FRAMES", 20)
    status, summary = report("\n".join(lines(2000, spiky)))
    page = (tmp_path / "page.html").read_text()
    data = json.loads(re.search(r'application/json">(.*?)</script>', page)[1])
    assert (status, summary["broken_samples"]) == (1, 1)
    assert len(data["time"]) <= 30
    assert {701, 1303} <= set(data["time"])
    assert min(data["worst"]["margin"]) == summary["min_link_margin_m"] < 0
    assert min(data["worst"]["clearance"]) == summary["min_clearance_m"] == 3


def test_slow_work_shows_its_progress_beside_the_result(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr("lifeline_ros.cli.report.time", Mock(monotonic=count().__next__))
    (tmp_path / "trace.csv").write_text(TEXT)
    assert main(["report", str(tmp_path / "trace.csv"), "--out", str(tmp_path / "page.html")]) == 0
    out, error = capsys.readouterr()
    shares = [int(share) for share in re.findall(r"checking (\d+)%", error)]
    assert shares == sorted(shares)
    assert shares[0] < 50 < shares[-1]
    assert out.startswith("The team's link was not checked")


def test_the_page_runs_in_a_browser_and_keeps_text_as_text(report, tmp_path):
    if not (browser := shutil.which("chromium") or shutil.which("google-chrome")):
        pytest.skip("needs Chromium")
    report("\n".join(lines(800, spiky)), name="<img src=x>$data.csv")
    argv = [browser, "--headless", "--no-sandbox", "--disable-gpu", f"--user-data-dir={tmp_path}/b"]
    argv += ["--disable-background-networking", "--dump-dom", (tmp_path / "page.html").as_uri()]
    shown = subprocess.run(argv, capture_output=True, text=True, timeout=180).stdout
    assert '<span id="clock">0:11:41</span>' in shown
    assert "line broken, 0.4 m short, 2 aloft" in shown
    assert "<img" not in shown
    assert "&lt;img src=x&gt;$data.csv" in shown
