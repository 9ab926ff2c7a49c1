"""Radios without sockets: what each sends, hears, measures and shuns."""

import random
from itertools import combinations
from math import dist

import pytest
from missions import mission
from walks import out_and_back

from lifeline_ros.core.messages.beacon import BASE_STATION, Beacon, Claim, Phase, Role
from lifeline_ros.core.messages.vetting import is_plausible
from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.paper.model import Robot
from lifeline_ros.radio.keys import Key
from lifeline_ros.radio.links import GONE, poor_links
from lifeline_ros.radio.messages import TEAM, Hello, Position
from lifeline_ros.radio.seal import Seal
from lifeline_ros.radio.station import MOST_LOSSES, Station
from lifeline_ros.radio.steering import SETTLE

KEY = Key(b"test")
NOW = 1_800_000_000


def at(airframe, east, identifier=None, phase=Phase.OUTBOUND):
    place, robot = (east, 0, 0), Robot(identifier or 0, (east, 0))
    if airframe != BASE_STATION and identifier is None:
        return Beacon(airframe, 0, place, phase)
    phase = Phase.BASE if airframe == BASE_STATION else Phase.IN_LINE
    return Beacon(airframe, 0, place, phase, Claim.resting(place), Role(0, robot, robot))


class Outbox(list):
    broadcast = list.append

    def route(self, airframe, datagram):
        self.append((airframe, datagram))


class Field:
    """Radios on a line. Broadcasts go 200 m; whatever is routed arrives."""

    def __init__(self, *beacons, team=None, flooded=False, **settings):
        self.beacons = {beacon.airframe: beacon for beacon in beacons}
        self.east = {beacon.airframe: beacon.position[0] for beacon in beacons}
        self.east |= {} if team is None else {TEAM: team}
        self.outboxes = {number: Outbox() for number in self.east}
        rules = Rules(Settings(**settings))
        self.stations = {
            number: Station(rules, number, KEY, outbox, 0, flooded=flooded)
            for number, outbox in self.outboxes.items()
        }
        self.now, self.reach, self.hearsay = NOW, 1e9 if flooded else 200, {}
        self.is_lost = lambda sender, receiver: False

    def run(self, beats=SETTLE + 3):
        for _ in range(beats):
            self.now += 1
            self.heard = {number: [] for number in self.east}
            if TEAM in self.east:
                self.stations[TEAM].locate(Position(self.now, (self.east[TEAM], 0)), self.now)
            for number, station in self.stations.items():
                own = [] if number == TEAM else [self.beacons[number]._replace(beat=self.now)]
                station.announce(own + self.hearsay.get(number, []), self.now)
            self.deliver()
            self.shunned = {n: s.shunned(self.now + 0.5) for n, s in self.stations.items()}
        return self

    def deliver(self):
        while senders := [number for number, outbox in self.outboxes.items() if outbox]:
            for sender in senders:
                sent = self.outboxes[sender].pop(0)
                near = [n for n in self.east if n != sender and self.linked(sender, n)]
                receivers, datagram = (
                    ([sent[0]], sent[1]) if isinstance(sent, tuple) else (near, sent)
                )
                for number in self.east.keys() & receivers:
                    station = self.stations[number]
                    _, message = station.seal.open(datagram, self.now)
                    self.heard[number] += [
                        b.airframe for b in station.take(sender, message, self.now)
                    ]
                    if isinstance(message, Position):
                        station.locate(message, self.now)

    def linked(self, a, b):
        return abs(self.east[a] - self.east[b]) <= self.reach and not self.is_lost(a, b)

    def routed_links(self):
        return {
            frozenset((a, b))
            for a, b in combinations(self.east, 2)
            if self.linked(a, b) and a not in self.shunned[b] and b not in self.shunned[a]
        }


def links(*pairs):
    return set(map(frozenset, pairs))


BASE = at(BASE_STATION, 0)


