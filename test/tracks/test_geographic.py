import math
import random

import numpy as np
import pytest

from lifeline_ros.geodesy import MapFrame
from lifeline_ros.tracks.climb import climb
from lifeline_ros.tracks.fixes import map_from_fixes

BASE = MapFrame(47, 11)
HOUR, DAY = 3600, 86400


def easts(track):
    return [round(east) for east, _ in track.points]


@pytest.mark.parametrize(
    ("segments", "times", "note"),
    [
        ([[(None, 0), (None, 14), (None, 42)]], [0, 10, 30], "no times"),
        ([[(0, 0), (None, 10), (100, 40)]], [0, 25, 100], "has no time"),
        ([[(None, 0), (50, 14), (55, 20), (None, 34)]], [0, 10, 15, 25], "has no time"),
        ([[(0, 0), (0, 1), (1, 2), (1, 3), (2, 4)]], [0, 0.5, 1, 1.5, 2], "a time repeats"),
        ([[(7, 0), (7, 14), (7, 28)]], [0, 10, 20], "a time repeats"),
        ([[(0, 0), (9, 9), (9, 9), (20, 20)]], [0, 9, 20], "repeated point"),
        ([[(0, 0), (9, 9), (-1e9, 14), (20, 20), (30, 30)]], [0, 9, 20, 30], "out of order"),
        ([[(0, 0), (9, 9), (1e9, 14), (20, 20)]], [0, 9, 20], "out of order"),
        ([[(HOUR, 0), (HOUR + 5, 6), (9, 20), (14, 26)]], [0, 5, 15, 20], "goes back"),
        ([[(20, 30), (5, 10), (0, 0)]], [0, 5, 20], "newest point is first"),
        ([[(50, 30), (60, 40)], [(0, 0), (10, 9)]], [0, 10, 50, 60], "in order of time"),
        ([[(0, 0), (9, 9)], [(9 + 14 * HOUR, 12)]], [0, 9, 9 + 14 * HOUR], "played in full"),
        ([[(0, 0), (9, 9)], [(30 * DAY, 12), (30 * DAY + 9, 20)]], [0, 9, 69, 78], "than a day"),
        ([[(0, 0), (9, 9)], [(9000, 7009), (9009, 7018)]], [0, 9, 5009, 5018], "kilometres apart"),
        ([[(0, 0), (9, 9)], [(400, 7009), (409, 7018)]], [0, 9, 400, 409], "recorded time"),
        ([[(0, 0), (20, 20), (30, 30), (10, 10), (40, 40)]], [0, 10, 20, 30, 40], "out of order"),
        ([[(0, 0), (20, 10), (10, 20), (30, 30)]], [0, 10, 20, 30], "jitter"),
        ([[(0, 0), (1, 1), (2, 900), (3, 901)]], [0, 1, 2, 3], "played as recorded"),
    ],
)
def test_when_each_point_plays(play, segments, times, note):
    track = play(*segments)
    assert track.times == pytest.approx(times, abs=1e-3)
    assert any(note in text for text in track.notes)


@pytest.mark.parametrize(
    "spikes",
    [
        {5: 80},
        {1: 5000},
        {10: -300},
        {4: 900, 5: 905, 6: 890},
        {4: 700, 6: -700},
        {0: 9e3, 11: 9e3},
    ],
)
@pytest.mark.parametrize("pace", [0, 1, 20])
def test_spikes_are_dropped_and_nothing_else(play, spikes, pace):
    track = play([(t, pace * t + spikes.get(t, 0) * (1 + pace / 10)) for t in range(12)])
    assert easts(track) == [pace * t for t in range(12) if t not in spikes]
    assert {note.startswith("dropped a position spike") for note in track.notes} == {True}


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(
    ("tail", "kept"),
    [
        ([(710, 11_000)], False),
        ([(2540, 6000)], False),
        ([(600, 900)], False),
        ([(710, 11_000), (770, 11_005), (830, 10_990)], False),
        ([(14 * HOUR, 30_000)], False),
        ([(2540, 3000)], True),
        ([(600, 1500), (660, 2500), (720, 3500)], True),
    ],
)
def test_an_end_is_judged_by_the_rest_of_the_walk(play, tail, kept, order):
    walk = [(60 * i, 55 * i) for i in range(10)]
    track = play([(order * time, east) for time, east in walk + tail][::order])
    assert easts(track) == [east for _, east in walk + tail * kept][::order]
    assert any("spike" in note for note in track.notes) != kept


def test_a_slow_spike_in_a_slow_walk(play):
    track = play([(60 * i, 50 * i + 330 * (i == 4)) for i in range(10)])
    assert easts(track) == [50 * i for i in range(10) if i != 4]


def test_a_spike_at_a_seam(play):
    track = play([(0, 0), (9, 9), (18, 18)], [(27, 500), (36, 36)], [(45, 45), (54, 54)])
    assert easts(track) == [0, 9, 18, 36, 45, 54]


def test_a_spike_without_times(play):
    assert easts(play([(None, east) for east in (0, 9, 20, 4000, 40, 50)])) == [0, 9, 20, 40, 50]


@pytest.mark.parametrize(
    "path",
    [
        [0, 10, 20, 300, 600, 900, 910, 920],
        [0, 10, 200, 400, 200, 10, 0],
        [0, 300, 600, 900, 600, 300, 0],
        [0, 10, 60, 10, 0],
    ],
)
def test_drives_and_turns_are_kept(play, path):
    track = play([(10 * index, east) for index, east in enumerate(path)])
    assert (easts(track), track.notes) == (path, ())


def test_notes_are_summarised(play):
    track = play([(t, t + 500 * (t % 10 == 5)) for t in range(200)])
    assert track.notes == ("dropped a position spike (20 times, first on line 6)",)


def test_zero_zero_is_no_fix_unless_the_walk_is_there(read):
    assert read("time,lat,lon\n0,0,0\n1,0,0\n2,47,11\n9,47.0001,11").origin == BASE
    assert read("time,lat,lon\n0,0,0\n99,0.001,0").origin == MapFrame(0, 0)


@pytest.mark.parametrize(
    ("spacing", "elevations", "expected"),
    [
        (10, [100, 102, 104, 2500, 108, 110, 109], 10),
        (10, [0, 800, 800, 800, 810, 820, 825], 25),
        (2000, [500, 1400, 500], 900),
        (10, [None, 100, 90, -32768], 0),
        (10, [0, 0, None], None),
    ],
)
def test_climb(spacing, elevations, expected):
    points = [(spacing * index, 0) for index in range(len(elevations))]
    assert climb(np.array(points, float), np.array(elevations, float)) == expected


@pytest.mark.parametrize(("reach", "error"), [(20e3, 0.001), (100e3, 0.02), (1000e3, 15)])
def test_the_fast_projection_agrees_with_the_map_frame(reach, error):
    rng = random.Random(0)
    for latitude in (-89.9, -45, 0, 30, 47, 70):
        frame = MapFrame(latitude, 179.99)
        headings = [rng.uniform(0, math.tau) for _ in range(20)]
        points = [(reach * math.sin(h), reach * math.cos(h)) for h in headings]
        fixes = np.array([frame.wgs84_from_map(*point) for point in points])
        assert max(map(math.dist, points, map_from_fixes(fixes, frame))) < error
