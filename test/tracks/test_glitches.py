"""A walk east at 1.2 m/s, with a fix every 10 s, and a glitch put into it."""

import pytest

from lifeline_ros.tracks.warnings import doubts

START = 1749891600


def walk(first, count, late=0):
    return [(START + late + 10 * step, 12 * step) for step in range(first, first + count)]


def farthest(track):
    return round(max(abs(east) for east, _ in track.points))


def with_a_glitch(where, metres, seconds, count):
    before = {"start": 0, "middle": 100, "end": 200}[where]
    glitch = [(START + 10 * before + seconds + i, 12 * before - metres + i) for i in range(count)]
    return walk(0, before) + glitch + walk(before, 200 - before, late=2 * seconds + count)


@pytest.mark.parametrize("where", ["start", "middle", "end"])
@pytest.mark.parametrize(
    ("metres", "seconds", "count"),
    [(500, 1, 1), (10_000, 170, 3), (2000, 600, 1), (10_000, 3000, 3), (2000, 10, 15)],
)
def test_a_glitch_goes_and_nothing_else(play, where, metres, seconds, count):
    track = play(with_a_glitch(where, metres, seconds, count))
    assert [round(east) for east, _ in track.points] == [12 * step for step in range(200)]
    assert any("spike" in note for note in track.notes)


@pytest.mark.parametrize(("out_s", "back_s"), [(1, 9000), (9000, 1)])
def test_one_impossible_leg_is_enough_for_a_fix_that_comes_straight_back(play, out_s, back_s):
    glitch = [(START + 990 + out_s, 9000)]
    assert farthest(play(walk(0, 100) + glitch + walk(100, 100, out_s + back_s - 10))) == 2388


def test_a_glitch_in_a_segment_of_its_own_is_judged_by_the_whole_walk(play):
    assert farthest(play(walk(0, 200), [(START + 2160, 13_000), (START + 2161, 13_001)])) == 2388


def test_a_visit_by_car_with_the_receiver_off_stays(play):
    assert farthest(play(with_a_glitch("middle", 10_000, 600, 15))) == 8800


def test_the_walk_between_two_glitches_at_one_place_stays(play):
    fixes = [(START - 1, 9000), *walk(0, 20), (START + 195, 9000), *walk(20, 180)]
    assert len(play(fixes).points) == 200


def test_a_stretch_that_was_drawn_into_a_track_is_walked(play):
    drawn = [(START + 990 + step / 4, 1188 + 140 * step) for step in range(1, 7)]
    track = play(walk(0, 100) + drawn)
    assert track.duration == pytest.approx(990 + 600, abs=0.1)
    assert any("nobody could keep these times" in note for note in track.notes)


def test_a_loop_of_seconds_is_not_taken_for_a_walk(read):
    (warning,) = doubts(read("time,x,y\n0,0,0\n4,3000,0\n8,0,0\n"))
    assert "nobody could walk this: 6,000 m" in warning
