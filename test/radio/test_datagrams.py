"""The format, the signature and the key."""

import contextlib
import os
import random
import struct
from math import inf

import pytest
from filled import filled

from lifeline_ros.cli import main
from lifeline_ros.core.messages.beacon import Assignment, Beacon, Job, Order
from lifeline_ros.errors import InputError
from lifeline_ros.radio.codec import Reader, Writer
from lifeline_ros.radio.keys import Key, read_key
from lifeline_ros.radio.messages import (
    VERSION,
    Answer,
    BatteryChanged,
    Carried,
    Drop,
    Hearsay,
    Hello,
    Position,
    Telemetry,
    decode,
    encode,
)
from lifeline_ros.radio.seal import AHEAD_S, BEHIND_S, Seal

KEY = Key(bytes(range(32)))
NOW = 1_800_000_000.0


BEACON = filled(Beacon, iter(range(2, 1000)))
HELLO = Hello(BEACON, ((-2, 0), (7, 35)), 1)
MESSAGES = [
    HELLO,
    Hello(None, ()),
    Hearsay(BEACON._replace(role=None, flight_left=inf)),
    Position(NOW + 0.25, (-1234.5, 0.001)),
    Telemetry(HELLO, (0, 1, 2, 300, 40_000, 5, 6)),
    Carried("preflight", bytes(range(40))),
    BatteryChanged(3, 1_800_000_000_000),
    Answer(5, True, "prêt"),
]


def seal(airframe, key=KEY, fleet_id=1, started=NOW - 100):
    return Seal(key, fleet_id, airframe, started)


def dropped(receiver):
    return {why: count for why, count in zip(Drop, receiver.drops, strict=True) if count}


@pytest.mark.parametrize("message", MESSAGES, ids=lambda message: type(message).__name__)
def test_every_field_arrives(message):
    sender, arrived = seal(0).open(seal(3).close(message, NOW), NOW)
    assert (sender, type(arrived), arrived) == (3, type(message), message)


def test_the_format_changes_only_with_its_version():
    digest = KEY.sign(b"".join(seal(3).close(message, NOW) for message in MESSAGES))
    assert (VERSION, digest.hex()[:12]) == (3, "63f2bcaad976")


def test_any_float_arrives_to_the_last_bit():
    draw = random.Random(1)
    values = [inf, -inf, 0.1 + 0.2, 5e-324, 1e12, -1e300, 2.0**53]
    values += [round(draw.uniform(-1e5, 1e5), draw.randrange(6)) for _ in range(500)]
    values += [struct.unpack("d", draw.randbytes(8))[0] for _ in range(500)]
    values += draw.sample(values, 100)
    out = Writer()
    for value in values:
        out.real(value)
    source = Reader(bytes(out.data))
    assert [source.real().hex() for _ in values] == [value.hex() for value in values]


def test_no_altered_bit_and_no_cut_passes():
    datagram, receiver = seal(3).close(HELLO, NOW), seal(0)
    number, size = int.from_bytes(datagram, "big"), len(datagram)
    spoilt = [(number ^ 1 << bit).to_bytes(size, "big") for bit in range(8 * size)]
    spoilt += [*(datagram[:end] for end in range(size)), datagram + b"\0"]
    assert not any(receiver.open(each, NOW) for each in spoilt)
    assert sum(receiver.drops) == len(spoilt)
    assert receiver.open(datagram, NOW) == (3, HELLO), "no forged time has locked the sender out"


@pytest.mark.parametrize(
    ("sender", "sent_at", "why"),
    [
        (seal(3, key=Key(b"another")), NOW, Drop.FORGED),
        (seal(3, fleet_id=2), NOW, Drop.FOREIGN),
        (seal(3), NOW + AHEAD_S + 0.01, Drop.STALE),
        (seal(3), NOW - BEHIND_S - 0.01, Drop.STALE),
        (seal(0), NOW, Drop.REPLAYED),
    ],
)
def test_what_is_dropped_is_counted_by_its_cause(sender, sent_at, why):
    receiver = seal(0)
    assert receiver.open(sender.close(HELLO, sent_at), NOW) is None
    assert dropped(receiver) == {why: 1}