def test_a_radio_hears_what_reaches_it_and_not_what_distance_promises():
    field = Field(BASE, at(0, 150, 0), at(1, 100, 1))
    field.is_lost = lambda *ends: set(ends) == {0, 1}
    assert field.run(1).heard == {BASE_STATION: [0, 1], 0: [BASE_STATION], 1: [BASE_STATION]}


def test_on_a_mesh_that_floods_distance_decides():
    field = Field(BASE, at(0, 350, 0), at(1, 180, 1), flooded=True)
    field.hearsay[0] = [at(5, 400)]
    assert field.run(2).heard == {BASE_STATION: [1], 0: [1], 1: [BASE_STATION, 0, 5]}


def test_on_a_mesh_that_floods_the_team_has_neighbours_too():
    field = Field(BASE, at(0, 350, 0), team=360, flooded=True).run(3)
    _, report = field.stations[BASE_STATION].reports[TEAM]
    assert report.hello.losses == ((0, 0),)


def test_parked_airframes_hear_only_the_base_and_are_only_in_its_telemetry():
    field = Field(BASE, at(0, 10, phase=Phase.PARKED), at(1, 50), at(2, 900))
    field.hearsay[BASE_STATION] = [at(5, 60)]
    assert field.run(1).heard == {BASE_STATION: [1], 0: [BASE_STATION], 1: [BASE_STATION, 5], 2: []}
    base = field.stations[BASE_STATION]
    assert {beacon.airframe for beacon in base.telemetry(field.now - 0.5)} == {
        BASE_STATION,
        0,
        1,
        2,
    }
    assert not base.telemetry(field.now + 1.5), "old news is not given again"


def test_the_loss_of_each_direction_reaches_the_base():
    field = Field(BASE, at(0, 340, 0), at(1, 170, 1))
    field.is_lost = lambda *ends: ends == (1, 0) and field.now % 4 == 1
    reports = field.run(40).stations[BASE_STATION].reports
    losses = {number: dict(report.hello.losses) for number, (_, report) in reports.items()}
    assert losses == {BASE_STATION: {1: 0}, 1: {BASE_STATION: 0, 0: 0}, 0: {1: 25}}


@pytest.mark.parametrize(
    ("fading", "expected"),
    [
        ({(1, 0)}, {0: {1: 50}}),
        ({(BASE_STATION, 0), (1, TEAM)}, {}),
        ({(0, TEAM), (1, TEAM), (BASE_STATION, TEAM)}, {TEAM: {0: 50}}),
    ],
)
def test_only_a_link_that_is_needed_is_called_poor(fading, expected):
    field = Field(BASE, at(0, 190, 0), at(1, 100, 1), team=195)
    field.is_lost = lambda *ends: ends in fading and field.now % 2
    reports = field.run(40).stations[BASE_STATION].reports
    poor = poor_links({radio: report for radio, (_, report) in reports.items()})
    assert {radio: losses for radio, losses in poor.items() if losses} == expected


def test_the_teams_position_needs_neither_the_base_nor_a_route():
    field = Field(BASE, at(0, 700, 0), at(1, 530, 1), team=720).run(1)
    places = {number: station.position for number, station in field.stations.items()}
    assert places == {BASE_STATION: None} | dict.fromkeys((0, 1, TEAM), (field.now, (720, 0)))
    companion, now = field.stations[0], field.now
    for stale in (
        Position(now - 1, (0, 0)),
        Position(now + 60, (0, 0)),
        Position(now + 1, (1e9, 0)),
    ):
        assert not companion.locate(stale, now)


def test_a_lost_position_is_repeated_but_not_for_ever():
    field = Field(BASE, at(0, 100, 0))
    base = field.stations[BASE_STATION]
    base.locate(Position(NOW, (5, 5)), NOW)
    field.outboxes[BASE_STATION].clear()
    assert field.run(2).stations[0].position == base.position
    field.run(10).stations[0].position = None
    assert field.run(5).stations[0].position is None


