import gzip
import io
import zipfile

import pytest

from lifeline_ros.errors import InputError
from lifeline_ros.tracks import archive, log, read_track
from lifeline_ros.tracks.limits import MAX_BYTES, MAX_POINTS


def test_a_hundred_hours_in_a_straight_line_plays(read):
    rows = (f"{t},{47 + t * 1.4 / 111_200:.6f},11" for t in range(0, 360_001, 120))
    track = read("time,lat,lon\n" + "\n".join(rows))
    assert (track.duration, track.notes) == (360_000, ())
    assert track.points[-1] == pytest.approx((0, 504_000), abs=500)


def test_file_size(tmp_path):
    path = tmp_path / "huge.gpx"
    with path.open("wb") as file:
        file.truncate(MAX_BYTES + 1)
    with pytest.raises(InputError, match="limit of 200,000,000 bytes"):
        read_track(path)


@pytest.mark.parametrize(
    ("head", "point", "tail"),
    [
        ("time,x,y\n", "0,0,0\n", ""),
        ("<gpx>", "<trkpt/>", "</gpx>"),
        ("<TrainingCenterDatabase>", "<Trackpoint/>", ""),
        ("<kml>", "<gx:coord>", "</kml>"),
        ("<kml><LineString><coordinates>", "1,2,0 ", "</coordinates></LineString></kml>"),
    ],
)
def test_points(read, head, point, tail):
    with pytest.raises(InputError, match="limit of 1,000,000"):
        read(head + point * (MAX_POINTS + 1000) + tail)


def test_reading_stops_at_the_limit(read, monkeypatch):
    monkeypatch.setattr(log, "MAX_POINTS", 3)
    with pytest.raises(InputError, match="limit of 3 points"):
        read("<gpx><rte>" + '<rtept lat="1" lon="2"/>' * 4 + '<rtept lat="no" lon="2"/>')


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("time,x,y\n0,0,0\n3600001,0,0", "line 3: .*limit of 1,000 hours"),
        ("time,x,y\n0,-650000,5200000", "line 2: .*limit of 1,000 km"),
        ("time,lat,lon\n0,47,11\n60,-47,-169", "line 3: .*limit of 1,000 km"),
        ("<gpx>" + "<a>" * 200, "nests deeper"),
        ('<!DOCTYPE gpx [<!ENTITY a "a"><!ENTITY b "&a;&a;">]><gpx>&b;</gpx>', "entities"),
        ('<!DOCTYPE gpx [<!ENTITY a SYSTEM "absent.txt">]><gpx>&a;</gpx>', "entities"),
        ('<!DOCTYPE kml [<!ATTLIST a b CDATA "c">]><kml><a/></kml>', "DTD"),
    ],
)
def test_past_a_limit(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def kmz(content, method=zipfile.ZIP_DEFLATED):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", method) as file:
        file.writestr("doc.kml", content)
    return data.getvalue()


@pytest.mark.parametrize("pack", [kmz, gzip.compress])
def test_an_archive_may_not_unpack_past_the_limit(read, monkeypatch, pack):
    monkeypatch.setattr(archive, "MAX_BYTES", 10_000)
    with pytest.raises(InputError, match="unpacks to more than"):
        read(pack(b" " * 10_001))


def test_an_archive_that_understates_its_size(read):
    size = (1_000_000).to_bytes(4, "little")
    with pytest.raises(InputError, match="damaged"):
        read(kmz(b" " * 1_000_000).replace(size, (10).to_bytes(4, "little")))


def test_compression_that_cannot_be_bounded(read):
    with pytest.raises(InputError, match="deflate"):
        read(kmz(b"<kml/>", zipfile.ZIP_BZIP2))
