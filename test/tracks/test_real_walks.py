import math
from pathlib import Path

import pytest

from lifeline_ros.errors import InputError
from lifeline_ros.tracks import read_track

WALKS = Path(__file__).resolve().parents[3] / "shared" / "tracks"

pytestmark = pytest.mark.skipif(
    not WALKS.is_dir(), reason="the third-party recordings in ../shared/tracks are absent"
)


@pytest.mark.parametrize(
    ("name", "points", "seconds", "reach_km", "note"),
    [
        ("garmin_gpsmap64s_alps", 3540, 36624, 4.0, "joined 2"),
        ("maemo_mapper_walk", 2747, 2757, 8.4, "a time repeats"),
        ("link2gps_arches", 181, 15237, 17.1, "kilometres apart"),
    ],
)
def test_a_recording_plays(name, points, seconds, reach_km, note):
    track = read_track(WALKS / f"{name}.gpx")
    assert len(track.points) == points
    assert track.duration == pytest.approx(seconds, abs=1)
    assert max(math.hypot(*p) for p in track.points) / 1000 == pytest.approx(reach_km, abs=0.05)
    assert any(note in text for text in track.notes)


def test_separate_outings_are_not_joined():
    with pytest.raises(InputError, match="holds 2 walks"):
        read_track(WALKS / "gpsbabel_korita_zbevnica.gpx")


def test_the_reference_hike_climbs_from_its_first_point():
    assert read_track(WALKS / "garmin_gpsmap64s_alps.gpx").climb_m == pytest.approx(1003, abs=1)
