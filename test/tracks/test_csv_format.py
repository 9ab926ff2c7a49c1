import pytest

from lifeline_ros.errors import InputError
from lifeline_ros.geodesy import MapFrame

PLAIN = "time,x,y\n0,0,0\n10.5,1250.75,-3.25\n"


@pytest.mark.parametrize(
    "content",
    [
        PLAIN,
        PLAIN.replace("\n", "\r").encode("utf-16"),
        PLAIN.replace(",", "\t"),
        PLAIN.replace(",", "  "),
        PLAIN.replace(",", " , "),
        PLAIN.replace("\n", ",,\n\n,,,,\n"),
        "sep=;\nTime;X;Y\n0;0;0\n10,5;1.250,75;\u22123,25",
        'time,x,y\n0,0,0\n"10,5","1250,75","-3,25"',
        'time,x,y\n0,0,0\n10.5,"1,250.75",-3.25',
        "Übung am Grat\n\n".encode("cp1252") + PLAIN.encode(),
        "Columns: time, x, y\n" + PLAIN,
        "Walk in x and y\n" + PLAIN,
        "# " + PLAIN + "# ended at 10, 20, 30\nTotal,1250.75,-3.25\n",
        "time,x,y\ns,m,m\n0,0,0\ntime,x,y\n10.5,1250.75,-3.25",
        'id,North (m),note,east_m,Elapsed time [s]\n#1,0,"a,\nb",0,0\n#2,-3.25,,1250.75,10.5',
        "time_ms,x (km),y\n0,0,0\n10500,1.25075,-3.25",
    ],
)
def test_one_walk_however_it_was_saved(read, content):
    track = read(content)
    assert track.times == (0, 10.5)
    assert track.points == ((0, 0), pytest.approx((1250.75, -3.25)))


@pytest.mark.parametrize(
    "content",
    [
        "time,lat,lon\n0,-33.5,-70.25\n60,-33.51,-70.26",
        "LNG;Latitude;Timestamp\n-70,25;-33,500;0\n-70,26;-33,510;60",
        "Fix time,GPS Latitude (°),longitude_deg\n0,33.5 S,W70.25\n60,33.51°S,70.26w",
        "time;lat;lon\n0;33°30'S;70°15'W\n60;33°30'36\"S;-70 15.6",
        "Date,Time,Latitude,N/S,Longitude,E/W\n"
        "2024/05/01,23:59:30,33.5,S,70.25,W\n2024/05/02,00:00:30,33.51,S,70.26,W",
        "date,time,lat,lon\n20240501,093000,-33.5,289.75\n20240501,093100,-33.51,289.74",
        "time,x,y,lat,lon\n0,5,5,-33.5,-70.25\n30,6,6,,\n60,7,7,-33.51,-70.26",
    ],
)
def test_one_geographic_walk_however_it_was_saved(read, content):
    track = read(content)
    assert track.origin == MapFrame(-33.5, -70.25)
    assert track.times == (0, 60)
    assert track.points[1] == pytest.approx(track.origin.map_from_wgs84(-33.51, -70.26), abs=1e-3)


@pytest.mark.parametrize(
    ("content", "east"),
    [
        ("time,x,y\n0,1.250,0", 1.25),
        ("time;x;y\n0;1,250;0", 1.25),
        ("time;x;y\n0;1.250;0.5", 1.25),
        ("time;x;y\n0;1.250;0,5", 1250),
        ('time,x,y\n0,"1,250",0.5', 1250),
    ],
)
def test_the_rest_of_the_file_settles_a_mark(read, content, east):
    assert read(content).points[0][0] == east


def test_a_deliberate_test_plays_as_written(read):
    origin = MapFrame(47, 11)
    rows = [(0, 5, 0), (1, 5000, 0), (2, 5, 0), (360000, 5, 0), (360010, 305, 0)]
    track = read("time,x,y\n" + "\n".join(f"{t},{x},{y}" for t, x, y in rows), origin=origin)
    assert [(t, *point) for t, point in zip(track.times, track.points, strict=True)] == rows
    assert (track.origin, track.notes) == (origin, ())


def test_one_time_twice_is_a_repeat_or_a_jump(read):
    track = read("time,x,y\n0,0,0\n0,0,0\n10,5,0\n10,90,0\n20,95,0")
    assert track.times == (0, 10, 10.001, 20)
    assert track.notes == (
        "dropped a repeated point (line 3)",
        "two positions have one time: played as a jump of 1 ms (line 5)",
    )


@pytest.mark.parametrize(
    ("content", "note"),
    [
        ("time,x,y\n30,0,0\n40,9,0", "the first time, 30 s, is played as 0"),
        ("time,x,y\n10,9,0\n5,4,0\n0,0,0", "the newest point is first"),
        ("time,x,y\n0,11.001,47.001\n10,11.002,47.002", "if they are degrees"),
        ("time,x,y\n0,0,0\n# 5,4,0\n10,9,0", "ignored a row of text (line 3)"),
        ("lap time,x,y\n0,0,0\n10,9,0", "took the column 'lap time'"),
    ],
)
def test_assumptions_are_noted(read, content, note):
    track = read(content)
    assert track.duration == 10
    assert note in track.notes[0]


def test_elevation_in_feet(read):
    track = read("time,x,y,Altitude (ft)\n0,0,0,1000\n900,900,0,2000")
    assert track.climb_m == pytest.approx(304.8)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("\n\n", "is empty"),
        ("time,x,y\n", "no points"),
        ("0,47.1,11.2\n5,47.2,11.2", "no CSV header .*line 1 is '0,47.1,11.2'"),
        ("x,y\n0,0", "no time column"),
        ("time,x,y,X\n0,0,0,1", "line 1: two columns"),
        ("time,x,y\n0,0,0\n\n5,1,5,2,5", "line 4: has 5 values .*decimal commas"),
        ("time;x;y\n0;1.250;0", "line 2: .*decimals or thousands"),
        ("time\tx\ty\n0\t1,250\t0", "line 2: .*decimals or thousands"),
        ("time,x,y\n0,0,0\n5,1O,0", "line 3: '1O' is not a number"),
        ("time,x,y\n0,nan,0", "line 2: 'nan' is not a number"),
        ("time,x,y\n0,1e999,0", "line 2: '1e999' is not a number"),
        ("time,x,y\n0,0,0\n#DIV/0!,1,0", "line 3: '#DIV/0!'"),
        ("time,x,y\n0,0,0\n5,1", "line 3: needs a time, an x and a y"),
        ("time,x,y\n0,0,0\n9,1,0\n5,2,0", "line 4: the time goes back by 4 s"),
        ('time,x,y,note\n0,0,0,"open\n5,1,0,\n', "line 2: has a stray quote"),
        ("time,lat,lon\n0,151.2,-33.9", "line 2: '151.2' is not a latitude"),
        ("time,lat,lon\n0,47.1E,11.2N", "line 2: '47.1E' is not a latitude"),
    ],
)
def test_refusals_name_the_cause_and_the_line(read, content, message):
    with pytest.raises(InputError, match=f"walk: .*{message}"):
        read(content)
