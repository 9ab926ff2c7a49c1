"""With `map_error` the truth differs from the file, and only the truth."""

import json
from pathlib import Path

import numpy as np
import pytest
from missions import assert_alike, fly, mission
from released.surface import figures

import lifeline_ros
from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.sim.ground import Ground
from lifeline_ros.sim.map_error import with_map_error
from lifeline_ros.sim.site import site_notes
from lifeline_ros.sim.trace import Row
from lifeline_ros.terrain import Terrain, load_terrain
from lifeline_ros.terrain.airspace import rules_for
from lifeline_ros.tracks import Track

HILL = {"terrain": "generated:hill"}


def level(cells):
    return Terrain(np.zeros((2 * cells + 1,) * 2), (-10 * cells, -10 * cells))


def test_the_error_is_smooth_and_has_the_deviation_that_was_set():
    ground = with_map_error(level(500), 8, seed=1, airfield=100)
    assert ground.heights.std() == pytest.approx(8, rel=0.1)
    assert abs(ground.heights.mean()) < 1
    assert ground.steepest < 0.5


def test_the_error_depends_on_the_seed_and_not_on_how_much_ground_was_read():
    small, large, other = (
        with_map_error(level(cells), 8, seed, 100).height(512, -333)
        for cells, seed in ((60, 1), (200, 1), (60, 2))
    )
    assert small == pytest.approx(large, abs=1e-4)
    assert abs(small - other) > 0.1


def test_the_base_and_even_its_farthest_pad_have_no_error():
    settings = Settings(**HILL, map_error=30, relays=1, pads=(10, 0, -173, 44), radio_range=500)
    true, file = Ground(settings, seed=3), load_terrain(settings)
    for place in ((0, 0), (10, 0), (-173, 44), (-180, 44)):
        assert true.elevation(*place) == file.height(*place)
    assert abs(true.elevation(-600, 0) - file.height(-600, 0)) > 1


def test_the_fleet_keeps_the_file():
    assert rules_for(Settings(**HILL, map_error=20)).space is rules_for(Settings(**HILL)).space
    package = Path(lifeline_ros.__file__).parent
    sources = [file for name in ("core", "terrain") for file in (package / name).rglob("*.py")]
    assert [file.name for file in sources if "map_error" in file.read_text()] == ["schema.py"]


def test_vehicles_and_the_teams_radio_have_the_true_ground():
    team = (-600.0, 0.0)
    flight = mission(Track(times=(0, 60), points=(team, team)), **HILL, map_error=20, seed=3)
    world, file = flight.world, flight.world.rules.space
    true = world.judge.ground.elevation(*team)
    assert flight.airfield.vehicles[0].ground(*team) == true
    error = true - file.ground(team)[2]
    assert abs(error) > 2
    # Straight over the team, this drone is in range by one of the two grounds and not by the other.
    world.rows = [Row(0, 0, (*team, true + 1.5 + 200 - error / 2), False, True, True)]
    assert (0 in world.hearers_of_team()) == (error > 0)
    assert (file.link(world.rules.team_antenna(team), world.rows[0].position) >= 0) != (error > 0)


def test_a_report_judges_over_the_same_ground_or_says_that_it_cannot(tmp_path):
    (walk := tmp_path / "walk.csv").write_text("time,x,y\n0,0,0\n170,-300,0\n")
    trace, page = tmp_path / "trace.csv", tmp_path / "page.html"
    options = "--set=terrain=generated:hill --set=map_error=30 --set=radio_range=500 --set=relays=1"
    options += " --seed=3 --duration=170"
    flown = figures("simulate", "--track", walk, "--trace", trace, *options.split())
    reported = figures("report", trace, "--out", page)
    assert_alike(flown, reported, ["held", "harm", "team_outages", "broken_invariants"])
    for key in ("least_height_m", "farthest_from_ground_m"):
        assert reported[key] == pytest.approx(flown[key], abs=0.11), key

    described = json.loads((file := tmp_path / "trace.csv.mission.json").read_text())
    del described["seed"]
    file.write_text(json.dumps(described))
    blind = figures("report", trace, "--out", page)
    assert blind["held"] is None
    assert "hit_ground" in blind["harm_unchecked"]
    assert abs(blind["least_height_m"] - flown["least_height_m"]) > 1 or (
        abs(blind["farthest_from_ground_m"] - flown["farthest_from_ground_m"]) > 1
    )


def test_without_terrain_it_is_said_to_do_nothing():
    assert Ground(Settings(map_error=8), seed=0).terrain is None
    assert any("map_error does nothing" in note for note in site_notes(Settings(map_error=8)))


@pytest.mark.parametrize(("place", "harm"), [((-300, 0), []), ((0, 300), ["hit_ground"])])
def test_a_landing_strikes_ground_that_is_higher_than_its_last_hover(place, harm):
    walk = Track(times=(0, 160, 400), points=((0, 0), place, place))
    settings = {"terrain": "generated:slope", "map_error": 15, "radio_range": 600, "relays": 0}
    result = fly(walk, commands=["land@190"], seed=7, **settings)
    error = result.world.judge.ground.elevation(*place) - result.world.rules.space.ground(place)[2]
    assert (error > 6) == bool(harm)
    assert [case["kind"] for case in result.harm] == harm