def test_a_radio_of_another_release_is_named_but_only_if_it_has_the_key(monkeypatch):
    with monkeypatch.context() as older:
        older.setattr("lifeline_ros.radio.seal.VERSION", VERSION - 1)
        ours, theirs = seal(3).close(HELLO, NOW), seal(4, key=Key(b"another")).close(HELLO, NOW)
    receiver = seal(0)
    assert (receiver.open(ours, NOW), receiver.open(theirs, NOW)) == (None, None)
    assert dropped(receiver) == {Drop.OTHER_VERSION: 1, Drop.FORGED: 1}
    assert receiver.other_versions == {3: (NOW, VERSION - 1)}
    reports = pytest.importorskip("lifeline_ros.nodes.link_reports", reason="needs ROS")
    assert "airframe 3 runs an older release" in reports.mixed_versions(3, VERSION - 1)


def test_a_job_that_is_added_later_needs_no_new_format():
    order = Order(assignments=(Assignment(3, max(Job) + 1, 7),))
    assert decode(encode(Hearsay(BEACON._replace(order=order)))).beacon.order == order


def test_a_datagram_is_taken_once():
    sender, receiver = seal(3), seal(0)
    first, second = (sender.close(HELLO, NOW) for _ in range(2))
    taken = [bool(receiver.open(each, NOW)) for each in (first, first, second, first, second)]
    assert taken == [True, False, True, False, False]
    assert dropped(receiver) == {Drop.REPLAYED: 3}


def test_a_straggler_is_dropped_but_not_called_a_replay():
    sender, receiver = seal(3), seal(0)
    first, second = (sender.close(HELLO, NOW) for _ in range(2))
    assert [bool(receiver.open(each, NOW)) for each in (second, first)] == [True, False]
    assert dropped(receiver) == {Drop.OVERTAKEN: 1}


@pytest.mark.parametrize("ahead", [-BEHIND_S, -1, 0, AHEAD_S])
def test_nor_again_after_a_restart(ahead):
    datagram = seal(3).close(HELLO, NOW + ahead)
    assert seal(0).open(datagram, NOW)
    restarted = seal(0, started=NOW)
    assert not any(restarted.open(datagram, NOW + later / 4) for later in range(80))
    assert Drop.REPLAYED in dropped(restarted)
    later = NOW + AHEAD_S + 0.01
    assert restarted.open(seal(3).close(HELLO, later), later)


def test_a_sender_is_heard_again_once_its_clock_has_been_put_right():
    sender, receiver = seal(3), seal(0)
    assert not receiver.open(sender.close(HELLO, NOW + 3600), NOW)
    assert receiver.off_clock == {3: (NOW, 3600)}
    assert receiver.open(sender.close(HELLO, NOW + 1), NOW + 1)


def test_the_decoder_reads_or_refuses_anything():
    draw, bodies, read = random.Random(7), [encode(message) for message in MESSAGES], 0
    rounds = int(os.environ.get("LIFELINE_FUZZ", "20000"))
    for _ in range(rounds):
        body = bytearray(draw.choice(bodies))
        for _ in range(draw.randint(1, 3)):
            at = draw.randrange(len(body) + 1)
            new = draw.choice((draw.randbytes(1), draw.randbytes(9), b"\xff" * 12, b""))
            body[at : at + draw.choice((0, 1, 1, 1, 9, 500))] = new
        message = None
        with contextlib.suppress(ValueError):
            message = decode(bytes(body))
        if message is not None:
            read += 1
            assert type(decode(encode(message))) is type(message)
    assert 0.02 < read / rounds < 0.9, "both outcomes are tried"


def test_keygen_makes_a_new_private_key_and_never_shows_or_overwrites_it(tmp_path, capsys):
    first, second = tmp_path / "a.key", tmp_path / "b.key"
    assert [main(["keygen", str(path)]) for path in (first, second)] == [0, 0]
    text = first.read_text()
    assert [main(["keygen", str(path)]) for path in (first, "~no_such_user/key")] == [2, 2]
    assert first.read_text() == text
    assert first.stat().st_mode & 0o777 == 0o600
    assert read_key(first).sign(b"") == Key(bytes.fromhex(text)).sign(b"")
    assert read_key(first).sign(b"") != read_key(second).sign(b"")
    assert text.strip() not in str(capsys.readouterr())


@pytest.mark.parametrize(
    ("text", "mode", "message"),
    [
        ("ab" * 32, 0o640, "chmod 600"),
        ("ab" * 32, 0o604, "chmod 600"),
        ("ab" * 31, 0o600, "is not a key"),
        ("ab" * 31 + "xy", 0o600, "is not a key"),
        ("", 0o600, "is not a key"),
    ],
)
def test_a_bad_key_file_is_refused_without_being_quoted(tmp_path, text, mode, message):
    (path := tmp_path / "key").write_text(text)
    path.chmod(mode)
    with pytest.raises(InputError, match=message) as refusal:
        read_key(path)
    assert "abab" not in str(refusal.value)
