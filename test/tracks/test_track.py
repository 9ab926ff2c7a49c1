import math
from itertools import pairwise

import numpy as np
import pytest

from lifeline_ros.tracks import Track, demo_track


@pytest.mark.parametrize(
    ("t", "expected"),
    [(-1, (0, 0)), (0, (0, 0)), (5, (10, 0)), (10, (20, 0)), (25, (20, -30)), (99, (20, -40))],
)
def test_position_is_linear_and_clamped(t, expected):
    track = Track(times=np.array([0, 10, 30]), points=[[0, 0], [20, 0], [20, -40]])
    position = track.position_at(np.float64(t))
    assert position == expected
    assert [type(value) for value in position] == [float, float]
    assert track.duration == 30


@pytest.mark.parametrize(
    ("times", "points"),
    [
        ([], []),
        ([0, 1], [(0, 0)]),
        ([1], [(0, 0)]),
        ([0, 0], [(0, 0), (1, 1)]),
        ([0, math.nan], [(0, 0), (1, 1)]),
        ([0], [(math.inf, 0)]),
    ],
)
def test_a_track_that_cannot_play_cannot_be_made(times, points):
    with pytest.raises(ValueError, match="track"):
        Track(times=times, points=points)


def test_the_demo_is_a_brisk_loop():
    track = demo_track()
    assert track.points[0] == track.points[-1] == (0, 0)
    assert track.duration == pytest.approx(600, abs=30)
    assert max(math.hypot(*point) for point in track.points) == pytest.approx(450, abs=5)
    for start, end in pairwise(track.times):
        assert 1.5 <= math.dist(*map(track.position_at, (start, end))) / (end - start) <= 1.8
    assert track.notes == ()
