"""What `plan` says of the fleet at hand, against a judge of the trace that uses no product code."""

import csv
import random
from collections import defaultdict
from math import dist

import numpy as np
import pytest
from released.surface import figures
from walks import random_walk, write_csv

RANGE = 200
MAST, ANTENNA = (0, 0, 3), 1.5


def linked_share(trace, track):
    line = defaultdict(list)
    with trace.open(newline="") as file:
        for row in csv.DictReader(file):
            if row["alive"] == row["launched"] == "1":
                line[round(float(row["time"]))].append([float(row[axis]) for axis in "xyz"])
    linked = []
    for time in np.arange(0, track.duration, 5):
        radios, rest = [MAST], line[time]
        for radio in radios:
            radios += [drone for drone in rest if dist(drone, radio) <= RANGE]
            rest = [drone for drone in rest if drone not in radios]
        team = [np.interp(time, track.times, axis) for axis in zip(*track.points, strict=True)]
        linked.append(any(dist(radio, (*team, ANTENNA)) <= RANGE for radio in radios))
    return np.mean(linked)


@pytest.mark.parametrize(
    ("seed", "settings"),
    [(1, "relays=0 wind=6"), (2, "relays=1 endurance=500 batteries=2 follow=cover")],
)
def test_the_share_of_the_fleet_at_hand_is_that_of_its_trace(tmp_path, seed, settings):
    track = random_walk(random.Random(seed), 3 * RANGE, 600)
    options = ["--track", write_csv(track, tmp_path / "walk.csv"), f"--seed={seed}"]
    options += [f"--set={each}" for each in (*settings.split(), "geofence_radius=600")]
    # Any fleet gives so small a share, which spares the search.
    planned = figures("plan", *options, "--require-link=0.01")["team_linked_share_at_hand"]
    figures("simulate", *options, "--trace", tmp_path / "trace.csv")
    assert 0.1 < planned < 0.95
    assert planned == pytest.approx(linked_share(tmp_path / "trace.csv", track), abs=0.01)
