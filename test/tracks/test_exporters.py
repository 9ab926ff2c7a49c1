"""One walk of 420 s and 311 m, in the layouts that loggers and their apps write."""

from datetime import datetime, timedelta
from itertools import pairwise
from math import dist

import pytest

from lifeline_ros.errors import InputError

RANGE_TEST = "time,from,sender name,sender lat,sender long,rx lat,rx long,rx elevation,payload"
LAYOUTS = {
    "time(millisecond),datetime(utc),latitude,longitude": "{s}000,{t},{place}",
    "millis,lat,lon": "{s}000,{place}",
    "time,seconds_elapsed,latitude,longitude": "{epoch}000000000,{s},{place}",
    "TimeUS,Status,Lat,Lng": "{s}000000,3,{place}",
    "tid,tst,lat,lon,created_at": "ab,{epoch},{place},1749899999",
    "moment,lat,lon": "{epoch},{place}",
    "logged,lat,lon": "{t:%d.%m.%Y %H:%M:%S},{place}",
    "GPST,latitude(deg),longitude(deg)": "{t:%Y/%m/%d %H:%M:%S}.000,{place}",
    "GPSDateTime,GPSLatitude,GPSLongitude": "{t:%Y:%m:%d %H:%M:%S}Z,{place}",
    "UTC,lat,lon": "{t:%H%M%S},{place}",
    "year,month,day,hour,minute,second,lat,lon": "2025,6,14,9,{t.minute},0,{place}",
    "date,hour,min,sec,lat,lon": "{t:%Y-%m-%d,%H,%M,%S},{place}",
    "Timestamp,lat,lon": "{t:%a %b %d %H:%M:%S} PDT 2025,{place}",
    "Time,lat,lon": "{t} CEST,{place}",
    "when,lat,lon": "{t:%a %b %d %Y %H:%M:%S} GMT+0200 (Central European Summer Time),{place}",
    "time,lat,N/S,lon,E/W": "{t},45{minutes:.4f},N,139.2400,E",
    "time,latitude_i,longitude_i": "{epoch},{e7},76540000",
    "time,latitudeI,longitudeI": "{epoch},{e7},76540000",
    "SeqNo, Latitude, Longitude, Timestamp": "{s}, {place}, {t:%m/%d/%y %I:%M %p}",
    "time,lat,lon,AsText(Geom),": "{t},{place},MakePoint(7.654, 45.3, 4326),",
    RANGE_TEST: '{t:%H:%M:%S},1,Base,45.0,7.0,{place},900,"seq {s}"\n',
    f"{RANGE_TEST},rx rssi": '{t:%H:%M:%S},1,Base,45.0,7.0,{place},900,"seq {s}"\n-108,',
}


def rows(layout):
    for step in range(8):
        latitude = round(45.321 + step * 4e-4, 6)
        yield layout.format(
            t=datetime(2025, 6, 14, 9) + timedelta(minutes=step),
            s=60 * step,
            epoch=1749891600 + 60 * step,
            place=f"{latitude},7.654",
            minutes=(latitude - 45) * 60,
            e7=round(latitude * 1e7),
        ) + "\n" * ("\n" not in layout)


def figures(track):
    return round(track.duration), round(sum(dist(a, b) for a, b in pairwise(track.points)))


@pytest.mark.parametrize("header", LAYOUTS)
def test_a_layout(read, header):
    track = read(f"{header}\n" + "".join(rows(LAYOUTS[header])))
    assert figures(track) == (420, 311)
    assert track.origin.latitude_deg == pytest.approx(45.321)
    assert track.origin.longitude_deg == pytest.approx(1.654 if "N/S" in header else 7.654)


def test_seconds_that_only_look_like_a_clock_stay_seconds(read):
    text = "".join(f"{10000 + 100 * i},{45 + i * 1e-3},7\n" for i in range(8))
    assert read(f"time,lat,lon\n{text}").duration == 700


def test_a_named_zone_that_changes_is_refused(read):
    with pytest.raises(InputError, match=r"line 3: .* is not in the zone CEST"):
        read("time,lat,lon\n2025-10-26 02:59:00 CEST,45,7\n2025-10-26 02:00:00 CET,45.001,7\n")


def test_a_row_of_dashes_does_not_change_the_clock(read):
    text = "DATE,TIME,LAT,LON\n-,,,-\n" + "".join(rows("250614,{t:%H%M%S},{place}"))
    assert figures(read(text)) == (420, 311)


def test_a_log_cut_anywhere_in_its_last_row_plays_only_whole_points(read):
    *whole, last = rows('{t},{place},"a remark"')
    for length in range(1, len(last)):
        track = read("time,lat,lon,remark\n" + "".join(whole) + last[:length])
        assert figures(track) in [(360, 267), (420, 311)], last[:length]


@pytest.mark.parametrize("typed", ["ALDER", "Alder.", "\uff21lder", ""])
def test_a_name_typed_another_way_does_not_join_two_teams(read, typed):
    pairs = zip(rows("Alder,{t},{place}"), rows("Birch,{t},45.3,7.{e7}"), strict=True)
    lines = [row for pair in pairs for row in pair]
    lines[4] = lines[4].replace("Alder", typed)
    assert figures(read("name,time,lat,lon\n" + "".join(lines), team="alder")) == (420, 311)
