"""Flies a mission in `simulate`, and judges it from its trace file with no product code."""

import csv
from collections import defaultdict
from itertools import combinations
from math import dist
from types import SimpleNamespace

import pytest

from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.sim.faults import parse_command, parse_fault
from lifeline_ros.sim.mission import Mission
from lifeline_ros.sim.scenario import Scenario
from lifeline_ros.sim.summary import summarise
from lifeline_ros.terrain.airspace import rules_for


def mission(
    track,
    *faults,
    commands=(),
    route=(),
    listener=None,
    trace=None,
    seed=0,
    duration=None,
    **settings,
):
    scenario = Scenario(
        track=track,
        seed=seed,
        duration=duration,
        faults=tuple(map(parse_fault, faults)),
        commands=tuple(map(parse_command, commands)),
        trace=trace,
        route=route,
    )
    return Mission(rules_for(Settings(**settings)), scenario, listener)


def fly(track, *faults, each_tick=None, **options):
    """The summary's figures as attributes, with the events, and the world as it ended."""
    events = []
    world = mission(track, *faults, listener=events.append, **options).run(each_tick)
    return SimpleNamespace(**summarise(world, []), events=events, world=world)


def times_of(result, words):
    return [event.time for event in result.events if words in event.text]


def assert_flawless(result):
    assert (result.broken_samples, result.broken_invariants) == (0, [])
    assert_safe(result)


def assert_safe(result):
    assert result.min_clearance_m is None or result.min_clearance_m >= 2, "None: never two aloft"
    assert "unique_identifiers" not in result.broken_invariants
    assert (result.ended, result.airborne_at_end) == ("landed", 0)
    assert not result.notes
    launched = [event.text.split()[1] for event in result.events if event.kind == "launch"]
    assert launched == sorted(set(launched), key=int)


def assert_alike(one, other, keys):
    """Two summaries of one flight. A trace rounds positions, so figures may differ a little."""

    def flat(value):
        if isinstance(value, dict):
            return flat(list(value.values()))
        return (
            [leaf for item in value for leaf in flat(item)] if isinstance(value, list) else [value]
        )

    for key in keys:
        near = 0.11 if isinstance(one[key], list) else 0.011
        assert flat(one[key]) == pytest.approx(flat(other[key]), abs=near), key


def judge_trace(path, radio_range):
    """Broken samples and the least clearance at the samples."""
    samples = defaultdict(list)
    with path.open(newline="") as file:
        for row in csv.DictReader(file):
            live = row["alive"] == row["launched"] == "1"
            place = tuple(float(row[axis]) for axis in "xyz")
            samples[row["time"]].append((place, int(row["identifier"]) if live else None))
    linked, clearance = [], float("inf")
    for rows in samples.values():
        clearance = min([clearance, *(dist(a[0], b[0]) for a, b in combinations(rows, 2))])
        reached, others = [((0, 0, 0), None)], [row for row in rows if row[1] is not None]
        for place, _ in reached:
            near = [row for row in others if dist(place, row[0]) <= radio_range]
            reached += near
            others = [row for row in others if row not in near]
        flies = any(identifier == 0 for _, identifier in rows)
        linked.append((flies, any(identifier == 0 for _, identifier in reached)))
    flown = [i for i, (flies, _) in enumerate(linked) if flies]
    return sum(not ok for _, ok in linked[flown[0] : flown[-1] + 1]), clearance
