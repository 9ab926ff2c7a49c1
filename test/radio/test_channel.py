"""The rehearsal's air: its rate, its delay, and who must share it."""

from itertools import pairwise

import pytest

from lifeline_ros.mesh.channel import DELAY_S, QUEUE, RATE_KBIT_S, Channel

EVERYONE = b"\xff" * 6
AIRTIME_S = 1000 * 8 / 1000 / RATE_KBIT_S


def mac(radio):
    return bytes([2, 0, 0, 0, 0, radio])


def frame(sender, receiver):
    """With the radio's own overhead it is 1,000 bytes."""
    return (receiver + mac(sender)).ljust(940, b"\0")


def chain(radios, loss=0.0):
    channel = Channel()
    for radio in range(radios):
        channel.send(radio, frame(radio, EVERYONE), -10)
    assert channel.arrivals(-1) == [], "no link is open yet"
    channel.open((a, b, loss) for a, b in pairwise(range(radios)))
    return channel


def test_a_broadcast_goes_one_hop_and_takes_its_airtime_and_the_delay():
    channel = chain(4)
    channel.send(1, frame(1, EVERYONE), 0)
    assert channel.arrivals(AIRTIME_S + DELAY_S - 1e-6) == []
    assert [radio for radio, _ in channel.arrivals(AIRTIME_S + DELAY_S + 1e-6)] == [0, 2]


@pytest.mark.parametrize(("other", "turns"), [(1, 2), (2, 2), (3, 1)])
def test_radios_near_a_sender_or_its_receiver_wait_their_turn(other, turns):
    channel = chain(5)
    for _ in range(10):
        channel.send(0, frame(0, mac(1)), 0)
        channel.send(other, frame(other, mac(other + 1)), 0)
    done = DELAY_S + 10 * turns * AIRTIME_S
    early = len(channel.arrivals(done - 1e-6))
    assert early < 20 == early + len(channel.arrivals(done + 1e-6))


def test_a_full_queue_drops_what_comes():
    channel = chain(2)
    for _ in range(2 * QUEUE):
        channel.send(0, frame(0, mac(1)), 0)
    assert len(channel.arrivals(100)) == QUEUE


@pytest.mark.parametrize(("receiver", "share"), [(EVERYONE, 0.5), (mac(1), 1 - 0.5**4)])
def test_only_a_frame_for_one_receiver_is_repeated(receiver, share):
    channel, heard = chain(2, loss=0.5), 0
    for second in range(2000):
        channel.send(0, frame(0, receiver), second)
        heard += len(channel.arrivals(second + 0.9))
    assert heard / 2000 == pytest.approx(share, abs=0.03)