def test_the_route_leaves_the_bases_link_as_soon_as_a_relay_is_launched():
    field = Field(BASE, at(0, 150, 0), at(1, 1))
    assert field.run().routed_links() == links((BASE_STATION, 0), (BASE_STATION, 1))
    field.beacons[1] = at(1, 1, 1)
    assert len(field.run(SETTLE).routed_links()) == 3, "the new way opens before the old closes"
    assert field.run(1).routed_links() == links((BASE_STATION, 1), (1, 0))


def test_a_link_is_shunned_only_while_the_way_round_is_heard():
    field = Field(BASE, at(0, 150, 0), at(1, 1, 1)).run()
    field.is_lost = lambda *ends: set(ends) == {0, 1}
    assert field.run(int(GONE) + 2).routed_links() == links((BASE_STATION, 0), (BASE_STATION, 1))


def test_with_redundancy_the_link_over_each_relay_stays():
    line = [at(n, 190 - 60 * n, n) for n in range(3)]
    every = links(*combinations((BASE_STATION, 0, 1, 2), 2))
    assert Field(BASE, *line, redundancy=2).run().routed_links() == every - links((BASE_STATION, 0))


def test_the_team_and_drones_in_transit_hang_on_the_nearest_of_the_line():
    field = Field(BASE, at(0, 340, 0), at(1, 170, 1), at(2, 200), at(3, 60), team=350).run()
    line = (BASE_STATION, 1), (1, 0)
    assert field.routed_links() == links(*line, (TEAM, 0), (2, 1), (3, BASE_STATION))


def test_the_team_leaves_the_base_when_only_a_relay_joins_that_to_the_companion():
    field = Field(BASE, at(0, 190, 0), at(1, -5, 1), team=198)
    field.is_lost = lambda *ends: set(ends) == {BASE_STATION, 0}
    assert field.run().routed_links() == links((BASE_STATION, 1), (1, 0), (0, TEAM))


def test_a_parked_airframe_burdens_no_relay():
    field = Field(BASE, at(0, 60, 0), at(1, 50, phase=Phase.PARKED)).run()
    assert field.routed_links() == links((BASE_STATION, 0), (BASE_STATION, 1))


def reached(pairs):
    found = {BASE_STATION}
    while more := {end for pair in pairs if pair & found for end in pair} - found:
        found |= more
    return found


@pytest.mark.parametrize("redundancy", [1, 2])
def test_steering_never_cuts_anyone_off(redundancy):
    draw, shunned = random.Random(redundancy), 0
    for _ in range(40):
        drones = [at(n, draw.uniform(0, 600), draw.choice((None, n))) for n in range(8)]
        field = Field(BASE, *drones, team=draw.uniform(0, 600), redundancy=redundancy)
        blocked = links(*draw.sample(list(combinations(field.east, 2)), 12))
        field.is_lost = lambda *ends, blocked=blocked: frozenset(ends) in blocked
        open_links = links(*(ends for ends in combinations(field.east, 2) if field.linked(*ends)))
        assert reached(field.run().routed_links()) == reached(open_links)
        shunned += len(open_links - field.routed_links())
    assert shunned > 40


def test_a_missions_beacons_arrive_as_sent_and_fit_the_budget():
    """Off the axes, so that no coordinate is round, and with numbers as large as the field's."""
    flight = mission(out_and_back(700, heading=0.7, rest=300), relays=10, endurance=900)
    flight.beat = NOW
    sender, receiver = Seal(KEY, 1, 300, 0), Seal(KEY, 1, 0, 0)
    losses, sizes = tuple((300 + n, 20) for n in range(MOST_LOSSES)), []
    while not flight.world.ended:
        flight.step()
        for beacon in flight.world.latest.values() if flight.beat % 7 == 0 else ():
            datagram = sender.close(Hello(beacon, losses), flight.beat)
            arrived = receiver.open(datagram, flight.beat)[1].beacon
            assert (arrived.claim, arrived.role) == (beacon.claim, beacon.role)
            assert dist(arrived.position, beacon.position) < 0.001
            assert is_plausible(arrived, None, flight.world.rules)
            sizes.append(len(datagram))
    assert flight.world.logbook.counts["hand_over"]
    assert max(sizes) <= 245
