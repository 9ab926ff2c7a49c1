"""Real sockets on loopback, a pseudo-terminal, and gpsd itself."""

import http.client
import json
import os
import random
import shutil
import signal
import socket
import subprocess
import time
from contextlib import ExitStack, closing, suppress
from types import SimpleNamespace

import pytest
from team.devices import (
    PLACE,
    event,
    free_port,
    gga,
    receiving,
    rmc,
    send_udp,
    sentence,
    traccar,
    until,
)

from lifeline_ros.team import receiver as module
from lifeline_ros.team.address import parse_address, send

for library in ("h11", "serial", "takproto"):
    pytest.importorskip(library)

HERE = pytest.approx(PLACE)
QUERY = "id=4711&lat=46.0005&lon=8.0005"


@pytest.fixture(autouse=True)
def _quick_retries(monkeypatch):
    monkeypatch.setattr(module, "RETRY_S", 0.05)


def places(receiver, count=1):
    until(lambda: len(receiver.readings) >= count)
    return [reading[:2] for reading in receiver.readings]


def request(port, method, target, body=None):
    with closing(http.client.HTTPConnection("127.0.0.1", port, timeout=60)) as phone:
        phone.request(method, target, body)
        return phone.getresponse().status


@pytest.mark.skipif(not shutil.which("gpsfake"), reason="needs Debian's gpsd and gpsd-clients")
def test_gpsd_started_late_gives_its_good_and_poor_fixes_and_no_void_one(tmp_path):
    start, port, log = int(time.time()), free_port(), tmp_path / "walk.nmea"
    with log.open("wb") as file:
        for second in range(40):
            when, void, poor = start + second, 10 <= second < 20, 20 <= second < 30
            north = "4601.000" if void else "4602.000" if poor else "4600.030"
            file.write(rmc(when, "V" if void else "A", north))
            file.write(gga(when, int(not void), 20 if poor else 0.9, north))
    argv = ["gpsfake", "-q", "-c", "0.03", "-P", str(port), str(log)]
    env = os.environ | {"TMPDIR": str(tmp_path)}
    seen = []

    def has_all():
        """The log repeats, so a slow start only waits for the next lap."""
        while receiver.readings:
            seen.append(receiver.readings.popleft())
        seconds = iter(reading.time - start for reading in seen)
        return all(second in seconds for second in (9, 22, 33))

    with receiving(f"gpsd:{port}", wait=False) as receiver:
        until(lambda: f"cannot read gpsd at 127.0.0.1:{port}" in receiver.problem)
        with subprocess.Popen(argv, env=env, start_new_session=True) as fake:
            try:
                until(has_all)
            finally:
                os.killpg(fake.pid, signal.SIGTERM)
        until(lambda: "cannot read gpsd" in receiver.problem)
    subprocess.run(["ipcrm", "-M", f"0x4770{port:04X}"], check=False)  # gpsfake leaves it behind.
    good = [reading for reading in seen if reading.error <= 50]
    poor = [reading for reading in seen if reading.error > 50]
    assert [reading[:2] for reading in good] == [HERE] * len(good)
    assert {reading.time - start for reading in good} >= {9, 33}
    assert 22 in {reading.time - start for reading in poor}
    assert not any(10 <= reading.time - start < 20 for reading in seen)


@pytest.mark.parametrize("signals", [112, 2000], ids=["a full sky", "too long a line"])
def test_a_fix_is_read_after_gpsd_s_list_of_satellites_and_all_their_sentences(signals):
    one = {"PRN": 12, "el": 45.0, "az": 123.0, "ss": 41.0, "used": True, "gnssid": 0, "svid": 12}
    sky = json.dumps({"class": "SKY", "satellites": [one] * signals})
    assert len(sky) > module.MOST_BYTES
    fix = json.dumps({"class": "TPV", "mode": 3, "lat": PLACE[0], "lon": PLACE[1]})
    in_view = sentence("GPGSV,3,1,12,01,45,123,41") * 3 * module.MOST_A_SECOND
    with (
        socket.create_server(("127.0.0.1", 0)) as server,
        receiving(f"gpsd:{server.getsockname()[1]}") as receiver,
        server.accept()[0] as gpsd,
    ):
        gpsd.sendall(in_view + gga(time.time()) + f"{sky}\r\n{fix}\r\n".encode())
        assert places(receiver) == [HERE]


