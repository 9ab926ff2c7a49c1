import gzip
import io
import random
import zipfile

import pytest

from lifeline_ros.errors import InputError
from lifeline_ros.geodesy import MapFrame

BASE = MapFrame(47, -11)
END = BASE.map_from_wgs84(47.001, -11)
T0, T1 = "2024-05-01T09:30:00Z", "2024-05-01T09:31:00Z"
GPX = f"""<?xml version="1.0" encoding="UTF-8"?>
<gpx version="1.1" xmlns="http://www.topografix.com/GPX/1/1">
<metadata><time>2020-01-01T00:00:00Z</time></metadata>
<wpt lat="48" lon="12"><ele>3000</ele></wpt>
<trk><name>Brücke</name><trkseg>
<trkpt lat="47" lon="-11"><ele>900</ele><time>{T0}</time></trkpt>
<trkpt lat="47.001" lon="-11"><ele>925</ele><time>{T1}</time>
<extensions><g:time>7</g:time></extensions></trkpt>
</trkseg></trk></gpx>"""
TRACK = f"""<Placemark><gx:Track><when>{T0}</when><when>{T1}</when>
<gx:coord>-11 47 900</gx:coord><gx:coord>-11 47.001 925</gx:coord></gx:Track></Placemark>"""
LINE = """<Placemark><LineString><coordinates>
-11,47,0 -11, 47.001
</coordinates></LineString></Placemark>"""
AREA = "<Polygon><LinearRing><coordinates>1,1 2,2 1,2</coordinates></LinearRing></Polygon>"


def kml(*parts):
    return (
        f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{"".join(parts)}</Document></kml>'
    )


def mark(time, place):
    return (
        f"<Placemark><Point><coordinates>{place}</coordinates></Point>"
        f"<TimeStamp><when>{time}</when></TimeStamp></Placemark>"
    )


def zipped(members):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(zipfile.ZipInfo(name), text, zipfile.ZIP_DEFLATED)
    return data.getvalue()


TIMED = {
    "gpx 1.1": GPX,
    "gpx 1.0": GPX.replace("1/1", "1/0").replace('version="1.1"', 'version="1.0"'),
    "utf-16 declared as utf-8": GPX.encode("utf-16"),
    "code page declared as utf-8": GPX.encode("cp1252"),
    "edited by hand": "\n " + GPX.replace("Brücke", "Up & down&nbsp;").replace("47.001", "47,001"),
    "doctype": GPX.replace("<gpx ", "<!DOCTYPE gpx><gpx "),
    "route": GPX.replace("trkpt", "rtept").replace("trkseg>", "rte>"),
    "gzip": gzip.compress(GPX.encode()),
    "kml track": kml(LINE, TRACK, AREA),
    "kml placemarks": kml(mark(T0, "-11,47,900"), mark(T1, "-11,47.001,925"), LINE),
    "kmz": zipped({"files/other.kml": kml(LINE), "doc.kml": kml(TRACK), "icon.png": "x"}),
}


@pytest.mark.parametrize("name", TIMED)
def test_one_walk_in_every_format(read, name):
    track = read(TIMED[name])
    assert (track.origin, track.times, track.climb_m) == (BASE, (0, 60), 25)
    assert track.points == ((0, 0), pytest.approx(END, abs=1e-6))


def test_a_drawn_line_is_walked(read):
    track = read(kml(mark(T0, "12,48"), AREA, LINE))
    assert track.points == ((0, 0), pytest.approx(END, abs=1e-6))
    assert track.duration == pytest.approx(END[1] / 1.4)
    assert (track.climb_m, track.notes[-1]) == (None, "no times: walked at 1.4 m/s")
    assert track.notes[0] == "ignored an area (line 1)"


def test_a_given_origin_is_the_base(read):
    origin = MapFrame(47.001, -11)
    track = read(GPX, origin=origin)
    assert track.origin == origin
    assert track.points == (pytest.approx((0, -END[1]), abs=1e-6), (0, 0))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("\n" + GPX.replace("</trk>", ""), "line 10: the XML is damaged"),
        (GPX.replace("47.001", "97"), "line 7: '97' is not a latitude"),
        (GPX.replace(T1, "later"), "line 7: 'later' is not a time"),
        ('<gpx><wpt lat="1" lon="2"/></gpx>', "no track or route"),
        ("<html><body>Sign in</body></html>", "is a web page"),
        (kml(AREA), "no track"),
        (kml(TRACK.replace(f"<when>{T1}</when>", "")), "1 times for 2 positions"),
        (kml(LINE.replace("47.001", "47,001,0")), "line 2: .* is not longitude,latitude"),
        (zipped({"xl/workbook.xml": "<a/>"}), "is a spreadsheet"),
        (zipped({"doc.kml": kml(LINE)})[:-30], "damaged"),
    ],
    ids=lambda value: value if len(value) < 50 else "",
)
def test_refusals_name_the_cause(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@pytest.mark.parametrize(
    "sample",
    [GPX.encode(), kml(TRACK).encode(), TIMED["kmz"], b"time;x;y\n0;0;0\n10,5;3;4\n20;9;9\n"],
    ids=["gpx", "kml", "kmz", "csv"],
)
def test_a_damaged_file_plays_or_is_refused_by_name(read, sample):
    rng = random.Random(1)
    refusals = []
    for _ in range(150):
        data = bytearray(sample)
        data[rng.randrange(len(data))] = rng.choice(b'09-.,;:e"<&\n\x00\xff')
        try:
            assert read(bytes(data)).times[0] == 0
        except InputError as error:
            refusals.append(str(error))
    assert 0 < len(refusals) < 150
    assert all("walk: " in message for message in refusals)
