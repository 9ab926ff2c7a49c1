import json
from functools import reduce
from operator import xor

import pytest

from lifeline_ros.errors import InputError
from lifeline_ros.geodesy import MapFrame

T0, T1 = "2024-05-01T09:30:00Z", "2024-05-01T09:31:00Z"
A, B = [-11, 47], [-11, 47.001]


def feature(kind, coordinates, **properties):
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def collection(*features, **more):
    return json.dumps({"type": "FeatureCollection", "features": features, **more})


def nmea(*bodies):
    return "".join(f"${body}*{reduce(xor, body.encode()):02X}\r\n" for body in bodies)


def gga(clock, minutes, quality=1):
    return f"GPGGA,{clock},47{minutes},N,01100.00,W,{quality},08,1.0,900,M,,M,,"


def rmc(clock, minutes, date):
    return f"GNRMC,{clock},A,47{minutes},N,01100.00,W,,,{date},,"


SAME_WALK = {
    "togeojson": collection(
        feature("LineString", [A, B], coordinateProperties={"times": [T0, T1]})
    ),
    "multi": collection(feature("MultiLineString", [[A, B]], coordTimes=[[T0, T1]])),
    "bare line": json.dumps({"type": "LineString", "coordinates": [[*A, 17e8], [*B, 17e8 + 60]]}),
    "points": collection(
        feature("Polygon", [[A, B, [0, 0], A]]),
        feature("Point", [5, 5], title="Hut"),
        feature("Point", A, created_at=T1, timestamp=T0),
        feature("Point", B, created_at=T1, timestamp=T1),
    ),
    "nmea over midnight": nmea(gga("235930", "00.00"), gga("000030", "00.06")),
    "nmea dated late": nmea(gga("235930", "00.00"), rmc("000030", "00.06", "020524")),
    "nmea with two a fix": nmea(
        gga("092900", "30.00", 0),
        *(gga("093000", "00.00"), rmc("093000", "00.00", "010524")),
        *(gga("093100", "00.06"), rmc("093100", "00.06", "010524")),
    ),
    "nmea among binary": b"\xb5\x62\x01\x00".join(
        nmea(body).encode() for body in (gga("093000", "00.00"), gga("093100", "00.06"))
    ),
    "nmea unsigned": f"${gga('093000', '00.00')}\n${gga('093100', '00.06')}\n",
    "padded": "INDEX,TAG,DATE,TIME,LATITUDE N/S,LONGITUDE E/W\n"
    "1\0\0,T,240430,235930,47.0N,011.0W\n2\0\0,T,240501,000030,47.001N,011.0W\n",
    "day first": "date,time,lat,lon\n300424,235930,47,-11\n010524,000030,47.001,-11\n",
    "e7": "tst,latitudeE7,longitudeE7\n0,470000000,-110000000\n60,470010000,-110000000",
    "unnamed clock": f"received_at,logged,lat,lon\n{T1},{T0},47,-11\n{T1},{T1},47.001,-11",
    "empty best clock": f"fixTime,deviceTime,lat,lon\n,{T0},47,-11\n,{T1},47.001,-11",
    "valid": "time,lat,lon,valid\n0,47,-11,true\n30,47.0005,-11,false\n60,47.001,-11,true",
    "fix mode": "time,lat,lon,fix_type\n0,47,-11,3\n30,47.0005,-11,1\n60,47.001,-11,2",
    "any status": "time,lat,lon,status\n0,47,-11,0\n60,47.001,-11,0",
    "the sender walks": "time,sender name,sender lat,sender long,rx lat,rx long\n"
    "09:30:00,Ash,47,-11,47,-11\n09:30:30,Oak,0,0,47,-11\n09:31:00,Ash,47.001,-11,47,-11",
    "gpx with no fix": '<gpx><trk><trkseg><trkpt lat="48" lon="-11"><fix>none</fix></trkpt>'
    f'<trkpt lat="47" lon="-11"><time>{T0}</time></trkpt>'
    f'<trkpt lat="47.001" lon="-11"><time>{T1}</time></trkpt></trkseg></trk></gpx>',
    "kml line with a span": f"<kml><Placemark><TimeSpan><begin>{T0}</begin><end>{T1}</end>"
    "</TimeSpan><LineString><coordinates>-11,47 -11,47.001</coordinates></LineString>"
    "</Placemark></kml>",
}


@pytest.mark.parametrize("name", SAME_WALK)
def test_one_walk_from_every_exporter(read, name):
    track = read(SAME_WALK[name])
    assert (track.origin, track.times) == (MapFrame(47, -11), (0, 60))
    assert track.points[1] == pytest.approx((0, 111.17), abs=0.01)


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (b"%PDF-1.7\n", "a PDF"),
        (b"SQLite format 3\x00\x10\x00\x01", "GeoPackage"),
        (b"MsRc\x66\x00\x02\x00", "Garmin GDB"),
        ('<?xml version="1.0"?>\n<osm version="0.6"/>', "OpenStreetMap"),
        ('{"locations": [{"latitudeE7": 1}]}', "Google Timeline"),
        ('{"step": 10}', "JSON, but not GeoJSON"),
        ("No,UTM-Zone,UTM-East,UTM-North\n1,32,394500,5019500", "UTM"),
        ("time,lat,lon,fix\n0,47,11,No fix", "'fix' marks every row as no fix"),
        (nmea(gga("093000", "00.00", 0)), "no points.*marks as no fix"),
        (collection(feature("Point", A)), "no line"),
        (collection(feature("LineString", [A, 3])), "RFC 7946"),
        (collection(feature("LineString", [A, [0, 99]])), "point 2: '99' is not a latitude"),
        (collection(crs={"properties": {"name": "EPSG:32632"}}), "projected"),
        (collection(feature("LineString", [A, B])).replace("],", "]", 1), "JSON is damaged"),
        ("<kml><NetworkLink><Link><href>a.kml</href></Link></NetworkLink></kml>", "links to"),
    ],
    ids=lambda value: value if len(value) < 25 else "",
)
def test_what_is_refused_is_named(read, content, name):
    with pytest.raises(InputError, match=name):
        read(content)