def test_a_serial_receiver_is_read_through_noise_and_after_it_is_plugged_in_again(tmp_path):
    link = tmp_path / "pci-0:1.0-port0"
    with receiving(f"nmea:{link}:4800", wait=False) as receiver:
        for count in (1, 2):
            until(lambda: not receiver.is_open and "No such file" in receiver.problem)
            ours, theirs = os.openpty()
            link.symlink_to(os.ttyname(theirs))
            until(lambda: receiver.is_open)
            line = gga(time.time())
            for piece in (
                b"\xb5b\x01\xff\n",
                line.replace(b",4600.", b",4700."),
                line[:20],
                line[20:],
            ):
                os.write(ours, piece)
            assert places(receiver, count) == [HERE] * count
            link.unlink()
            os.close(ours)
            os.close(theirs)


def test_nmea_datagrams_count_only_from_the_named_sender():
    port, now = free_port(socket.SOCK_DGRAM), time.time()
    with receiving(f"nmea:{port}", "127.0.0.2") as receiver:
        send_udp(port, gga(now, north="4700.000"))
        until(lambda: receiver.problem == "'127.0.0.1' is not the team's device")
        send_udp(port, gga(now) + rmc(now) + gga(now + 1), sender="127.0.0.2")
        assert places(receiver, 2) == [HERE] * 2


def test_a_multicast_group_is_joined_on_the_named_interface_and_shared():
    group = f"239.255.77.1:{free_port(socket.SOCK_DGRAM)}@127.0.0.1"
    with receiving(f"cot:{group}", "Rope 1") as one, receiving(f"cot:{group}", "Rope 1") as other:
        send([event(time.time())], parse_address(group))
        assert places(one) == places(other) == [HERE]


@pytest.mark.parametrize(
    ("change", "problem"),
    [
        (lambda good: good + b" " * 9000, "more than 8192 bytes"),
        (lambda good: good.replace(b"<event", b'<!DOCTYPE e [<!ENTITY a "b">]><event'), "DTD"),
        (lambda good: b"\xbf\x01\xbf" + good, "unreadable cot"),
    ],
)
def test_a_bad_datagram_is_named_and_the_next_good_one_is_read(change, problem):
    port = free_port(socket.SOCK_DGRAM)
    with receiving(f"cot:{port}", "Rope 1") as receiver:
        send_udp(port, change(event(time.time())))
        until(lambda: problem in receiver.problem)
        assert not receiver.readings
        send_udp(port, event(time.time()))
        assert places(receiver) == [HERE]


def test_one_sender_s_flood_is_cut_and_does_not_shut_out_the_team(monkeypatch):
    monkeypatch.setattr(module, "MOST_A_SECOND", 3)
    monkeypatch.setattr(module, "time", SimpleNamespace(time=time.time, monotonic=lambda: 7))
    port = free_port(socket.SOCK_DGRAM)
    with receiving(f"cot:{port}", "Rope 1") as receiver:
        send_udp(port, *[event(time.time(), ce=1)] * 20, sender="127.0.0.2")
        send_udp(port, event(time.time(), ce=2))
        until(lambda: any(reading.error == 2 for reading in list(receiver.readings)))
        assert [reading.error for reading in receiver.readings] == [1, 1, 1, 2]


