"""Invented walks, in the layouts of real exporters or with the faults seen in real files."""

import gzip
import json
import random
import sys
from pathlib import Path

import pytest

from lifeline_ros.cli import main
from lifeline_ros.errors import InputError

CASES = Path(__file__).with_name("cases")
WALK = (420, 368, 361)
RIGHT = {
    "last_point_glitch.gpx": ("", WALK, "spike at the end, 10,731 m"),
    "no_fix_rows.csv": ("", WALK, "marks as no fix (3 times"),
    "two_teams_interleaved.csv": ("alder", (300, 261, 256), "played 'Alder'"),
    "two_teams_same_time.gpx": ("1", (300, 261, 256), "played 'Team Alder'"),
    "map_boundary_then_trail.gpx": ("Larch trail", (263, 368, 361), "no times"),
    "jittered_times.gpx": ("", (28, 42, 42), "jitter"),
    "route_shape_in_extension.gpx": ("", (838, 1173, 539), "no times"),
    "route_with_edit_times.gpx": ("", (672, 940, 914), "when it was drawn"),
    "traccar_server_time.csv": ("", WALK, "'fixTime'"),
    "atak_track.csv": ("", WALK, ""),
    "meshtastic_rangetest.csv": ("", WALK, "played 'rx'"),
    "columbus_logger.csv": ("", WALK, "hhmmss"),
    "timespan_placemarks.kml": ("", WALK, ""),
    "caltopo_export.json": ("", WALK, ""),
    "watch.tcx": ("", WALK, ""),
    "watch.fit": ("", WALK, ""),
    "receiver.nmea": ("", WALK, ""),
    "cut_short.gpx": ("", WALK, "cut short"),
    "day_zero.gpx": ("", WALK, "day 00"),
}


def content(name):
    if name.endswith(".fit"):
        pytest.importorskip("fitdecode")
    return (CASES / name).read_bytes()


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize("name", RIGHT)
def test_the_right_values(name, pack, tmp_path, capsys):
    team, figures, note = RIGHT[name]
    (tmp_path / "walk").write_bytes(pack(content(name)))
    assert main(["track", str(tmp_path / "walk"), "--json", "--team", team]) == 0
    shown = json.loads(capsys.readouterr().out)
    assert list(shown) == ["points", "duration_s", "length_m", "farthest_m", "notes"]
    assert list(shown.values())[1:4] == pytest.approx(figures, abs=1)
    assert note in " ".join(shown["notes"])


@pytest.mark.parametrize("command", [["track"], ["simulate", "--track"]])
@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("two_teams_interleaved.csv", "2  Birch: 218 m, 300 s from 2025-06-14 09:00"),
        ("two_teams_same_time.gpx", "1  Team Alder: 261 m, 300 s"),
        ("map_boundary_then_trail.gpx", "2  Larch trail: 368 m, no times"),
        ("utm.csv", "has UTM"),
    ],
)
def test_refusals(command, name, words, capsys):
    assert main([*command, str(CASES / name)]) == 2
    assert words in capsys.readouterr().err


def test_the_text_shows_the_walks_and_the_repairs(capsys):
    assert main(["track", str(CASES / "map_boundary_then_trail.gpx"), "--team", "1"]) == 0
    out = capsys.readouterr().out
    for words in ("GPX with 2 walks", "Larch trail", "note: no times", "warning: nobody could"):
        assert words in out


@pytest.mark.parametrize("name", [name for name in RIGHT if RIGHT[name][1] == WALK])
def test_a_file_cut_anywhere_plays_the_start_of_its_walk_or_is_refused(name, read):
    data = content(name)
    whole, played = read(data), 0
    for size in range(len(data) * 3 // 4, len(data) - 100 * ("glitch" in name), 5):
        try:
            track = read(data[:size])
        except InputError:
            continue
        played += 1
        count = len(track.points)
        assert track.times == whole.times[:count], size
        # A number that has lost one digit cannot be told from a shorter one.
        assert track.points[:-1] == whole.points[: count - 1], size
        assert track.points[-1] == pytest.approx(whole.points[count - 1], abs=8), size
    assert played >= 5


@pytest.mark.parametrize("name", RIGHT)
def test_damage_never_crashes_the_reader(name, read):
    rng, sample, outcomes = random.Random(name), content(name), set()
    for _ in range(40):
        data = bytearray(sample)
        data[rng.randrange(len(data))] = rng.choice(b'09-.,;:e"<[{&\n\x00\xff')
        try:
            outcomes.add(read(bytes(data), team=RIGHT[name][0]).times[0])
        except InputError as error:
            outcomes.add(str(error).split(": ")[0][-4:])
    assert outcomes <= {0, "walk"}


def test_fit_without_its_library_says_what_to_install(read, monkeypatch):
    monkeypatch.setitem(sys.modules, "fitdecode", None)
    with pytest.raises(InputError, match=r"FIT.*fitdecode"):
        read((CASES / "watch.fit").read_bytes())
