"""A figure that both `simulate` and `report` give has one definition."""

import pytest
from missions import assert_alike
from released.surface import figures


@pytest.fixture
def both(tmp_path):
    def both(*options):
        (tmp_path / "walk.csv").write_text("time,x,y\n0,0,0\n200,330,0\n260,330,0\n")
        trace = tmp_path / "trace.csv"
        flown = figures("simulate", "--track", tmp_path / "walk.csv", "--trace", trace, *options)
        return flown, figures("report", trace, "--out", tmp_path / "page.html")

    return both


@pytest.mark.parametrize(
    "options",
    [
        "",
        "--set=endurance=500",
        "--fault=crash:1@200",
        "--command=recall@150",
        "--duration=150",
        "--command=land@150",
        "--set=radio_range=500",
        "--set=relays=0 --fault=gnss_loss:0@100+90",
        "--set=endurance=500 --fault=drain:0@60=30",
        "--fault=no_take_off@0+100",
    ],
)
def test_every_shared_figure_is_the_same(both, options):
    flown, reported = both(*options.split())
    shared = flown.keys() & reported.keys() - {
        "notes",
        "invariants_unchecked",
        "invariants_unknown_s",
    }
    assert shared >= {
        "mission_s",
        "relays_over_fewest",
        "take_offs",
        "team_outages",
        "harm",
        "lost",
    }
    assert_alike(flown, reported, shared)
    came_home = flown["ended"] == "landed" and "gnss_loss" not in options
    assert (reported["line_s"] < reported["mission_s"]) == came_home
    assert not any("`land`" in note for note in reported["notes"])


def test_the_heights_over_terrain_are_the_same(tmp_path):
    trace, hill = tmp_path / "trace.csv", "--set=terrain=generated:hill"
    flown = figures("simulate", "--trace", trace, "--duration=300", hill)
    reported = figures("report", trace, "--out", tmp_path / "page.html")
    for key in ("least_height_m", "farthest_from_ground_m"):
        assert reported[key] == pytest.approx(flown[key], abs=0.11), key


def test_a_trace_alone_says_that_it_cannot_tell_the_order_to_land_from_a_break(both, tmp_path):
    flown, _ = both("--command=land@250", "--track=")
    (tmp_path / "trace.csv.mission.json").unlink()
    reported = figures("report", tmp_path / "trace.csv", "--out", tmp_path / "page.html")
    assert (flown["held"], reported["held"]) == (True, False)
    assert any("as it does on `land`" in note for note in reported["notes"])
