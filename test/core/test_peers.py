"""The table of peers."""

from math import nan

import pytest

from lifeline_ros.core.messages.beacon import BASE_STATION, Beacon, Phase, Role
from lifeline_ros.core.protocols.peers import Contact, Peers
from lifeline_ros.core.settings.rules import Rules
from lifeline_ros.core.settings.schema import Settings
from lifeline_ros.paper import Robot

RULES = Rules(Settings(endurance=900))
BEACON = Beacon(2, 100, (0.0, 0.0, 30.0), Phase.OUTBOUND, flight_left=800)


def table(*beacons):
    peers = Peers(RULES, 101)
    return peers, [peers.take(beacon) for beacon in beacons]


@pytest.mark.parametrize(
    ("contact", "first", "last"),
    [
        (Contact.FRESH, 0, 5),
        (Contact.LATE, 6, 15),
        (Contact.SILENT, 16, 70),
        (Contact.LOST, 71, 900),
        (Contact.GONE, 901, 10**6),
    ],
)
def test_each_age_in_seconds_at_the_default_settings(contact, first, last):
    peers, _ = table(BEACON)
    for age in first, last:
        peers.beat = BEACON.beat + age
        assert peers.get(2) == (BEACON, age, contact, 800 - age)


def test_a_lost_peer_is_silent_too_and_a_late_one_is_not():
    peers, _ = table(BEACON)
    seen = []
    for peers.beat in 101, 110, 120, 200, 2000:
        peer = peers.get(2)
        seen.append((peer.is_silent, peer.is_lost, peer.is_gone).count(True))
    assert seen == [0, 0, 1, 2, 3]


def test_one_new_beacon_makes_a_lost_peer_fresh():
    peers, _ = table(BEACON)
    peers.beat = 500
    assert peers.get(2).is_lost
    assert peers.take(BEACON._replace(beat=499))
    assert peers.get(2).is_fresh


def test_only_a_newer_beacon_is_news_and_one_from_the_future_shuts_no_good_one_out():
    beats = 100, 100, 99, 900, 101
    peers, news = table(*(BEACON._replace(beat=beat) for beat in beats))
    assert (news, peers.dropped) == ([True, False, False, False, True], 0)


def test_no_table_takes_a_beacon_on_the_word_of_another():
    spoilt = BEACON._replace(beat=101, flight_left=nan)
    for _ in range(2):
        peers, news = table(BEACON, spoilt)
        assert (news, peers.dropped, peers.beacons) == ([True, False], 1, {2: BEACON})


def test_the_base_is_a_peer_but_no_drone():
    robot = Robot(9, (0.0, 0.0))
    base = Beacon(BASE_STATION, 100, (0, 0, 0), Phase.BASE, role=Role(0, robot, robot))
    peers, _ = table(BEACON, base)
    assert peers.get(BASE_STATION).is_fresh
    assert [peer.beacon for peer in peers.drones()] == [BEACON]
    assert peers.get(3) is None
