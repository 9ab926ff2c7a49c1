"""A line that is far behind flies at transit speed, and a team without a fix is looked for."""

import pytest
from missions import assert_flawless, fly, mission, times_of

from lifeline_ros.cli import main
from lifeline_ros.tracks import Track

UNIT = {"radio_range": 1500, "endurance": 1500, "relays": 7}
LATE = Track([0, 600], [(1700, 0), (2200, 0)])
BOTH = pytest.mark.parametrize("follow", ["overhead", "cover"])


@BOTH
@pytest.mark.parametrize("means", [{"commands": ["team_at:1750,-40@0"]}, {"route": LATE.points}])
def test_a_late_start_is_linked_within_five_minutes(follow, means):
    result = fly(LATE, follow=follow, **means, **UNIT)
    assert_flawless(result)
    ((start, end),) = result.team_outages
    assert (start, end < 300) == (0, True)


def test_with_neither_it_is_never_linked():
    assert fly(LATE, **UNIT).team_linked_share == 0


@BOTH
def test_a_team_that_is_driven_keeps_its_link(follow):
    drive = Track([0, 60, 240, 500], [(0, 0), (0, 0), (2000, 0), (2260, 0)])
    result = fly(drive, follow=follow, **UNIT)
    assert_flawless(result)
    assert result.team_outages == []


@pytest.mark.parametrize("loss", [0, 0.3])
@pytest.mark.parametrize(
    "ground", [{"radio_range": 300}, {"terrain": "generated:ridge", "radio_range": 400}]
)
def test_a_line_of_many_relays_hurries_whole(loss, ground):
    far = Track([0, 600], [(1000, 0), (1000, 0)])
    result = fly(far, commands=["team_at:1000,0@0"], radio_loss=loss, duration=600, **ground)
    assert (result.broken_samples, result.broken_invariants) == (0, [])
    assert result.min_clearance_m >= 2
    ((_, found),) = result.team_outages
    assert found < 450


def test_a_real_fix_takes_over_from_the_operators_word():
    result = fly(LATE, commands=["team_at:1200,900@0", "team_at:0,-900@400"], duration=500, **UNIT)
    companion = next(row for row in result.world.rows if row.identifier == 0)
    assert companion.position[:2] == pytest.approx(result.world.team, abs=30)
    assert times_of(result, "team_at refused: the team's own fixes are arriving")


def test_a_place_in_the_wrong_zone_is_refused():
    accepted, words = mission(LATE).base.team_at((450_000.0, 0.0))
    assert (accepted, "check the coordinates" in words) == (False, True)


ROUTE = [(0, 0), (1800, 0), (1800, 1800), (0, 1800), (-1800, 1800)]


@BOTH
@pytest.mark.parametrize("start", [(1800, 300), (-900, 1800)])
def test_the_team_is_found_wherever_it_is_along_its_route(follow, start):
    team = Track([0, 1500], [start, start])
    result = fly(team, route=ROUTE, follow=follow, duration=1200, **UNIT | {"radio_range": 1000})
    ((_, found),) = result.team_outages
    assert (found < 1000, result.broken_samples, result.harm) == (True, 0, [])


@pytest.mark.slow
def test_a_small_fleet_waits_where_the_route_comes_back_into_its_reach():
    loop = Track([0, 2300, 4400], [(0, 0), (3200, 0), (1500, 2400)])
    result = fly(loop, route=[*loop.points, (0, 2400), (0, 0)], **UNIT | {"relays": 2})
    assert_flawless(result)
    assert 0 < sum(end - start for start, end in result.team_outages) < 1200


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--command", "team_at:5@0"], "must have the form team_at:EAST,NORTH@T"),
        (["--set", "route=nowhere.gpx"], "route: "),
        (["--set", "follow=near"], "follow must be overhead or cover"),
    ],
)
def test_bad_input_is_refused_with_its_cause(arguments, cause, capsys):
    assert main(["simulate", *arguments]) == 2
    assert cause in capsys.readouterr().err


@BOTH
def test_the_line_does_not_hurry_after_a_fix_that_has_jumped(follow):
    walk = Track([0, 300, 600], [(0, 0), (450, 0), (450, 0)])
    result = fly(walk, "fix_jump@350+60=3000", follow=follow, relays=5)
    assert_flawless(result)
    assert result.team_outages == []
