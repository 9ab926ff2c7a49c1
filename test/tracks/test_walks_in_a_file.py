import io
import json
import zipfile

import pytest

from lifeline_ros.cli import main
from lifeline_ros.errors import InputError
from lifeline_ros.tracks import Track
from lifeline_ros.tracks.warnings import doubts

HOUR, DAY = 3600, 86400


def leg(start, east, count=6):
    """A minute and 60 m from each point to the next. A start of None has no times."""
    return [(None if start is None else start + 60 * i, east + 60 * i) for i in range(count)]


LOOP = [(None, east) for east in (0, 200, 400, 200, 0)]


@pytest.mark.parametrize(
    "tracks",
    [
        {"Up": leg(0, 0), "On": leg(400, 350)},
        {"Tuesday": leg(14 * HOUR, 320), "Monday": leg(0, 0)},
        {"LOG 1": leg(0, 0), "LOG 2": leg(900, 5000)},
        {"Trail": leg(None, 0), "Scramble": leg(None, 300)},
    ],
)
def test_tracks_that_follow_one_another_are_one_walk(play, tracks):
    track = play(**tracks)
    assert len(track.points) == 12
    assert track.notes[0].startswith("joined 2 tracks or segments: ")
    assert all(len(play(**tracks, team=name).points) == 6 for name in tracks)


@pytest.mark.parametrize(
    "tracks",
    [
        {"Alder": leg(0, 0), "Birch": leg(100, 300)},
        {"Team 1": leg(0, 0), "Team 2": leg(HOUR, 0)},
        {"Alder": leg(0, 0), "Birch": leg(HOUR, 5000)},
        {"LOG 1": leg(0, 0), "LOG 2": leg(310, 5000)},
        {"LOG 1": leg(0, 0), "LOG 2": leg(7 * DAY, 300)},
        {"Plan": leg(None, 0), "Walked": leg(0, 300)},
        {"East": leg(None, 0), "Far": leg(None, 900)},
        {"Outline": LOOP, "Trail": leg(None, 0)},
    ],
)
def test_tracks_that_cannot_be_one_are_refused_until_one_is_chosen(play, tracks):
    first, second = tracks
    with pytest.raises(InputError, match=rf"--team.*\n +1  {first}: .*\n +2  {second}: 300 m"):
        play(**tracks)
    assert play(**tracks, team="2") == play(**tracks, team=second.upper())
    assert play(**tracks, team="2").points[0][0] == pytest.approx(tracks[second][0][1], abs=0.01)


@pytest.mark.parametrize(
    "segments",
    [
        [leg(0, 0), leg(30, 0)],
        [leg(0, 0) + [(time, -east) for time, east in leg(30, 0)]],
        [leg(0, 0), leg(310, 7000)],
        [leg(0, 0), leg(DAY, 300_000)],
        [leg(0, 0) + leg(9 * DAY, 7000)],
        [leg(None, 0), leg(None, 7000)],
    ],
)
def test_one_track_may_hold_two_walks(play, segments):
    with pytest.raises(InputError, match="holds 2 walks"):
        play(*segments)


def test_a_name_wins_over_a_number_and_must_be_clear(play):
    tracks = {"2": leg(0, 0), "Team Ash": leg(0, 500), "Team Oak": leg(0, 900)}
    starts = [round(play(**tracks, team=team).points[0][0]) for team in ("2", "ash", "3")]
    assert starts == [0, 500, 900]
    for team, problem in (("team", "several walks"), ("4", "no walk"), ("0", "no walk")):
        with pytest.raises(InputError, match=rf"(?s){problem}.*Team Oak"):
            play(**tracks, team=team)


def rows(header, *cells):
    lines = (f"{60 * i},{47 + i / 2000},11,{cells[i % len(cells)]}" for i in range(8))
    return "\n".join([f"time,lat,lon,{header}", *lines])


def test_devices_are_apart_even_side_by_side_but_a_label_only_describes(read):
    phones = rows("device name,deviceId", "Phone,7", "Phone,9")
    with pytest.raises(InputError, match=r"Phone \(9\)"):
        read(phones)
    assert read(phones, team="9").times == (0, 120, 240, 360)
    assert len(read(rows("name", "rest", "walk")).points) == 8
    assert len(read(rows("uid", *"abcdefgh")).points) == 8


def test_an_archive_of_several_teams(read):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        archive.writestr("day/alder.csv", rows("note", ""))
        archive.writestr("day/birch.csv", rows("note", "").replace(",11,", ",12,"))
        archive.writestr("manifest.json", "{}")
    with pytest.raises(InputError, match=r"2  birch\.csv"):
        read(data.getvalue())
    track = read(data.getvalue(), team="birch")
    assert track.origin.longitude_deg == 12
    assert "ignored 'manifest.json'" in track.notes[0]


def test_a_name_cannot_command_the_terminal(read):
    with pytest.raises(InputError, match=r"1  a \[2Jb: "):
        read(rows("team", "a\x1b[2Jb", "c"))


@pytest.mark.parametrize(
    ("times", "easts", "doubt"),
    [
        ((0,), (0,), "goes nowhere"),
        ((0, 600, 1200), (500, 510, 495), "goes nowhere"),
        ((0, 100, 200, 300), (0, 100, 2100, 2200), "2,000 m of it is covered at over 5 m/s"),
        ((0, 200_000), (0, 280_000), "121 km within a day"),
        ((0, 100, 101, 200), (0, 100, 120, 220), None),
        ((0, HOUR), (0, 12_000), None),
    ],
)
def test_doubts(times, easts, doubt):
    found = doubts(Track(times, [(east, 0) for east in easts]))
    assert [doubt in each for each in found] == [True] * bool(doubt)


def test_a_doubt_stands_beside_the_verdict(tmp_path, capsys):
    path = tmp_path / "still.csv"
    path.write_text("time,x,y\n0,0,0\n20,1,0\n")
    assert main(["simulate", "--track", str(path), "--set", "relays=1"]) == 0
    assert "\nWARNING: the walk goes nowhere" in capsys.readouterr().out.partition("Details:")[0]
    assert main(["plan", "--track", str(path), "--json"]) == 0
    assert "goes nowhere" in " ".join(json.loads(capsys.readouterr().out)["warnings"])