def test_a_phone_may_send_a_query_a_form_or_json_and_is_never_told_to_retry():
    port, body = free_port(), traccar(time.time())
    with receiving(f"osmand:{port}", "4711") as receiver:
        assert request(port, "GET", "/?id=4711&valid=0") == 200
        assert request(port, "GET", f"/?{QUERY}") == 200
        assert request(port, "POST", f"/?{QUERY}") == 200
        assert request(port, "POST", "/", QUERY) == 200
        assert request(port, "POST", "/", body) == 200
        assert request(port, "POST", "/", iter([body[:9], body[9:]])) == 200
        assert places(receiver, 5) == [HERE] * 5
        with suppress(OSError):
            request(port, "POST", "/", body + b" " * 9000)
        until(lambda: "more than 8192 bytes" in receiver.problem)
        assert len(receiver.readings) == 5


def test_idle_connections_are_limited_and_do_not_hold_up_the_phone(monkeypatch):
    monkeypatch.setattr(module, "PATIENCE_S", 600)
    port = free_port()
    with receiving(f"osmand:{port}", "4711") as receiver, ExitStack() as stack:
        for _ in range(module.MOST_CONNECTIONS + 1):
            idle = socket.create_connection(("127.0.0.1", port), 60, ("127.0.0.2", 0))
            stack.enter_context(idle)
        assert idle.recv(1) == b""
        assert request(port, "GET", f"/?{QUERY}") == 200
        assert places(receiver) == [HERE]


def test_a_request_that_never_ends_is_dropped(monkeypatch):
    monkeypatch.setattr(module, "PATIENCE_S", 0.1)
    port = free_port()
    with (
        receiving(f"osmand:{port}", "4711") as receiver,
        socket.create_connection(("127.0.0.1", port), 60) as slow,
    ):
        slow.sendall(b"GET /?id=")
        until(lambda: "took too long" in receiver.problem)


def test_a_busy_port_is_named_and_taken_once_it_is_free():
    with socket.create_server(("127.0.0.1", 0)) as other:
        port = other.getsockname()[1]
        with receiving(f"osmand:{port}", "4711", wait=False) as receiver:
            until(lambda: "already in use" in receiver.problem.lower())
            other.close()
            until(lambda: receiver.is_open)
            assert request(port, "GET", f"/?{QUERY}") == 200


@pytest.mark.parametrize("protocol", ["nmea", "cot", "osmand"])
def test_damaged_messages_never_end_the_listener(protocol, monkeypatch, caplog):
    import takproto

    monkeypatch.setattr(module, "MOST_A_SECOND", 10**6)
    dice, now, is_tcp = random.Random(1), time.time(), protocol == "osmand"
    port = free_port(socket.SOCK_STREAM if is_tcp else socket.SOCK_DGRAM)
    post = b"POST / HTTP/1.1\r\nHost: a\r\nContent-Length: %d\r\n\r\n" % len(traccar(now))
    device, samples = {
        "nmea": ("", [gga(now), rmc(now)]),
        "cot": ("Rope 1", [event(now), bytes(takproto.xml2proto(event(now)))]),
        "osmand": ("4711", [post + traccar(now), f"GET /?{QUERY} HTTP/1.0\r\n\r\n".encode()]),
    }[protocol]

    def deliver(message):
        if not is_tcp:
            return send_udp(port, message)
        with socket.create_connection(("127.0.0.1", port), 60) as phone, suppress(OSError):
            phone.sendall(message)
            phone.shutdown(socket.SHUT_WR)
            return phone.recv(100)

    with receiving(f"{protocol}:{port}", device) as receiver:
        for _ in range(300):
            message = bytearray(dice.choice(samples))
            at = dice.randrange(len(message))
            message[at : at + dice.randrange(4)] = dice.randbytes(dice.randrange(1, 4))
            deliver(bytes(message))
        receiver.readings.clear()
        until(lambda: (deliver(samples[0]), HERE in [r[:2] for r in list(receiver.readings)])[1])
    assert not caplog.records
